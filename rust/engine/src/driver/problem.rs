//! What can be wrong with a node.

use crate::Error;

/// A fault that leaves part of a node silent. The rest of it plays on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error(transparent)]
    Engine(#[from] Error),
    /// One of the node's resources is wrong. The text is the name of its property.
    #[error("in its {0}, {1}")]
    Within(&'static str, Error),
    #[error(transparent)]
    Patch(Error),
    #[error("{0}. It keeps the ears that it had")]
    Hrtf(Error),
    #[error("the material's {0}")]
    Material(Error),
    #[error(
        "a material needs a body to voice; put this node under a physics body, a CSG shape or a GridMap"
    )]
    NoBody,
    /// With what the front end finds wrong with the body's shape.
    #[error("the body cannot ring: {0}")]
    CannotRing(String),
}
