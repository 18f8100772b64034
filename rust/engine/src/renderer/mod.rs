//! The audio thread's half: models → nodes → connections → listeners → buses → limiter.

mod bus;
mod clock;
mod command;
mod context;
mod decoder;
mod departure;
mod detours;
mod echoes;
mod effect_chain;
mod emitter;
mod fault;
mod garbage;
mod history;
mod images;
mod list;
mod listener;
mod listener_mix;
mod mixer;
mod node;
mod polar_pattern;
mod recording;
mod reflections;
mod reverbs;
mod room_reverb;
mod route;
mod scheduled_voice;
mod shift;
mod sink_input;
mod tail_reverb;
mod tap;
mod trajectory;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clangor_dsp::{BLOCK, smoothing};
use rtrb::Consumer;

pub(crate) use self::bus::{BusCommand, BusTap};
use self::clock::Clock;
pub(crate) use self::command::{Command, MOVES_PER_COMMAND};
use self::context::BlockContext;
pub(crate) use self::decoder::Decoder;
pub(crate) use self::departure::Departure;
pub(crate) use self::detours::{Course, CourseNews, Detours};
pub(crate) use self::echoes::{Echoes, Faces};
pub(crate) use self::effect_chain::EffectList;
pub(crate) use self::emitter::EmitterCommand;
pub(crate) use self::garbage::{Garbage, GarbageQueue};
pub(crate) use self::history::SampleHistory;
pub(crate) use self::list::ListEntry;
pub(crate) use self::listener::{Listener, ListenerCommand};
pub(crate) use self::listener_mix::ListenerMix;
use self::mixer::Mixer;
pub(crate) use self::node::{Node, NodeCommand};
pub(crate) use self::polar_pattern::PatternCommand;
pub(crate) use self::recording::RecordingTap;
pub(crate) use self::reverbs::ReverbCommand;
pub(crate) use self::room_reverb::RoomReverb;
pub(crate) use self::route::{Blocking, Route, SinkSlot};
pub(crate) use self::scheduled_voice::ScheduledVoice;
pub(crate) use self::shift::Shift;
pub(crate) use self::tail_reverb::{TailReverb, TailSetting};
pub(crate) use self::trajectory::PathSegment;
use crate::Settings;
use crate::limits::{MAX_LISTENERS, MAX_NODES};
use crate::stats::Shared;

/// No more commands than this are taken at once, which bounds the time of a block.
const COMMANDS_PER_BLOCK: usize = 2048;

/// Turns what its [`Engine`](crate::Engine) was told into frames.
///
/// [`Renderer::render`] does not allocate, free, lock or log. Dropping the renderer frees, so that
/// belongs on another thread.
pub struct Renderer {
    commands: Consumer<Command>,
    garbage: GarbageQueue,
    pub(crate) shared: Arc<Shared>,
    clock: Clock,
    bursts: crate::stats::BurstMeter,
    rate: u32,
    nodes: Box<[Option<Box<Node>>]>,
    /// The slots of the nodes that have work. The rest cost nothing.
    awake: Vec<usize>,
    /// Whether they are still in the order of their ranks.
    is_sorted: bool,
    max_voices: usize,
    /// Room to rank the awake nodes by audibility.
    ranking: Vec<(f32, usize)>,
    listeners: Box<[Option<Box<Listener>>]>,
    mixer: Mixer,
    channels: usize,
    /// How much of the mixer's block has been handed out.
    taken: usize,
    recording: Option<Box<RecordingTap>>,
}

impl Renderer {
    pub(crate) fn new(
        settings: &Settings,
        commands: Consumer<Command>,
        garbage: GarbageQueue,
        shared: Arc<Shared>,
    ) -> Self {
        let rate = settings.rate as f32;
        Self {
            commands,
            garbage,
            shared,
            clock: Clock::new(rate, settings.event_delay, settings.real_time),
            bursts: Default::default(),
            rate: settings.rate,
            nodes: (0..MAX_NODES).map(|_| None).collect(),
            awake: Vec::with_capacity(MAX_NODES),
            is_sorted: true,
            max_voices: settings.max_voices,
            ranking: Vec::with_capacity(MAX_NODES),
            listeners: (0..MAX_LISTENERS).map(|_| None).collect(),
            mixer: Mixer::new(settings.channels, rate),
            channels: settings.channels,
            taken: BLOCK,
            recording: None,
        }
    }

    /// In Hz.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Overwrites `output`, of any length, with the next frames of the first two channels.
    pub fn render(&mut self, output: &mut [[f32; 2]]) {
        self.render_interleaved(output.as_flattened_mut(), 2);
    }

    /// As [`Self::render`], for frames of `width` channels. Those that it does not have are silent.
    pub fn render_interleaved(&mut self, output: &mut [f32], width: usize) {
        let (started, length) = (Instant::now(), output.len() / width);
        self.bursts.note(started, length, self.rate as f32, &self.shared);
        let mut done = 0;
        while done < length {
            self.take_commands();
            if self.taken == BLOCK {
                self.render_block();
                self.taken = 0;
            }
            let count = (BLOCK - self.taken).min(length - done);
            let part = self.taken * self.channels..(self.taken + count) * self.channels;
            let (samples, recorded) =
                (&self.mixer.output()[part.clone()], &self.mixer.recorded()[part]);
            let frames = output[done * width..].chunks_exact_mut(width);
            for (frame, own) in frames.zip(samples.chunks_exact(self.channels)) {
                let padded = own.iter().copied().chain(std::iter::repeat(0.0));
                frame.iter_mut().zip(padded).for_each(|(slot, sample)| *slot = sample);
            }
            self.recording.iter_mut().for_each(|recording| recording.write(recorded));
            (done, self.taken) = (done + count, self.taken + count);
        }
        // The load is a mean over the last quarter of a second or so.
        let (duration, load) = (length as f64 / f64::from(self.rate), self.shared.load.get());
        let busy = started.elapsed().as_secs_f64();
        self.shared.load.set((0.25 * load + busy) / (0.25 + duration));
    }

