//! The audio half of a node. It emits what it hears, what it plays and how its body rings.

use std::sync::Arc;

use clangor_dsp::resonator::{Excitation, Resonator};
use clangor_dsp::{BLOCK, Block, SILENCE, fade_and_clip, mix, peak, prefetch, ramp};
use glam::Vec3;

use super::clock::Clock;
use super::context::BlockContext;
use super::effect_chain::{EffectChain, EffectList};
use super::emitter::{BusChoice, Emission, Emitter, EmitterCommand};
use super::garbage::GarbageQueue;
use super::history::SampleHistory;
use super::list::{LinkedList, ListEntry};
use super::listener::Listener;
use super::polar_pattern::{PatternCommand, PolarPattern};
use super::reverbs::{ReverbCommand, Reverbs};
use super::route::{Route, SinkSlot};
use super::scheduled_voice::ScheduledVoice;
use super::tap::{RouteSink, RouteSource};
use super::trajectory::{PathSegment, Trajectory};
use crate::EffectSettings;
use crate::limits::{LONGEST_TAIL, TAIL_FADE};
use crate::stats::{AtomicFloat, Shared};

/// No node emits more than this (+24 dBFS), which keeps a cycle of connections bounded.
const LOUDEST: f32 = 16.0;
/// A resonator that emits more than this has blown up.
const BLOWN_UP: f32 = 1e4;
/// The time constant of the level meter, in s.
const METER_TIME: f32 = 0.03;
/// A stolen body decays at this rate, in 1/s: 60 dB in 28 ms.
const STOLEN_DECAY: f32 = 250.0;

pub(crate) enum NodeCommand {
    Move(PathSegment),
    SetGain(f32),
    SetDamping(f32),
    SetSupport([f32; clangor_dsp::modal::MAX_MODES]),
    /// Nodes render in rising rank, so that a sink hears its sources in the same block.
    SetOrder {
        rank: u32,
        is_sink: bool,
    },
    SetResonator(Option<Box<Resonator>>),
    Excite {
        time: f64,
        forecast: f32,
        excitation: Excitation,
    },
    Play {
        time: f64,
        voice: Box<ListEntry<ScheduledVoice>>,
    },
    Emitter(EmitterCommand),
    Sensitivity(PatternCommand),
    Reverb(ReverbCommand),
    SetEffects(Option<Box<EffectList>>),
    SetInsert(Option<Box<EffectList>>),
    TuneEffect(usize, EffectSettings),
    /// Its lasting voices fade, and the rest dies away.
    Release,
    Remove,
}

pub(crate) struct Node {
    pub(super) rank: u32,
    is_sink: bool,
    pub(super) awake: bool,
    leaving: bool,
    /// Once it is released, the time until its tail has been faded out, in s.
    tail: Option<f32>,
    /// Whether it was teleported in the last block that it rendered.
    jumped: bool,
    pub(super) trajectory: Trajectory,
    gain: f32,
    wanted_gain: f32,
    /// Few nodes hear anything, so this is kept out of their way.
    input: Box<Block>,
    sensitivity: PolarPattern,
    pub(super) reverbs: Reverbs,
    insert: EffectChain,
    effects: EffectChain,
    /// The mean square of what it has lately emitted.
    meter: Arc<AtomicFloat>,
    voices: LinkedList<ScheduledVoice>,
    resonator: Option<Box<Resonator>>,
    damping: f32,
    /// The forecast of the loudest excitation that may not have sounded yet.
    expected: f32,
    stolen: bool,
    pub(super) emitter: Emitter,
}

impl Node {
    pub fn new(position: Vec3, history: Box<SampleHistory>, meter: Arc<AtomicFloat>) -> Box<Self> {
        Box::new(Self {
            rank: 0,
            is_sink: false,
            awake: false,
            leaving: false,
            tail: None,
            jumped: false,
            trajectory: Trajectory::new(position),
            gain: 1.0,
            wanted_gain: 1.0,
            input: Box::new([0.0; BLOCK]),
            sensitivity: PolarPattern::default(),
            reverbs: Reverbs::default(),
            insert: EffectChain::default(),
            effects: EffectChain::default(),
            meter,
            voices: LinkedList::default(),
            resonator: None,
            damping: 0.0,
            expected: 0.0,
            stolen: false,
            emitter: Emitter::new(history),
        })
    }

    /// Whether any of its sound may still be on the way to a sink.
    pub(super) fn is_sounding(&self) -> bool {
        self.emitter.is_sounding()
    }

