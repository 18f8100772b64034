//! Finds, makes and removes connections, and removes nodes along with theirs.

use godot::prelude::*;

use super::history::Edit;
use super::targets::{FIXED, is_fixed};
use crate::classes::{SoundConnection, SoundNode};
use crate::runtime;

/// Those that a player may change.
pub fn connections() -> Vec<Gd<SoundConnection>> {
    runtime::members_of::<SoundConnection>()
        .into_iter()
        .filter(|connection| !is_fixed(connection))
        .collect()
}

/// Whether an end of `connection` is `node`, or is under it.
pub fn touches(connection: &Gd<SoundConnection>, node: &Gd<Node>) -> bool {
    let (source, sink) = (connection.bind().get_source(), connection.bind().get_sink());
    let mut ends = source.map(Gd::upcast::<Node>).into_iter().chain(sink.map(Gd::upcast));
    ends.any(|end| end == *node || node.is_ancestor_of(&end))
}

/// Takes `nodes` out, with every connection to them but those that are `spared`.
/// What has a player or a fixed node under it stays.
pub fn removal(nodes: &[Gd<Node>], spared: &[Gd<Node>]) -> Vec<Edit> {
    let nodes = &Vec::from_iter(nodes.iter().filter(|node| !holds_protected_node(node)).cloned());
    let is_lost = |sound: &Gd<SoundNode>| {
        nodes
            .iter()
            .any(|node| node.instance_id() == sound.instance_id() || node.is_ancestor_of(sound))
    };
    let playing = runtime::members_of::<SoundNode>()
        .into_iter()
        .filter(|sound| sound.bind().has_stream_playback() && is_lost(sound));
    let lines =
        connections().into_iter().filter(|line| nodes.iter().any(|node| touches(line, node)));
    let lines =
        lines.map(Gd::upcast).filter(|line| !nodes.contains(line) && !spared.contains(line));
    let removals = lines.chain(nodes.iter().cloned()).filter_map(|node| Edit::remove(&node));
    playing.map(|sound| Edit::set(&sound, "playing", false)).chain(removals).collect()
}

/// Whether a player, or something fixed, is under `node`.
pub fn holds_protected_node(node: &Gd<Node>) -> bool {
    let below = node.find_children_ex("*").owned(false).done();
    below.iter_shared().any(|child| child.is_class("Camera3D") || child.is_in_group(FIXED))
}

pub fn new_connection(source: &Gd<SoundNode>, sink: &Gd<Node3D>) -> Gd<SoundConnection> {
    let mut connection = SoundConnection::new_alloc();
    connection.set_name(&format!("{}To{}", source.get_name(), sink.get_name()));
    connection.set("source", &source.to_variant());
    connection.set("sink", &sink.to_variant());
    connection
}

pub fn connection_between(
    source: &Gd<SoundNode>,
    sink: &Gd<Node3D>,
) -> Option<Gd<SoundConnection>> {
    connections().into_iter().find(|connection| {
        connection.bind().get_source().as_ref() == Some(source)
            && connection.bind().get_sink().as_ref() == Some(sink)
    })
}
