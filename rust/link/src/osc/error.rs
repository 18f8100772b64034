//! Why a message is refused. "It" is the message, whose address comes before the text.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum DispatchError {
    #[error("addresses begin with /clangor")]
    WrongRoot,
    #[error("it names no node or command")]
    NoTarget,
    #[error("nothing is called {0:?}")]
    UnknownName(String),
    #[error("{from:?} is not connected to {to:?}")]
    NotConnected { from: String, to: String },
    #[error("it has no parameter {0:?}")]
    UnknownParameter(String),
    #[error("the commands are create, destroy, connect, disconnect, save, load, clear and debug")]
    UnknownCommand,
    #[error("it takes {expected}")]
    CommandArguments { expected: &'static str },
    #[error("{key} takes {expected}")]
    ParameterArguments { key: &'static str, expected: String },
    #[error("a scene can have {limit} members")]
    SceneFull { limit: usize },
    #[error("a name has up to 64 letters, digits, hyphens and underscores")]
    InvalidName,
    #[error("something else is called {0:?}")]
    NameTaken(String),
    #[error("the source has to be a node, and the sink another node or a listener")]
    InvalidEnds,
    #[error("no folder has been set for scenes")]
    NoFolder,
    #[error("give a file's name alone, with no folder or link")]
    InvalidFileName,
    #[error("{}: {cause}", path.display())]
    Folder { path: PathBuf, cause: std::io::Error },
    #[error("its bundle takes too long")]
    BundleTooSlow,
    /// No preset, effect or class has the name that was given.
    #[error(transparent)]
    UnknownChoice(#[from] clangor_engine::Error),
    /// The value has failed its parameter's check, for this reason.
    #[error("{0}")]
    InvalidValue(String),
    /// The stage could not do it, for this reason.
    #[error("{0}")]
    Stage(String),
}
