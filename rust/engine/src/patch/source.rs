//! The text of a Pd patch.

use super::error::PatchError;

/// Makes a patch that has an `[inlet~]`, an `[outlet~]` or both into one that is joined to Pd's own
/// input and output. One that uses `[adc~]` and `[dac~]` itself works as well.
pub(super) fn wrap(text: &str) -> Result<String, PatchError> {
    // A patch that was copied from a web page can have no-break spaces, which Pd takes for letters.
    let text = text.replace('\u{a0}', " ");
    let (mut depth, mut ends, mut escaped) = (0, [false; 3], false);
    let is_end = |letter| !std::mem::replace(&mut escaped, letter == '\\') && letter == ';';
    let records = Vec::from_iter(
        text.split_inclusive(is_end).map(str::trim).filter(|record| !record.is_empty()),
    );
    let first = records
        .iter()
        .position(|record| record.starts_with("#N canvas"))
        .ok_or(PatchError::NotAPatch)?;
    for record in &records {
        match Vec::from_iter(
            record.split([' ', ';', ',', '\r', '\n']).filter(|word| !word.is_empty()),
        )[..]
        {
            ["#N", "canvas", ..] => depth += 1,
            ["#X", "restore", ..] => depth -= 1,
            ["#X", "obj", _, _, "inlet~", ..] if depth == 1 => ends[0] = true,
            ["#X", "obj", _, _, "outlet~", ..] if depth == 1 => ends[1] = true,
            ["#X", "obj", _, _, "dac~", ..] => ends[2] = true,
            ["#X", "obj", _, _, "inlet" | "outlet", ..] if depth == 1 => {
                return Err(PatchError::ControlPort);
            }
            _ => {}
        }
    }
    if depth != 1 || !text.trim_end().ends_with(';') {
        return Err(PatchError::Truncated);
    }
    if !ends[1] && !ends[2] {
        return Err(PatchError::NoOutlet);
    }
    let wires = ["#X connect 1 0 0 0;\n", "#X connect 0 0 2 0;\n"].into_iter().zip(ends);
    Ok(format!(
        "{}\n#N canvas 0 0 400 300 patch 0;\n{}\n#X restore 0 0 pd patch;\n#X obj 0 0 adc~ 1;\n#X obj 0 0 dac~ 1;\n{}",
        records[..=first].join("\n"),
        records[first + 1..].join("\n"),
        String::from_iter(wires.filter(|wire| wire.1).map(|wire| wire.0)),
    ))
}

#[test]
fn no_break_spaces_are_spaces() {
    let patch =
        "#N canvas 0 0 9 9 9;\n#X obj 0 0 osc~ 440;\n#X obj 0 9 outlet~;\n#X connect 0 0 1 0;";
    assert_eq!(wrap(&patch.replace(' ', "\u{a0}")).unwrap(), wrap(patch).unwrap());
}
