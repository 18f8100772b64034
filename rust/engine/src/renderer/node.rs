//! The audio half of a node. It emits what it hears, what it plays and how its body rings.

use clangor_dsp::resonator::Resonator;
use clangor_dsp::{BLOCK, Block, SILENCE, mix, peak, ramp};
use glam::Vec3;

use super::chain::Chain;
use super::clock::Clock;
use super::track::Track;
use super::{End, Frame, Listener, Past, Playing, Route};
use crate::message::{Bin, NodeCommand};
use crate::stats::Shared;

/// No node emits more than this (+24 dBFS), which keeps a cycle of connections bounded.
const LOUDEST: f32 = 16.0;
/// A resonator that emits more than this has blown up.
const BLOWN_UP: f32 = 1e4;
/// A stolen body decays at this rate, in 1/s: 60 dB in 28 ms.
const STOLEN_DECAY: f32 = 250.0;

pub(crate) struct Node {
    pub(super) rank: u32,
    is_sink: bool,
    pub(super) awake: bool,
    leaving: bool,
    track: Track,
    gain: f32,
    wanted_gain: f32,
    input: Block,
    voices: Chain<Playing>,
    resonator: Option<Box<Resonator>>,
    damping: f32,
    /// The forecast of the loudest excitation that may not have sounded yet.
    expected: f32,
    stolen: bool,
    past: Box<Past>,
    routes: Chain<Route>,
    /// The greatest gain of any route in the last block.
    reach: f32,
    /// Samples since it last emitted anything.
    quiet: usize,
}

impl Node {
    pub fn new(position: Vec3, past: Box<Past>) -> Box<Self> {
        Box::new(Self {
            rank: 0,
            is_sink: false,
            awake: false,
            leaving: false,
            track: Track::new(position),
            gain: 1.0,
            wanted_gain: 1.0,
            input: [0.0; BLOCK],
            voices: Chain::default(),
            resonator: None,
            damping: 0.0,
            expected: 0.0,
            stolen: false,
            past,
            routes: Chain::default(),
            reach: 1.0,
            quiet: usize::MAX,
        })
    }

    pub(super) fn position(&self) -> Vec3 {
        self.track.position()
    }

    pub(super) fn hear(&mut self, block: &Block) {
        mix(&mut self.input, block);
    }

    /// Whether any of its sound may still be on the way to a sink.
    pub(super) fn is_sounding(&self) -> bool {
        self.quiet <= self.past.longest() + BLOCK
    }

    /// Whether it needs rendering. A sink stays awake to listen.
    pub(super) fn has_work(&self) -> bool {
        self.is_sounding()
            || self.is_sink
            || self.leaving
            || !self.voices.is_empty()
            || self.resonator.as_ref().is_some_and(|resonator| !resonator.is_silent())
    }

    pub(super) fn has_left(&self) -> bool {
        self.leaving && (self.routes.is_empty() || !self.is_sounding())
    }

    /// How loud its body is at its nearest sink, if that takes one of the voices.
    pub(super) fn audibility(&self) -> Option<f32> {
        let resonator = self.resonator.as_ref().filter(|body| !body.is_silent() && !self.stolen)?;
        Some(resonator.amplitude().max(self.expected) * self.gain * self.reach)
    }

    /// Fades its body out, to make room for a louder one.
    pub(super) fn steal(&mut self) {
        self.stolen = true;
        if let Some(resonator) = &mut self.resonator {
            resonator.release();
        }
    }

