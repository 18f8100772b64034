//! Tells the bodies that belong to a player, or to a sound, from walls.

use clangor_engine::walls::Bulk;
use godot::classes::{
    AnimatableBody3D, Camera3D, PhysicsBody3D, RemoteTransform3D, RigidBody3D, XrController3D,
    XrOrigin3D,
};
use godot::prelude::*;

use crate::classes::SoundHand;
use crate::rays::is_wall;
use crate::tree::{ancestor, upwards};
use crate::{bulk, colliders};

/// What a player holds is no further from their head than this, in m.
const REACH: f32 = 1.5;

/// The players of one tick.
pub struct Players {
    heads: Vec<Gd<Node3D>>,
    /// What the `SoundHand`s hold.
    held: Vec<InstanceId>,
    /// How many of the world's units a metre is.
    scale: f32,
}

fn is<T: Inherits<Node>>(node: &Gd<Node>) -> bool {
    node.clone().try_cast::<T>().is_ok()
}

impl Players {
    pub fn new(heads: Vec<Gd<Node3D>>, held: Vec<InstanceId>, scale: f32) -> Self {
        Self { heads, held, scale }
    }

    /// Whether `body` is a player's hand or body, or something that they carry.
    pub fn own(&self, body: &Gd<Node>) -> bool {
        // A hand can follow its controller from anywhere in the tree.
        (is::<AnimatableBody3D>(body) && self.fits(body, Bulk::is_hand_sized))
            || self.is_held(body)
            || self.heads.iter().any(|head| self.belongs_to(head, body))
    }

    /// Whether `body` is the thing that `sound` is on. A building is not, or it would have no walls
    /// for the sounds in it.
    pub fn is_body_of(&self, sound: &Gd<Node>, body: &Gd<Node>) -> bool {
        let is_under = || {
            body.is_ancestor_of(sound)
                && colliders::body_above(sound).is_some_and(|own| own.upcast::<Node>() == *body)
        };
        (sound == body || is_under()) && self.fits(body, Bulk::is_one_object)
    }

    fn fits(&self, body: &Gd<Node>, test: impl Fn(&Bulk) -> bool) -> bool {
        bulk::measure(body, self.scale).is_some_and(|bulk| test(&bulk))
    }

    /// A hand can also close on a wall or a door, which stays one.
    fn is_held(&self, body: &Gd<Node>) -> bool {
        !self.held.is_empty()
            && upwards(body).any(|above| {
                self.held.contains(&above.instance_id())
                    && (!is_wall(&above) || self.fits(&above, Bulk::is_portable))
            })
    }

    fn belongs_to(&self, head: &Gd<Node3D>, body: &Gd<Node>) -> bool {
        if body.is_ancestor_of(head) {
            return self.fits(body, Bulk::is_person_sized);
        }
        let root = self.root_of(head);
        if root.is_ancestor_of(body) {
            // Mixed reality puts the walls of the real room under the origin too.
            let is_limb = |node: Gd<Node>| {
                is::<AnimatableBody3D>(&node)
                    || is::<XrController3D>(&node)
                    || is::<SoundHand>(&node)
                    || is::<Camera3D>(&node)
            };
            return upwards(body)
                .take_while(|node| *node != root)
                .chain(is::<Camera3D>(&root).then(|| root.clone()))
                .any(is_limb)
                || self.fits(body, Bulk::is_person_sized);
        }
        let is_near = body.clone().try_cast::<Node3D>().is_ok_and(|body| {
            body.get_global_position().distance_to(head.get_global_position()) < REACH * self.scale
        });
        is_near && is_carried(body, head, &root)
    }

    /// The highest node that is the player and nothing else.
    fn root_of(&self, head: &Gd<Node3D>) -> Gd<Node> {
        let origin = ancestor::<XrOrigin3D>(head).map(Gd::upcast);
        let rig = origin.or_else(|| ancestor::<Camera3D>(head).map(Gd::upcast));
        let rig: Gd<Node> = rig.unwrap_or_else(|| head.clone().upcast());
        let body = ancestor::<PhysicsBody3D>(&rig).map(Gd::upcast);
        body.filter(|body| self.fits(body, Bulk::is_person_sized)).unwrap_or(rig)
    }
}

/// Whether `body` is part of a prop that is frozen, as XR Tools' held ones are, or that the rig moves.
fn is_carried(body: &Gd<Node>, head: &Gd<Node3D>, root: &Gd<Node>) -> bool {
    let is_frozen = ancestor::<RigidBody3D>(body)
        .is_some_and(|prop| prop.is_freeze_enabled() && !prop.is_ancestor_of(head));
    let is_driven = || {
        let drivers = root.find_children_ex("*").type_("RemoteTransform3D").owned(false).done();
        drivers.iter_shared().filter_map(|node| node.try_cast::<RemoteTransform3D>().ok()).any(
            |driver| {
                let target = driver.get_node_or_null(&driver.get_remote_node());
                target.is_some_and(|target| target == *body || target.is_ancestor_of(body))
            },
        )
    };
    is_frozen || is_driven()
}
