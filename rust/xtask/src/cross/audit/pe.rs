//! The checks of a library for Windows.

use anyhow::Result;
use object::read::pe::{ImageNtHeaders, ImageOptionalHeader, PeFile64};
use object::{Object, pe};

use super::{check_import, text};
use crate::cross::exports;

/// Windows 10, which is the lowest that Rust's standard library runs on.
const LOWEST: &str = "10";

pub fn faults(bytes: &[u8]) -> Result<Vec<String>> {
    let (file, known) = (PeFile64::parse(bytes)?, exports::read("windows")?);
    let (lowest, header) = (exports::version(LOWEST)?, file.nt_headers().optional_header());
    // The list has no library of a compiler's, so a need for a runtime shows here.
    let mut faults = Vec::from_iter(file.imports()?.iter().filter_map(|import| {
        check_import(&text(import.name()), &[text(import.library())], &known, &lowest)
    }));
    let protections =
        pe::IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE | pe::IMAGE_DLLCHARACTERISTICS_NX_COMPAT;
    if header.dll_characteristics() & protections != protections {
        faults.push("It cannot be moved in memory, or its data can be executed.".into());
    }
    if header.section_alignment() < 4096 {
        faults.push("Its sections are not aligned to pages.".into());
    }
    Ok(faults)
}
