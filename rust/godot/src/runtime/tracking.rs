//! Reads where a hand is and how it is held: from a controller, from hand tracking, or from its node.

use clangor_interaction::{Glove, Hand, JointSource, Joints, Side, Stance};
use clangor_physics::Pose;
use glam::{Vec2, Vec3};
use godot::classes::xr_hand_tracker::{HandJoint, HandTrackingSource};
use godot::classes::{XrHandTracker, XrNode3D, XrOrigin3D, XrPositionalTracker};
use godot::prelude::*;

use crate::classes::SoundHand;
use crate::convert::{pose, stance, vec3};
use crate::tree::ancestor;
use crate::xr;

pub struct Tracked {
    pub pose: Pose,
    /// The runtime's own figure, in the world, if it gives one.
    pub velocity: Option<Vec3>,
    pub glove: Glove,
}

/// From the metres that trackers report to the world.
pub fn space(origin: Option<&Gd<XrOrigin3D>>) -> Transform3D {
    let origin = origin.map_or(Transform3D::IDENTITY, |origin| origin.get_global_transform());
    (origin * xr::reference_frame()).scaled_local(Vector3::ONE * xr::world_scale() as f32)
}

/// By its tracker's name, or else its own, or else its parent's.
pub fn side(hand: &Gd<SoundHand>) -> Option<Side> {
    let tracker = ancestor::<XrNode3D>(hand).map(|device| device.get_tracker());
    let names = [tracker, Some(hand.get_name()), hand.get_parent().map(|parent| parent.get_name())];
    let mut names = names.into_iter().flatten().map(|name| name.to_string().to_lowercase());
    names.find_map(|name| Side::BOTH.into_iter().find(|side| name.contains(side.name())))
}

/// `None` while the hand belongs to a tracker that is not tracking.
pub fn read(hand: &Gd<SoundHand>) -> Option<Tracked> {
    let with_script = |glove| hand.bind().merged(glove);
    let own = Tracked {
        pose: pose(hand.get_global_transform()),
        velocity: None,
        glove: with_script(Glove::default()),
    };
    let Some(device) = ancestor::<XrNode3D>(hand) else { return Some(own) };
    let space = space(ancestor(&device).as_ref());
    let in_world =
        |velocity: Vector3| (velocity != Vector3::ZERO).then(|| vec3(space.basis * velocity));

    if let Some(fingers) = side(hand).and_then(bare_hand) {
        return Some(Tracked {
            pose: pose(space * fingers.get_hand_joint_transform(HandJoint::PALM)),
            velocity: in_world(fingers.get_hand_joint_linear_velocity(HandJoint::PALM)),
            glove: with_script(joints(&fingers).glove()),
        });
    }
    let Some(tracked) = device.get_pose() else {
        // With no tracker behind it, a script may be moving the controller's node.
        return xr::interface().is_none().then_some(own);
    };
    let lever = space.basis.inverse() * (hand.get_global_position() - device.get_global_position());
    let controller = tracker(&device.get_tracker());
    if controller.as_ref().is_some_and(|controller| !is_bound(controller)) {
        return None;
    }
    let buttons = controller.map(|device| glove(&device, &hand.bind().grip_action));
    // Some controllers sense the fingers that hold them.
    let flexion = side(hand).and_then(fingers).map(|hand| joints(&hand).glove().flexion);
    let buttons = buttons
        .map(|buttons| buttons.max(Glove { flexion: flexion.unwrap_or_default(), ..buttons }));
    tracked.get_has_tracking_data().then(|| Tracked {
        velocity: in_world(
            tracked.get_linear_velocity() + tracked.get_angular_velocity().cross(lever),
        ),
        glove: with_script(buttons.unwrap_or_default()),
        ..own
    })
}

