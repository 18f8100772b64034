//! Why what another program asks for cannot be done here.

use crate::files::NoSuchPatch;

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error(transparent)]
    Engine(#[from] clangor_engine::Error),
    #[error(transparent)]
    Patch(#[from] NoSuchPatch),
    #[error("it is gone")]
    Gone,
    #[error("the scene is gone")]
    SceneGone,
    #[error("something else is called {0:?}")]
    NameTaken(String),
    #[error("it is part of a player, or carries one or something fixed")]
    Protected,
    #[error("a peer has deleted what carries a player here; it stays, unshared")]
    Undeletable,
    #[error("its parent is not here; every peer needs the same level")]
    NoParent,
    #[error("{0:?} is neither a phrase nor an audio file in the project")]
    NotAudio(String),
    #[error("it has no {0}")]
    Lacks(String),
    #[error("it has no such {0}")]
    NoSuchPart(String),
    #[error("a quaternion cannot be all zeros")]
    ZeroQuaternion,
    #[error("its body would have no size")]
    NoSize,
    #[error("a patch can have 64 parameters")]
    TooManyParameters,
}

/// OSC's `Stage` takes its errors as texts.
impl From<LinkError> for String {
    fn from(error: LinkError) -> Self {
        error.to_string()
    }
}