    /// Whether it needs rendering. A sink stays awake to listen.
    pub(super) fn has_work(&self) -> bool {
        self.emitter.has_work()
            || self.is_sink
            || self.leaving
            || self.insert.is_in_use()
            || self.effects.is_ringing()
            || !self.voices.is_empty()
            || self.resonator.as_ref().is_some_and(|resonator| !resonator.is_silent())
    }

    pub(super) fn has_faded_out(&self) -> bool {
        self.leaving && !(self.emitter.has_routes() && self.is_sounding())
    }

    /// How loud it is at its nearest sink, if it takes one of the voices: as a body that rings does,
    /// and a node that has been released.
    pub(super) fn audibility(&self) -> Option<f32> {
        let resonator = self.resonator.as_ref().filter(|body| !body.is_silent());
        let body = resonator.map(|body| body.amplitude().max(self.expected) * self.gain);
        let tail = self.tail.filter(|_| !self.leaving).map(|_| self.meter.get().sqrt() as f32);
        let loudest = body.into_iter().chain(tail).reduce(f32::max).filter(|_| !self.stolen)?;
        Some(loudest * self.emitter.reach)
    }

    /// Fades its body out, or all of a released node, to make room for a louder one.
    pub(super) fn steal(&mut self) {
        self.stolen = true;
        if let Some(resonator) = &mut self.resonator {
            resonator.release();
        }
        if self.tail.is_some() {
            self.emitter.close_routes();
        }
    }

