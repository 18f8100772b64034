//! The engine's side of nodes.

use std::sync::Arc;

use clangor_dsp::decibels_to_gain;
use clangor_properties::Description;
use glam::Vec3;

use super::Engine;
use super::backlog::Recipient;
use super::motion::MotionTracker;
use super::polar_pattern::directivity_commands;
use crate::limits::MAX_NODES;
use crate::renderer::{
    Command, EffectList, EmitterCommand, ListEntry, MOVES_PER_COMMAND, Node, NodeCommand,
    SampleHistory, ScheduledVoice,
};
use crate::stats::AtomicFloat;
use crate::{Attenuation, Body, BusId, Directivity, Effect, EffectSettings, Error, NodeId, Voice};

/// Every node starts with room for this much travel time, in s (13 m): 2,048 samples at 48 kHz.
const SHORTEST_HISTORY: f32 = 0.039;
/// Sound takes at most this long to arrive, in s (about 1.7 km).
const LONGEST_HISTORY: f32 = 5.0;

pub(super) struct NodeEntry {
    /// Where the node is. Its sound leaves from `offset` beyond that.
    pub origin: Vec3,
    pub offset: Vec3,
    /// Whether all that it sounds is a ring or a tail, and where a jump has left that behind.
    pub is_dying_away: bool,
    pub left_at: Option<Vec3>,
    pub motion: MotionTracker,
    pub auto_connect: bool,
    pub body: Option<Box<Body>>,
    pub support: crate::Support,
    pub gain: f32,
    /// The forecast of the loudest contact of this tick.
    pub loudest: f32,
    pub order: (u32, bool),
    /// By when what it was last given to sound will show on its meter, in s.
    pub starts_by: f64,
    /// When its body last had a contact, in s.
    pub struck: f64,
    /// Whether it is among the engine's `live`.
    pub is_listed: bool,
    /// Whether it has been given a voice in this tick, and when it has jumped in it, in s.
    pub is_starting: bool,
    pub jumped: Option<f64>,
    /// The number of the shift that it has been part of in this tick, or 0.
    pub shift: u64,
    /// Whether it was last put somewhere with [`Engine::place_node`].
    pub is_placed: bool,
    pub is_released: bool,
    pub world: u64,
    pub bus: BusId,
    pub attenuation: Attenuation,
    /// In samples.
    pub history: usize,
    radiation: Directivity,
    sensitivity: Directivity,
    /// Those that are built in, unless it has its caller's own.
    effects: Option<Vec<EffectSettings>>,
    /// The mean square of what it emits, or less than zero while the renderer has no work for it.
    meter: Arc<AtomicFloat>,
}

impl NodeEntry {
    /// Where its sound leaves from.
    pub fn place(&self) -> Vec3 {
        self.left_at.unwrap_or(self.origin + self.offset)
    }

    /// The RMS of what it emits. One that has yet to start counts as loud.
    pub fn amplitude(&self) -> f32 {
        if self.is_starting { self.gain } else { self.meter.get().max(0.0).sqrt() as f32 }
    }

    fn has_effects(&self) -> bool {
        self.effects.as_ref().is_none_or(|effects| !effects.is_empty())
    }

    /// Whether it is sounding, or has been struck and is about to.
    pub fn is_audible(&self, now: f64) -> bool {
        self.starts_by > now || self.meter.get() > 0.0
    }

    /// Whether it may sound before the engine knows. A busy renderer can be a second behind.
    pub fn is_live(&self, now: f64) -> bool {
        self.starts_by > now - 1.0 || self.order.1 || self.is_awake()
    }

    /// Whether the renderer has work for it.
    pub fn is_awake(&self) -> bool {
        self.meter.get() >= 0.0
    }
}