    /// Discards at most one thing that `bin` was not asked about.
    pub(super) fn apply(
        &mut self,
        command: NodeCommand,
        clock: &Clock,
        bin: &mut Bin,
        shared: &Shared,
    ) {
        match command {
            NodeCommand::Move(leg) => self.track.push(leg),
            NodeCommand::SetGain(gain) => self.wanted_gain = gain,
            NodeCommand::SetDamping(decay) => self.damping = decay,
            NodeCommand::SetOrder { rank, is_sink } => (self.rank, self.is_sink) = (rank, is_sink),
            NodeCommand::SetResonator(resonator) => {
                bin.discard(std::mem::replace(&mut self.resonator, resonator));
            }
            NodeCommand::Lengthen(mut past) => {
                if self.is_sounding() {
                    past.inherit(&self.past);
                } else {
                    self.quiet = usize::MAX;
                }
                bin.discard(Some(std::mem::replace(&mut self.past, past)));
            }
            NodeCommand::Excite { time, forecast, excitation } => {
                let due = clock.frames_until(time).zip(self.resonator.as_mut());
                if due.is_some_and(|(wait, resonator)| resonator.excite(wait, excitation)) {
                    (self.expected, self.stolen) = (self.expected.max(forecast), false);
                } else {
                    shared.count_dropped();
                }
            }
            NodeCommand::Play { time, mut voice } => {
                if !voice.item.schedule(clock.frames_until(time)) {
                    shared.count_dropped();
                }
                self.voices.push(voice);
            }
            NodeCommand::AddRoute(route) => self.routes.push(route),
            NodeCommand::SetRoute(id, propagation) => self.routes.for_each(|route| {
                if route.id == id {
                    route.wanted = propagation;
                }
            }),
            NodeCommand::CloseRoute(id) => {
                let sounding = self.is_sounding();
                self.routes.retain(bin, |route| {
                    route.closing |= route.id == id;
                    sounding || !route.closing
                });
            }
            NodeCommand::Remove => {
                self.leaving = true;
                self.routes.for_each(|route| route.closing = true);
            }
        }
    }

    pub(super) fn wake(&mut self) {
        self.awake = true;
        self.track.lose();
    }

    /// Renders one block and sends it to every sink. `nodes` holds all nodes but this one.
    pub(super) fn render(
        &mut self,
        nodes: &mut [Option<Box<Node>>],
        listeners: &mut [Option<Box<Listener>>],
        frame: &Frame,
        bin: &mut Bin,
        shared: &Shared,
    ) {
        let jumped = self.track.advance(frame.time, frame.smoothing);
        let was_sounding = self.is_sounding();
        if !was_sounding {
            self.gain = self.wanted_gain;
            self.routes.for_each(Route::settle);
        }
        let block = self.emit(frame, bin, shared);
        self.quiet = if peak(&block) > SILENCE { 0 } else { self.quiet.saturating_add(BLOCK) };
        if !self.is_sounding() {
            if was_sounding {
                self.past.line.clear();
            }
            return;
        }
        self.past.push(&block, self.track.position(), jumped || !was_sounding);

        let (past, rank, mut reach) = (&self.past, self.rank, 0f32);
        self.routes.retain(bin, |route| {
            route.advance(frame);
            match route.end {
                End::Listener(slot) => {
                    if let Some(listener) = &mut listeners[slot] {
                        route.feed_listener(past, jumped, listener, frame);
                    }
                }
                End::Node(slot) => {
                    if let Some(sink) = &mut nodes[slot] {
                        route.feed_node(past, jumped, sink, sink.rank <= rank, frame);
                    }
                }
            }
            reach = reach.max(route.gain());
            !route.is_closed()
        });
        self.reach = reach;
    }

    fn emit(&mut self, frame: &Frame, bin: &mut Bin, shared: &Shared) -> Block {
        let mut block = [0.0; BLOCK];
        if let Some(resonator) = self.resonator.as_mut().filter(|body| !body.is_silent()) {
            resonator.set_damping(if self.stolen { STOLEN_DECAY } else { self.damping });
            resonator.render(&mut block);
            if peak(&block) > BLOWN_UP {
                resonator.reset();
                block.fill(0.0);
                shared.count_dropped();
            }
            if !resonator.is_waiting() {
                self.expected = 0.0;
            }
        }
        self.voices.retain(bin, |voice| voice.render(&mut block));
        if self.is_sink {
            mix(&mut block, &self.input);
        }
        self.input.fill(0.0);

        let (from, gap) = (self.gain, self.wanted_gain - self.gain);
        self.gain = if gap.abs() < 1e-6 { self.wanted_gain } else { from + frame.smoothing * gap };
        ramp(&mut block, from, self.gain);
        block.map(|sample| sample.clamp(-LOUDEST, LOUDEST))
    }
}
