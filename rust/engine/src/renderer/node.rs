//! The audio half of a node. It emits what it hears, what it plays and how its body rings.

use std::sync::Arc;

use clangor_dsp::resonator::{Excitation, Resonator};
use clangor_dsp::{BLOCK, Block, SILENCE, fade_and_clip, mix, peak, prefetch};
use glam::Vec3;

use super::clock::Clock;
use super::context::BlockContext;
use super::effect_chain::{EffectChain, EffectList};
use super::garbage::GarbageQueue;
use super::history::SampleHistory;
use super::list::{LinkedList, ListEntry};
use super::listener::Listener;
use super::polar_pattern::{PatternCommand, PolarPattern};
use super::route::{Route, RouteSink, RouteSource, SinkSlot};
use super::scheduled_voice::ScheduledVoice;
use super::sink_state::{SinkCommand, SinkState};
use super::trajectory::{PathSegment, Trajectory};
use crate::stats::{AtomicFloat, Shared};
use crate::{EffectSettings, Propagation};

/// No node emits more than this (+24 dBFS), which keeps a cycle of connections bounded.
const LOUDEST: f32 = 16.0;
/// A resonator that emits more than this has blown up.
const BLOWN_UP: f32 = 1e4;
/// The time constant of the level meter, in s.
const METER_TIME: f32 = 0.03;
/// A stolen body decays at this rate, in 1/s: 60 dB in 28 ms.
const STOLEN_DECAY: f32 = 250.0;

#[expect(clippy::large_enum_variant)]
pub(crate) enum NodeCommand {
    Move(PathSegment),
    SetGain(f32),
    SetDamping(f32),
    /// Nodes render in rising rank, so that a sink hears its sources in the same block.
    SetOrder {
        rank: u32,
        is_sink: bool,
    },
    SetResonator(Option<Box<Resonator>>),
    GrowHistory(Box<SampleHistory>),
    Excite {
        time: f64,
        forecast: f32,
        excitation: Excitation,
    },
    Play {
        time: f64,
        voice: Box<ListEntry<ScheduledVoice>>,
    },
    AddRoute(Box<ListEntry<Route>>),
    SetRoute(u64, Propagation),
    BlockRoute(u64, f32),
    CloseRoute(u64),
    Radiation(PatternCommand),
    Sink(SinkCommand),
    SetEffects(Option<Box<EffectList>>),
    SetInsert(Option<Box<EffectList>>),
    TuneEffect(usize, EffectSettings),
    Remove,
}

pub(crate) struct Node {
    pub(super) rank: u32,
    is_sink: bool,
    pub(super) awake: bool,
    leaving: bool,
    /// Whether it was teleported in the last block that it rendered.
    jumped: bool,
    pub(super) trajectory: Trajectory,
    gain: f32,
    wanted_gain: f32,
    /// Few nodes hear anything, so this is kept out of their way.
    input: Box<Block>,
    sink_state: SinkState,
    radiation: PolarPattern,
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
    history: Box<SampleHistory>,
    routes: LinkedList<Route>,
    /// The greatest gain of any route in the last block.
    reach: f32,
    /// Samples since it last emitted anything.
    quiet: usize,
}

impl Node {
    pub fn new(position: Vec3, history: Box<SampleHistory>, meter: Arc<AtomicFloat>) -> Box<Self> {
        Box::new(Self {
            rank: 0,
            is_sink: false,
            awake: false,
            leaving: false,
            jumped: false,
            trajectory: Trajectory::new(position),
            gain: 1.0,
            wanted_gain: 1.0,
            input: Box::new([0.0; BLOCK]),
            sink_state: SinkState::default(),
            radiation: PolarPattern::default(),
            insert: EffectChain::default(),
            effects: EffectChain::default(),
            meter,
            voices: LinkedList::default(),
            resonator: None,
            damping: 0.0,
            expected: 0.0,
            stolen: false,
            history,
            routes: LinkedList::default(),
            reach: 1.0,
            quiet: usize::MAX,
        })
    }

    /// Whether any of its sound may still be on the way to a sink.
    pub(super) fn is_sounding(&self) -> bool {
        self.quiet <= self.history.longest() + BLOCK
    }

    /// Whether it needs rendering. A sink stays awake to listen.
    pub(super) fn has_work(&self) -> bool {
        self.is_sounding()
            || self.is_sink
            || self.leaving
            || self.insert.is_in_use()
            || self.effects.is_ringing()
            || !self.voices.is_empty()
            || self.resonator.as_ref().is_some_and(|resonator| !resonator.is_silent())
    }