impl Engine {
    /// Adds a silent node.
    pub fn add_node(&mut self, position: Vec3) -> Result<NodeId, Error> {
        let (motion, history) = (
            MotionTracker::new(position),
            SampleHistory::new((SHORTEST_HISTORY * self.rate() as f32) as usize),
        );
        let (origin, meter) = (motion.position(), Arc::<AtomicFloat>::default());
        meter.set(-1.0);
        let entry = NodeEntry {
            origin,
            is_dying_away: false,
            left_at: None,
            offset: Vec3::ZERO,
            motion,
            auto_connect: true,
            body: None,
            support: crate::Support::Free,
            gain: 1.0,
            loudest: 0.0,
            order: (0, false),
            starts_by: f64::MIN,
            struck: f64::MIN,
            is_listed: false,
            is_starting: false,
            jumped: None,
            shift: 0,
            is_placed: false,
            is_released: false,
            world: 0,
            bus: BusId::MAIN,
            attenuation: Attenuation::default(),
            history: history.longest(),
            radiation: Directivity::default(),
            sensitivity: Directivity::default(),
            effects: Some(Vec::new()),
            meter: meter.clone(),
        };
        let id =
            self.nodes.insert(entry).ok_or(Error::TooMany { kind: "nodes", limit: MAX_NODES })?;
        self.outbox.send(Command::AddNode(id.0.slot, Node::new(origin, history, meter)));
        self.routing.changed = true;
        Ok(id)
    }

    /// Fades the node out, with every connection from and to it. Its sound in flight is lost;
    /// [`Self::release_node`] lets that arrive.
    pub fn remove_node(&mut self, id: NodeId) {
        let Some(entry) = self.nodes.remove(id) else { return };
        self.routing.changed = true;
        if entry.order.1 {
            // Nothing may still be routed to the slot when it is used again.
            self.update_routes();
        }
        if self.outbox.cancel(Recipient::Node(id.0.slot)) {
            self.nodes.release(id.0.slot);
        } else {
            self.outbox.send(Command::Node(id.0.slot, NodeCommand::Remove));
        }
    }

    pub(super) fn send_to_node(&mut self, id: NodeId, command: NodeCommand) {
        if self.nodes.get(id).is_some() {
            self.outbox.send(Command::Node(id.0.slot, command));
        }
    }

    pub(super) fn send_to_emitter(&mut self, id: NodeId, command: EmitterCommand) {
        self.send_to_node(id, NodeCommand::Emitter(command));
    }

    /// A move that is far faster than the one before is heard as a teleport, with no Doppler shift. Sound
    /// in flight then arrives from where it left. If a listener makes the same jump, it hears none.
    pub fn move_node(&mut self, id: NodeId, position: Vec3) {
        if let Some(node) = self.nodes.get_mut(id).filter(|_| position.is_finite()) {
            (node.origin, node.is_placed) = (position, false);
            if !node.is_listed && node.is_live(self.tick[0]) {
                self.wake(id, f64::MIN);
            }
        }
    }

    /// Says that nothing lasting plays through the node. If it is then teleported, its body's ring and its
    /// effects' tails stay behind, until it is next struck or played.
    pub(crate) fn set_dying_away(&mut self, id: NodeId, is_dying_away: bool) {
        self.nodes.get_mut(id).into_iter().for_each(|node| node.is_dying_away = is_dying_away);
    }

    /// Puts the node somewhere from `time` on, without its travelling there.
    pub fn place_node(&mut self, id: NodeId, position: Vec3, time: f64) {
        self.move_node(id, position);
        if let Some(node) = self.nodes.get_mut(id) {
            node.motion.jump_at(time);
            node.is_placed = true;
        }
    }

    /// In dB, up to +48.
    pub fn set_volume(&mut self, id: NodeId, decibels: f32) {
        if let Some(node) = self.nodes.get_mut(id).filter(|_| !decibels.is_nan()) {
            let gain = decibels_to_gain(decibels.min(48.0));
            node.gain = gain;
            self.send_to_node(id, NodeCommand::SetGain(gain));
        }
    }

    /// Glides to another fall-off with distance. A connection's `distance_decay` scales its decibels, and
    /// leaves them as they are at 50. One with a number that is not finite, a `unit_size` that is not
    /// positive or a negative `max_distance` is ignored.
    pub fn set_attenuation(&mut self, id: NodeId, attenuation: Attenuation) {
        let Some(node) = self.nodes.get_mut(id) else { return };
        if node.attenuation != attenuation && attenuation.is_valid() {
            node.attenuation = attenuation;
            let own = Some(attenuation).filter(|own| *own != Attenuation::default());
            self.send_to_emitter(id, EmitterCommand::SetAttenuation(own));
        }
    }

