//! The handles by which a game names what it has added to an engine.

use crate::slots::Key;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) Key);

        impl From<Key> for $name {
            fn from(key: Key) -> Self {
                Self(key)
            }
        }

        impl From<$name> for Key {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

id! {
    /// A node. Once it is removed, calls that name it do nothing.
    NodeId
}
id! {
    /// A listener. Once it is removed, calls that name it do nothing.
    ListenerId
}
id! {
    /// A group of nodes that listeners hear at one gain. Once it is removed, calls that name it do nothing.
    BusId
}

/// A connection made by [`Engine::connect`](crate::Engine::connect).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(pub(crate) u64);

/// A room made by [`Engine::add_room`](crate::Engine::add_room).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoomId(pub(crate) u64);

impl BusId {
    /// It exists from the start, and is every node's bus at first.
    pub const MAIN: Self = Self(Key::EARLIEST);
}

impl NodeId {
    /// Sorts before every node.
    pub(crate) const FIRST: Self = Self(Key::FIRST);
}
