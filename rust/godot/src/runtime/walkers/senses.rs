//! Reads what is known of a walker: its trackers, its head, and how its rig moves.

use clangor_interaction::{Foot, Senses, Source, Tracked, Travel};
use glam::Vec3;
use godot::classes::xr_server::TrackerType;
use godot::classes::{
    CharacterBody3D, ClassDb, XrCamera3D, XrNode3D, XrOrigin3D, XrPositionalTracker,
};
use godot::prelude::*;

use super::floor::Floors;
use crate::classes::FootstepWalker;
use crate::convert::{affine, pose, vec3, vector3};
use crate::runtime::tracking;
use crate::tree::{ancestor, children, is_present};

/// An XR origin that is higher than this over the floor, in m, flies.
const FLYING: f32 = 0.4;
/// One that rises faster than this, in m/s, has jumped, and is in the air until it is this low, in m.
const JUMPING: f32 = 1.5;
const LANDED: f32 = 0.03;
/// A head can be this far from over its feet, in m.
const LEAN: f32 = 0.6;

/// Where the walker and the floor under it were at the last tick.
#[derive(Default)]
pub struct PreviousPose {
    rig: Option<Transform3D>,
    floor: Option<(Gd<Node3D>, Transform3D)>,
    was_airborne: bool,
}

pub fn read(
    walker: &Gd<FootstepWalker>,
    floors: &mut Floors,
    previous: &mut PreviousPose,
    duration: f32,
) -> Senses {
    let character = ancestor::<CharacterBody3D>(walker);
    let origin = ancestor::<XrOrigin3D>(walker).or_else(|| children(character.as_ref()?).next());
    let head = origin.as_ref().and_then(|origin| children::<XrCamera3D>(origin).next());
    let space =
        origin.as_ref().map_or(Transform3D::IDENTITY, |origin| tracking::space(Some(origin)));
    let into_space =
        |node: &Node3D| affine(space).inverse().transform_point3(vec3(node.get_global_position()));

    let nodes = [walker.bind().get_left_foot(), walker.bind().get_right_foot()];
    let shoes = Foot::BOTH.map(|foot| match &nodes[foot as usize] {
        Some(node) => {
            let lost = node
                .clone()
                .try_cast::<XrNode3D>()
                .is_ok_and(|device| !device.get_has_tracking_data());
            (is_present(node) && !lost).then(|| Tracked {
                position: into_space(node),
                rotation: Some(
                    pose(space).rotation.conjugate() * pose(node.get_global_transform()).rotation,
                ),
            })
        }
        None => origin
            .as_ref()
            .and_then(|_| tracker(foot))
            .map(pose)
            .map(|pose| Tracked { position: pose.translation, rotation: Some(pose.rotation) }),
    });

    let rig = walker.get_global_transform();
    let ground = origin.as_ref().map_or(rig.origin, |origin| origin.get_global_position());
    let place = head
        .as_ref()
        .map_or(rig.origin, |head| Vector3 { y: ground.y, ..head.get_global_position() });
    let floor = floors.under(place);
    let airborne = match &character {
        Some(body) => !body.is_on_floor() && body.get_velocity().y != 0.0,
        None => {
            let rise = previous.rig.map_or(0.0, |old| rig.origin.y - old.origin.y) / duration;
            let is_jumping = rise > JUMPING || (previous.was_airborne && rise != 0.0);
            let least = if is_jumping { LANDED } else { FLYING };
            let mut aloft = |point| floors.height_of(point).is_some_and(|height| height > least);
            // Someone who leans over a ledge has a head in the air, and is standing all the same.
            let behind = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|side| side * LEAN);
            origin.is_some()
                && aloft(place)
                && behind.iter().all(|&offset| aloft(place + vector3(offset)))
        }
    };
    previous.was_airborne = airborne;
    // How far the point under the head went with the rig, less how far the floor took it.
    let was = previous.rig.replace(rig).map_or(vec3(place), |old| carry(rig, old, vec3(place)));
    let ridden = previous.floor.take().filter(|(floor, _)| is_present(floor) && !airborne);
    let carried = ridden.map_or(was, |(floor, old)| carry(old, floor.get_global_transform(), was));
    previous.floor = floor
        .and_then(|hit| hit.collider)
        .map(|collider| (collider.clone(), collider.get_global_transform()));
    // An animation's feet say all about its travel.
    let animated = origin.is_none()
        && shoes.iter().all(Option::is_some)
        && walker.bind().only() != Some(Source::Gait);
    let displacement = if animated { Vec3::ZERO } else { vec3(place) - carried };

    let insoles = walker.clone().bind_mut().insoles.take();
    let looking = head.as_ref().map_or(rig, |head| head.get_global_transform());
    Senses {
        space: affine(space),
        shoes,
        head: head.map(|head| into_space(&head)),
        insoles,
        microphones: false,
        place: vec3(place),
        facing: Vec3::Y.cross(vec3(looking.basis.col_a())).normalize_or(Vec3::NEG_Z),
        travel: Travel { displacement, airborne, sliding: walker.bind().sliding },
    }
}

/// Where `point` goes if it is fixed to something that moves `from` one transform `to` another.
fn carry(from: Transform3D, to: Transform3D, point: Vec3) -> Vec3 {
    if from == to { point } else { (affine(to) * affine(from).inverse()).transform_point3(point) }
}

/// A tracker on the foot, or else on the ankle, or else the body tracker's foot.
fn tracker(foot: Foot) -> Option<Transform3D> {
    let trackers = crate::xr::server()?.get_trackers(TrackerType::ANY.ord());
    let all: Vec<_> = trackers
        .iter_shared()
        .map(|(name, tracker)| (name.to_string().to_lowercase(), tracker))
        .collect();
    let on = |part: &str| {
        let named =
            all.iter().filter(|(name, _)| name.contains(foot.name()) && name.contains(part));
        let poses = named.filter_map(|(_, tracker)| {
            tracker.try_to::<Gd<XrPositionalTracker>>().ok()?.get_pose("default")
        });
        poses.filter(|pose| pose.get_has_tracking_data()).map(|pose| pose.get_transform()).next()
    };
    on("foot")
        .or_else(|| on("ankle"))
        .or_else(|| all.iter().find_map(|(_, tracker)| body_foot(tracker, foot)))
}

/// Godot 4.4 calls `XRBodyTracker` experimental, so it has no bindings and is called by name.
fn body_foot(tracker: &Variant, foot: Foot) -> Option<Transform3D> {
    const CLASS: &str = "XRBodyTracker";
    let mut body = tracker.try_to::<Gd<RefCounted>>().ok().filter(|body| body.is_class(CLASS))?;
    let constant = |name: &str| ClassDb::singleton().class_get_integer_constant(CLASS, name);
    let joint = constant(if foot == Foot::Left { "JOINT_LEFT_FOOT" } else { "JOINT_RIGHT_FOOT" });
    let flags: i64 = body.call("get_joint_flags", vslice![joint]).try_to().ok()?;
    let known = constant("JOINT_FLAG_POSITION_VALID") | constant("JOINT_FLAG_POSITION_TRACKED");
    let tracking = flags & known != 0 && body.get("has_tracking_data").booleanize();
    tracking.then(|| body.call("get_joint_transform", vslice![joint]).try_to().ok())?
}
