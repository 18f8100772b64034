//! The commands that wait while the ring is full, as it is when the renderer is not running.
//!
//! Its size follows that of the graph, however long the wait:
//!
//! - A setter replaces the one that waits for the same property, and takes its place in the order.
//! - Closing a route or a reverb that has not been sent yet cancels it, as does removing a node or a
//!   listener.
//! - Voices are limited in number. Those that are left out count as dropped.
//!
//! The engine itself holds back contacts and each tick's moves.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::renderer::{
    BusCommand, Command, EmitterCommand, ListenerCommand, NodeCommand, PatternCommand,
    ReverbCommand,
};
use crate::stats::Shared;

/// Once so many voices wait, a new one that is momentary is dropped.
const MAX_VOICES: usize = 4096;
/// A loop or a stream would be missed for good, so each node also keeps so many of its newest.
const OVERFLOW_VOICES: usize = 8;

/// What a command goes to. Nodes, listeners and buses go by their slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Recipient {
    Renderer,
    Node(usize),
    Listener(usize),
    Bus(usize),
}

/// What a command changes. One command at most waits for each subject of a recipient.
/// `Add` sorts first and `Remove` last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Add,
    Position,
    Rotation,
    Gain,
    Damping,
    Support,
    Order,
    Resonator,
    History,
    Attenuation,
    Diversion,
    /// These go by the slot of a bus.
    Mix(usize),
    Output(usize),
    Echoes(usize),
    Faces(usize),
    Bus,
    Recording,
    RadiationAim,
    RadiationShape,
    SensitivityAim,
    SensitivityShape,
    Insert,
    Effects,
    /// By its index in the chain.
    EffectSettings(usize),
    /// These go by the number of the route or reverb.
    AddRoute(u64),
    Propagation(u64),
    Blocking(u64),
    Detours(u64),
    Course(u64),
    CloseRoute(u64),
    AddReverb(u64),
    Acoustics(u64),
    CloseReverb(u64),
    /// These go by the command's sequence number, so none replaces another.
    Voice(u64),
    OverflowVoice(u64),
    Event(u64),
    Release,
    Remove,
}

type Key = (Recipient, Subject);

pub(super) struct Backlog {
    /// By sequence number, which is the order that they are sent in.
    commands: BTreeMap<u64, (Key, Command)>,
    /// The sequence number of each command.
    index: BTreeMap<Key, u64>,
    next_sequence: u64,
    /// How many of the commands are a [`Subject::Voice`].
    voices: usize,
    shared: Arc<Shared>,
}

impl Backlog {
    pub fn new(shared: Arc<Shared>) -> Self {
        let (commands, index) = Default::default();
        Self { commands, index, next_sequence: 0, voices: 0, shared }
    }

    pub fn is_empty(&self) -> bool {
        self.commands.is_empty()
    }

    pub fn push(&mut self, command: Command) {
        self.next_sequence += 1;
        let (recipient, mut subject) = key_of(&command, self.next_sequence);
        match subject {
            Subject::CloseRoute(route) => {
                for setter in
                    [Subject::Propagation, Subject::Blocking, Subject::Detours, Subject::Course]
                {
                    self.remove((recipient, setter(route)));
                }
                if self.remove((recipient, Subject::AddRoute(route))).is_some() {
                    return;
                }
            }
            Subject::CloseReverb(reverb) => {
                self.remove((recipient, Subject::Acoustics(reverb)));
                if self.remove((recipient, Subject::AddReverb(reverb))).is_some() {
                    return;
                }
            }
            // The settings that wait are for the chain that this one replaces.
            Subject::Effects => self.remove_all(
                recipient,
                Subject::EffectSettings(0)..=Subject::EffectSettings(usize::MAX),
            ),
            Subject::Voice(_) if self.voices < MAX_VOICES => self.voices += 1,
            Subject::Voice(_) if is_momentary(&command) => return self.shared.count_dropped(1),
            Subject::Voice(sequence) => {
                let overflow = self
                    .keys(recipient, Subject::OverflowVoice(0)..=Subject::OverflowVoice(u64::MAX));
                if overflow.len() == OVERFLOW_VOICES {
                    self.remove(overflow[0]);
                    self.shared.count_dropped(1);
                }
                subject = Subject::OverflowVoice(sequence);
            }
            _ => {}
        }
        let sequence = *self.index.entry((recipient, subject)).or_insert(self.next_sequence);
        self.commands.insert(sequence, ((recipient, subject), command));
    }

    /// Takes the command that has waited longest.
    pub fn pop(&mut self) -> Option<Command> {
        let (key, _) = self.commands.values().next()?;
        self.remove(*key)
    }

    /// Drops every command to `recipient` if the one that adds it still waits, and says if it did.
    pub fn cancel(&mut self, recipient: Recipient) -> bool {
        let is_unsent = self.index.contains_key(&(recipient, Subject::Add));
        if is_unsent {
            self.remove_all(recipient, Subject::Add..=Subject::Remove);
        }
        is_unsent
    }

    fn keys(&self, recipient: Recipient, subjects: RangeInclusive<Subject>) -> Vec<Key> {
        let range = (recipient, *subjects.start())..=(recipient, *subjects.end());
        self.index.range(range).map(|(&key, _)| key).collect()
    }

