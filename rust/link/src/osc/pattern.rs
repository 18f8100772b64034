//! OSC's address patterns. rosc's matcher takes only ASCII names with no spaces, and Godot's nodes
//! can be called anything.

/// Returns `name` with `_` in place of each character that an address cannot hold.
pub fn sanitise_name(name: &str) -> String {
    name.replace(|letter: char| letter.is_control() || " #*,/?[]{}".contains(letter), "_")
}

/// Whether one part of an address matches `name`. The time is bounded by the product of their lengths.
pub fn matches(pattern: &str, name: &str) -> bool {
    if pattern == name || !pattern.contains(['*', '?', '[', '{']) {
        return pattern == name;
    }
    let (name, mut rest) = (Vec::from_iter(name.chars()), pattern);
    // Whether what has been read of the pattern can end at each place in the name.
    let mut ends = Vec::from_iter((0..=name.len()).map(|at| at == 0));
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let mut inside = "";
        if let Some(&(_, close)) = [('[', ']'), ('{', '}')].iter().find(|(open, _)| *open == first)
        {
            let Some(parts) = rest.split_once(close) else { return false };
            (inside, rest) = parts;
        }
        let step = |at: usize, fits: bool| at > 0 && ends[at - 1] && fits;
        let can_end = |at: usize| match (first, name.get(at.wrapping_sub(1))) {
            ('*', _) => {
                ends.iter().position(|&is_end| is_end).is_some_and(|earliest| earliest <= at)
            }
            ('{', _) => inside.split(',').any(|word| {
                let start = at.checked_sub(word.chars().count());
                start.is_some_and(|start| {
                    ends[start] && word.chars().eq(name[start..at].iter().copied())
                })
            }),
            ('[', Some(&letter)) => step(at, is_in_set(inside, letter)),
            (own, letter) => step(at, own == '?' || Some(&own) == letter),
        };
        ends = (0..=name.len()).map(can_end).collect();
    }
    ends[name.len()]
}

fn is_in_set(set: &str, letter: char) -> bool {
    let (own, negated) = set.strip_prefix('!').map_or((set, false), |rest| (rest, true));
    let own = Vec::from_iter(own.chars());
    let is_dash = |at: usize| own[at] == '-' && at > 0 && at + 1 < own.len();
    negated
        != (0..own.len()).any(|at| {
            if is_dash(at) {
                (own[at - 1]..=own[at + 1]).contains(&letter)
            } else {
                own[at] == letter
            }
        })
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn patterns_are_those_of_the_specification() {
        for pattern in
            ["*", "d*2", "dr?m*", "*u*", "drum[0-9]", "drum[!3-9]", "{bell,drum}2", "d{r,ru}m[2é]"]
        {
            assert!(matches(pattern, "drum2"), "{pattern}");
        }
        for pattern in
            ["", "drum", "?", "drum[3-9]", "drum[!2]", "{bell}2", "drum[2", "*x*", "drum[1-3]?"]
        {
            assert!(!matches(pattern, "drum2"), "{pattern}");
        }
        assert!(matches("Zoë ?", "Zoë é") && !matches(&"*a".repeat(200), &"a".repeat(199)));
    }
}
