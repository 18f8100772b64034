//! Clangor's default head-related impulse responses. `README.md` gives their origin and terms.

/// The MIT KEMAR set (normal pinna) by Bill Gardner and Keith Martin, as a SOFA file.
pub static MIT_KEMAR: &[u8] = include_bytes!("../MIT_KEMAR_normal_pinna.sofa");
