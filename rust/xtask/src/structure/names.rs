//! Finds the name `it`, which tells a reader nothing.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use proc_macro2::{TokenStream, TokenTree};

/// The lines of `source` that have the identifier `it`.
///
/// This reads tokens, because a syntax tree leaves out the closures inside macros such as `assert!`.
pub fn lines_with_it(source: &str) -> Result<BTreeSet<usize>> {
    let tokens: TokenStream = source.parse().map_err(|error| anyhow!("{error}"))?;
    let (mut unread, mut lines) = (Vec::from_iter(tokens), BTreeSet::new());
    while let Some(token) = unread.pop() {
        match token {
            TokenTree::Group(group) => unread.extend(group.stream()),
            TokenTree::Ident(name) if name == "it" => {
                lines.insert(name.span().start().line);
            }
            _ => {}
        }
    }
    Ok(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_binding_is_found_and_prose_is_not() {
        let source = r#"/// Plays it.
            fn play(it: u8) {
                let (it, _) = (1, 2);
                assert!(voices.iter().all(|it| true));
                match voice { Some(it) => {} }
                let item = "it"; // Skips it.
            }"#;
        assert_eq!(Vec::from_iter(lines_with_it(source).unwrap()), [2, 3, 4, 5]);
    }
}
