//! Teleports. What jumps with a listener is shifted with it unheard, and a node that jumps alone leaves
//! its sound in flight behind.

use glam::Vec3;

use super::Engine;
use super::nodes::NodeEntry;
use crate::renderer::{Command, Departure, EmitterCommand, SampleHistory, Shift};
use crate::{ListenerId, NodeId};

/// A node that jumps less than this, in m, takes its sound in flight along. For one that is placed, as
/// a foot is at each step, it is the second.
const SHORTEST_DEPARTURE: f32 = 1.0;
const SHORTEST_PLACED_DEPARTURE: f32 = 4.0;
/// What jumps to within this, in m, of where a listener's jump would take it, has gone along. That
/// leaves room for a held thing to swing round as the player turns.
const ALONG: f32 = 2.0;
/// The sample histories that have been left behind hold at most this many samples (128 MB).
const MOST_SAMPLES_LEFT: usize = 1 << 25;

/// The sample histories that have been left behind: until when each may be in use, and its length.
#[derive(Default)]
pub(super) struct Departures(Vec<(f64, usize)>);

/// Whether something that is `leap` from where it was heading has gone along with a jump `by`.
fn goes_along(leap: Vec3, by: Vec3) -> bool {
    leap.distance(by) < ALONG.min(0.5 * by.length())
}

/// One that hears other nodes may have more to sound at any moment.
fn can_leave_tail(node: &NodeEntry) -> bool {
    node.is_dying_away && !node.is_starting && !node.order.1
}

impl Engine {
    /// Sends the jumps that have been made in this tick so far.
    pub(super) fn update_jumps(&mut self) {
        let (tick, mut leaps) = (self.tick, Vec::new());
        for (id, listener) in self.listeners.iter_mut() {
            if listener.motion.jump_time(tick).is_some() {
                listener.jumped = Some(tick[0]);
                leaps.push(id);
            }
        }
        let mut departing = Vec::new();
        for &id in &self.live {
            let Some(node) = self.nodes.get_mut(id) else { continue };
            if !can_leave_tail(node) || self.candidates.has(id) {
                node.left_at = None;
            }
            node.motion.move_to(node.place());
            if node.is_starting {
                node.motion.suspect_jump(tick[0]);
            }
            if let Some(time) = node.motion.jump_time(tick) {
                node.jumped = Some(time);
                departing.push(id);
            }
        }
        if !self.outbox.is_congested() {
            leaps.into_iter().for_each(|listener| self.shift_with(listener));
            departing.retain(|&node| !self.leave_tail(node));
            departing.into_iter().for_each(|node| self.depart(node));
        }
    }

    /// Keeps the sound of a node that is only dying away from going along with its jump. Returns whether it did.
    fn leave_tail(&mut self, id: NodeId) -> bool {
        let is_free = |node: &&mut NodeEntry| can_leave_tail(node) && !self.candidates.has(id);
        let Some(node) = self.nodes.get_mut(id).filter(is_free) else { return false };
        let has_jumped = node.motion.jump_time(self.tick).is_some() && !node.motion.has_resumed();
        let stays = has_jumped && node.motion.step().length() >= SHORTEST_DEPARTURE;
        if stays {
            (node.left_at, node.jumped) = (Some(node.motion.cancel()), None);
        }
        stays
    }

    /// Shifts a listener that has jumped, with all that has gone along, if anything has.
    fn shift_with(&mut self, id: ListenerId) {
        let tick = self.tick;
        let Some(listener) = self.listeners.get(id) else { return };
        if listener.motion.jump_time(tick).is_none() {
            return;
        }
        let (by, world) = (listener.motion.leap(tick), listener.world);
        let (mut along, mut unattended, mut stayed) = (Vec::new(), Vec::new(), 0);
        for &id in &self.live {
            match self.nodes.get(id).filter(|node| node.world == world) {
                Some(node) if node.motion.has_resumed() => {}
                Some(node) if goes_along(node.motion.leap(tick), by) => along.push(id),
                Some(node) if node.is_released || node.is_placed || node.left_at.is_some() => {
                    unattended.push(id)
                }
                Some(_) => stayed += 1,
                None => {}
            }
        }
        let (rooms, rooms_stayed) = self.rooms.take_along(world, |leap| goes_along(leap, by));
        if along.is_empty() && rooms.is_empty() {
            return;
        }
        // Nobody moves these nodes, so they go where most of the world goes.
        if along.len() + rooms.len() > stayed + rooms_stayed {
            for id in unattended {
                if let Some(node) = self.nodes.get_mut(id).filter(|node| node.jumped.is_none()) {
                    *node.left_at.as_mut().unwrap_or(&mut node.origin) += by;
                    node.motion.move_to(node.place());
                    along.push(id);
                }
            }
        }
        self.shifts += 1;
        let mut listeners = Vec::new();
        for (id, listener) in self.listeners.iter_mut() {
            if listener.world == world && goes_along(listener.motion.leap(tick), by) {
                listener.motion.shift(by);
                (listener.jumped, listener.shift) = (None, self.shifts);
                listeners.push(id.0.slot);
            }
        }
        for &id in &along {
            let Some(node) = self.nodes.get_mut(id) else { continue };
            node.motion.shift(by);
            self.routing.shift(id, by);
            (node.jumped, node.shift) = (node.motion.jump_time(tick), self.shifts);
        }
        let mut nodes = Vec::from_iter(along.iter().map(|id| id.0.slot));
        nodes.sort_unstable();
        let reverbs = self.rooms.reverbs_of(&rooms);
        self.outbox.send(Command::Shift(Box::new(Shift { by, listeners, nodes, reverbs })));
    }

    /// Has a node that has jumped leave its sound in flight behind, if that is worth it and there is room.
    fn depart(&mut self, id: NodeId) {
        let (tick, now) = (self.tick, self.tick[0]);
        let is_far = |node: &&NodeEntry| {
            let least = if node.is_placed { SHORTEST_PLACED_DEPARTURE } else { SHORTEST_DEPARTURE };
            let has_jumped = node.motion.jump_time(tick).is_some() && !node.motion.has_resumed();
            has_jumped && node.motion.step().length() >= least
        };
        let Some(old_length) = self.nodes.get(id).filter(is_far).map(|node| node.history) else {
            return;
        };
        let (rate, left) = (f64::from(self.rate()), &mut self.departures.0);
        left.retain(|&(until, _)| until > now);
        let samples: usize = left.iter().map(|&(_, length)| length).sum();
        if left.len() >= self.settings.max_voices || samples + old_length > MOST_SAMPLES_LEFT {
            return;
        }
        let history = SampleHistory::new(self.history_needed(id));
        let Some(node) = self.nodes.get_mut(id) else { return };
        let Some(jump) = node.motion.segment(tick, &self.outbox) else { return };
        node.history = history.longest();
        node.motion.hold();
        self.departures.0.push((tick[1] + old_length as f64 / rate, old_length));
        let departure = Departure::new(jump, history, self.routing.stand_ins(id, tick[1]));
        self.send_to_emitter(id, EmitterCommand::Depart(departure));
    }
}
