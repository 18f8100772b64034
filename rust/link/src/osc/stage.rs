//! What OSC needs of a scene, in Godot or out of it.

use std::path::Path;

use crate::parameters::{Class, Value};

/// A node, listener, room or connection of a scene.
#[derive(Clone, Debug)]
pub struct Member<Id> {
    pub id: Id,
    pub name: String,
    pub class: Class,
    /// A connection's source and sink.
    pub ends: Option<[Id; 2]>,
}

/// A scene as OSC sees it. All values have been checked.
pub trait Stage {
    type Id: Clone + PartialEq;

    fn members(&self) -> Vec<Member<Self::Id>>;
    /// Creates a node, a listener or a room.
    fn create(&mut self, name: &str, class: Class) -> Result<(), String>;
    /// Removes `members`, and every connection to them.
    fn destroy(&mut self, members: &[Member<Self::Id>]) -> Result<(), String>;
    fn connect(&mut self, source: &Self::Id, sink: &Self::Id) -> Result<(), String>;
    fn clear(&mut self) -> Result<(), String>;
    fn save(&mut self, file: &Path) -> Result<(), String>;
    fn load(&mut self, file: &Path) -> Result<(), String>;
    /// `key` is a parameter's, or a path such as `effect:next:time` or `patch_parameters:rate`.
    fn set(&mut self, member: &Self::Id, key: &str, value: Value) -> Result<(), String>;

    /// Returns whether work that a message has started, such as a `save` or a `load`, still runs on
    /// another thread. Until it is done, [`Server::serve`](super::Server::serve) holds back all later
    /// messages. If it fails, call [`Server::refuse_later`](super::Server::refuse_later).
    fn is_busy(&self) -> bool {
        false
    }
}
