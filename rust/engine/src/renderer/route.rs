//! The audio half of a connection: a gliding tap on its source's sample history.

use clangor_dsp::filter::{Colour, ColourFilter};
use clangor_dsp::{BLOCK, peak};
use glam::{Quat, Vec3};

use super::context::{BlockContext, FADE_BLOCKS};
use super::history::SampleHistory;
use super::polar_pattern::PolarPattern;
use super::reverbs::Reverbs;
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};
use crate::{Attenuation, AttenuationModel, Propagation};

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

/// News of how far walls are in a route's way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocking {
    /// From 0 to 1.
    pub amount: f32,
    /// The engine's time from which it holds in full. With none it glides there from now on.
    pub from: Option<f64>,
}

/// The source of a route during one block.
pub(super) struct RouteSource<'a> {
    pub history: &'a SampleHistory,
    pub radiation: &'a PolarPattern,
    /// With none it is the default.
    pub attenuation: Option<&'a Attenuation>,
    pub has_new_attenuation: bool,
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
    pub sensitivity: &'a PolarPattern,
    pub reverbs: &'a mut Reverbs,
    /// How much of the sound it gets at the start and the end of the block, if not all.
    pub share: Option<[f32; 2]>,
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

impl Path {
    fn scaled(&self, gain: f32) -> Self {
        Self {
            direct: self.direct.scaled(gain),
            sends: self.sends.map(|send| send * gain),
            ..*self
        }
    }
}

