//! Chooses which of a tick's contacts are heard, when there are more than the voices can take.

use std::collections::BTreeMap;

use clangor_dsp::resonator::Excitation;
use glam::Vec3;

use super::Engine;
use super::nodes::NodeEntry;
use crate::renderer::NodeCommand;
use crate::{Attenuation, NodeId};

/// A body longer than this, in m, sounds from where it is touched and not from its node.
const LARGE_BODY: f32 = 1.0;
/// A contact further than this, in m, from the one before is a new one, and no move of the old.
const NEW_CONTACT_DISTANCE: f32 = 0.3;
/// A lasting contact that comes this long, in s, after the last contact is a new one.
const CONTACT_GAP: f64 = 0.1;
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

    pub fn has(&self, id: NodeId) -> bool {
        self.0.contains_key(&id)
    }

    pub fn rename(&mut self, old: NodeId, new: NodeId) {
        if let Some(own) = self.0.remove(&old) {
            self.0.insert(new, own);
        }
    }
}

fn is_rub(candidate: &Candidate) -> bool {
    matches!(candidate.excitation, Excitation::Rub(_) | Excitation::Scrape(..))
}

fn is_large(node: &NodeEntry) -> bool {
    node.body.as_ref().is_some_and(|body| body.shape().size().max_element() > LARGE_BODY)
}

impl Engine {
    /// Whether this tick brings the node a blow, or the start of a lasting contact.
    pub(super) fn has_new_contact(&self, id: NodeId, node: &NodeEntry) -> bool {
        let was_touched = node.struck > self.tick[0] - CONTACT_GAP;
        self.candidates.0.get(&id).is_some_and(|own| !(was_touched && own.iter().all(is_rub)))
    }

    /// Where this tick's contacts will make a large body sound from.
    pub(super) fn loudest_touch(&self, id: NodeId) -> Option<Vec3> {
        let own =
            self.candidates.0.get(&id).filter(|_| self.nodes.get(id).is_some_and(is_large))?;
        let placed = own.iter().filter(|candidate| candidate.position.is_finite());
        placed.max_by(|a, b| a.forecast.total_cmp(&b.forecast)).map(|loudest| loudest.position)
    }

    pub(super) fn add_candidate(&mut self, id: NodeId, new: Candidate) {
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
                self.listeners.iter().map(|(_, head)| (head.world, head.motion.position())),
            );
            let loudness = |node: &NodeEntry, candidate: &Candidate| {
                let near = heads.iter().filter(|(world, _)| *world == node.world);
                let distances = near.map(|(_, head)| head.distance(candidate.position));
                let unheard = if heads.is_empty() { 0.0 } else { f32::MAX };
                let nearest = distances.reduce(f32::min).unwrap_or(unheard);
                if node.attenuation == Attenuation::default() {
                    candidate.forecast / (1.0 + nearest)
                } else {
                    candidate.forecast * node.attenuation.gains(nearest, 1.0, node.gain, 1.0)[0]
                }
            };
            // The bits of a positive number rise with it.
            all.sort_by_cached_key(|(id, own)| {
                let loudest = self.nodes.get(*id).map_or(0.0, |node| {
                    node.gain * own.iter().map(|own| loudness(node, own)).fold(0.0, f32::max)
                });
                std::cmp::Reverse(loudest.to_bits())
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
        if is_large(node) && forecast > node.loudest && position.is_finite() {
            if position.distance(node.motion.position()) > NEW_CONTACT_DISTANCE {
                node.motion.jump_at(time.min(self.tick[0]));
            }
            (node.offset, node.loudest) = (position - node.origin, forecast);
        }
        self.send_to_node(id, NodeCommand::Excite { time, forecast, excitation });
    }
}
