//! The Debian systems that build and run Clangor for other platforms.

use crate::sandbox::{Contents, Kind, SUITE};

pub const COMPILERS: Contents = Contents {
    name: "cross",
    title: "Rust, the cross compilers and qemu (3.5 GB)",
    suite: SUITE,
    packages: "rustc,cargo,rust-src,gcc,libc6-dev,pkgconf,ca-certificates,clang,lld,llvm,\
g++-mingw-w64-x86-64-posix,gcc-mingw-w64-x86-64-posix,scons,qemu-user,libunwind-21-dev:arm64",
    kind: Kind::System { foreign: Some("arm64") },
};

/// Debian 11 has the oldest glibc that the libraries load with, 2.31.
const fn old_linux(name: &'static str, architecture: &'static str) -> Contents {
    Contents {
        name,
        title: "glibc 2.31 (100 MB)",
        suite: "bullseye",
        packages: "libc6-dev,libgcc-10-dev,libasound2-dev",
        kind: Kind::Files { architecture },
    }
}

pub const OLD_X86_64: Contents = old_linux("glibc-x86_64", "amd64");
pub const OLD_ARM64: Contents = old_linux("glibc-arm64", "arm64");

pub const ARM64_GODOT: Contents = Contents {
    name: "godot-arm64",
    title: "Godot for arm64 (500 MB)",
    suite: SUITE,
    packages: "godot",
    kind: Kind::Files { architecture: "arm64" },
};

/// Debian's testing suite has no Wine.
pub const WINE: Contents = Contents {
    name: "wine",
    title: "Wine (1.3 GB)",
    suite: "trixie",
    packages: "wine,wine64,libpulse0",
    kind: Kind::System { foreign: None },
};
