//! What in a level a player can aim at.

use clangor_interaction::Ray;
use clangor_interaction::selection::Candidate;
use clangor_link::parameters::Class;
use godot::classes::{Camera3D, RigidBody3D, XrOrigin3D};
use godot::prelude::*;

use crate::classes::{SoundBody, SoundConnection, SoundNode};
use crate::displays::NODE_RADIUS;
use crate::rays::{Hit, Rays, is_wall};
use crate::rig::Rig;
use crate::tree::{ancestor, children, is_present};
use crate::{colliders, runtime};

/// Nodes in this group are left alone.
pub const FIXED: &str = "clangor_fixed";
/// Those that this player holds, and those that another does.
pub const GRABBED: &str = "clangor_grabbed";
pub const HELD: &str = "clangor_held";
/// What is on a body, or the middle of a line, is aimed at as a ball of this radius, in m.
const SMALL: f32 = 0.08;

/// The `chosen` node, or else the scene that `node` or its player is in.
pub fn stage(node: &Gd<Node>, chosen: Option<Gd<Node>>) -> Gd<Node> {
    let scene = node.get_tree().get_current_scene().filter(|scene| scene.is_ancestor_of(node));
    let player = ancestor::<XrOrigin3D>(node).map_or_else(|| node.clone(), Gd::upcast);
    let own = chosen.filter(is_present).or(scene.filter(|scene| *scene != player));
    own.or_else(|| player.get_parent()).unwrap_or(player)
}

/// Whether `node`, or anything above it, is in `group`.
pub fn is_in(node: &Node, group: &str) -> bool {
    let group = StringName::from(group);
    node.is_in_group(&group)
        || std::iter::successors(node.get_parent(), |above| above.get_parent())
            .any(|above| above.is_in_group(&group))
}

pub fn is_fixed(node: &Node) -> bool {
    is_in(node, FIXED)
}

/// Whether it is part of a player.
pub fn is_on_player(node: &Node) -> bool {
    ancestor::<XrOrigin3D>(node).is_some() || ancestor::<Camera3D>(node).is_some()
}

/// Its name, or its parent's if it is a `SoundNode` or `SoundHand` that has not been given one.
pub fn title(node: &Gd<Node>) -> String {
    let (name, is_part) = (
        node.get_name().to_string(),
        node.is_class("SoundHand")
            || node.get_parent().is_some_and(|parent| colliders::is_body(&parent)),
    );
    let is_unnamed = name.starts_with('@') || name == "SoundNode" || name == "SoundHand";
    node.get_parent()
        .filter(|_| is_unnamed && is_part)
        .map_or(name, |parent| parent.get_name().to_string())
}

pub fn find<T: Inherits<Node>>(id: i64) -> Option<Gd<T>> {
    Gd::try_from_instance_id(InstanceId::try_from_i64(id)?).ok().filter(is_present)
}

/// What moves when `node` is moved: itself, or the loose body that it is on. Scenery stays.
pub fn subject(node: &Gd<Node3D>) -> Option<Gd<Node3D>> {
    let Some(body) =
        node.clone().try_cast::<SoundNode>().ok().and_then(|sound| colliders::body_above(&sound))
    else {
        return Some(node.clone());
    };
    match_class! { body.clone(),
        _ @ SoundBody => Some(body),
        _ @ RigidBody3D => Some(body),
        _ => None,
    }
}

pub struct Targets<'a> {
    rig: &'a Rig,
    pub all: Vec<Candidate>,
    pub connections: Vec<Gd<SoundConnection>>,
    stage: &'a Gd<Node>,
}

impl<'a> Targets<'a> {
    /// The sound nodes and listeners on `stage` that are not part of the player.
    pub fn new(rig: &'a Rig, stage: &'a Gd<Node>) -> Self {
        let placed = runtime::members()
            .into_iter()
            .filter(|member| matches!(member.1, Class::Node | Class::Listener));
        let (nodes, connections) =
            (Vec::from_iter(placed.map(|member| member.0.cast::<Node3D>())), runtime::members_of());
        let mut targets = Self { rig, all: Vec::new(), connections, stage };
        targets.all = (nodes.iter().filter(|node| targets.is_open(node)))
            .map(|node| {
                let is_free = subject(node).as_ref() == Some(node);
                let size = node.get_global_basis().get_scale().abs().x.clamp(0.2, 20.0);
                let radius = if is_free { NODE_RADIUS * size } else { SMALL } / rig.scale();
                let position = rig.local(node.get_global_position());
                Candidate { id: node.instance_id().to_i64(), position, radius }
            })
            .filter(|candidate| candidate.position.is_finite())
            .collect();
        targets
    }

    fn is_open(&self, node: &Gd<impl Inherits<Node>>) -> bool {
        let node = &node.clone().upcast::<Node>();
        self.stage.is_ancestor_of(node)
            && !is_on_player(node)
            && !is_fixed(node)
            && !node.is_in_group(HELD)
    }

    /// Adds the middle of each line that is drawn between two of them.
    pub fn with_lines(mut self) -> Self {
        let place = |id: InstanceId| self.all.iter().find(|candidate| candidate.id == id.to_i64());
        let drawn =
            self.connections.iter().filter(|line| line.bind().show_line && self.is_open(line));
        let lines = Vec::from_iter(drawn.filter_map(|line| {
            let from = place(line.bind().get_source()?.instance_id())?.position;
            let to = place(line.bind().get_sink()?.instance_id())?.position;
            let id = line.instance_id().to_i64();
            Some(Candidate { id, position: from.midpoint(to), radius: SMALL })
        }));
        self.all.extend(lines);
        self
    }

    /// The first solid thing along `ray`, and how far beyond it a node can still be meant.
    pub fn cast(&self, ray: Ray, reach: f32) -> (Option<Hit>, f32) {
        let (from, to) = (self.rig.world(ray.origin), self.rig.world(ray.at(reach)));
        let is_other =
            |collider: &Gd<Node>| !collider.is_ancestor_of(&self.rig.root) || is_wall(collider);
        let hit = Rays::new(self.rig.root.get_world_3d(), u32::MAX).and_then(|mut rays| {
            rays.hit(from, to, |collider| {
                is_other(collider) && !self.rig.root.is_ancestor_of(collider)
            })
        });
        let wall = hit.as_ref().filter(|hit| {
            hit.collider.as_ref().is_none_or(|collider| is_wall(&collider.clone().upcast()))
        });
        let reach =
            wall.map_or(reach, |wall| self.rig.local(wall.position).distance(ray.origin) + 0.3);
        (hit, reach)
    }

    /// The node that voices what was hit.
    pub fn voice(&self, hit: &Hit) -> Option<i64> {
        let ids =
            children::<SoundNode>(hit.collider.as_ref()?).map(|sound| sound.instance_id().to_i64());
        ids.into_iter().find(|id| self.all.iter().any(|candidate| candidate.id == *id))
    }

    /// Whether the player may change what was hit.
    pub fn allows(&self, hit: &Hit) -> bool {
        hit.collider.as_ref().is_some_and(|collider| self.is_open(collider))
    }
}
