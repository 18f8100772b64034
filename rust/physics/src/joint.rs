//! What a joint allows, and the knock with which it reaches a limit.

use glam::Vec3;

use crate::order::in_order;
use crate::{Kinetics, Pose, Touch, TouchPoint};

/// A joint is at its limit within this distance, in m, or this angle, in radians.
const AT_LIMIT: [f32; 2] = [0.004, 0.02];
/// A body that turns about its own centre meets its stop this far from the axis, in m.
const SHORTEST_ARM: f32 = 0.05;

/// How a joint lets its second body move along one axis, in m, or about it, in radians.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Freedom {
    #[default]
    Locked,
    Free,
    Limited(f32, f32),
}

impl Freedom {
    /// As Godot reads two limits: equal ones at zero lock the axis, and crossed ones free it.
    pub fn between(low: f32, high: f32) -> Self {
        match (low, high) {
            (0.0, 0.0) => Self::Locked,
            _ if low <= high => Self::Limited(low, high),
            _ => Self::Free,
        }
    }
}

/// What drives a joint along or about one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drive {
    /// It keeps up `speed` with no more than `force`, in N or N·m.
    Motor { speed: f32, force: f32 },
    /// It pulls toward `rest`.
    Spring { rest: f32, stiffness: f32, damping: f32 },
}

/// A joint between two bodies. The default welds their origins together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joint {
    /// The joint's own frame, in that of each body.
    pub frames: [Pose; 2],
    /// Along X, Y and Z of the first frame, and then about them.
    pub axes: [Freedom; 6],
    pub drives: [Option<Drive>; 6],
    /// The widest angle between the two frames' X axes, in radians.
    pub cone: Option<f32>,
}

/// One limit as it stands.
struct Limit {
    /// How far the joint may still move toward it.
    room: f32,
    /// The direction of that move in the world, or the axis of that turn.
    toward: Vec3,
    turns: bool,
}

impl Joint {
    fn limits(&self, [first, second]: [Pose; 2]) -> Vec<Limit> {
        let relative = first.inverse() * second;
        let turn = relative.rotation * relative.rotation.w.signum();
        let mut limits = Vec::new();
        for (index, freedom) in self.axes.iter().enumerate() {
            let (axis, turns) = (index % 3, index >= 3);
            let (low, high) = match *freedom {
                Freedom::Limited(low, high) if low < high => (low, high),
                _ => continue,
            };
            let middle = (low + high) / 2.0;
            let offset = if turns {
                let angle = 2.0 * turn.xyz()[axis].atan2(turn.w) - middle;
                angle.sin().atan2(angle.cos())
            } else {
                relative.translation[axis] - middle
            };
            limits.extend([-1.0, 1.0].map(|sign| Limit {
                room: high - middle - sign * offset,
                toward: first.rotation * Vec3::AXES[axis] * sign,
                turns,
            }));
        }
        let [from, to] = [first, second].map(|frame| frame.rotation * Vec3::X);
        limits.extend(self.cone.map(|cone| Limit {
            room: cone - from.angle_between(to),
            toward: from.cross(to).normalize_or_zero(),
            turns: true,
        }));
        limits
    }
}

/// Watches one joint, whichever engine solves it, for the moments at which a limit stops it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stops {
    /// A bit for each limit that it has struck and not yet left.
    reached: u16,
}

impl Stops {
    /// `step` has the joint's two bodies, in the joint's order, and their motion in a step that left
    /// them at `poses`. Returns it with a point, if a limit has just stopped them.
    pub fn knock(&mut self, joint: &Joint, poses: [Pose; 2], step: &Touch) -> Option<Touch> {
        let frames = [0, 1].map(|side| poses[side] * joint.frames[side]);
        let pivot = frames[1].translation;
        let mut knock = None;
        for (index, limit) in joint.limits(frames).iter().enumerate() {
            let rate = |[first, second]: &[Kinetics; 2]| {
                limit.toward.dot(if limit.turns {
                    second.angular - first.angular
                } else {
                    second.velocity_at(pivot) - first.velocity_at(pivot)
                })
            };
            let (before, after) = (rate(&step.before), rate(&step.after));
            let near = AT_LIMIT[usize::from(limit.turns)];
            if limit.room > 2.0 * near {
                self.reached &= !(1 << index);
            }
            // A soft limit takes several steps to stop it, and a hard one may act a step early.
            let stopped = (limit.room < near && after < 0.8 * before)
                || (limit.room < near + before * step.duration && after < 0.2 * before);
            if before > 0.0 && stopped && self.reached & 1 << index == 0 {
                self.reached |= 1 << index;
                knock = Some(strike(limit, pivot, step));
            }
        }
        knock
    }
}

/// The stop acts on the centre of the body that is easier to move.
fn strike(limit: &Limit, pivot: Vec3, step: &Touch) -> Touch {
    let mover = usize::from(step.before[1].inverse_mass > step.before[0].inverse_mass);
    let centre = step.before[mover].centre;
    let (position, normal) = if limit.turns {
        let arm = (centre - pivot).reject_from_normalized(limit.toward);
        let outward = arm.try_normalize().unwrap_or_else(|| limit.toward.any_orthonormal_vector());
        (centre + outward * (SHORTEST_ARM - arm.length()).max(0.0), limit.toward.cross(outward))
    } else {
        (centre, limit.toward)
    };
    in_order(Touch { points: vec![TouchPoint { position, normal, gap: 0.0 }], ..step.clone() })
}
