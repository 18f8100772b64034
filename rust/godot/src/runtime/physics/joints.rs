//! Reads the scene's joints, for `SoundBody`s to obey and for their limits to be heard.

use clangor_physics::{BodyKey, Drive, Freedom, Joint, Kinetics, Pose, Stops, Touch, World};
use glam::Quat;
use godot::classes::*;
use godot::prelude::*;

use super::collider::{Collider, Colliders, find};
use super::keys::key;
use super::server_bodies::is_jolt;
use crate::convert::pose;
use crate::registry::{Entry, Registry};

/// Godot does not announce changes to a joint, so each tick reads this many again, in turn.
const REREAD_PER_TICK: usize = 24;

#[derive(Default)]
struct Link {
    /// What it joins. `None` is the world.
    bodies: [Option<BodyKey>; 2],
    joint: Joint,
    stops: Stops,
    is_read: bool,
}

impl Link {
    fn states<'a>(&self, colliders: &'a Colliders) -> [Option<&'a Collider>; 2] {
        self.bodies.map(|body| find(colliders, body?))
    }
}

#[derive(Default)]
pub struct Joints(Registry<Joint3D, Link>);

impl Joints {
    pub fn register(&mut self, node: &Gd<Node>) {
        if let Some(entry) = self.0.register(node, |_| Some(Link::default())) {
            entry.state = Link::default();
        }
    }

    pub fn read(&mut self, colliders: &Colliders, world: &mut World, now: u64) {
        self.0.prune(|id, _| world.remove_joint(id.to_i64() as u64));
        let (turns, mut index) = (self.0.len().div_ceil(REREAD_PER_TICK) as u64, 0);
        self.0.update_each("this joint", |Entry { node, state, .. }| {
            index += 1;
            if state.is_read && index % turns != now % turns {
                return;
            }
            let ends = [node.get_node_a(), node.get_node_b()]
                .map(|path| node.get_node_or_null(&path)?.try_cast::<PhysicsBody3D>().ok());
            let ends = match ends {
                // The engines differ in which side of a joint with one body is the world.
                [Some(only), None] | [None, Some(only)] if is_jolt() => [None, Some(only)],
                [None, only] => [only, None],
                both => both,
            };
            let bodies = ends.each_ref().map(|body| body.as_ref().map(key));
            if std::mem::replace(&mut state.bodies, bodies) != bodies {
                // A hinge turns about its Z axis, and the other joints about their X axes.
                let is_hinge = node.clone().try_cast::<HingeJoint3D>().is_ok();
                let turn = Quat::from_rotation_y(if is_hinge {
                    -std::f32::consts::FRAC_PI_2
                } else {
                    0.0
                });
                let frame = pose(node.get_global_transform()) * Pose::from_rotation(turn);
                state.joint.frames = ends.map(|body| {
                    body.map_or(frame, |body| pose(body.get_global_transform()).inverse() * frame)
                });
            }
            let matters = |body: &&Collider| body.is_heard() || body.is_mirrored;
            if !state.is_read || state.states(colliders).iter().flatten().any(matters) {
                state.joint = Joint { frames: state.joint.frames, ..freedoms(node) };
            }
            state.is_read = true;
        });
    }

    /// The bodies that are joined to one that the rapier world moves.
    pub fn joined_to_simulated(&self, colliders: &Colliders) -> Vec<BodyKey> {
        let pulls =
            |link: &&Link| link.states(colliders).iter().flatten().any(|body| body.is_simulated());
        let links = self.0.iter().map(|entry| &entry.state).filter(pulls);
        links.flat_map(|link| link.bodies).flatten().collect()
    }

    /// Gives the rapier world the joints of the bodies that it moves, and of its `guests`.
    pub fn mirror(&self, colliders: &Colliders, guests: &[BodyKey], world: &mut World) {
        for Entry { node, state, .. } in self.0.iter() {
            let moves = |body: &BodyKey| {
                guests.contains(body) || find(colliders, *body).is_some_and(Collider::is_simulated)
            };
            if state.bodies.iter().flatten().any(moves) {
                world.set_joint(key(node), state.bodies, &state.joint);
            } else {
                world.remove_joint(key(node));
            }
        }
    }

