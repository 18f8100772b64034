//! Reads the names that artists give to nodes, materials and textures.
//!
//! ```
//! use clangor_engine::names::{Clue, Words};
//!
//! let guess = Words::default().guess([(Clue::Look, "M_RustySteel_02")], false).unwrap();
//! assert_eq!((guess.material, guess.word.as_str()), ("metal", "steel"));
//! ```

mod words;

use wildmatch::WildMatch;

pub use self::words::{Clue, Guess, Words};

/// What a name is compared with, in any letter case. With `*` or `?` it has to fit the whole name,
/// and otherwise any part of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(WildMatch);

impl Pattern {
    pub fn new(text: &str) -> Self {
        let text = text.trim().to_lowercase();
        Self(WildMatch::new(&if text.contains(['*', '?']) { text } else { format!("*{text}*") }))
    }

    /// One that has to fit the whole name, with or without wildcards.
    pub fn whole(text: &str) -> Self {
        Self(WildMatch::new(&text.trim().to_lowercase()))
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.matches(&name.to_lowercase())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_fits_a_part_of_a_name_or_with_wildcards_the_whole() {
        let fits = |pattern: &str, name| Pattern::new(pattern).matches(name);
        assert!(fits("crate", "BigCrate2") && fits("Crate*", "crate_2") && fits("TÜR ", "Haustür"));
        assert!(!fits("Crate*", "BigCrate") && !fits("crate?", "Crate") && !fits("[a]", "a"));
    }
}
