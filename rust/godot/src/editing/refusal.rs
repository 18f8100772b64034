//! Why a wedge cannot do what it was asked to, in words for the player.

use clangor_engine::Error;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Preset(#[from] Error),
    #[error("Aim at a node first")]
    NoNode,
    #[error("Aim at something solid")]
    NoBody,
    #[error("Aim at a floor")]
    NoFloor,
    #[error("Aim at a line, or a node that has one")]
    NoLine,
    #[error("Connect it to something first")]
    NoConnection,
    #[error("Not connected")]
    NoSink,
    #[error("They are connected already")]
    AlreadyConnected,
    #[error("It has no {0}")]
    NoProperty(String),
    #[error("It carries you, or something fixed")]
    Protected,
    #[error("{0} is not an audio file")]
    NotAudio(String),
    #[error("Nothing to undo")]
    NothingToUndo,
    #[error("Nothing to redo")]
    NothingToRedo,
    #[error("Cannot save {0}")]
    Save(Error),
    #[error("Cannot load {0}")]
    Load(Error),
    #[error("Wait until the file is done")]
    Busy,
    /// A script's own action has failed.
    #[error("{0}")]
    Script(String),
}

/// What to tell the player, either way.
pub type Outcome = Result<String, Refusal>;
