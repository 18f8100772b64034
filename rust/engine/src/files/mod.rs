//! Reading and writing files. None of this runs on the audio thread.

pub mod audio;
pub mod mesh;
mod real_path;
pub mod sofa;
mod staged;
pub mod text;
pub mod wav;

pub use self::real_path::real_path;
pub use self::staged::Staged;

/// `name` in letters that every file system takes.
pub fn file_name(name: &str) -> String {
    name.trim().to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "_")
}
