fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // cpal names two functions that came with macOS 14.2, to record from an output, which Clangor never
    // does. As weak imports they may be absent.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-weak_framework,CoreAudio");
    }
}
