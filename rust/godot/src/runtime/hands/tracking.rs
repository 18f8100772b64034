//! Reads where a hand is and how closed, from a controller, from hand tracking, or from its node.

use clangor_physics::Pose;
use glam::Vec3;
use godot::classes::xr_hand_tracker::{HandJoint, HandTrackingSource};
use godot::classes::{XrController3D, XrHandTracker, XrNode3D, XrServer};
use godot::prelude::*;

use crate::classes::SoundHand;
use crate::convert::{pose, vec3};
use crate::runtime::roster::ancestor;
use crate::runtime::tracking_space;

/// Fingertips this far from the palm, in m, make an open hand and a fist.
const OPEN: f32 = 0.085;
const FIST: f32 = 0.035;

pub struct Tracked {
    pub pose: Pose,
    /// The runtime's own figure, in the world, if it gives one.
    pub velocity: Option<Vec3>,
    /// From 0 to 1.
    pub grip: f32,
}

/// `None` while the hand belongs to a tracker that is not tracking.
pub fn read(hand: &Gd<SoundHand>) -> Option<Tracked> {
    let own = Tracked { pose: pose(hand.get_global_transform()), velocity: None, grip: 0.0 };
    let Some(device) = ancestor::<XrNode3D>(hand) else { return Some(own) };
    let server = XrServer::singleton();
    let space = tracking_space(ancestor(&device).as_ref());
    let in_world =
        |velocity: Vector3| (velocity != Vector3::ZERO).then(|| vec3(space.basis * velocity));

    if let Some(fingers) = bare_hand(&device) {
        let palm = fingers.get_hand_joint_transform(HandJoint::PALM);
        let tips =
            [HandJoint::MIDDLE_FINGER_TIP, HandJoint::RING_FINGER_TIP, HandJoint::PINKY_FINGER_TIP];
        let reach =
            tips.map(|tip| fingers.get_hand_joint_transform(tip).origin.distance_to(palm.origin));
        return Some(Tracked {
            pose: pose(space * palm),
            velocity: in_world(fingers.get_hand_joint_linear_velocity(HandJoint::PALM)),
            grip: ((OPEN - reach.iter().sum::<f32>() / 3.0) / (OPEN - FIST)).clamp(0.0, 1.0),
        });
    }
    let Some(tracked) = device.get_pose() else {
        // With no tracker behind it, a script may be moving the controller's node.
        return server.get_primary_interface().is_none().then_some(own);
    };
    let lever = space.basis.inverse() * (hand.get_global_position() - device.get_global_position());
    let controller = device.clone().try_cast::<XrController3D>().ok();
    tracked.get_has_tracking_data().then(|| Tracked {
        velocity: in_world(
            tracked.get_linear_velocity() + tracked.get_angular_velocity().cross(lever),
        ),
        grip: controller.map_or(0.0, |controller| controller.get_float(&hand.bind().grip_action)),
        ..own
    })
}

/// The joints of the hand on the side of `device`, while cameras see it without a controller.
fn bare_hand(device: &Gd<XrNode3D>) -> Option<Gd<XrHandTracker>> {
    let name = device.get_tracker().to_string();
    let side = ["left", "right"].into_iter().find(|side| name.contains(side))?;
    let server = XrServer::singleton();
    let fingers = server
        .get_tracker(&format!("/user/hand_tracker/{side}"))?
        .try_cast::<XrHandTracker>()
        .ok()?;
    let holds_controller = name.ends_with("_hand") && device.get_has_tracking_data();
    let bare = match fingers.get_hand_tracking_source() {
        HandTrackingSource::UNOBSTRUCTED => true,
        HandTrackingSource::UNKNOWN => !holds_controller,
        _ => false,
    };
    (bare && fingers.get_has_tracking_data()).then_some(fingers)
}
