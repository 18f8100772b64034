//! Other platforms. `cargo xtask test windows`, `arm64` and `libraries` run these.

mod libraries;
mod sameness;
mod windows;
