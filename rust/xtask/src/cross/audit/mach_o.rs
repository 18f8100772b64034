//! The checks of a library for macOS.

use anyhow::Result;
use object::read::macho::{LoadCommandVariant, MachOFile64, Nlist};
use object::{LittleEndian as LE, Object, ObjectSegment, macho};
use sha2::{Digest, Sha256};

use super::{check_import, text};
use crate::cross::exports;
use crate::cross::platform::MACOS_VERSION;

/// cpal calls these only to record from an output.
const NEVER_CALLED: [&str; 2] =
    ["_AudioHardwareCreateProcessTap", "_AudioHardwareDestroyProcessTap"];

pub fn faults(bytes: &[u8]) -> Result<Vec<String>> {
    let (file, known) = (MachOFile64::<LE>::parse(bytes)?, exports::read("macos")?);
    let (lowest, table) = (exports::version(MACOS_VERSION)?, file.macho_symbol_table());
    let mut faults = Vec::new();
    let is_weak = |name: &[u8]| {
        let mut weak = table.iter().filter(|symbol| symbol.n_desc(LE) & macho::N_WEAK_REF != 0);
        weak.any(|symbol| symbol.name(LE, table.strings()) == Ok(name))
    };
    for import in file.imports()? {
        let name = text(import.name());
        // A weak import that is absent is null, so the library loads, and must never call it.
        let may_be_absent = NEVER_CALLED.contains(&name.as_str()) && is_weak(import.name());
        let highest = if may_be_absent { &vec![u32::MAX] } else { &lowest };
        faults.extend(check_import(&name, &[text(import.library())], &known, highest));
    }
    let (mut commands, mut signature, mut oldest) = (file.macho_load_commands()?, None, None);
    while let Some(command) = commands.next()? {
        match command.variant()? {
            LoadCommandVariant::Dylib(needed) => {
                let library = text(command.string(LE, needed.dylib.name)?);
                if !exports::libraries(&known).contains(library.as_str()) {
                    faults.push(format!("It needs {library}."));
                }
            }
            LoadCommandVariant::BuildVersion(build) => {
                oldest = Some(vec![build.minos.get(LE) >> 16, build.minos.get(LE) >> 8 & 0xff]);
            }
            LoadCommandVariant::LinkeditData(data) if command.cmd() == macho::LC_CODE_SIGNATURE => {
                signature = Some(data.dataoff.get(LE) as usize);
            }
            _ => {}
        }
    }
    if oldest != Some(lowest) {
        faults.push(format!("Its header asks for macOS {oldest:?}, and not {MACOS_VERSION}."));
    }
    if signature.and_then(|start| is_signed(bytes, start)) != Some(true) {
        faults.push("Its signature is absent, or does not match it.".into());
    }
    let page = if file.architecture() == object::Architecture::Aarch64 { 16_384 } else { 4096 };
    if file.segments().any(|segment| (segment.address() | segment.file_range().0) % page != 0) {
        faults.push(format!("A segment is not aligned to pages of {page} bytes."));
    }
    Ok(faults)
}

/// Whether the signature at `start` holds the SHA-256 of each page before it.
fn is_signed(bytes: &[u8], start: usize) -> Option<bool> {
    const CODE_DIRECTORY: usize = 0xfade_0c02;
    let word = |at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    // The signature begins with an index of its parts.
    let mut parts = (0..word(start + 8)?).filter_map(|part| word(start + 16 + 8 * part));
    let directory = start + parts.find(|part| word(start + part) == Some(CODE_DIRECTORY))?;
    let (hashes, covered) = (directory + word(directory + 16)?, word(directory + 32)?);
    let pages = bytes.get(..covered)?.chunks(1 << bytes.get(directory + 39)?);
    let actual = Vec::from_iter(pages.flat_map(Sha256::digest));
    Some(covered == start && bytes.get(hashes..)?.starts_with(&actual))
}
