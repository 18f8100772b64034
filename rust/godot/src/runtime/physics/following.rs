//! Keeps what is known of the colliders up to date, and looks at no more of them than it has to.

use clangor_physics::BodyKey;
use godot::prelude::*;

use super::collider::{Collider, Cover, Kind, find, find_mut};
use super::mirror::is_removed;
use super::{Physics, Sounds, instance};
use crate::registry::Entry;
use crate::runtime::tick::Tick;

/// Godot does not announce every change to a shape or a layer, so each tick reads this many of the
/// colliders that are in use again, in turn.
const REREAD_PER_TICK: usize = 24;
/// Each tick checks this many of the colliders that rest, in turn, for a move that nothing announces.
const RESTING_PER_TICK: usize = 128;
/// In a level with more colliders than that, a body under the rules rests once it has been still for this many ticks.
const STILL_TICKS: u64 = 10;

/// What all the colliders of one tick share.
struct Round {
    duration: f32,
    has_drawn: bool,
    /// Whether anything looks at its surroundings, and whether anything at all can be heard.
    is_watched: bool,
    is_in_use: bool,
    /// Over how many ticks those in use take turns, and how many have been met so far.
    turns: u64,
    used: u64,
}

fn is_scenery(state: &Collider) -> bool {
    matches!(state.kind, Kind::Static(_) | Kind::Built) && !state.has_ever_moved
}

impl Physics {
    /// Catches up with what has been added, moved, changed or freed.
    pub fn read_scene(&mut self, sources: &dyn Sounds, has_hands: bool, tick: &mut Tick) {
        self.drop_departed();
        self.ticks += 1;
        let frames = godot::classes::Engine::singleton().get_process_frames();
        let is_watched = has_hands || !self.survey.is_empty();
        let active = self.active.drain(..);
        let count = active
            .filter(|&key| find(&self.colliders, key).is_some_and(Collider::is_in_use))
            .count();
        let mut round = Round {
            duration: tick.simulated.max(1e-6),
            has_drawn: std::mem::replace(&mut self.frames, frames) != frames,
            is_watched,
            is_in_use: is_watched || self.has_rules || sources.has_bodies(),
            turns: count.div_ceil(REREAD_PER_TICK).max(1) as u64,
            used: 0,
        };
        let mut colliders = std::mem::take(&mut self.colliders);
        let may_rest = colliders.len() > RESTING_PER_TICK;
        let mut due = std::mem::take(&mut self.followed);
        due.append(&mut self.mirror.newly_shown);
        for key in self.alarm.take_woken() {
            if let Some(entry) = find_mut(&mut colliders, key).filter(|entry| entry.state.has_alarm)
            {
                // It is known to have been still until the last step.
                entry.state.read = self.ticks - 1;
                due.push(key);
            }
        }
        let mut due =
            Vec::from_iter(due.into_iter().filter_map(|key| colliders.index_of(instance(key)?)));
        if !std::mem::replace(&mut self.was_in_use, round.is_in_use) && round.is_in_use {
            due.extend(0..colliders.len());
        } else if round.is_in_use {
            let turns = colliders.len().div_ceil(RESTING_PER_TICK).max(1);
            for (index, Entry { node, state, .. }) in colliders.run(turns, self.ticks as usize) {
                if !may_rest
                    || (state.read + 1 < self.ticks
                        && node.get_global_transform() != state.transform)
                {
                    due.push(index);
                }
            }
        }
        due.sort_unstable();
        due.dedup();
        for index in due {
            colliders.update_at(index, "its collider", |Entry { node, state, .. }| {
                let key = super::key(node);
                if std::mem::take(&mut state.has_alarm) {
                    self.alarm.clear(state.rid);
                }
                state.has_node = sources.has_node_under(key);
                let is_someone = matches!(state.kind, Kind::Character(_)) || state.role.is_in_rig;
                state.only_speaks = is_someone && sources.voice_of(key).is_none();
                if !(state.is_in_use() || round.is_in_use) {
                    return;
                }
                self.follow(key, node, state, &mut round);
                let can_rest = may_rest
                    && state.cover != Cover::None
                    && (state.is_loose || !state.has_ever_moved);
                let is_still = state.stirred + STILL_TICKS < self.ticks;
                if state.is_in_use() || !(is_scenery(state) || (can_rest && is_still)) {
                    self.followed.push(key);
                } else if !is_scenery(state) {
                    self.alarm.set(state.rid, key);
                    state.has_alarm = true;
                }
            });
        }
        self.colliders = colliders;
        self.joints.read(&self.colliders, &mut self.mirror.world, self.ticks);
    }

    fn drop_departed(&mut self) {
        self.departed.clear();
        self.colliders.prune(|id, Entry { node, state, .. }| {
            let key = id.to_i64() as BodyKey;
            self.departed.extend((state.cover != Cover::None).then_some(key));
            if state.is_mirrored {
                self.mirror.hide(key, state);
                self.survey.forget(key);
            }
            if node.is_instance_valid() {
                state.set_reports(false);
                state.thaw();
                if state.has_alarm {
                    self.alarm.clear(state.rid);
                }
            }
        });
        self.carriers.prune();
    }

    fn follow(&mut self, key: BodyKey, node: &Gd<Node3D>, state: &mut Collider, round: &mut Round) {
        let (now, old) = (self.ticks, state.stride.pose);
        let teleported = state.follow(node, now, round.duration, round.has_drawn);
        if teleported {
            self.tracker.hush(key, self.time);
        }
        if teleported || (state.is_loose && state.changed == now && state.arrived != now) {
            self.new_bodies.push(key);
        }
        if state.is_moving() || state.changed == now {
            state.stirred = now;
        }
        if !(state.is_in_use() || state.is_astir() || (round.is_watched && state.changed == now)) {
            return;
        }
        self.active.push(key);
        round.used += u64::from(state.is_in_use());
        let its_turn = state.is_in_use() && round.used % round.turns == now % round.turns;
        if state.is_mirrored && is_removed(state) {
            self.mirror.hide(key, state);
            self.survey.forget(key);
        }
        let is_due = its_turn || state.stale || state.changed + 1 >= now;
        if is_due && state.is_mirrored && !matches!(state.kind, Kind::Sound(_)) {
            self.mirror.read_settings(key, node, state);
        }
        let needs_shapes = state.has_node || !matches!(state.kind, Kind::Built);
        if needs_shapes && (state.stale || state.shapes.is_none() || (its_turn && state.due <= now))
        {
            state.read_shapes(node, now);
        }
        state.stale &= needs_shapes;
        state.measure(node);
        if state.is_mirrored {
            self.mirror.show(key, node, state, now);
            if teleported {
                self.mirror.world.teleport(key, state.stride.pose);
            } else if state.stride.pose != old {
                self.mirror.world.carry(key, state.stride.pose);
            }
        }
    }
}
