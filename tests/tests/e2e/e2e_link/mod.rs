//! Clangor and other programs, in real time and on loopback.

mod osc;
mod patches;
mod play;
mod telepresence;

use std::path::PathBuf;

fn clangor() -> PathBuf {
    xtask::target().join("release/clangor")
}
