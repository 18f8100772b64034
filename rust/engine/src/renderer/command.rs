//! What the engine sends to the renderer.

use super::bus::BusCommand;
use super::listener::{Listener, ListenerCommand};
use super::node::{Node, NodeCommand};
use super::recording::RecordingTap;
use super::shift::Shift;
use super::trajectory::PathSegment;

/// So many moves fit in the room that an excitation takes.
pub(crate) const MOVES_PER_COMMAND: usize = 8;

/// From the engine to the renderer. Nodes, listeners and buses go by their slot.
// Excitations travel by value so that a contact costs no allocation.
pub(crate) enum Command {
    AddNode(usize, Box<Node>),
    Node(usize, NodeCommand),
    /// The first so many of these nodes move.
    Moves(usize, [(usize, PathSegment); MOVES_PER_COMMAND]),
    AddListener(usize, Box<Listener>),
    Listener(usize, ListenerCommand),
    Bus(usize, BusCommand),
    Shift(Box<Shift>),
    Record(Option<Box<RecordingTap>>),
}
