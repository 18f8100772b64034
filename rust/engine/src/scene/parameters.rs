//! The numbers of a scene that mappings can read and set, by their Godot property paths.

use clangor_properties::Description;

use super::{NodeSpec, Place, Scene};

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
        .map(|(number, axis)| (format!("{name}:{axis}"), number, [-1e9, 1e9]))
        .collect()
}

/// The numbers of a description, each with `prefix` before its path.
fn numbers(
    prefix: String,
    description: &mut impl Description,
) -> impl Iterator<Item = Parameter<'_>> {
    description
        .numbers_mut()
        .map(move |(path, value, range)| (format!("{prefix}{path}"), value, range))
}

fn placed<'a>(
    place: &'a mut Place,
    own: impl IntoIterator<Item = Parameter<'a>>,
) -> Vec<Parameter<'a>> {
    let turn = vector("rotation_degrees", &mut place.rotation_degrees);
    vector("position", &mut place.position).into_iter().chain(turn).chain(own).collect()
}

/// The numbers in the node's resources, and the parameters of its patch.
fn nested(node: &mut NodeSpec) -> Vec<Parameter<'_>> {
    let range = NodeSpec::TABLE.property("patch_parameters").expect("it is in the table").range;
    let patch = node.patch_parameters.iter_mut();
    let patch = patch.map(|(name, value)| (format!("patch_parameters:{name}"), value, range));
    let effects = node.effect.iter_mut().enumerate();
    let effects = effects
        .flat_map(|(index, effect)| numbers(format!("effect:{}", "next:".repeat(index)), effect));
    let crumple = node.crumple.iter_mut().flat_map(|crumple| numbers("crumple:".into(), crumple));
    patch.chain(effects).chain(crumple).collect()
}

impl Scene {
    /// Everything, with its name.
    pub fn members(&self) -> impl Iterator<Item = (&str, Member)> {
        let nodes = self
            .nodes
            .iter()
            .enumerate()
            .map(|(at, node)| (&node.head.place.name, Member::Node(at)));
        let listeners = self
            .listeners
            .iter()
            .enumerate()
            .map(|(at, listener)| (&listener.head.name, Member::Listener(at)));
        let rooms = self
            .rooms
            .iter()
            .enumerate()
            .map(|(at, room)| (&room.head.place.name, Member::Room(at)));
        let connections = self
            .connections
            .iter()
            .enumerate()
            .map(|(at, connection)| (&connection.head.name, Member::Connection(at)));
        nodes
            .chain(listeners)
            .chain(rooms)
            .chain(connections)
            .map(|(name, member)| (name.as_str(), member))
    }

    pub(super) fn place_mut(&mut self, member: Member) -> Option<&mut Place> {
        match member {
            Member::Node(at) => Some(&mut self.nodes[at].head.place),
            Member::Listener(at) => Some(&mut self.listeners[at].head),
            Member::Room(at) => Some(&mut self.rooms[at].head.place),
            Member::Connection(_) => None,
        }
    }

    /// The member's own numbers, or with `is_nested` those that lie within its properties.
    fn numbers(&mut self, member: Member, is_nested: bool) -> Vec<Parameter<'_>> {
        match member {
            Member::Node(at) if is_nested => nested(&mut self.nodes[at].body),
            _ if is_nested => Vec::new(),
            Member::Node(at) => {
                let node = &mut self.nodes[at];
                let own = numbers(String::new(), &mut node.body);
                placed(
                    &mut node.head.place,
                    own.chain(numbers(String::new(), &mut node.head.shown)),
                )
            }
            Member::Listener(at) => {
                let listener = &mut self.listeners[at];
                placed(&mut listener.head, numbers(String::new(), &mut listener.body))
            }
            Member::Room(at) => {
                let room = &mut self.rooms[at];
                placed(&mut room.head.place, numbers(String::new(), &mut room.body))
            }
            Member::Connection(at) => {
                numbers(String::new(), &mut self.connections[at].body).collect()
            }
        }
    }

    /// The path, the value and the range of each of the member's numbers.
    pub(super) fn parameters(&mut self, member: Member) -> Vec<(String, f32, [f32; 2])> {
        let copies = [false, true].map(|is_nested| {
            let all = self.numbers(member, is_nested).into_iter();
            Vec::from_iter(all.map(|(path, value, range)| (path, *value, range)))
        });
        copies.concat()
    }

    pub(super) fn parameter(&mut self, member: Member, path: &str) -> Option<&mut f32> {
        let is_nested =
            ["effect:", "crumple:", "patch_parameters:"].iter().any(|key| path.starts_with(key));
        let mut all = self.numbers(member, is_nested).into_iter();
        all.find(|(own, ..)| own == path).map(|(_, value, _)| value)
    }
}
