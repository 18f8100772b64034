//! Unpacks the SOFA file, which takes most of a tenth of a second that a game's start can do without.

use sofar::hdf;

fn main() {
    const FILE: &str = "MIT_KEMAR_normal_pinna.sofa";
    println!("cargo::rerun-if-changed={FILE}");
    let bytes = std::fs::read(FILE).expect("the file is part of this crate");
    let sofa = hdf::parse_with_children(&bytes).expect("it is valid");
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    for name in ["SourcePosition", "Data.IR"] {
        let doubles = sofa.get_child(name).and_then(Result::ok).expect("it is valid").data;
        let singles = doubles
            .as_chunks()
            .0
            .iter()
            .flat_map(|&double| (f64::from_le_bytes(double) as f32).to_le_bytes());
        std::fs::write(folder.join(name), Vec::from_iter(singles)).expect("cargo made the folder");
    }
}
