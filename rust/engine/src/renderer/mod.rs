//! The audio thread's half: models → nodes → connections → listeners → limiter.

mod beam;
mod chain;
mod clock;
mod hall;
mod intake;
mod listener;
mod mishap;
mod node;
mod past;
mod playing;
mod rack;
mod reflections;
mod route;
mod tape;
mod track;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clangor_dsp::limiter::Limiter;
use clangor_dsp::{BLOCK, smoothing};
use rtrb::Consumer;

pub(crate) use self::beam::BeamCommand;
pub(crate) use self::chain::Link;
use self::clock::Clock;
pub(crate) use self::hall::{Hall, ReceptionCommand};
pub(crate) use self::intake::Decoder;
pub(crate) use self::listener::Listener;
pub(crate) use self::node::Node;
pub(crate) use self::past::Past;
pub(crate) use self::playing::Playing;
pub(crate) use self::rack::Effects;
pub(crate) use self::route::{End, Route};
pub(crate) use self::tape::Tape;
pub(crate) use self::track::Leg;
use crate::Settings;
use crate::message::{Bin, Command, NodeCommand, Spent};
use crate::stats::Shared;

pub(crate) const MAX_NODES: usize = 32_768;
pub(crate) const MAX_LISTENERS: usize = 64;
/// A route that comes or goes during a sound fades over this many blocks.
const FADE_BLOCKS: u32 = 6;
/// No more commands than this are taken at once, which bounds the time of a block.
const COMMANDS_PER_BLOCK: usize = 2048;

/// What is the same for everything in one block.
struct Frame {
    /// The engine's time at the end of the block, in s.
    time: f64,
    rate: f32,
    /// The share of the way that a smoothed value goes.
    smoothing: f32,
    /// The length of one of the world's units.
    metres: f32,
}

/// Turns what its [`Engine`](crate::Engine) was told into frames.
///
/// [`Renderer::render`] does not allocate, free, lock or log. Dropping the renderer frees, so that
/// belongs on another thread.
pub struct Renderer {
    commands: Consumer<Command>,
    bin: Bin,
    pub(crate) shared: Arc<Shared>,
    clock: Clock,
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
    master_gain: f32,
    limiter: Limiter,
    channels: usize,
    /// Interleaved.
    block: Box<[f32]>,
    /// How much of `block` has been handed out.
    taken: usize,
    recording: Option<Box<Tape>>,
}

impl Renderer {
    pub(crate) fn new(
        settings: &Settings,
        commands: Consumer<Command>,
        bin: Bin,
        shared: Arc<Shared>,
    ) -> Self {
        let rate = settings.rate as f32;
        Self {
            commands,
            bin,
            shared,
            clock: Clock::new(rate, settings.event_delay, settings.real_time),
            rate: settings.rate,
            nodes: (0..MAX_NODES).map(|_| None).collect(),
            awake: Vec::with_capacity(MAX_NODES),
            is_sorted: true,
            max_voices: settings.max_voices,
            ranking: Vec::with_capacity(MAX_NODES),
            listeners: (0..MAX_LISTENERS).map(|_| None).collect(),
            master_gain: 1.0,
            limiter: Limiter::new(settings.channels, rate),
            channels: settings.channels,
            block: vec![0.0; settings.channels * BLOCK].into(),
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
        let mut done = 0;
        while done < length {
            self.take_commands();
            if self.taken == BLOCK {
                self.render_block();
                self.taken = 0;
            }
            let count = (BLOCK - self.taken).min(length - done);
            let samples = &self.block[self.taken * self.channels..][..count * self.channels];
            let frames = output[done * width..].chunks_exact_mut(width);
            for (frame, own) in frames.zip(samples.chunks_exact(self.channels)) {
                let padded = own.iter().copied().chain(std::iter::repeat(0.0));
                frame.iter_mut().zip(padded).for_each(|(slot, sample)| *slot = sample);
            }
            self.recording.iter_mut().for_each(|tape| tape.write(samples));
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
            let Some(command) = self.bin.has_room().then(|| self.commands.pop().ok()).flatten()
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
                Some(listener) => listener.apply(command, &mut self.bin),
                None => std::mem::forget(command),
            },
            Command::AddListener(slot, head) => {
                self.bin.discard(self.listeners[slot].replace(head))
            }
            Command::AddNode(slot, node) => self.bin.discard(self.nodes[slot].replace(node)),
            Command::Moves(count, moves) => {
                for &(slot, leg) in &moves[..count] {
                    self.nodes[slot].iter_mut().for_each(|node| node.track.push(leg));
                }
            }
            Command::Record(ring) => self.bin.discard(std::mem::replace(&mut self.recording, ring)),
            Command::Node(slot, command) => {
                // The engine sends nothing to a node after removing it.
                let Some(node) = &mut self.nodes[slot] else { return std::mem::forget(command) };
                self.is_sorted &= node.awake && !matches!(command, NodeCommand::SetOrder { .. });
                node.apply(command, &self.clock, &mut self.bin, &self.shared);
                if !node.awake && node.has_work() {
                    node.wake();
                    self.awake.push(slot);
                }
            }
        }
    }

    fn render_block(&mut self) {
        let rate = self.rate as f32;
        let smoothing = smoothing(BLOCK as f32 / rate, track::SMOOTHING);
        let metres = self.shared.metres.get() as f32;
        let frame = Frame { time: self.clock.block_end(), rate, smoothing, metres };
        self.listeners.iter_mut().flatten().for_each(|listener| listener.advance(&frame));
        self.keep_to_budget();
        self.render_nodes(&frame);

        self.block.fill(0.0);
        for (slot, place) in self.listeners.iter_mut().enumerate() {
            if let Some(listener) = place {
                listener.render(&mut self.block, &frame, &mut self.bin);
            }
            if let Some(listener) = place.take_if(|head| head.has_left() && self.bin.has_room()) {
                self.bin.give_back(Spent::Listener(slot, listener));
            }
        }
        let gap = self.shared.master_gain.get() as f32 - self.master_gain;
        let step = if gap.abs() < 1e-4 { gap } else { smoothing * gap } / BLOCK as f32;
        for frame in self.block.chunks_exact_mut(self.channels) {
            self.master_gain += step;
            frame.iter_mut().for_each(|sample| *sample *= self.master_gain);
        }
        if gap.abs() < 1e-4 {
            self.master_gain = self.shared.master_gain.get() as f32;
        }
        self.limiter.process(&mut self.block);
        self.clock.advance();
    }

    fn render_nodes(&mut self, frame: &Frame) {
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
            node.render(&mut self.nodes, &mut self.listeners, frame, &mut self.bin, &self.shared);
            voices += u32::from(node.is_sounding());
            if node.has_left() && self.bin.has_room() {
                self.bin.give_back(Spent::Node(slot, node));
            } else if self.nodes[slot].insert(node).doze() {
                self.awake[kept] = slot;
                kept += 1;
            }
        }
        self.awake.truncate(kept);
        self.shared.voices.store(voices, Relaxed);
    }

    /// Steals the least audible bodies when too many ring.
    fn keep_to_budget(&mut self) {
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
