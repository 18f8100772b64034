//! Reading and writing files. None of this runs on the audio thread.

pub mod audio;
pub mod sofa;
mod staged;
pub mod text;
pub mod wav;

pub use self::staged::Staged;
