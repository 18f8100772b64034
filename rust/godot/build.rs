fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CLANGOR_SYSROOT");
    // `cargo xtask cross` names an older Linux to link against. Its folders have to come before this
    // machine's, which other crates add.
    if let Ok(root) = std::env::var("CLANGOR_SYSROOT") {
        println!("cargo::rustc-link-search=native={root}/usr/lib/x86_64-linux-gnu");
        println!("cargo::rustc-cdylib-link-arg=--sysroot={root}");
        println!("cargo::rustc-cdylib-link-arg=-Wl,--strip-all");
    }
    // cpal names two functions that came with macOS 14.2, to record from an output, which Clangor never
    // does. As weak imports they may be absent.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-weak_framework,CoreAudio");
    }
}
