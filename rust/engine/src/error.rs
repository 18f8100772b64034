//! What can go wrong, in words for the person who has to mend it.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("there is no {kind} preset {name:?}; use one of: {known}")]
    UnknownPreset { kind: &'static str, name: String, known: String },
    #[error("{what} is {name:?}; use {known}")]
    UnknownChoice { what: &'static str, name: String, known: String },
    #[error("{name} is {value}; set it between {lowest} and {highest}")]
    OutOfRange { name: &'static str, value: String, lowest: String, highest: String },
    #[error("there are already {limit} {kind}, which is the limit")]
    TooMany { kind: &'static str, limit: usize },
    #[error("the {kind} has been removed")]
    Removed { kind: &'static str },
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("no sound device: {0}")]
    Device(String),
    #[error("no sound output is called {name:?}; there are: {known}")]
    NoSuchOutput { name: String, known: String },
    #[error("the impulse response has no length; use an audio file")]
    EndlessResponse,
    #[error("an internal error ({0}); please report it")]
    Panic(String),
}

impl Error {
    /// What is wrong with the file at `path`.
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }

    /// Names the first of some named numbers that is outside its range.
    pub fn check_all<'a>(
        numbers: impl IntoIterator<Item = (&'static str, &'a mut f32, [f32; 2])>,
    ) -> Result<(), Self> {
        numbers.into_iter().try_for_each(|(name, value, [low, high])| {
            Self::check(name, *value, low..=high).map(drop)
        })
    }

    /// Passes `value` on if it is in `range`, which NaN never is.
    pub fn check<T: PartialOrd + Debug>(
        name: &'static str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<T, Self> {
        if range.contains(&value) {
            return Ok(value);
        }
        let [value, lowest, highest] = [&value, range.start(), range.end()].map(figure);
        Err(Self::OutOfRange { name, value, lowest, highest })
    }
}

impl From<clangor_properties::OutOfRange> for Error {
    fn from(
        clangor_properties::OutOfRange { name, value, range }: clangor_properties::OutOfRange,
    ) -> Self {
        let [value, lowest, highest] = [&value, &range[0], &range[1]].map(figure);
        Self::OutOfRange { name, value, lowest, highest }
    }
}

fn figure(number: &impl Debug) -> String {
    format!("{number:?}").trim_end_matches(".0").to_owned()
}
