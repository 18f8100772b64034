//! libFuzzer's way in. `CLANGOR_FUZZ` names the parser.

#![no_main]

use std::sync::LazyLock;

use clangor_fuzz::{PARSERS, Parser};

static CHOSEN: LazyLock<&Parser> = LazyLock::new(|| {
    let name = std::env::var("CLANGOR_FUZZ").unwrap_or_default();
    PARSERS.iter().find(|parser| parser.name == name).expect("CLANGOR_FUZZ names no parser")
});

/// Puts the good inputs where the fuzzer starts from.
fn sow() {
    let corpus = format!("target/corpus/{}", CHOSEN.name);
    for (index, seed) in (CHOSEN.seeds)().iter().enumerate() {
        std::fs::write(format!("{corpus}/seed-{index}"), seed).expect("the corpus has a folder");
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| {
    (CHOSEN.feed)(bytes);
});
