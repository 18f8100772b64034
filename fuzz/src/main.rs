//! libFuzzer's way in. `CLANGOR_FUZZ` names the parser.

#![no_main]

use std::sync::LazyLock;

use clangor_fuzz::{PARSERS, Parser};

static CHOSEN: LazyLock<&Parser> = LazyLock::new(|| {
    let name = std::env::var("CLANGOR_FUZZ").unwrap_or_default();
    PARSERS.iter().find(|it| it.name == name).expect("CLANGOR_FUZZ names no parser")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    (CHOSEN.feed)(bytes);
});
