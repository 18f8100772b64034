//! The real `clangor` program, run as a user runs it.

mod crush;
mod fit;
mod footsteps;
mod gait;
mod impact;
mod likeness;
mod modes;
mod render;
mod spatialize;
mod walls;

use std::path::PathBuf;
use std::process::{Command, Output};

use clangor_measure::Sound;

/// An empty folder to run in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Copies a reference file in, so that its path has no spaces.
    fn copy_reference(&self, reference: &str, name: &str) {
        std::fs::copy(clangor_measure::reference_data(reference), self.path(name)).unwrap();
    }

    fn attempt(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_clangor"));
        command.args(line.split(' ')).current_dir(self.0.path()).output().unwrap()
    }

    fn run(&self, line: &str) {
        let output = self.attempt(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }

    fn render<const N: usize>(&self, line: &str) -> [Sound; N] {
        self.run(&format!("{line} -o out.wav"));
        Sound::read(&self.path("out.wav"))
    }

    fn list(&self, folder: &str) -> Vec<PathBuf> {
        let files = std::fs::read_dir(self.path(folder)).unwrap();
        let mut files: Vec<_> = files.map(|file| file.unwrap().path()).collect();
        files.sort();
        files
    }

    /// Asserts that the command fails with these words, and changes no file.
    fn refuse(&self, line: &str, words: &[&str]) {
        std::fs::write(self.path("out.wav"), "precious").unwrap();
        let before = self.list(".");
        let output = self.attempt(&format!("{line} -o out.wav"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && !message.contains("panicked"), "{line}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "{line}: {message}");
        assert_eq!(std::fs::read(self.path("out.wav")).unwrap(), b"precious");
        assert_eq!(self.list("."), before);
    }
}