#[derive(Clone)]
pub(crate) struct Route {
    pub id: u64,
    pub(super) end: SinkSlot,
    pub(super) wanted: Propagation,
    propagation: Propagation,
    /// How far walls are in the way, from 0 to 1.
    wanted_blocking: f32,
    blocking: f32,
    /// When it is to take another at once, and which.
    next_blocking: Option<(f64, f32)>,
    /// What distance left of the direct sound and of the send in the last block, and how much of that
    /// was the remainder of an attenuation that has been replaced.
    falloff: [f32; 2],
    remainder: [f32; 2],
    /// Whether one end has been shifted without the other since the last block.
    pub(super) has_jumped: bool,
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
            next_blocking: None,
            falloff: [1.0; 2],
            remainder: [0.0; 2],
            has_jumped: false,
            fade: 0,
            closing: false,
            paths: Default::default(),
            last: None,
            filters: Default::default(),
        }
    }

    pub fn block(&mut self, Blocking { amount, from }: Blocking) {
        match (from, &mut self.next_blocking) {
            (None, None) => self.wanted_blocking = amount,
            (None, Some(next)) => next.1 = amount,
            (Some(time), _) => {
                self.take_next_blocking(f64::MAX);
                self.next_blocking = Some((time, amount));
            }
        }
    }

    fn take_next_blocking(&mut self, now: f64) {
        if let Some((_, amount)) = self.next_blocking.take_if(|next| next.0 <= now) {
            (self.wanted_blocking, self.blocking) = (amount, amount);
        }
    }

    /// Takes the blocking of `stand_in`, which becomes what this route has been so far.
    pub(super) fn hand_over(&mut self, stand_in: &mut Self) {
        stand_in.take_next_blocking(f64::MAX);
        let blocking = std::mem::replace(stand_in, self.clone()).wanted_blocking;
        (self.wanted_blocking, self.next_blocking) = (blocking, None);
    }

    /// Forgets the sound that it has carried.
    pub(super) fn restart(&mut self) {
        (self.last, self.filters) = Default::default();
    }

    /// Moves the place that its sound has been coming from.
    pub(super) fn shift(&mut self, by: Vec3) {
        self.paths.iter_mut().for_each(|path| path.source += by);
    }

    /// Skips all fading and gliding, for a source that is silent.
    pub(super) fn settle(&mut self) {
        self.take_next_blocking(f64::MAX);
        self.fade = if self.closing { 0 } else { FADE_BLOCKS };
        (self.propagation, self.blocking, self.last) = (self.wanted, self.wanted_blocking, None);
    }

    pub(super) fn advance(&mut self, context: &BlockContext) {
        self.fade =
            if self.closing { self.fade.saturating_sub(1) } else { FADE_BLOCKS.min(self.fade + 1) };
        if self.propagation != self.wanted {
            self.propagation.approach(&self.wanted, context.smoothing);
        }
        self.take_next_blocking(context.time);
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
        let newest = self.last != Some(true);
        let jumped = std::mem::take(&mut self.has_jumped) || origin.jumped || target.jumped;
        self.aim(origin, &mut target, context, usize::from(newest));
        let (from, to) = (&self.paths[usize::from(!newest)], &self.paths[usize::from(newest)]);
        let silent = |path: &Path| path.scaled(0.0);
        let leaps = (to.direct.arrival.delay - from.direct.arrival.delay).abs()
            > FASTEST_GLIDE * BLOCK as f32;
        let mut mix_path = |paths: [&Path; 2], filters: &mut _| match target.share {
            None => mix_path(origin, paths, filters, &mut target, context.rate),
            Some(share) => {
                let [from, to] = [0, 1].map(|end| paths[end].scaled(share[end]));
                mix_path(origin, [&from, &to], filters, &mut target, context.rate)
            }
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

    /// What `distance` metres leave of the direct sound and of the send, which left `delay` samples ago.
    #[inline]
    fn attenuate(
        &mut self,
        origin: &RouteSource,
        distance: f32,
        delay: f32,
        &BlockContext { metres, smoothing, .. }: &BlockContext,
    ) -> [f32; 2] {
        let mut gains = match origin.attenuation {
            None => [self.propagation.gain(distance), 1.0],
            Some(attenuation) => {
                let (volume, power) =
                    (origin.history.volume_before(delay), self.propagation.distance_decay / 50.0);
                attenuation.gains(distance / metres, metres, volume, power)
            }
        };
        if origin.has_new_attenuation {
            self.remainder = [0, 1].map(|at| self.falloff[at] - gains[at]);
        }
        if self.remainder != [0.0; 2] {
            let kept = if self.last.is_some() { 1.0 - smoothing } else { 0.0 };
            self.remainder =
                self.remainder.map(|gap| if gap.abs() < 1e-7 { 0.0 } else { gap * kept });
            gains = [0, 1].map(|at| (gains[at] + self.remainder[at]).max(0.0));
        }
        self.falloff = gains;
        gains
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
        let samples_per_metre = self.propagation.delay(rate);
        let mut delay =
            self.last.map_or(0.0, |at| self.paths[usize::from(at)].direct.arrival.delay);
        delay = samples_per_metre
            * metres
            * origin.history.position_before(delay).distance(target.position);
        let source = origin.history.position_before(delay);
        let offset = metres * (source - target.position);
        let [direct, reverberant] = self.attenuate(origin, offset.length(), delay, context);
        let (features, path) = (&self.propagation, &mut self.paths[newest]);
        target.input.turn(offset, &mut path.direct);
        let (distance, sensitivity, strength) =
            (offset.length(), target.sensitivity, 0.01 * features.angular_rolloff);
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
        // With Godot's models, the stream's own attenuation filter stands for the air.
        let has_air = origin.attenuation.is_none_or(|own| own.model == AttenuationModel::Natural);
        let air = if has_air { features.air(distance, rate) } else { 0.0 };
        let (wall_gain, wall) = features.walls(self.blocking, rate);
        let (spread, arrival) = (direct * wall_gain, &mut path.direct.arrival);
        arrival.gain = spread * aimed * fade;
        arrival.delay = (samples_per_metre * distance
            - Colour::lag(air)
            - if target.late { BLOCK as f32 } else { 0.0 })
        .max(0.0);
        arrival.colour =
            Colour { dullness: air + wall + shadow, warmth: features.warmth(distance) };

        // Table 4-1: what blocks a source leaves its reverb alone while it is in the same room.
        let (send, mut inside) = (0.01 * features.reverb * fade * diffuse, 0f32);
        target.reverbs.0.for_each(|reverb| inside = inside.max(reverb.room.membership(source)));
        (path.source, path.sends) = (source, [send * reverberant, send * spread * THROUGH_OPENING]);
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
    if target.reverbs.0.is_empty() || [from.sends, to.sends] == [[0.0; 2]; 2] {
        return;
    }
    let mut block = [0.0; BLOCK];
    line.read(from.direct.arrival.delay, to.direct.arrival.delay, &mut block);
    filters.1.process(&from.colour, &to.colour, rate, &mut block);
    let loudest = peak(&block);
    target.reverbs.0.for_each(|reverb| {
        let gain = |Path { sends: [inside, outside], source, .. }: &Path| {
            outside + (inside - outside) * reverb.room.membership(*source)
        };
        reverb.add_send(&block, loudest, [gain(from), gain(to)], to.source);
    });
}
