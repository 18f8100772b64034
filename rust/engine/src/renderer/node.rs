//! The audio half of a node. It emits what it hears, what it plays and how its body rings.

use std::sync::Arc;

use clangor_dsp::resonator::Resonator;
use clangor_dsp::{BLOCK, Block, SILENCE, fade_and_clip, mix, peak, prefetch};
use glam::Vec3;

use super::beam::Beam;
use super::chain::Chain;
use super::clock::Clock;
use super::hall::Reception;
use super::rack::Rack;
use super::route::{Origin, Target};
use super::track::Track;
use super::{End, Frame, Listener, Past, Playing, Route};
use crate::message::{Bin, NodeCommand};
use crate::stats::{AtomicFloat, Shared};

/// No node emits more than this (+24 dBFS), which keeps a cycle of connections bounded.
const LOUDEST: f32 = 16.0;
/// A resonator that emits more than this has blown up.
const BLOWN_UP: f32 = 1e4;
/// The time constant of the level meter, in s.
const METER_TIME: f32 = 0.03;
/// A stolen body decays at this rate, in 1/s: 60 dB in 28 ms.
const STOLEN_DECAY: f32 = 250.0;

pub(crate) struct Node {
    pub(super) rank: u32,
    is_sink: bool,
    pub(super) awake: bool,
    leaving: bool,
    /// Whether it was teleported in the last block that it rendered.
    jumped: bool,
    pub(super) track: Track,
    gain: f32,
    wanted_gain: f32,
    /// Few nodes hear anything, so this is kept out of their way.
    input: Box<Block>,
    reception: Reception,
    radiation: Beam,
    insert: Rack,
    rack: Rack,
    /// The mean square of what it has lately emitted.
    meter: Arc<AtomicFloat>,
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
    pub fn new(position: Vec3, past: Box<Past>, meter: Arc<AtomicFloat>) -> Box<Self> {
        Box::new(Self {
            rank: 0,
            is_sink: false,
            awake: false,
            leaving: false,
            jumped: false,
            track: Track::new(position),
            gain: 1.0,
            wanted_gain: 1.0,
            input: Box::new([0.0; BLOCK]),
            reception: Reception::default(),
            radiation: Beam::default(),
            insert: Rack::default(),
            rack: Rack::default(),
            meter,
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

    /// Whether any of its sound may still be on the way to a sink.
    pub(super) fn is_sounding(&self) -> bool {
        self.quiet <= self.past.longest() + BLOCK
    }

    /// Whether it needs rendering. A sink stays awake to listen.
    pub(super) fn has_work(&self) -> bool {
        self.is_sounding()
            || self.is_sink
            || self.leaving
            || self.insert.is_in_use()
            || self.rack.is_ringing()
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
            NodeCommand::SetOrder { rank, is_sink } => {
                if !self.is_sink {
                    self.input.fill(0.0);
                }
                (self.rank, self.is_sink) = (rank, is_sink);
            }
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
                    shared.count_dropped(1);
                }
            }
            NodeCommand::Play { time, mut voice } => {
                if !voice.item.schedule(clock.frames_until(time), clock.frame) {
                    shared.count_dropped(1);
                }
                self.voices.push(voice);
            }
            NodeCommand::AddRoute(route) => self.routes.push(route),
            NodeCommand::SetRoute(id, propagation) => self.routes.for_each(|route| {
                if route.id == id {
                    route.wanted = propagation;
                }
            }),
            NodeCommand::BlockRoute(id, blocking) => self.routes.for_each(|route| {
                if route.id == id {
                    route.wanted_blocking = blocking;
                }
            }),
            NodeCommand::Radiation(command) => self.radiation.apply(command, bin),
            NodeCommand::Reception(command) => self.reception.apply(command, bin),
            NodeCommand::SetEffects(effects) => self.rack.replace(effects, self.is_sounding(), bin),
            NodeCommand::SetInsert(effects) => {
                self.insert.replace(effects, self.is_sounding(), bin)
            }
            NodeCommand::TuneEffect(index, settings) => self.rack.tune(index, &settings),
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
        self.meter.set(0.0);
        self.track.lose();
        self.reception.sensitivity.advance(1.0);
    }

    /// Fetches what it will render with, `turns` nodes ahead of its own: each turn one pointer deeper.
    #[inline]
    pub(super) fn prefetch(&self, turns: usize) {
        match turns {
            1 => {
                self.past.prefetch(self.routes.first().map(Route::delay));
                self.resonator.iter().for_each(|it| it.prefetch());
                self.voices.first().inspect(|it| it.prefetch());
            }
            2 => {
                prefetch(&*self.past);
                prefetch(&*self.meter);
                self.resonator.as_deref().inspect(|it| prefetch(*it));
                self.routes.prefetch();
                self.voices.prefetch();
            }
            _ => prefetch(self),
        }
    }

    /// Returns whether it stays awake.
    pub(super) fn doze(&mut self) -> bool {
        self.awake = self.has_work();
        if !self.awake {
            self.meter.set(-1.0);
        }
        self.awake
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
        self.jumped = jumped;
        if !was_sounding {
            self.gain = self.wanted_gain;
            self.routes.for_each(Route::settle);
        }
        self.radiation.advance(if was_sounding { frame.smoothing } else { 1.0 });
        self.reception.sensitivity.advance(frame.smoothing);
        let mut block = [0.0; BLOCK];
        let power = self.emit(&mut block, frame, bin, shared);
        let share = f64::from(BLOCK as f32 / (METER_TIME * frame.rate));
        self.meter.set(self.meter.get() + share * (f64::from(power) - self.meter.get()));
        self.quiet = if power > SILENCE * SILENCE || peak(&block) > SILENCE {
            0
        } else {
            self.quiet.saturating_add(BLOCK)
        };
        if !self.is_sounding() {
            if was_sounding {
                self.past.line.clear();
            }
            self.meter.set(0.0);
            return;
        }
        self.past.push(&block, self.track.position(), jumped || !was_sounding);

        let origin = Origin { past: &self.past, radiation: &self.radiation, jumped };
        let (rank, mut reach) = (self.rank, 0f32);
        self.routes.retain(bin, |route| {
            route.advance(frame);
            match route.end {
                End::Listener(slot) => {
                    if let Some(listener) = &mut listeners[slot] {
                        let target = Target {
                            position: listener.track.position(),
                            rotation: Some(listener.head.rotation),
                            jumped: listener.jumped,
                            late: false,
                            reception: &mut listener.reception,
                            intake: &mut listener.head,
                        };
                        route.feed(&origin, target, frame);
                    }
                }
                End::Node(slot) => {
                    if let Some(sink) = &mut nodes[slot] {
                        let target = Target {
                            position: sink.track.position(),
                            rotation: None,
                            jumped: sink.jumped,
                            late: sink.rank <= rank,
                            reception: &mut sink.reception,
                            intake: &mut *sink.input,
                        };
                        route.feed(&origin, target, frame);
                    }
                }
            }
            reach = reach.max(route.gain());
            !route.is_closed()
        });
        self.reach = reach;
    }

    /// Fills the silent `block`, and returns its mean square.
    fn emit(&mut self, block: &mut Block, frame: &Frame, bin: &mut Bin, shared: &Shared) -> f32 {
        if let Some(resonator) = self.resonator.as_mut().filter(|body| !body.is_silent()) {
            resonator.set_damping(if self.stolen { STOLEN_DECAY } else { self.damping });
            resonator.render(block);
            if peak(block) > BLOWN_UP {
                resonator.reset();
                block.fill(0.0);
                shared.count_dropped(1);
            }
            if !resonator.is_waiting() {
                self.expected = 0.0;
            }
        }
        self.voices.retain(bin, |voice| voice.render(block));
        if self.is_sink || !self.reception.halls.is_empty() {
            self.reception.reverberate(self.track.position(), &mut *self.input, frame, bin);
            mix(block, &std::mem::replace(&mut *self.input, [0.0; BLOCK]));
        }
        for rack in [&mut self.insert, &mut self.rack] {
            if rack.process(block, frame.rate, bin) {
                shared.count_dropped(1);
            }
        }

        let (from, gap) = (self.gain, self.wanted_gain - self.gain);
        self.gain = if gap.abs() < 1e-6 { self.wanted_gain } else { from + frame.smoothing * gap };
        fade_and_clip(block, [from, self.gain], LOUDEST)
    }
}
