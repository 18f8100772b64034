//! The platforms that the addon has a library for.

use std::path::PathBuf;

use crate::sandbox::Contents;
use crate::systems;

/// AAudio came with this API level, which is Android 8.
pub const ANDROID_API: u32 = 26;
pub const MACOS_VERSION: &str = "11.0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Windows,
    Android,
    MacosArm64,
    MacosX86_64,
    LinuxArm64,
    LinuxX86_64,
}

impl Platform {
    pub const ALL: [Self; 6] = [
        Self::Windows,
        Self::Android,
        Self::MacosArm64,
        Self::MacosX86_64,
        Self::LinuxArm64,
        Self::LinuxX86_64,
    ];

    pub fn triple(self) -> &'static str {
        match self {
            Self::Windows => "x86_64-pc-windows-gnu",
            Self::Android => "aarch64-linux-android",
            Self::MacosArm64 => "aarch64-apple-darwin",
            Self::MacosX86_64 => "x86_64-apple-darwin",
            Self::LinuxArm64 => "aarch64-unknown-linux-gnu",
            Self::LinuxX86_64 => "x86_64-unknown-linux-gnu",
        }
    }

    /// The name of its folder in the addon's `bin`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Windows => "windows-x86_64",
            Self::Android => "android-aarch64",
            Self::MacosArm64 => "macos-aarch64",
            Self::MacosX86_64 => "macos-x86_64",
            Self::LinuxArm64 => "linux-aarch64",
            Self::LinuxX86_64 => "linux-x86_64",
        }
    }

    /// What cargo calls the library.
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Windows => "clangor_godot.dll",
            Self::MacosArm64 | Self::MacosX86_64 => "libclangor_godot.dylib",
            _ => "libclangor_godot.so",
        }
    }

    /// Where the addon has the library.
    pub fn library(self) -> PathBuf {
        crate::library::path(self.name(), self.file_name().as_ref())
    }

    pub fn is_arm(self) -> bool {
        self.triple().starts_with("aarch64")
    }

    /// The oldest Linux that it loads on.
    pub(crate) fn old_linux(self) -> Option<Contents> {
        match self {
            Self::LinuxArm64 => Some(systems::OLD_ARM64),
            Self::LinuxX86_64 => Some(systems::OLD_X86_64),
            _ => None,
        }
    }
}
