//! How each platform's library is linked.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::platform::{ANDROID_API, MACOS_VERSION, Platform};
use super::stubs;
use crate::folder_from;
use crate::sandbox::Sandbox;

pub struct Linker {
    pub program: String,
    pub arguments: Vec<String>,
    /// The NDK, SDK or system that it links against.
    pub kit: Option<PathBuf>,
}

impl Linker {
    pub fn new(platform: Platform, compilers: &Sandbox) -> Result<Self> {
        match platform {
            Platform::Windows => {
                let program = "x86_64-w64-mingw32-gcc".into();
                Ok(Self { program, arguments: vec!["-s".into()], kit: None })
            }
            Platform::Android => android(compilers),
            Platform::MacosArm64 | Platform::MacosX86_64 => macos(platform),
            Platform::LinuxArm64 | Platform::LinuxX86_64 => linux(platform),
        }
    }

    /// The options that make rustc use it.
    pub fn options(&self) -> Vec<String> {
        let arguments = self.arguments.iter().map(|argument| format!("-Clink-arg={argument}"));
        // The linker strips, so that a Mach-O signature is made last.
        let own = [format!("-Clinker={}", self.program), "-Cstrip=none".into()];
        own.into_iter().chain(arguments).collect()
    }

    /// Debian's clang and lld, with `options` and then `kit` after `flag`.
    fn clang(options: &str, flag: &str, kit: PathBuf) -> Self {
        let mut arguments = words(&format!("-fuse-ld=lld {options} {flag}"));
        arguments.push(kit.display().to_string());
        Self { program: "clang".into(), arguments, kit: Some(kit) }
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(String::from).collect()
}

fn android(compilers: &Sandbox) -> Result<Linker> {
    // Android 15 has pages of 16 kB.
    let options = format!(
        "--target=aarch64-linux-android{ANDROID_API} -s -Wl,-z,max-page-size=16384,--no-undefined,--error-limit=0"
    );
    let variables = ["ANDROID_NDK_HOME", "ANDROID_NDK_ROOT", "ANDROID_NDK_LATEST_HOME"];
    let Some(ndk) = variables.into_iter().find_map(folder_from) else {
        let own = "-nostartfiles -Wl,--no-dependent-libraries,--exclude-libs,libunwind.a";
        return Ok(Linker::clang(&format!("{options} {own}"), "-L", stubs::android(compilers)?));
    };
    let clang = ndk.join("toolchains/llvm/prebuilt/linux-x86_64/bin/clang");
    ensure!(clang.exists(), "the NDK in ANDROID_NDK_HOME has no {}", clang.display());
    eprintln!("Linking with the NDK in {}", ndk.display());
    Ok(Linker { program: clang.display().to_string(), arguments: words(&options), kit: Some(ndk) })
}

fn macos(platform: Platform) -> Result<Linker> {
    let sdk = match folder_from("SDKROOT") {
        Some(sdk) => {
            let has_system = sdk.join("usr/lib/libSystem.tbd").exists();
            ensure!(has_system, "SDKROOT is {}, which is no macOS SDK", sdk.display());
            eprintln!("Linking with the SDK in {}", sdk.display());
            sdk
        }
        None => stubs::macos(platform.name())?,
    };
    let processor = if platform.is_arm() { "arm64" } else { "x86_64" };
    let options = format!(
        "--target={processor}-apple-macos{MACOS_VERSION} -Wl,-x,-S,-adhoc_codesign,--error-limit=0 \
         -Wl,-dead_strip_dylibs,-install_name,@rpath/libclangor_godot.dylib"
    );
    Ok(Linker::clang(&options, "-isysroot", sdk))
}

fn linux(platform: Platform) -> Result<Linker> {
    let system = platform.old_linux().expect("it is Linux").install()?;
    let options = format!("--target={} -s -Wl,--no-undefined", platform.triple());
    Ok(Linker::clang(&options, "--sysroot", system.root().into()))
}