    /// The gain that its volume and its fall-off give the node at the nearest listener of its world.
    pub(crate) fn nearest_gain(&self, id: NodeId) -> f32 {
        let Some(node) = self.nodes.get(id) else { return 0.0 };
        let own = self.listeners.iter().filter(|(_, listener)| listener.world == node.world);
        let distances = own.map(|(_, listener)| listener.motion.position().distance(node.origin));
        distances.reduce(f32::min).map_or(0.0, |distance| {
            node.gain * node.attenuation.gains(distance, 1.0, node.gain, 1.0)[0]
        })
    }

    /// Counts a sound that was left out.
    pub(crate) fn count_dropped(&self) {
        self.shared.count_dropped(1);
    }

    /// Whether every listener of its world hears the node without a connection of its own. On at first.
    pub fn set_auto_connect(&mut self, id: NodeId, auto_connect: bool) {
        if let Some(node) = self.nodes.get_mut(id) {
            self.routing.changed |= node.auto_connect != auto_connect;
            node.auto_connect = auto_connect;
        }
    }

    /// How the node sends its sound out. One that fails [`Directivity::check`] is ignored.
    pub fn set_radiation(&mut self, id: NodeId, new: &Directivity) {
        let Some(node) = self.nodes.get_mut(id) else { return };
        for command in directivity_commands(&mut node.radiation, new) {
            self.send_to_emitter(id, EmitterCommand::Radiation(command));
        }
    }

    /// How it takes sound in.
    pub fn set_sensitivity(&mut self, id: NodeId, new: &Directivity) {
        let Some(node) = self.nodes.get_mut(id) else { return };
        for command in directivity_commands(&mut node.sensitivity, new) {
            self.send_to_node(id, NodeCommand::Sensitivity(command));
        }
    }

    /// Gives the node a chain of effects. Other numbers glide, and other kinds crossfade.
    ///
    /// # Errors
    /// Names a number that is out of range, and changes nothing.
    pub fn set_effects(&mut self, id: NodeId, chain: &[EffectSettings]) -> Result<(), Error> {
        Error::check("the number of effects in a chain", chain.len(), 0..=32)?;
        chain.iter().try_for_each(EffectSettings::check_ranges)?;
        let Some(node) = self.nodes.get(id) else {
            return Ok(());
        };
        let same_kinds = |old: &&Vec<EffectSettings>| {
            old.iter().map(|effect| effect.kind).eq(chain.iter().map(|effect| effect.kind))
        };
        match node.effects.as_ref().filter(same_kinds) {
            Some(old) if old == chain => return Ok(()),
            Some(_) => chain.iter().enumerate().for_each(|(at, effect)| {
                self.send_to_node(id, NodeCommand::TuneEffect(at, *effect))
            }),
            None => self.set_own_effects(
                id,
                chain.iter().map(|effect| effect.build(self.rate() as f32)).collect(),
            ),
        }
        self.nodes.get_mut(id).into_iter().for_each(|node| node.effects = Some(chain.into()));
        Ok(())
    }

    pub fn has_effects(&self, id: NodeId) -> bool {
        self.nodes.get(id).is_some_and(NodeEntry::has_effects)
    }

    /// Crossfades to a chain of any effects at all.
    pub fn set_own_effects(&mut self, id: NodeId, chain: Vec<Box<dyn Effect>>) {
        self.nodes.get_mut(id).into_iter().for_each(|node| node.effects = None);
        self.send_to_node(
            id,
            NodeCommand::SetEffects((!chain.is_empty()).then(|| Box::new(EffectList(chain)))),
        );
    }

    /// Crossfades to something that comes before the effects, and runs even in silence.
    pub fn set_insert(&mut self, id: NodeId, insert: Option<Box<dyn Effect>>) {
        self.wake(id, self.tick[1]);
        self.send_to_node(
            id,
            NodeCommand::SetInsert(insert.map(|effect| Box::new(EffectList(vec![effect])))),
        );
    }

    /// The RMS level of what the node has emitted in the last 30 ms or so, in dBFS, from −120.
    pub fn level(&self, id: NodeId) -> f32 {
        let power = self.nodes.get(id).map_or(0.0, |node| node.meter.get());
        10.0 * (power as f32).max(1e-12).log10()
    }

