//! What can be known of a library without running it.

use xtask::cross::{Platform, audit};
use xtask::foreign::bind_on_old_linux;

#[test]
fn every_library_passes_its_audit_and_is_where_the_extension_file_says() {
    let addon = xtask::workspace().join("addons/clangor");
    let listing = std::fs::read_to_string(addon.join("clangor.gdextension")).unwrap();
    for platform in Platform::ALL {
        let library = platform.library();
        assert_eq!(audit::faults(platform, &library).unwrap(), [""; 0], "{platform:?}");
        assert!(listing.contains(&format!("{:?}", library.strip_prefix(&addon).unwrap())));
    }
}

/// The faults of a platform's library, once each `old` in it has been replaced by `new`.
fn faults_with(platform: Platform, old: &str, new: &str) -> String {
    let mut bytes = std::fs::read(platform.library()).unwrap();
    while let Some(start) = bytes.windows(old.len()).position(|part| part == old.as_bytes()) {
        bytes[start..start + new.len()].copy_from_slice(new.as_bytes());
    }
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&copy, bytes).unwrap();
    audit::faults(platform, copy.path()).unwrap().join("\n")
}

#[test]
fn the_audit_finds_a_library_that_would_not_load() {
    for (platform, old, new, fault) in [
        (Platform::Windows, "msvcrt.dll", "vcrunt.dll", "from vcrunt.dll"),
        (Platform::Windows, "gdext_rust_init", "gdext_rust_exit", "does not export"),
        (Platform::Android, "getauxval", "getrandom", "imports getrandom"),
        (Platform::Android, "liblog.so", "libgui.so", "needs libgui.so"),
        (Platform::MacosArm64, "Clangor is turned", "Clangor is burned", "signature"),
        (Platform::MacosX86_64, "_posix_memalign", "_posix_realigns", "imports _posix_realigns"),
        (Platform::LinuxArm64, "GLIBC_2.17", "GLIBC_2.43", "(GLIBC_2.43), which glibc 2.31 lacks"),
        (Platform::LinuxX86_64, "libgcc_s.so.1", "libasound.so\0", "needs libasound.so"),
    ] {
        let faults = faults_with(platform, old, new);
        assert!(faults.contains(fault), "{platform:?}: {faults}");
    }
}

#[test]
fn the_loader_of_glibc_2_31_binds_the_linux_libraries_without_libasound() {
    for platform in [Platform::LinuxArm64, Platform::LinuxX86_64] {
        let output = bind_on_old_linux(platform, &platform.library()).unwrap().output().unwrap();
        let [found, lacking] =
            [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
        assert!(output.status.success() && lacking.is_empty(), "{platform:?}: {lacking}");
        assert!(
            found.contains("/glibc-") && !found.contains("not found") && !found.contains("asound"),
            "{found}"
        );
    }
}

#[test]
fn the_package_holds_every_library() {
    let folder = tempfile::tempdir().unwrap();
    xtask::package::unzip(&xtask::package::write(folder.path()).unwrap(), folder.path()).unwrap();
    for library in Platform::ALL.map(Platform::library) {
        let packed = folder.path().join(library.strip_prefix(xtask::workspace()).unwrap());
        assert!(std::fs::read(packed).unwrap() == std::fs::read(library).unwrap());
    }
}