    fn remove(&mut self, key: Key) -> Option<Command> {
        let (_, command) = self.commands.remove(&self.index.remove(&key)?)?;
        self.voices -= usize::from(matches!(key.1, Subject::Voice(_)));
        Some(command)
    }

    fn remove_all(&mut self, recipient: Recipient, subjects: RangeInclusive<Subject>) {
        for key in self.keys(recipient, subjects) {
            self.remove(key);
        }
    }
}

fn is_momentary(command: &Command) -> bool {
    matches!(command, Command::Node(_, NodeCommand::Play { voice, .. }) if voice.item.is_momentary())
}

fn key_of(command: &Command, sequence: u64) -> Key {
    match command {
        Command::AddNode(slot, _) => (Recipient::Node(*slot), Subject::Add),
        Command::Node(slot, command) => (Recipient::Node(*slot), node_subject(command, sequence)),
        Command::AddListener(slot, _) => (Recipient::Listener(*slot), Subject::Add),
        Command::Listener(slot, command) => (Recipient::Listener(*slot), listener_subject(command)),
        Command::Bus(slot, BusCommand::SetGain(_)) => (Recipient::Bus(*slot), Subject::Gain),
        Command::Bus(slot, BusCommand::Divert(_)) => (Recipient::Bus(*slot), Subject::Diversion),
        Command::Moves(..) | Command::Shift(_) => (Recipient::Renderer, Subject::Event(sequence)),
        Command::Record(_) => (Recipient::Renderer, Subject::Recording),
    }
}

fn node_subject(command: &NodeCommand, sequence: u64) -> Subject {
    match command {
        NodeCommand::Move(_) => Subject::Position,
        NodeCommand::SetGain(_) => Subject::Gain,
        NodeCommand::SetDamping(_) => Subject::Damping,
        NodeCommand::SetSupport(_) => Subject::Support,
        NodeCommand::SetOrder { .. } => Subject::Order,
        NodeCommand::SetResonator(_) => Subject::Resonator,
        NodeCommand::Excite { .. } => Subject::Event(sequence),
        NodeCommand::Play { .. } => Subject::Voice(sequence),
        NodeCommand::Emitter(command) => emitter_subject(command, sequence),
        NodeCommand::Sensitivity(command) => sensitivity_subject(command),
        NodeCommand::Reverb(command) => reverb_subject(command, 0),
        NodeCommand::SetEffects(_) => Subject::Effects,
        NodeCommand::SetInsert(_) => Subject::Insert,
        NodeCommand::TuneEffect(index, _) => Subject::EffectSettings(*index),
        NodeCommand::Release => Subject::Release,
        NodeCommand::Remove => Subject::Remove,
    }
}

fn listener_subject(command: &ListenerCommand) -> Subject {
    match command {
        ListenerCommand::Move(_) => Subject::Position,
        ListenerCommand::Turn(_) => Subject::Rotation,
        ListenerCommand::AddMix(bus, _) => Subject::Mix(*bus),
        ListenerCommand::SetOutput(bus, ..) => Subject::Output(*bus),
        ListenerCommand::Sensitivity(command) => sensitivity_subject(command),
        ListenerCommand::Reverb(bus, command) => reverb_subject(command, *bus),
        ListenerCommand::Record(_) => Subject::Recording,
        ListenerCommand::Remove => Subject::Remove,
    }
}

fn emitter_subject(command: &EmitterCommand, sequence: u64) -> Subject {
    match command {
        EmitterCommand::GrowHistory(_) => Subject::History,
        EmitterCommand::AddRoute(route) => Subject::AddRoute(route.item.id),
        EmitterCommand::SetRoute(route, _) => Subject::Propagation(*route),
        EmitterCommand::BlockRoute(route, _) => Subject::Blocking(*route),
        EmitterCommand::EquipRoute(route, _) => Subject::Detours(*route),
        EmitterCommand::SteerRoute(route, _) => Subject::Course(*route),
        EmitterCommand::CloseRoute(route) => Subject::CloseRoute(*route),
        EmitterCommand::Radiation(PatternCommand::Aim { .. }) => Subject::RadiationAim,
        EmitterCommand::Radiation(PatternCommand::Shape(_)) => Subject::RadiationShape,
        EmitterCommand::SetAttenuation(_) => Subject::Attenuation,
        EmitterCommand::SetBus(_) => Subject::Bus,
        EmitterCommand::Depart(_) => Subject::Event(sequence),
    }
}

fn sensitivity_subject(command: &PatternCommand) -> Subject {
    match command {
        PatternCommand::Aim { .. } => Subject::SensitivityAim,
        PatternCommand::Shape(_) => Subject::SensitivityShape,
    }
}

fn reverb_subject(command: &ReverbCommand, bus: usize) -> Subject {
    match command {
        ReverbCommand::Add(reverb) => Subject::AddReverb(reverb.item.id),
        ReverbCommand::AddTail(tail) => Subject::AddReverb(tail.item.id),
        ReverbCommand::Set(reverb, _, Some(_)) | ReverbCommand::SetTail(reverb, Some(_)) => {
            Subject::Acoustics(*reverb)
        }
        ReverbCommand::Set(reverb, _, None) | ReverbCommand::SetTail(reverb, None) => {
            Subject::CloseReverb(*reverb)
        }
        ReverbCommand::AddEchoes(_) => Subject::Echoes(bus),
        ReverbCommand::SetFaces(_) => Subject::Faces(bus),
    }
}
