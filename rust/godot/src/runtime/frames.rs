//! Follows the nodes that scripts, tweens and animations move between ticks.

use std::cell::RefCell;
use std::collections::HashMap;

use clangor_engine::driver::FrameMotion;
use glam::Vec3;
use godot::classes;
use godot::prelude::*;

use crate::convert::vec3;
use crate::tree::is_present;

/// A node is followed until it has been still for this many ticks.
const PATIENCE: u64 = 60;

struct Followed {
    node: Gd<Node3D>,
    motion: FrameMotion,
    /// Where it was when this frame began.
    before: Option<Vec3>,
    /// The last tick in which it had moved.
    moved: u64,
}

#[derive(Default)]
struct Frames {
    followed: HashMap<InstanceId, Followed>,
    ticks: u64,
    /// When the last frame was, and how long it lasted, in ticks.
    time: f64,
    length: f32,
}

thread_local! {
    static FRAMES: RefCell<Frames> = RefCell::default();
}

pub fn forget_all() {
    FRAMES.take();
}

pub fn begin_tick() {
    FRAMES.with_borrow_mut(|frames| frames.ticks += 1);
}

/// Call this before the nodes are processed.
pub fn begin_frame(tree: &mut Gd<SceneTree>) {
    let fraction = classes::Engine::singleton().get_physics_interpolation_fraction();
    let is_needed = FRAMES.with_borrow_mut(|Frames { followed, ticks, time, length }| {
        let now = *ticks as f64 + fraction;
        *length = (now - std::mem::replace(time, now)) as f32;
        followed.retain(|_, own| own.moved + PATIENCE > *ticks && is_present(&own.node));
        followed
            .values_mut()
            .for_each(|own| own.before = Some(vec3(own.node.get_global_position())));
        !followed.is_empty()
    });
    if is_needed {
        // Timers run after the nodes, and what they defer runs after the tweens.
        let end = Callable::from_fn("end_frame", |_| end_frame());
        if let Some(mut timer) = tree.create_timer(0.0) {
            timer.connect_flags("timeout", &end, classes::object::ConnectFlags::DEFERRED);
        }
    }
}

fn end_frame() {
    FRAMES.with_borrow_mut(|Frames { followed, length, .. }| {
        for own in followed.values_mut().filter(|own| is_present(&own.node)) {
            let step =
                own.before.take().map(|before| vec3(own.node.get_global_position()) - before);
            own.motion.note(step.unwrap_or_default(), *length);
        }
    });
}

/// Smooths the motion of one node.
#[derive(Clone, Copy, Default)]
pub struct Smoother {
    /// Where it was in the last tick, and whether it is being followed.
    last: Option<Vec3>,
    is_followed: bool,
}

impl Smoother {
    /// Where `node`, which is at `position` now, was at the start of this tick.
    pub fn place(&mut self, node: &Gd<impl Inherits<Node3D>>, position: Vec3) -> Vec3 {
        let has_moved = self.last.replace(position).is_some_and(|last| last != position);
        if !has_moved && !self.is_followed {
            return position;
        }
        FRAMES.with_borrow_mut(|Frames { followed, ticks, time, .. }| {
            let id = node.instance_id_unchecked();
            if has_moved {
                let (motion, before, moved) = Default::default();
                let new = || Followed { node: node.clone().upcast(), motion, before, moved };
                followed.entry(id).or_insert_with(new).moved = *ticks;
            }
            let own = followed.get(&id);
            self.is_followed = own.is_some();
            let since = (*ticks as f64 - 1.0 - *time) as f32;
            position + own.map_or(Vec3::ZERO, |own| own.motion.offset(since))
        })
    }
}
