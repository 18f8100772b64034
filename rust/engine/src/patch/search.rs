//! Where libpd may be, and what each platform calls it.

use std::path::{Path, PathBuf};

/// `CLANGOR_LIBPD`, or else each usual place, best first.
pub(super) fn candidates() -> Vec<PathBuf> {
    if let Some(named) = std::env::var_os("CLANGOR_LIBPD").filter(|path| !path.is_empty()) {
        return vec![named.into()];
    }
    let program = std::env::current_exe().unwrap_or_default();
    on(std::env::consts::OS, program.parent().unwrap_or(&program))
}

/// libpd's CMake build adds "-multi" to a library with instances. Its Makefile and Debian do not.
fn on(system: &str, beside: &Path) -> Vec<PathBuf> {
    // With no folder, the system searches its own.
    let (names, folders): (&[_], &[_]) = match system {
        "windows" => (&["libpd-multi.dll", "pd-multi.dll", "libpd.dll", "pd.dll"], &[]),
        "macos" => (
            &["libpd-multi.dylib", "libpd.dylib"],
            &["../Frameworks", "/opt/homebrew/lib", "/usr/local/lib"],
        ),
        _ => (&["libpd-multi.so", "libpd.so.0", "libpd.so"], &[]),
    };
    let others = folders.iter().map(|folder| beside.join(folder));
    let folders = [beside.into()].into_iter().chain(others).chain([PathBuf::new()]);
    folders.flat_map(|folder| names.iter().map(move |name| folder.join(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_looks_for_its_own_names_where_a_game_ships_them() {
        for (system, expected) in [
            ("windows", "/game/libpd-multi.dll"),
            ("macos", "/game/../Frameworks/libpd-multi.dylib"),
            ("macos", "/opt/homebrew/lib/libpd.dylib"),
            ("android", "libpd.so"),
            ("linux", "libpd.so.0"),
        ] {
            assert!(on(system, "/game".as_ref()).contains(&expected.into()), "{system}");
        }
    }
}
