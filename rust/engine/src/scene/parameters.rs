//! The numbers of a scene that mappings can read and set, by their Godot property paths.

use super::{ListenerSpec, NodeSpec, Place, Scene};
use crate::Directivity;

/// A number with its path and range.
pub(super) type Parameter<'a> = (String, &'a mut f32, [f32; 2]);

/// Which list of a scene something is in, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Node(usize),
    Listener(usize),
    Room(usize),
    Connection(usize),
}

fn vector<'a>(name: &str, values: &'a mut [f32; 3]) -> Vec<Parameter<'a>> {
    values
        .iter_mut()
        .zip(["x", "y", "z"])
        .map(|(it, axis)| (format!("{name}:{axis}"), it, [-1e9, 1e9]))
        .collect()
}

fn beam<'a>(name: &str, direction: &'a mut [f32; 3], factor: &'a mut f32) -> Vec<Parameter<'a>> {
    let mut all = vector(&format!("{name}_direction"), direction);
    all.push((format!("{name}_factor"), factor, Directivity::FACTORS));
    all
}

fn named<'a>(
    prefix: String,
    numbers: impl IntoIterator<Item = (&'static str, &'a mut f32, [f32; 2])>,
) -> impl Iterator<Item = Parameter<'a>> {
    numbers.into_iter().map(move |(name, value, range)| (format!("{prefix}{name}"), value, range))
}

fn placed<'a>(
    place: &'a mut Place,
    own: impl IntoIterator<Item = Parameter<'a>>,
) -> Vec<Parameter<'a>> {
    let turn = vector("rotation_degrees", &mut place.rotation_degrees);
    vector("position", &mut place.position).into_iter().chain(turn).chain(own).collect()
}

impl NodeSpec {
    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        let mut all = beam("radiation", &mut self.radiation_direction, &mut self.radiation_factor);
        all.extend(beam(
            "sensitivity",
            &mut self.sensitivity_direction,
            &mut self.sensitivity_factor,
        ));
        all.push(("volume_db".into(), &mut self.volume_db, [f32::NEG_INFINITY, 48.0]));
        all.push(("pitch_scale".into(), &mut self.pitch_scale, [0.01, 16.0]));
        let own = self.patch_parameters.iter_mut();
        all.extend(own.map(|(name, it)| (format!("patch_parameters:{name}"), it, [-1e30, 1e30])));
        for (index, effect) in self.effect.iter_mut().enumerate() {
            all.extend(named(format!("effect:{}", "next:".repeat(index)), effect.numbers()));
        }
        all
    }
}

impl ListenerSpec {
    fn parameters(&mut self) -> Vec<Parameter<'_>> {
        beam("sensitivity", &mut self.sensitivity_direction, &mut self.sensitivity_factor)
    }
}

impl Scene {
    /// Everything, with its name.
    pub fn members(&self) -> impl Iterator<Item = (&str, Member)> {
        let nodes =
            self.nodes.iter().enumerate().map(|(at, it)| (&it.head.place.name, Member::Node(at)));
        let listeners =
            self.listeners.iter().enumerate().map(|(at, it)| (&it.head.name, Member::Listener(at)));
        let rooms =
            self.rooms.iter().enumerate().map(|(at, it)| (&it.head.place.name, Member::Room(at)));
        let connections = self
            .connections
            .iter()
            .enumerate()
            .map(|(at, it)| (&it.head.name, Member::Connection(at)));
        nodes.chain(listeners).chain(rooms).chain(connections).map(|(name, it)| (name.as_str(), it))
    }

    pub(super) fn place_mut(&mut self, member: Member) -> Option<&mut Place> {
        match member {
            Member::Node(at) => Some(&mut self.nodes[at].head.place),
            Member::Listener(at) => Some(&mut self.listeners[at].head),
            Member::Room(at) => Some(&mut self.rooms[at].head.place),
            Member::Connection(_) => None,
        }
    }

    pub(super) fn parameters(&mut self, member: Member) -> Vec<Parameter<'_>> {
        match member {
            Member::Node(at) => {
                let node = &mut self.nodes[at];
                let state = ("state".into(), &mut node.head.shown.state, [0.0, 1.0]);
                placed(&mut node.head.place, node.body.parameters().into_iter().chain([state]))
            }
            Member::Listener(at) => {
                let listener = &mut self.listeners[at];
                placed(&mut listener.head, listener.body.parameters())
            }
            Member::Room(at) => {
                let room = &mut self.rooms[at];
                placed(&mut room.head.place, named(String::new(), room.body.numbers()))
            }
            Member::Connection(at) => {
                named(String::new(), self.connections[at].body.numbers()).collect()
            }
        }
    }

    pub(super) fn parameter(&mut self, member: Member, path: &str) -> Option<Parameter<'_>> {
        self.parameters(member).into_iter().find(|it| it.0 == path)
    }
}
