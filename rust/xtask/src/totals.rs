//! Counts the tests that pass and those that are skipped, over several runs of `cargo test`.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Default)]
pub struct Totals {
    passed: usize,
    /// How many were skipped for each reason.
    skipped: BTreeMap<String, usize>,
}

impl Totals {
    /// Adds what a run of `cargo test` has printed.
    pub fn add(&mut self, printed: &str) {
        for line in printed.lines().filter_map(|line| line.strip_prefix("test ")) {
            if let Some(counts) = line.strip_prefix("result: ok. ") {
                let passed = counts.split(' ').next().and_then(|count| count.parse().ok());
                self.passed += passed.unwrap_or(0);
            } else if let Some((_, reason)) = line.split_once(" ... ignored") {
                let reason = reason.strip_prefix(", ").unwrap_or("no reason is given");
                *self.skipped.entry(reason.into()).or_default() += 1;
            }
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let skipped: usize = self.skipped.values().sum();
        write!(formatter, "{} tests passed, {skipped} skipped", self.passed)?;
        self.skipped
            .iter()
            .try_for_each(|(reason, count)| write!(formatter, " ({count}: {reason})"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_summed_and_each_reason_is_counted() {
        let mut totals = Totals::default();
        totals.add("test ignored ... ok\ntest result: ok. 12 passed; 0 failed; 0 ignored\n");
        assert_eq!(totals.to_string(), "12 tests passed, 0 skipped");
        totals.add(
            "test a ... ignored, needs data\r\ntest b ... ignored, needs data\n\
            test src/lib.rs - c (line 3) ... ignored\ntest result: ok. 3 passed; 0 failed; 3 ignored\n",
        );
        assert_eq!(
            totals.to_string(),
            "15 tests passed, 3 skipped (2: needs data) (1: no reason is given)"
        );
    }
}
