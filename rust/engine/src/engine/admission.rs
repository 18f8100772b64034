//! Chooses which of a tick's contacts are heard, when there are more than the voices can take.

use std::collections::BTreeMap;

use clangor_dsp::resonator::Excitation;
use glam::Vec3;

use super::Engine;
use crate::NodeId;
use crate::renderer::NodeCommand;

/// A body longer than this, in m, sounds from where it is touched and not from its node.
const LARGE_BODY: f32 = 1.0;
/// A contact further than this, in m, from the one before is a new one, and no move of the old.
const NEW_CONTACT_DISTANCE: f32 = 0.3;
/// No body rings for longer than this, in s.
const LONGEST_RING: f64 = 30.0;
/// The loudest so many of a tick are heard however many bodies ring.
const ALWAYS_HEARD: usize = 2;
/// A tick brings a body no more blows than this.
const MOST_BLOWS: usize = 32;

/// What a contact does to one body.
pub(super) struct Candidate {
    pub time: f64,
    pub position: Vec3,
    pub forecast: f32,
    pub excitation: Excitation,
}

/// Those of this tick. A body has every impact, and the loudest of its lasting contacts.
#[derive(Default)]
pub(super) struct Candidates(BTreeMap<NodeId, Vec<Candidate>>);

impl Candidates {
    pub fn nodes(&self) -> impl Iterator<Item = &NodeId> {
        self.0.keys()
    }
}

impl Engine {
    pub(super) fn add_candidate(&mut self, id: NodeId, new: Candidate) {
        let is_rub = |candidate: &Candidate| matches!(candidate.excitation, Excitation::Rub(_));
        let own = self.candidates.0.entry(id).or_insert_with(|| Vec::with_capacity(1));
        let rival = if is_rub(&new) {
            own.iter_mut().find(|candidate| is_rub(candidate))
        } else if own.len() >= MOST_BLOWS {
            self.shared.count_dropped(1);
            own.iter_mut().min_by(|a, b| a.forecast.total_cmp(&b.forecast))
        } else {
            None
        };
        match rival {
            Some(rival) if new.forecast > rival.forecast => *rival = new,
            Some(_) => {}
            None => own.push(new),
        }
    }

    pub(super) fn remove_candidates(&mut self, id: NodeId) {
        self.candidates.0.remove(&id);
    }

    /// Sends the contacts of the bodies that will be loudest. The renderer fades out the quietest of
    /// those that ring, and until they are gone they take an eighth as many voices again.
    pub(super) fn admit_contacts(&mut self) {
        let mut all = Vec::from_iter(std::mem::take(&mut self.candidates.0));
        if all.is_empty() {
            return;
        }
        let (voices, now) = (self.settings.max_voices, self.tick[0]);
        let live = self.live.iter().filter_map(|&id| self.nodes.get(id));
        let ringing = live.filter(|node| node.struck > now - LONGEST_RING && node.is_audible(now));
        let mut room = (voices + (voices / 8).max(16)).saturating_sub(ringing.count());
        if all.len() > room.min(voices) {
            let heads = Vec::from_iter(
                self.listeners.iter().map(|(_, listener)| listener.motion.position()),
            );
            let loudness = |candidate: &Candidate| {
                let nearest =
                    heads.iter().map(|head| head.distance(candidate.position)).reduce(f32::min);
                candidate.forecast / (1.0 + nearest.unwrap_or(0.0))
            };
            // The bits of a positive number rise with it.
            all.sort_by_cached_key(|(id, own)| {
                let gain = self.nodes.get(*id).map_or(0.0, |node| node.gain);
                std::cmp::Reverse((gain * own.iter().map(loudness).fold(0.0, f32::max)).to_bits())
            });
        }
        for (rank, (id, own)) in all.into_iter().enumerate() {
            let Some(is_new) = self.nodes.get(id).map(|node| !node.is_audible(now)) else {
                continue;
            };
            if rank >= voices
                || (is_new && room == 0 && rank >= ALWAYS_HEARD)
                || self.outbox.is_congested()
            {
                self.shared.count_dropped(own.len());
                continue;
            }
            room = room.saturating_sub(is_new.into());
            own.into_iter().for_each(|candidate| self.excite(id, candidate));
        }
    }

    fn excite(
        &mut self,
        id: NodeId,
        Candidate { time, position, forecast, excitation }: Candidate,
    ) {
        self.wake(id, time);
        let Some(node) = self.nodes.get_mut(id) else { return };
        node.struck = self.tick[0];
        let large =
            node.body.as_ref().is_some_and(|body| body.shape().size().max_element() > LARGE_BODY);
        if large && forecast > node.loudest && position.is_finite() {
            if position.distance(node.motion.position()) > NEW_CONTACT_DISTANCE {
                node.motion.jump_at(time.min(self.tick[0]));
            }
            (node.offset, node.loudest) = (position - node.origin, forecast);
        }
        self.send_to_node(id, NodeCommand::Excite { time, forecast, excitation });
    }
}