    /// Discards at most one thing that `garbage queue` was not asked about.
    pub(super) fn apply(
        &mut self,
        command: NodeCommand,
        clock: &Clock,
        garbage: &mut GarbageQueue,
        shared: &Shared,
    ) {
        match command {
            NodeCommand::Move(segment) => self.trajectory.push(segment),
            NodeCommand::SetGain(gain) => self.wanted_gain = gain,
            NodeCommand::SetDamping(decay) => self.damping = decay,
            NodeCommand::SetSupport(decays) => {
                self.resonator.iter_mut().for_each(|resonator| resonator.set_support(&decays));
            }
            NodeCommand::SetOrder { rank, is_sink } => {
                if !self.is_sink {
                    self.input.fill(0.0);
                }
                (self.rank, self.is_sink) = (rank, is_sink);
            }
            NodeCommand::SetResonator(resonator) => {
                garbage.discard(std::mem::replace(&mut self.resonator, resonator));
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
            NodeCommand::Emitter(command) => {
                if let EmitterCommand::Depart(departure) = &command {
                    self.trajectory.push(departure.item.jump);
                }
                self.emitter.apply(command, self.gain, garbage)
            }
            NodeCommand::Sensitivity(command) => self.sensitivity.apply(command, garbage),
            NodeCommand::Reverb(command) => self.reverbs.apply(command, garbage),
            NodeCommand::SetEffects(effects) => {
                self.effects.replace(effects, self.is_sounding(), garbage)
            }
            NodeCommand::SetInsert(effects) => {
                self.insert.replace(effects, self.is_sounding(), garbage)
            }
            NodeCommand::TuneEffect(index, settings) => self.effects.tune(index, &settings),
            NodeCommand::Release => {
                (self.tail, self.effects.is_final) = (Some(LONGEST_TAIL), true);
                self.voices.for_each(ScheduledVoice::release);
                if self.insert.is_in_use() {
                    self.insert.replace(None, self.is_sounding(), garbage);
                }
            }
            NodeCommand::Remove => {
                self.leaving = true;
                self.emitter.close_routes();
            }
        }
    }

    pub(super) fn wake(&mut self) {
        self.awake = true;
        self.meter.set(0.0);
        self.trajectory.mark_jump();
        self.sensitivity.advance(1.0);
    }

    /// Fetches what it will render with, `turns` nodes ahead of its own: each turn one pointer deeper.
    #[inline]
    pub(super) fn prefetch(&self, turns: usize) {
        match turns {
            1 => {
                self.emitter.prefetch(turns);
                self.resonator.iter().for_each(|resonator| resonator.prefetch());
                self.voices.first().inspect(|voice| voice.prefetch());
            }
            2 => {
                self.emitter.prefetch(turns);
                prefetch(&*self.meter);
                self.resonator.as_deref().inspect(|resonator| prefetch(*resonator));
                self.voices.prefetch();
            }
            _ => prefetch(self),
        }
    }

    /// Returns whether it has gone to sleep.
    pub(super) fn sleep_if_idle(&mut self) -> bool {
        self.awake = self.has_work();
        if !self.awake {
            self.meter.set(-1.0);
        }
        !self.awake
    }

    /// Renders one block and sends it to every sink. `nodes` holds all nodes but this one.
    pub(super) fn render(
        &mut self,
        nodes: &mut [Option<Box<Node>>],
        listeners: &mut [Option<Box<Listener>>],
        context: &BlockContext,
        garbage: &mut GarbageQueue,
        shared: &Shared,
    ) {
        if !self.is_sounding() {
            self.gain = self.wanted_gain;
        }
        self.emitter.advance(&mut self.trajectory, context);
        let jumped = self.trajectory.advance(context.time, context.smoothing);
        self.jumped = jumped;
        self.sensitivity.advance(context.smoothing);
        let mut block = [0.0; BLOCK];
        let power = self.emit(&mut block, context, garbage, shared);
        let share = f64::from(BLOCK as f32 / (METER_TIME * context.rate));
        self.meter.set(self.meter.get() + share * (f64::from(power) - self.meter.get()));
        let is_silent = !(power > SILENCE * SILENCE || peak(&block) > SILENCE);
        let (position, volume, rank) = (self.trajectory.position(), self.gain, self.rank);
        let emission = Emission { block: &mut block, is_silent, position, jumped, volume };
        self.emitter.send(emission, context, garbage, |route, origin, bus| match route.end {
            SinkSlot::Listener(slot) => {
                if let Some(listener) = &mut listeners[slot] {
                    feed_listener(route, origin, bus, listener, context);
                }
            }
            SinkSlot::Node(slot) => {
                if let Some(sink) = &mut nodes[slot] {
                    let target = RouteSink {
                        position: sink.trajectory.position(),
                        rotation: None,
                        jumped: sink.jumped,
                        late: sink.rank <= rank,
                        sensitivity: &sink.sensitivity,
                        reverbs: &mut sink.reverbs,
                        share: None,
                        input: &mut *sink.input,
                    };
                    route.feed(origin, target, context);
                }
            }
        });
        if !self.is_sounding() {
            self.meter.set(0.0);
        }
    }

    /// Fills the silent `block`, and returns its mean square.
    fn emit(
        &mut self,
        block: &mut Block,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
        shared: &Shared,
    ) -> f32 {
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
        self.voices.retain(garbage, |voice| voice.render(block));
        if self.is_sink || !self.reverbs.is_empty() {
            self.reverbs.render(self.trajectory.position(), &mut *self.input, context, garbage);
            mix(block, &std::mem::replace(&mut *self.input, [0.0; BLOCK]));
        }
        for effects in [&mut self.insert, &mut self.effects] {
            if effects.process(block, context.rate, garbage) {
                shared.count_dropped(1);
            }
        }
        if let Some(tail) = &mut self.tail {
            let before = std::mem::replace(tail, (*tail - BLOCK as f32 / context.rate).max(0.0));
            let [from, to] = [before, *tail].map(|left| (left / TAIL_FADE).min(1.0).powi(2));
            ramp(block, from, to);
        }

        let (from, gap) = (self.gain, self.wanted_gain - self.gain);
        self.gain =
            if gap.abs() < 1e-6 { self.wanted_gain } else { from + context.smoothing * gap };
        fade_and_clip(block, [from, self.gain], LOUDEST)
    }
}

/// Feeds the listener's mix of the node's bus, and that of a bus which the node is leaving.
#[inline]
fn feed_listener(
    route: &mut Route,
    origin: &RouteSource,
    bus: BusChoice,
    listener: &mut Listener,
    context: &BlockContext,
) {
    let mut feed = |bus: u8, share, is_left: bool| {
        let Some(mix) = &mut listener.mixes[usize::from(bus)] else { return };
        let target = RouteSink {
            position: listener.trajectory.position(),
            rotation: Some(mix.head.rotation),
            jumped: listener.jumped,
            late: false,
            sensitivity: &listener.sensitivity,
            reverbs: &mut mix.reverbs,
            share,
            input: &mut mix.head,
        };
        if is_left {
            route.feed_copy(origin, target, context)
        } else {
            route.feed(origin, target, context)
        }
    };
    let fading = bus.fading();
    if let Some((old, share)) = fading {
        feed(old, Some(share), true);
    }
    feed(bus.current, fading.map(|(_, share)| share.map(|old| 1.0 - old)), false);
}
