//! What crosses the two rings.

use std::any::Any;
use std::collections::VecDeque;

use clangor_dsp::resonator::{Excitation, Resonator};
use glam::Quat;
use rtrb::{Producer, PushError};

pub(crate) use crate::renderer::ReceptionCommand;
use crate::renderer::{
    BeamCommand, Decoder, Effects, Leg, Link, Listener, Node, Past, Playing, Route, Tape,
};
use crate::{EffectSettings, Propagation};

/// So many moves fit in the room that an excitation takes.
pub(crate) const MOVES: usize = 8;

/// From the engine to the renderer. Nodes and listeners go by their slot.
// Excitations travel by value so that a contact costs no allocation.
pub(crate) enum Command {
    AddNode(usize, Box<Node>),
    Node(usize, NodeCommand),
    /// The first so many of these nodes move.
    Moves(usize, [(usize, Leg); MOVES]),
    AddListener(usize, Box<Listener>),
    Listener(usize, ListenerCommand),
    Record(Option<Box<Tape>>),
}

pub(crate) enum ListenerCommand {
    Move(Leg),
    Turn(Quat),
    /// With the first of the output's channels that it plays on.
    SetOutlet(Box<Decoder>, Option<usize>),
    Reception(ReceptionCommand),
    Record(Option<Box<Tape>>),
    Remove,
}

#[expect(clippy::large_enum_variant)]
pub(crate) enum NodeCommand {
    Move(Leg),
    SetGain(f32),
    SetDamping(f32),
    /// Nodes render in rising rank, so that a sink hears its sources in the same block.
    SetOrder {
        rank: u32,
        is_sink: bool,
    },
    SetResonator(Option<Box<Resonator>>),
    Lengthen(Box<Past>),
    Excite {
        time: f64,
        forecast: f32,
        excitation: Excitation,
    },
    Play {
        time: f64,
        voice: Box<Link<Playing>>,
    },
    AddRoute(Box<Link<Route>>),
    SetRoute(u64, Propagation),
    BlockRoute(u64, f32),
    CloseRoute(u64),
    Radiation(BeamCommand),
    Reception(ReceptionCommand),
    SetEffects(Option<Box<Effects>>),
    SetInsert(Option<Box<Effects>>),
    TuneEffect(usize, EffectSettings),
    Remove,
}

/// From the renderer to the engine, to be dropped there.
pub(crate) enum Spent {
    /// Its slot is free again.
    Node(usize, #[expect(dead_code)] Box<Node>),
    Listener(usize, #[expect(dead_code)] Box<Listener>),
    Memory(#[expect(dead_code)] Box<dyn Any + Send>),
}

/// The engine's end of the command ring. What does not fit waits, in order.
pub(crate) struct Outbox {
    ring: Producer<Command>,
    backlog: VecDeque<Command>,
}

impl Outbox {
    pub fn new(ring: Producer<Command>) -> Self {
        Self { ring, backlog: VecDeque::new() }
    }

    /// Whether a command would have to wait. Events are dropped then, and poses held back.
    pub fn is_congested(&self) -> bool {
        !self.backlog.is_empty() || self.ring.is_full()
    }

    pub fn send(&mut self, command: Command) {
        if self.is_congested() {
            self.backlog.push_back(command);
        } else if let Err(PushError::Full(command)) = self.ring.push(command) {
            self.backlog.push_back(command);
        }
    }

    pub fn flush(&mut self) {
        while let Some(command) = self.backlog.pop_front() {
            if let Err(PushError::Full(command)) = self.ring.push(command) {
                return self.backlog.push_front(command);
            }
        }
        self.backlog.shrink_to_fit();
    }
}

/// The renderer's end of the ring that takes memory back.
pub(crate) struct Bin(pub Producer<Spent>);

impl Bin {
    /// Whoever is about to discard something asks this first, and otherwise keeps it for now.
    pub fn has_room(&self) -> bool {
        !self.0.is_full()
    }

    pub fn give_back(&mut self, spent: Spent) {
        if let Err(PushError::Full(spent)) = self.0.push(spent) {
            // Not reached, given `has_room`. A leak does less harm than a free on this thread.
            std::mem::forget(spent);
        }
    }

    pub fn discard(&mut self, memory: Option<Box<impl Any + Send>>) {
        if let Some(memory) = memory {
            self.give_back(Spent::Memory(memory));
        }
    }
}