    /// Gives the node something that contacts make ring.
    pub fn set_body(&mut self, id: NodeId, body: Option<Body>) {
        let (rate, random) = (self.rate() as f32, self.random());
        if let Some(node) = self.nodes.get_mut(id) {
            let resonator = body.as_ref().map(|body| {
                let mut resonator = Box::new(body.resonator(rate, random));
                resonator.set_support(&body.support_decays(node.support));
                resonator
            });
            (node.body, node.offset) = (body.map(Box::new), Vec3::ZERO);
            self.remove_candidates(id);
            self.send_to_node(id, NodeCommand::SetResonator(resonator));
        }
    }

    pub fn body(&self, id: NodeId) -> Option<&Body> {
        self.nodes.get(id)?.body.as_deref()
    }

    /// Makes the body's ringing decay faster by `decay` 1/s, as a hand on it does.
    pub fn set_damping(&mut self, id: NodeId, decay: f32) {
        if decay.is_finite() {
            self.send_to_node(id, NodeCommand::SetDamping(decay));
        }
    }

    /// Starts `voice` through the node at `time`, in s.
    pub fn play(&mut self, id: NodeId, time: f64, voice: Box<dyn Voice>) {
        self.wake(id, time);
        self.nodes.get_mut(id).into_iter().for_each(|node| node.is_starting = true);
        self.send_to_node(
            id,
            NodeCommand::Play { time, voice: ListEntry::new(ScheduledVoice::new(voice)) },
        );
    }

    /// Notes that the node has something to sound at `time`.
    pub(super) fn wake(&mut self, id: NodeId, time: f64) {
        let Some(node) = self.nodes.get_mut(id) else { return };
        let latest = time.min(self.tick[1] + 60.0) + f64::from(self.settings.event_delay) + 0.03;
        node.starts_by = node.starts_by.max(latest);
        if !std::mem::replace(&mut node.is_listed, true) {
            node.left_at = None;
            // This has to arrive before what it is to sound.
            let segment = node.motion.resume(node.place());
            self.outbox.send(Command::Node(id.0.slot, NodeCommand::Move(segment)));
            self.live.push(id);
        }
    }

    /// The nodes that sound or are about to. The place and the settings of any other can wait.
    pub fn live_nodes(&self) -> &[NodeId] {
        &self.live
    }

    /// How long a sample history the node's routes call for, in samples.
    pub(super) fn history_needed(&self, id: NodeId) -> usize {
        // The margin covers the head's own delay, and movement until the longer history arrives.
        let seconds = 1.25 * self.longest_delay(id) + 0.005;
        (seconds.clamp(SHORTEST_HISTORY, LONGEST_HISTORY) * self.rate() as f32) as usize
    }

    /// Sends each live node's move, and gives it a sample history as long as its routes.
    pub(super) fn update_nodes(&mut self) {
        let mut live = std::mem::take(&mut self.live);
        let (mut moves, mut count) = (<[_; MOVES_PER_COMMAND]>::default(), 0);
        live.retain(|&id| {
            let Some(node) = self.nodes.get_mut(id) else { return false };
            if self.outbox.is_congested() {
                // Its moves are held back, and what it is to sound may not have been sent.
                node.starts_by = node.starts_by.max(self.tick[0]);
            }
            (node.loudest, node.is_listed) = (0.0, node.is_live(self.tick[0]));
            (node.is_starting, node.jumped, node.shift) = (false, None, 0);
            node.motion.move_to(node.place());
            if let Some(segment) = node.motion.segment(self.tick, &self.outbox) {
                (moves[count], count) = ((id.0.slot, segment), count + 1);
            }
            if count == MOVES_PER_COMMAND {
                self.outbox.send(Command::Moves(std::mem::take(&mut count), moves));
            }
            node.is_listed
        });
        if count > 0 {
            self.outbox.send(Command::Moves(count, moves));
        }
        for &id in &live {
            let needed = self.history_needed(id);
            if let Some(node) = self.nodes.get_mut(id).filter(|node| node.history < needed) {
                let history = SampleHistory::new(needed);
                node.history = history.longest();
                self.send_to_emitter(id, EmitterCommand::GrowHistory(history));
            }
        }
        self.live = live;
    }
}
