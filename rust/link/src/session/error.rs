//! Why a peer is sent away, an edit is refused, or a session ends. "It" is the peer.

use super::graph::ChangeError;
use super::message::DecodeError;

/// Why the host sends a guest away, or a guest's session ends.
#[derive(Debug, thiserror::Error)]
pub(super) enum SessionError {
    #[error("encryption failed: {0}")]
    Encryption(#[from] dimpl::Error),
    #[error("that is not a Clangor packet")]
    ForeignPacket,
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error("a message is too large; the limit is {limit} bytes")]
    GuestPacketTooLarge { limit: usize },
    #[error("it sends too much")]
    Flooding,
    #[error("it runs another version of Clangor")]
    WrongVersion,
    #[error("the key is wrong")]
    WrongKey,
    #[error("that key is for the audience")]
    AudienceKey,
    #[error("the session is full")]
    Full,
    #[error("it spoke out of turn")]
    OutOfTurn,
    #[error("it has fallen silent")]
    GuestTimedOut,
    #[error("the host has gone")]
    HostDisconnected,
    #[error("the host does not answer")]
    HostTimedOut,
    #[error("the host sent a message that is too large")]
    HostPacketTooLarge,
    #[error("the host's scene is faulty: {0}")]
    FaultyScene(ChangeError),
    /// The host has sent this peer away, for this reason.
    #[error("{0}")]
    Dismissed(String),
}

/// Why the host refuses one change. The session goes on.
#[derive(Debug, thiserror::Error)]
pub(super) enum EditError {
    #[error("only a performer can change the scene")]
    NotPerformer,
    #[error("someone else holds {0}")]
    Held(String),
    #[error("someone else holds a part of {0}")]
    PartHeld(String),
    #[error(transparent)]
    Invalid(#[from] ChangeError),
}