/// The hand on one `side`, in the frame of `space`. It needs no `node` while it is tracked.
pub fn sense(
    side: Side,
    node: Option<&Gd<SoundHand>>,
    space: Transform3D,
    head: Stance,
) -> Option<Hand> {
    let tracked = match bare_hand(side) {
        Some(fingers) => Some(Hand::bare(&joints(&fingers), side, head)),
        None => controller(side).and_then(|device| {
            let at = |name: &str| {
                Some(stance(
                    device
                        .get_pose(name)
                        .filter(|pose| pose.get_has_tracking_data())?
                        .get_transform(),
                ))
            };
            let aim = at("aim").or_else(|| at("default"))?;
            let action = node.map_or("grip".into(), |hand| hand.bind().grip_action.clone());
            let stick = device.get_input("primary").try_to::<Vector2>().unwrap_or_default();
            Some(Hand {
                stick: Vec2::new(stick.x, stick.y),
                menu_button: ["by_button", "menu_button"]
                    .iter()
                    .any(|button| device.get_input(*button).booleanize()),
                ..Hand::holding(at("grip").unwrap_or(aim), aim, glove(&device, &action))
            })
        }),
    };
    let Some(node) = node else { return tracked };
    let scripted = || {
        let (glove, place) =
            (read(node)?.glove, stance(space.affine_inverse() * node.get_global_transform()));
        Some(Hand::holding(place, place, glove))
    };
    tracked.map(|hand| Hand { glove: node.bind().merged(hand.glove), ..hand }).or_else(scripted)
}

/// Vibrates the controller on one `side`, and later has its `node` say so.
pub fn pulse(side: Side, node: Option<&Gd<SoundHand>>, amplitude: f32, duration: f32) {
    let amplitude = (amplitude * node.map_or(1.0, |hand| hand.bind().haptic_strength)).min(1.0);
    if amplitude > 0.0 {
        if let Some(mut interface) = xr::interface() {
            let tracker = format!("{}_hand", side.name());
            interface.trigger_haptic_pulse(
                "haptic",
                &tracker,
                0.0,
                amplitude.into(),
                duration.into(),
                0.0,
            );
        }
        node.cloned().map(|mut hand| {
            hand.call_deferred("emit_signal", vslice!["felt", amplitude, duration])
        });
    }
}

fn tracker(name: &StringName) -> Option<Gd<XrPositionalTracker>> {
    xr::server()?.get_tracker(name)?.try_cast().ok()
}

fn controller(side: Side) -> Option<Gd<XrPositionalTracker>> {
    tracker(&StringName::from(&format!("{}_hand", side.name()))).filter(is_bound)
}

/// When a runtime lets go of a controller, Godot keeps its last pose and buttons as if it were tracked.
fn is_bound(controller: &Gd<XrPositionalTracker>) -> bool {
    controller.get_tracker_profile() != "/interaction_profiles/none"
}

fn glove(controller: &Gd<XrPositionalTracker>, grip: &StringName) -> Glove {
    let value = |action: &StringName| controller.get_input(action).try_to_relaxed().unwrap_or(0.0);
    Glove::of_controller(value(&"trigger".into()), value(grip))
}

fn joints(hand: &Gd<XrHandTracker>) -> Joints {
    let at = |joint: i32| vec3(hand.get_hand_joint_transform(HandJoint::from_ord(joint)).origin);
    // Each finger's joints are numbered in a row, and end at its tip.
    let tips = [
        HandJoint::THUMB_TIP,
        HandJoint::INDEX_FINGER_TIP,
        HandJoint::MIDDLE_FINGER_TIP,
        HandJoint::RING_FINGER_TIP,
        HandJoint::PINKY_FINGER_TIP,
    ];
    Joints {
        wrist: at(HandJoint::WRIST.ord()),
        palm: stance(hand.get_hand_joint_transform(HandJoint::PALM)),
        fingers: tips.map(|tip| [3, 2, 1, 0].map(|back| at(tip.ord() - back))),
    }
}

fn fingers(side: Side) -> Option<Gd<XrHandTracker>> {
    let fingers = tracker(&StringName::from(&format!("/user/hand_tracker/{}", side.name())))?;
    fingers.try_cast::<XrHandTracker>().ok().filter(|fingers| fingers.get_has_tracking_data())
}

/// The joints of a hand, while cameras see it without a controller.
fn bare_hand(side: Side) -> Option<Gd<XrHandTracker>> {
    let fingers = fingers(side)?;
    let is_tracked = |device: &Gd<XrPositionalTracker>| {
        device.get_pose("default").is_some_and(|pose| pose.get_has_tracking_data())
    };
    let profile =
        controller(side).filter(is_tracked).map(|device| device.get_tracker_profile().to_string());
    let source = match fingers.get_hand_tracking_source() {
        HandTrackingSource::UNOBSTRUCTED => JointSource::Cameras,
        HandTrackingSource::UNKNOWN => JointSource::Unknown,
        _ => JointSource::Controller,
    };
    let bare = source.is_bare(profile.as_deref());
    bare.then_some(fingers)
}
