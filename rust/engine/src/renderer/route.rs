//! The audio half of a connection: a gliding tap on its source's sample history.

use clangor_dsp::filter::{Colour, ColourFilter};
use clangor_dsp::{BLOCK, peak};
use glam::{Quat, Vec3};

use super::context::{BlockContext, FADE_BLOCKS};
use super::history::SampleHistory;
use super::polar_pattern::PolarPattern;
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};
use super::sink_state::SinkState;
use crate::Propagation;

/// A delay that changes faster than this, in samples per sample (about 170 m/s), is crossfaded.
/// Gliding would chirp.
const FASTEST_GLIDE: f32 = 0.5;
/// Of a sound that comes in from outside, this much excites a room.
const THROUGH_OPENING: f32 = 0.5;

/// A route's sink, by its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SinkSlot {
    Node(usize),
    Listener(usize),
}

/// The source of a route during one block.
pub(super) struct RouteSource<'a> {
    pub history: &'a SampleHistory,
    pub radiation: &'a PolarPattern,
    pub jumped: bool,
}

/// Its sink.
pub(super) struct RouteSink<'a, I> {
    pub position: Vec3,
    /// A listener's, whose sensitivity turns with it.
    pub rotation: Option<Quat>,
    pub jumped: bool,
    /// Whether it has already rendered this block, as in a cycle.
    pub late: bool,
    pub sink_state: &'a mut SinkState,
    pub input: &'a mut I,
}

/// How the sound arrives at one instant: by the direct path, and in the rooms around the sink.
#[derive(Clone, Copy, Default)]
struct Path {
    direct: DelayTap,
    source: Vec3,
    /// What it sends to a room that the source is inside, and to one that it is outside.
    sends: [f32; 2],
    /// The colour of what it sends.
    colour: Colour,
}

pub(crate) struct Route {
    pub id: u64,
    pub(super) end: SinkSlot,
    pub(super) wanted: Propagation,
    propagation: Propagation,
    /// How far walls are in the way, from 0 to 1.
    pub(super) wanted_blocking: f32,
    blocking: f32,
    /// From 0 to [`FADE_BLOCKS`].
    fade: u32,
    pub(super) closing: bool,
    /// They take turns to be the one at the end of the last block, unless the source was asleep.
    paths: [Path; 2],
    last: Option<bool>,
    filters: (PathFilters, ColourFilter),
}

impl Route {
    pub fn new(id: u64, end: SinkSlot, propagation: Propagation) -> Self {
        Self {
            id,
            end,
            wanted: propagation,
            propagation,
            wanted_blocking: 0.0,
            blocking: 0.0,
            fade: 0,
            closing: false,
            paths: Default::default(),
            last: None,
            filters: Default::default(),
        }
    }

    /// Skips all fading and gliding, for a source that is silent.
    pub(super) fn settle(&mut self) {
        self.fade = if self.closing { 0 } else { FADE_BLOCKS };
        (self.propagation, self.blocking, self.last) = (self.wanted, self.wanted_blocking, None);
    }

    pub(super) fn advance(&mut self, context: &BlockContext) {
        self.fade =
            if self.closing { self.fade.saturating_sub(1) } else { FADE_BLOCKS.min(self.fade + 1) };
        if self.propagation != self.wanted {
            self.propagation.approach(&self.wanted, context.smoothing);
        }
        let gap = self.wanted_blocking - self.blocking;
        self.blocking += if gap.abs() < 1e-4 || self.last.is_none() {
            gap
        } else {
            0.12 * context.smoothing * gap
        };
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closing && self.fade == 0
    }

    /// The delay at the end of the last block, in samples.
    pub(super) fn delay(&self) -> f32 {
        self.paths[usize::from(self.last == Some(true))].direct.arrival.delay
    }

    /// The gain at the end of the last block.
    pub(super) fn gain(&self) -> f32 {
        self.last.map_or(1.0, |at| self.paths[usize::from(at)].direct.arrival.gain)
    }

    pub(super) fn feed(
        &mut self,
        origin: &RouteSource,
        mut target: RouteSink<impl SinkInput>,
        context: &BlockContext,
    ) {
        let (newest, jumped) = (self.last != Some(true), origin.jumped || target.jumped);
        self.aim(origin, &mut target, context, usize::from(newest));
        let (from, to) = (&self.paths[usize::from(!newest)], &self.paths[usize::from(newest)]);
        let silent =
            |path: &Path| Path { direct: path.direct.scaled(0.0), sends: [0.0; 2], ..*path };
        let leaps = (to.direct.arrival.delay - from.direct.arrival.delay).abs()
            > FASTEST_GLIDE * BLOCK as f32;
        let mut mix_path = |paths: [&Path; 2], filters: &mut _| {
            mix_path(origin, paths, filters, &mut target, context.rate)
        };
        match self.last.replace(newest) {
            None if self.fade < FADE_BLOCKS => mix_path([&silent(to), to], &mut self.filters),
            None => mix_path([to, to], &mut self.filters),
            Some(_) if jumped || leaps => {
                mix_path([from, &silent(from)], &mut self.filters.clone());
                mix_path([&silent(to), to], &mut self.filters);
            }
            Some(_) => mix_path([from, to], &mut self.filters),
        }
    }

