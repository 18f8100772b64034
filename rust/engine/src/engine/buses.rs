//! The engine's side of buses.

use std::collections::BTreeSet;

use super::Engine;
use crate::limits::MAX_BUSES;
use crate::renderer::{BusCommand, BusTap, Command, EmitterCommand};
use crate::slots::Slots;
use crate::{BusId, BusReader, Error, NodeId};

/// A removed bus's slot rests for this long, in s, while its sound fades at the gain that it had.
const REST: f64 = 1.0;

struct BusEntry {
    gain: f32,
    /// Whether it has ever had a node.
    is_used: bool,
}

pub(super) struct Buses {
    all: Slots<BusId, BusEntry>,
    /// The slots for which every listener has a mix.
    pub mixed: BTreeSet<usize>,
    /// The slots of removed buses, oldest first, with when they were removed.
    resting: Vec<(usize, f64)>,
}

impl Buses {
    pub fn new() -> Self {
        let mut all = Slots::new(MAX_BUSES);
        let main = all.insert(BusEntry { gain: 1.0, is_used: true });
        debug_assert_eq!(main, Some(BusId::MAIN));
        Self { all, mixed: [BusId::MAIN.0.slot].into(), resting: Vec::new() }
    }

    /// The slots of those that have had a node.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.all.iter().filter(|(_, bus)| bus.is_used).map(|(id, _)| id.0.slot)
    }
}

impl Engine {
    /// Adds a bus with a gain of 1 and no nodes. While a bus sounds, each listener runs a decoder and
    /// its rooms' reverbs for it.
    pub fn add_bus(&mut self) -> Result<BusId, Error> {
        let Buses { all, resting, .. } = &mut self.buses;
        let is_full = all.iter().count() + resting.len() == MAX_BUSES;
        if resting.first().is_some_and(|&(_, since)| is_full || since + REST < self.tick[0]) {
            all.release(resting.remove(0).0);
        }
        let id = all.insert(BusEntry { gain: 1.0, is_used: false });
        let id = id.ok_or(Error::TooMany { kind: "buses", limit: MAX_BUSES })?;
        self.outbox.send(Command::Bus(id.0.slot, BusCommand::SetGain(1.0)));
        Ok(id)
    }

    /// Its nodes go back to [`BusId::MAIN`], which cannot be removed.
    pub fn remove_bus(&mut self, id: BusId) {
        if id == BusId::MAIN || self.buses.all.get(id).is_none() {
            return;
        }
        let nodes = self.nodes.iter().filter(|(_, node)| node.bus == id);
        for node in Vec::from_iter(nodes.map(|(node, _)| node)) {
            self.set_node_bus(node, BusId::MAIN);
        }
        self.undivert_bus(id);
        self.buses.all.remove(id);
        self.buses.resting.push((id.0.slot, self.tick[0]));
    }

    /// Crossfades what listeners hear of the node to `bus`.
    pub fn set_node_bus(&mut self, id: NodeId, bus: BusId) {
        let Some(node) = self.nodes.get_mut(id).filter(|node| node.bus != bus) else { return };
        let Some(entry) = self.buses.all.get_mut(bus) else { return };
        (node.bus, entry.is_used) = (bus, true);
        if self.buses.mixed.insert(bus.0.slot) {
            for listener in Vec::from_iter(self.listeners.iter().map(|(id, _)| id)) {
                self.add_mix(listener, bus.0.slot);
            }
        }
        self.send_to_emitter(id, EmitterCommand::SetBus(bus.0.slot));
    }

    /// Scales what listeners hear of the bus's nodes, with their reverb, by up to 10,000. Connections
    /// between nodes and [`Self::level`] are as they were. It glides, unless the bus is silent.
    pub fn set_bus_gain(&mut self, id: BusId, gain: f32) {
        let Some(bus) = self.buses.all.get_mut(id).filter(|_| gain.is_finite()) else { return };
        let gain = gain.clamp(0.0, 1e4);
        if std::mem::replace(&mut bus.gain, gain) != gain {
            self.outbox.send(Command::Bus(id.0.slot, BusCommand::SetGain(gain)));
        }
    }

    /// Takes the bus off the output's first two channels, and gives that sound to a reader: without the
    /// bus's gain, and with the master gain and a limiter. Any further channels stay on the output, and
    /// recordings keep the bus with its gain. A reader that it had before falls silent.
    ///
    /// # Errors
    /// Says that the bus has been removed.
    pub fn divert_bus(&mut self, id: BusId) -> Result<BusReader, Error> {
        self.buses.all.get(id).ok_or(Error::Removed { kind: "bus" })?;
        let (ring, reader) = BusReader::new(self.rate());
        let tap = BusTap::new(ring, self.rate() as f32);
        self.outbox.send(Command::Bus(id.0.slot, BusCommand::Divert(Some(tap))));
        Ok(reader)
    }

    /// Crossfades the bus back to the output. Go on reading until [`BusReader::has_ended`].
    pub fn undivert_bus(&mut self, id: BusId) {
        if self.buses.all.get(id).is_some() {
            self.outbox.send(Command::Bus(id.0.slot, BusCommand::Divert(None)));
        }
    }
}