    fn take_commands(&mut self) {
        self.clock.observe(self.shared.tick_start.get());
        for _ in 0..COMMANDS_PER_BLOCK {
            // Each command discards one thing at most.
            let Some(command) = self.garbage.has_room().then(|| self.commands.pop().ok()).flatten()
            else {
                return;
            };
            // The tick that it belongs to may have begun only now.
            self.clock.observe(self.shared.tick_start.get());
            self.apply(command);
        }
    }

    fn apply(&mut self, command: Command) {
        match command {
            Command::Listener(slot, command) => match &mut self.listeners[slot] {
                Some(listener) => listener.apply(command, &mut self.garbage),
                None => std::mem::forget(command),
            },
            Command::AddListener(slot, head) => {
                self.garbage.discard(self.listeners[slot].replace(head))
            }
            Command::AddNode(slot, node) => self.garbage.discard(self.nodes[slot].replace(node)),
            Command::Moves(count, moves) => {
                for &(slot, segment) in &moves[..count] {
                    self.nodes[slot].iter_mut().for_each(|node| node.trajectory.push(segment));
                }
            }
            Command::Bus(slot, command) => self.mixer.apply(slot, command, &mut self.garbage),
            Command::Shift(shift) => {
                shift.apply(&mut self.nodes, &self.awake, &mut self.listeners);
                self.garbage.discard(Some(shift));
            }
            Command::Record(ring) => {
                self.garbage.discard(std::mem::replace(&mut self.recording, ring))
            }
            Command::Node(slot, command) => {
                // The engine sends nothing to a node after removing it.
                let Some(node) = &mut self.nodes[slot] else { return std::mem::forget(command) };
                self.is_sorted &= node.awake && !matches!(command, NodeCommand::SetOrder { .. });
                node.apply(command, &self.clock, &mut self.garbage, &self.shared);
                if !node.awake && node.has_work() {
                    node.wake();
                    self.awake.push(slot);
                }
            }
        }
    }

    fn render_block(&mut self) {
        let rate = self.rate as f32;
        let smoothing = smoothing(BLOCK as f32 / rate, trajectory::SMOOTHING);
        let metres = self.shared.metres.get() as f32;
        let context = BlockContext { time: self.clock.block_end(), rate, smoothing, metres };
        self.listeners.iter_mut().flatten().for_each(|listener| listener.advance(&context));
        self.steal_voices();
        self.render_nodes(&context);

        let master_gain = self.shared.master_gain.get() as f32;
        self.mixer.render(&mut self.listeners, master_gain, &context, &mut self.garbage);
        for (slot, place) in self.listeners.iter_mut().enumerate() {
            if let Some(listener) = place {
                listener.finish_block();
            }
            if let Some(listener) =
                place.take_if(|head| head.has_faded_out() && self.garbage.has_room())
            {
                self.garbage.push(Garbage::Listener(slot, listener));
            }
        }
        self.clock.advance();
    }

    fn render_nodes(&mut self, context: &BlockContext) {
        let rank = |slot: usize| self.nodes[slot].as_ref().map(|node| node.rank);
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.awake.sort_unstable_by_key(|&slot| (rank(slot), slot));
        }
        let (mut voices, mut kept) = (0, 0);
        for at in 0..self.awake.len() {
            for turns in 1..=3 {
                let coming =
                    self.awake.get(at + turns).and_then(|&slot| self.nodes[slot].as_deref());
                coming.inspect(|node| node.prefetch(turns));
            }
            let slot = self.awake[at];
            let Some(mut node) = self.nodes[slot].take() else { continue };
            node.render(
                &mut self.nodes,
                &mut self.listeners,
                context,
                &mut self.garbage,
                &self.shared,
            );
            voices += u32::from(node.is_sounding());
            if node.has_faded_out() && self.garbage.has_room() {
                self.garbage.push(Garbage::Node(slot, node));
            } else if !self.nodes[slot].insert(node).sleep_if_idle() {
                self.awake[kept] = slot;
                kept += 1;
            }
        }
        self.awake.truncate(kept);
        self.shared.voices.store(voices, Relaxed);
    }

    /// Steals the least audible bodies and released nodes when there are too many.
    fn steal_voices(&mut self) {
        if self.awake.len() <= self.max_voices {
            return;
        }
        self.ranking.clear();
        let audibility = |slot: usize| Some((self.nodes[slot].as_ref()?.audibility()?, slot));
        self.ranking.extend(self.awake.iter().filter_map(|&slot| audibility(slot)));
        if self.ranking.len() > self.max_voices {
            self.ranking.select_nth_unstable_by(self.max_voices, |a, b| b.0.total_cmp(&a.0));
            for &(_, slot) in &self.ranking[self.max_voices..] {
                self.nodes[slot].as_deref_mut().map(Node::steal);
                self.shared.count_dropped(1);
            }
        }
    }
}