    /// Makes `paths[newest]` the path at the end of this block.
    fn aim(
        &mut self,
        origin: &RouteSource,
        target: &mut RouteSink<impl SinkInput>,
        context: &BlockContext,
        newest: usize,
    ) {
        let &BlockContext { rate, metres, .. } = context;
        // What arrives now left the source one travel time ago, from where the source was then.
        let (features, samples_per_metre) = (&self.propagation, self.propagation.delay(rate));
        let mut delay =
            self.last.map_or(0.0, |at| self.paths[usize::from(at)].direct.arrival.delay);
        delay = samples_per_metre
            * metres
            * origin.history.position_before(delay).distance(target.position);
        let source = origin.history.position_before(delay);
        let (offset, path) = (metres * (source - target.position), &mut self.paths[newest]);
        target.input.turn(offset, &mut path.direct);
        let (distance, sensitivity, strength) =
            (offset.length(), &target.sink_state.sensitivity, 0.01 * features.angular_rolloff);
        let (mut aimed, mut diffuse, mut shadow) = (1.0, 1.0, 0.0);
        if !(origin.radiation.is_omnidirectional()
            && sensitivity.is_omnidirectional()
            && features.incidence == 0.0)
        {
            let (leaving, radiated) = origin.radiation.toward(-offset, strength);
            let (arriving, sensed) = match target.rotation {
                // A head's own shadow is in its ears' responses.
                Some(rotation) => {
                    (1.0, sensitivity.toward(rotation.conjugate() * offset, strength).1)
                }
                None => sensitivity.toward(offset, strength),
            };
            (aimed, shadow) = (
                radiated * sensed,
                features.shadow(leaving, rate) + features.shadow(arriving, rate),
            );
            diffuse = origin.radiation.diffuse(strength) * sensitivity.diffuse(strength);
        }
        let fade = self.fade as f32 / FADE_BLOCKS as f32;
        let (air, (wall_gain, wall)) =
            (features.air(distance, rate), features.walls(self.blocking, rate));
        let (spread, arrival) = (features.gain(distance) * wall_gain, &mut path.direct.arrival);
        arrival.gain = spread * aimed * fade;
        arrival.delay = (samples_per_metre * distance
            - Colour::lag(air)
            - if target.late { BLOCK as f32 } else { 0.0 })
        .max(0.0);
        arrival.colour =
            Colour { dullness: air + wall + shadow, warmth: features.warmth(distance) };

        // Table 4-1: what blocks a source leaves its reverb alone while it is in the same room.
        let (send, mut inside) = (0.01 * features.reverb * fade * diffuse, 0f32);
        target
            .sink_state
            .reverbs
            .for_each(|reverb| inside = inside.max(reverb.room.membership(source)));
        (path.source, path.sends) = (source, [send, send * spread * THROUGH_OPENING]);
        path.colour = Colour { dullness: (1.0 - inside) * (air + wall), warmth: 0.0 };
    }
}

fn mix_path(
    origin: &RouteSource,
    [from, to]: [&Path; 2],
    filters: &mut (PathFilters, ColourFilter),
    target: &mut RouteSink<impl SinkInput>,
    rate: f32,
) {
    let line = &origin.history.line;
    target.input.add(TapRamp { line, from: &from.direct, to: &to.direct, rate }, &mut filters.0);
    if target.sink_state.reverbs.is_empty() || from.sends[0] + to.sends[0] == 0.0 {
        return;
    }
    let mut block = [0.0; BLOCK];
    line.read(from.direct.arrival.delay, to.direct.arrival.delay, &mut block);
    filters.1.process(&from.colour, &to.colour, rate, &mut block);
    let loudest = peak(&block);
    target.sink_state.reverbs.for_each(|reverb| {
        let gain = |Path { sends: [inside, outside], source, .. }: &Path| {
            outside + (inside - outside) * reverb.room.membership(*source)
        };
        reverb.add_send(&block, loudest, [gain(from), gain(to)], to.source);
    });
}
