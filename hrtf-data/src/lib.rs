//! Clangor's default head-related impulse responses, embedded so that a game needs no loose file.
//!
//! [`MIT_KEMAR`] is the SOFA file, and [`measurements`] gives its responses, unpacked at build time,
//! at [`RATE`]. Credit Gardner and Martin in anything that you ship; `README.md` gives the terms.
//!
//! # Example
//!
//! A sound from the left is much stronger at the left ear than at the right.
//!
//! ```
//! let (_, [left, right]) = clangor_hrtf_data::measurements()
//!     .find(|([azimuth, elevation], _)| *azimuth == 90.0 && *elevation == 0.0)
//!     .expect("the set has this direction");
//!
//! let energy = |response: &[f32]| response.iter().map(|sample| sample * sample).sum::<f32>();
//! assert!(energy(&left) > 10.0 * energy(&right));
//! ```

/// The MIT KEMAR set (normal pinna) by Bill Gardner and Keith Martin, as a SOFA file.
pub static MIT_KEMAR: &[u8] = include_bytes!("../MIT_KEMAR_normal_pinna.sofa");

/// The rate of its responses, in Hz.
pub const RATE: f32 = 44_100.0;
const TAPS: usize = 512;

static POSITIONS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/SourcePosition"));
static RESPONSES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/Data.IR"));

/// What the file holds: each azimuth and elevation in degrees, with the left and right response.
pub fn measurements() -> impl Iterator<Item = ([f32; 2], [Vec<f32>; 2])> {
    let floats = |bytes: &[u8]| {
        Vec::from_iter(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)))
    };
    POSITIONS.chunks(12).map(floats).zip(RESPONSES.chunks(8 * TAPS)).map(move |(at, pair)| {
        ([at[0], at[1]], [floats(&pair[..4 * TAPS]), floats(&pair[4 * TAPS..])])
    })
}
