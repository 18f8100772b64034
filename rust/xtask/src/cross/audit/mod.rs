//! Checks that a library will load on its platform, without running it.

mod elf;
mod mach_o;
mod pe;

use std::path::Path;

use anyhow::{Context, Result};
use object::{Architecture, Object};

use super::Platform;
use super::exports::{Export, Version};

/// Godot's way in, and godot-rust's behind it.
const ENTRIES: [&str; 2] = ["gdext_rust_init", "clangor_godot_rust_init"];
/// godot-rust replaces this on Linux, so that the library can be unloaded.
const UNLOAD_HOOK: &str = "__cxa_thread_atexit_impl";

/// All that is wrong with the library at `path`, each in a sentence.
pub fn faults(platform: Platform, path: &Path) -> Result<Vec<String>> {
    let bytes = std::fs::read(path).with_context(|| path.display().to_string())?;
    let file = object::File::parse(&bytes[..]).with_context(|| path.display().to_string())?;
    let mut faults = match platform {
        Platform::Windows => pe::faults(&bytes)?,
        Platform::MacosArm64 | Platform::MacosX86_64 => mach_o::faults(&bytes)?,
        _ => elf::faults(platform, &bytes)?,
    };
    let processor = if platform.is_arm() { Architecture::Aarch64 } else { Architecture::X86_64 };
    if file.architecture() != processor {
        faults.push(format!("It is for {:?}.", file.architecture()));
    }
    let exported = Vec::from_iter(file.exports()?.iter().map(|export| text(export.name())));
    let is = |name: &str, wanted: &str| name == wanted || name.strip_prefix('_') == Some(wanted);
    if !exported.iter().any(|name| is(name, ENTRIES[0])) {
        faults.push(format!("It does not export {}.", ENTRIES[0]));
    }
    for name in exported {
        if !ENTRIES.iter().chain([&UNLOAD_HOOK]).any(|wanted| is(&name, wanted)) {
            faults.push(format!("It exports {name}, which could clash with another library."));
        }
    }
    if file.has_debug_symbols() || file.symbols().count() > file.imports()?.len() + 8 {
        faults.push("It is not stripped.".into());
    }
    Ok(faults)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// What is wrong with needing `name` from one of `libraries`, on the `lowest` version of a system.
fn check_import(
    name: &str,
    libraries: &[String],
    known: &[Export],
    lowest: &Version,
) -> Option<String> {
    let is_asked = |library: &str| libraries.iter().any(|own| own.eq_ignore_ascii_case(library));
    match known.iter().find(|export| export.name == name && is_asked(&export.library)) {
        None => Some(format!(
            "It imports {name} from {}, which its list in platforms/ does not have.",
            libraries.join(" or ")
        )),
        Some(Export { since, .. }) if since > lowest => {
            Some(format!("It imports {name}, which came with version {since:?}."))
        }
        Some(_) => None,
    }
}