    /// The knocks of joints that have just reached a limit. A joint itself stands for the world.
    pub fn knocks(&mut self, colliders: &Colliders, world: &World, duration: f32) -> Vec<Touch> {
        let knock = |Entry { node, state: link, .. }: &mut Entry<Joint3D, Link>| {
            let states = link.states(colliders);
            let any =
                |test: fn(&Collider) -> bool| states.iter().flatten().any(|state| test(state));
            let can_stop = |state: &Collider| state.is_loose || state.is_simulated();
            if !(any(|state| state.is_heard()) && any(Collider::is_moving) && any(can_stop)) {
                return None;
            }
            let bodies = link.bodies.map(|body| body.unwrap_or(key(node)));
            let poses = [0, 1].map(|side| match states[side] {
                Some(state) if state.is_simulated() => world.pose(bodies[side]).unwrap_or_default(),
                Some(state) => state.stride.pose,
                None => Pose::IDENTITY,
            });
            let motions =
                states.map(|state| state.map_or([Kinetics::default(); 2], Collider::full_motion));
            let [before, after] = [0, 1].map(|when| motions.map(|motion| motion[when]));
            let start = if any(Collider::is_simulated) { 0.0 } else { -duration };
            let step =
                Touch { bodies, before, after, points: Vec::new(), load: 0.0, start, duration };
            link.stops.knock(&link.joint, poses, &step)
        };
        self.0.iter_mut().filter_map(knock).collect()
    }
}

/// Godot's joints count their angles clockwise.
fn angles(low: f32, high: f32) -> Freedom {
    if high - low >= std::f32::consts::TAU { Freedom::Free } else { Freedom::between(-high, -low) }
}

/// What a joint allows, without its frames.
fn freedoms(node: &Gd<Joint3D>) -> Joint {
    let mut joint = Joint::default();
    match_class! { node.clone(),
        hinge @ HingeJoint3D => {
            use hinge_joint_3d::{Flag, Param};
            joint.axes[3] = Freedom::Free;
            if hinge.get_flag(Flag::USE_LIMIT) {
                joint.axes[3] = angles(hinge.get_param(Param::LIMIT_LOWER), hinge.get_param(Param::LIMIT_UPPER));
            }
            let rate = Engine::singleton().get_physics_ticks_per_second() as f32;
            joint.drives[3] = hinge.get_flag(Flag::ENABLE_MOTOR).then(|| Drive::Motor {
                speed: -hinge.get_param(Param::MOTOR_TARGET_VELOCITY),
                force: hinge.get_param(Param::MOTOR_MAX_IMPULSE) * rate,
            });
        },
        slider @ SliderJoint3D => {
            use slider_joint_3d::Param;
            joint.axes[0] = Freedom::between(slider.get_param(Param::LINEAR_LIMIT_LOWER), slider.get_param(Param::LINEAR_LIMIT_UPPER));
            joint.axes[3] = angles(slider.get_param(Param::ANGULAR_LIMIT_LOWER), slider.get_param(Param::ANGULAR_LIMIT_UPPER));
        },
        cone @ ConeTwistJoint3D => {
            use cone_twist_joint_3d::Param;
            let twist = cone.get_param(Param::TWIST_SPAN);
            joint.axes[3..].copy_from_slice(&[angles(-twist, twist), Freedom::Free, Freedom::Free]);
            joint.cone = Some(cone.get_param(Param::SWING_SPAN)).filter(|span| (0.0..std::f32::consts::PI).contains(span));
        },
        generic @ Generic6DofJoint3D => (0..6).for_each(|index| {
            (joint.axes[index], joint.drives[index]) = generic_axis(&generic, index);
        }),
        _ => joint.axes[3..].fill(Freedom::Free),
    }
    joint
}

/// One of the three linear and then the three angular axes of a 6DOF joint.
fn generic_axis(joint: &Gd<Generic6DofJoint3D>, index: usize) -> (Freedom, Option<Drive>) {
    let (turns, axis) = (index >= 3, ["x", "y", "z"][index % 3]);
    let (kind, measure, sign) =
        if turns { ("angular", "angle", -1.0) } else { ("linear", "distance", 1.0) };
    let get = |group: &str, name: &str| joint.get(&format!("{kind}_{group}_{axis}/{name}"));
    let has = |group| get(group, "enabled").booleanize();
    let number = |group, name: &str| get(group, name).try_to_relaxed().unwrap_or(0.0f32);
    let [low, high] = ["lower", "upper"].map(|end| number("limit", &format!("{end}_{measure}")));
    let freedom = match (has("limit"), turns) {
        (false, _) => Freedom::Free,
        (true, true) => angles(low, high),
        (true, false) => Freedom::between(low, high),
    };
    let motor = has("motor").then(|| Drive::Motor {
        speed: sign * number("motor", "target_velocity"),
        force: number("motor", "force_limit"),
    });
    let spring = || {
        has("spring").then(|| Drive::Spring {
            rest: sign * number("spring", "equilibrium_point"),
            stiffness: number("spring", "stiffness"),
            damping: number("spring", "damping"),
        })
    };
    (freedom, motor.or_else(spring))
}
