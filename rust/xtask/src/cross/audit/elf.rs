//! The checks of a library for Linux or Android.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use object::read::elf::{Dyn, ElfFile64, ProgramHeader, Sym};
use object::{LittleEndian as LE, Object, elf};

use super::{check_import, text};
use crate::cross::platform::ANDROID_API;
use crate::cross::{Platform, exports};

type File<'a> = ElfFile64<'a, LE>;

/// What every Linux that runs Godot has, apart from the dynamic loader.
const LINUX_LIBRARIES: [&str; 6] =
    ["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "librt.so.1", "libgcc_s.so.1"];

#[derive(PartialEq, Eq, Hash)]
struct Symbol {
    name: String,
    version: Option<String>,
}

pub fn faults(platform: Platform, bytes: &[u8]) -> Result<Vec<String>> {
    let file = File::parse(bytes)?;
    let mut faults = match platform.old_linux() {
        Some(system) => against_glibc(&file, platform, system.install()?.root())?,
        None => against_bionic(&file)?,
    };
    // Android 15 and some arm64 kernels have pages of 16 kB.
    let page = if platform.is_arm() { 16_384 } else { 4096 };
    for segment in file.elf_program_headers() {
        let (kind, flags) = (segment.p_type(LE), segment.p_flags(LE));
        let is_aligned = segment.p_align(LE) >= page
            && segment.p_offset(LE) % page == segment.p_vaddr(LE) % page;
        if kind == elf::PT_LOAD && !is_aligned {
            faults.push(format!("A segment is not aligned to pages of {page} bytes."));
        }
        if flags & elf::PF_W != 0 && flags & elf::PF_X != 0 {
            faults.push("A segment can be both written and executed.".into());
        }
        if kind == elf::PT_TLS && platform == Platform::Android {
            faults.push("It has ELF thread-local storage, which came with API level 29.".into());
        }
    }
    if file.section_by_name(".eh_frame_hdr").is_none() {
        faults.push("It has no table for unwinding, so a panic would end the game.".into());
    }
    Ok(faults)
}

fn against_bionic(file: &File) -> Result<Vec<String>> {
    let (known, needed) = (exports::read("android")?, needed(file)?);
    let public = exports::libraries(&known);
    let strange = needed.iter().filter(|library| !public.contains(library.as_str()));
    let lacking = symbols(file, is_needed)?
        .into_iter()
        .filter_map(|symbol| check_import(&symbol.name, &needed, &known, &vec![ANDROID_API]));
    Ok(strange.map(|library| format!("It needs {library}.")).chain(lacking).collect())
}

/// The old `system`'s own libraries are the list.
fn against_glibc(file: &File, platform: Platform, system: &Path) -> Result<Vec<String>> {
    let folder = system.join("lib").join(platform.triple().replace("-unknown", ""));
    let (mut faults, mut offered) = (Vec::new(), HashSet::new());
    for library in needed(file)? {
        if LINUX_LIBRARIES.contains(&library.as_str()) || library.starts_with("ld-linux") {
            let bytes = std::fs::read(folder.join(&library)).context(library)?;
            offered.extend(symbols(&File::parse(&bytes[..])?, |symbol| !symbol.is_undefined(LE))?);
        } else {
            faults.push(format!("It needs {library}."));
        }
    }
    // Even a weak symbol's version has to be there.
    let is_wanted = |symbol: &elf::Sym64<LE>| symbol.is_undefined(LE);
    let needed = symbols(file, is_needed)?;
    for symbol in symbols(file, is_wanted)? {
        let Symbol { name, version } = &symbol;
        if (version.is_some() || needed.contains(&symbol)) && !offered.contains(&symbol) {
            let version = version.as_deref().unwrap_or("no version");
            faults.push(format!("It imports {name} ({version}), which glibc 2.31 lacks."));
        }
    }
    Ok(faults)
}

fn is_needed(symbol: &elf::Sym64<LE>) -> bool {
    symbol.is_undefined(LE) && !symbol.is_weak()
}

fn symbols(file: &File, is_wanted: impl Fn(&elf::Sym64<LE>) -> bool) -> Result<Vec<Symbol>> {
    let versions = file.elf_section_table().versions(LE, file.data())?.unwrap_or_default();
    let (table, mut found) = (file.elf_dynamic_symbol_table(), Vec::new());
    for (index, symbol) in table.enumerate().skip(1).filter(|(_, symbol)| is_wanted(symbol)) {
        let version = versions.version(versions.version_index(LE, index))?;
        let name = text(table.symbol_name(LE, symbol)?);
        found.push(Symbol { name, version: version.map(|version| text(version.name())) });
    }
    Ok(found)
}

fn needed(file: &File) -> Result<Vec<String>> {
    let sections = file.elf_section_table();
    let (entries, link) = sections.dynamic(LE, file.data())?.context("it is not a library")?;
    let strings = sections.strings(LE, file.data(), link)?;
    let libraries = entries.iter().filter(|entry| entry.tag32(LE) == Some(elf::DT_NEEDED));
    libraries.map(|entry| Ok(text(entry.string(LE, strings)?))).collect()
}