    pub(super) fn has_faded_out(&self) -> bool {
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
            NodeCommand::SetOrder { rank, is_sink } => {
                if !self.is_sink {
                    self.input.fill(0.0);
                }
                (self.rank, self.is_sink) = (rank, is_sink);
            }
            NodeCommand::SetResonator(resonator) => {
                garbage.discard(std::mem::replace(&mut self.resonator, resonator));
            }
            NodeCommand::GrowHistory(mut history) => {
                if self.is_sounding() {
                    history.inherit(&self.history);
                } else {
                    self.quiet = usize::MAX;
                }
                garbage.discard(Some(std::mem::replace(&mut self.history, history)));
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
            NodeCommand::Radiation(command) => self.radiation.apply(command, garbage),
            NodeCommand::Sink(command) => self.sink_state.apply(command, garbage),
            NodeCommand::SetEffects(effects) => {
                self.effects.replace(effects, self.is_sounding(), garbage)
            }
            NodeCommand::SetInsert(effects) => {
                self.insert.replace(effects, self.is_sounding(), garbage)
            }
            NodeCommand::TuneEffect(index, settings) => self.effects.tune(index, &settings),
            NodeCommand::CloseRoute(id) => {
                let sounding = self.is_sounding();
                self.routes.retain(garbage, |route| {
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
        self.trajectory.mark_jump();
        self.sink_state.sensitivity.advance(1.0);
    }

    /// Fetches what it will render with, `turns` nodes ahead of its own: each turn one pointer deeper.
    #[inline]
    pub(super) fn prefetch(&self, turns: usize) {
        match turns {
            1 => {
                self.history.prefetch(self.routes.first().map(Route::delay));
                self.resonator.iter().for_each(|resonator| resonator.prefetch());
                self.voices.first().inspect(|voice| voice.prefetch());
            }
            2 => {
                prefetch(&*self.history);
                prefetch(&*self.meter);
                self.resonator.as_deref().inspect(|resonator| prefetch(*resonator));
                self.routes.prefetch();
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
        let jumped = self.trajectory.advance(context.time, context.smoothing);
        let was_sounding = self.is_sounding();
        self.jumped = jumped;
        if !was_sounding {
            self.gain = self.wanted_gain;
            self.routes.for_each(Route::settle);
        }
        self.radiation.advance(if was_sounding { context.smoothing } else { 1.0 });
        self.sink_state.sensitivity.advance(context.smoothing);
        let mut block = [0.0; BLOCK];
        let power = self.emit(&mut block, context, garbage, shared);
        let share = f64::from(BLOCK as f32 / (METER_TIME * context.rate));
        self.meter.set(self.meter.get() + share * (f64::from(power) - self.meter.get()));
        self.quiet = if power > SILENCE * SILENCE || peak(&block) > SILENCE {
            0
        } else {
            self.quiet.saturating_add(BLOCK)
        };
        if !self.is_sounding() {
            if was_sounding {
                self.history.line.clear();
            }
            self.meter.set(0.0);
            return;
        }
        self.history.push(&block, self.trajectory.position(), jumped || !was_sounding);

        let origin = RouteSource { history: &self.history, radiation: &self.radiation, jumped };
        let (rank, mut reach) = (self.rank, 0f32);
        self.routes.retain(garbage, |route| {
            route.advance(context);
            match route.end {
                SinkSlot::Listener(slot) => {
                    if let Some(listener) = &mut listeners[slot] {
                        let target = RouteSink {
                            position: listener.trajectory.position(),
                            rotation: Some(listener.head.rotation),
                            jumped: listener.jumped,
                            late: false,
                            sink_state: &mut listener.sink_state,
                            input: &mut listener.head,
                        };
                        route.feed(&origin, target, context);
                    }
                }
                SinkSlot::Node(slot) => {
                    if let Some(sink) = &mut nodes[slot] {
                        let target = RouteSink {
                            position: sink.trajectory.position(),
                            rotation: None,
                            jumped: sink.jumped,
                            late: sink.rank <= rank,
                            sink_state: &mut sink.sink_state,
                            input: &mut *sink.input,
                        };
                        route.feed(&origin, target, context);
                    }
                }
            }
            reach = reach.max(route.gain());
            !route.is_closed()
        });
        self.reach = reach;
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
        if self.is_sink || !self.sink_state.reverbs.is_empty() {
            self.sink_state.reverberate(
                self.trajectory.position(),
                &mut *self.input,
                context,
                garbage,
            );
            mix(block, &std::mem::replace(&mut *self.input, [0.0; BLOCK]));
        }
        for effects in [&mut self.insert, &mut self.effects] {
            if effects.process(block, context.rate, garbage) {
                shared.count_dropped(1);
            }
        }

        let (from, gap) = (self.gain, self.wanted_gain - self.gain);
        self.gain =
            if gap.abs() < 1e-6 { self.wanted_gain } else { from + context.smoothing * gap };
        fade_and_clip(block, [from, self.gain], LOUDEST)
    }
}
