//! The audio half of a connection: gliding taps on its source's sample history.

use clangor_dsp::BLOCK;
use clangor_dsp::filter::Colour;
use clangor_dsp::shade::Shade;
use glam::Vec3;

use super::context::{BlockContext, FADE_BLOCKS};
use super::detours::{CourseNews, Detours, Steering};
use super::sink_input::SinkInput;
use super::tap::{RouteSink, RouteSource, Tap};
use crate::{AttenuationModel, Propagation};

/// Of a sound that comes in from outside, this much excites a room.
const THROUGH_OPENING: f32 = 0.5;

/// A sound that edges and walls leave less than this of has no echo.
const FAINTEST_ECHO: f32 = 0.02;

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

/// What all the taps of a route share.
#[derive(Clone, Copy)]
struct Features {
    propagation: Propagation,
    /// How far walls are in the way, from 0 to 1.
    blocking: f32,
    /// What distance left of the direct sound and of the send in the last block, and how much of that
    /// was the remainder of an attenuation that has been replaced.
    falloff: [f32; 2],
    remainder: [f32; 2],
    /// From 0 to [`FADE_BLOCKS`].
    fade: u32,
}

pub(crate) struct Route {
    pub id: u64,
    pub(super) end: SinkSlot,
    pub(super) wanted: Propagation,
    features: Features,
    wanted_blocking: f32,
    /// When it is to take another at once, and which.
    next_blocking: Option<(f64, f32)>,
    /// Whether one end has been shifted without the other since the last block.
    pub(super) has_jumped: bool,
    pub(super) closing: bool,
    tap: Tap,
    /// It has these once the level's geometry has given it a course.
    pub detours: Option<Box<Detours>>,
}

impl Route {
    pub fn new(id: u64, end: SinkSlot, propagation: Propagation) -> Self {
        Self {
            id,
            end,
            wanted: propagation,
            features: Features {
                propagation,
                blocking: 0.0,
                falloff: [1.0; 2],
                remainder: [0.0; 2],
                fade: 0,
            },
            wanted_blocking: 0.0,
            next_blocking: None,
            has_jumped: false,
            closing: false,
            tap: Tap::default(),
            detours: None,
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
            (self.wanted_blocking, self.features.blocking) = (amount, amount);
        }
    }

    pub fn follow(&mut self, news: CourseNews) {
        self.detours.iter_mut().for_each(|detours| detours.follow(news));
    }

    /// Takes the blocking and the course of `stand_in`, which becomes what this route has been so far.
    pub(super) fn hand_over(&mut self, stand_in: &mut Self) {
        stand_in.take_next_blocking(f64::MAX);
        let (blocking, detours) = (stand_in.wanted_blocking, stand_in.detours.take());
        *stand_in = Self { detours: std::mem::replace(&mut self.detours, detours), ..*self };
        (self.wanted_blocking, self.next_blocking) = (blocking, None);
    }

    /// Forgets the sound that it has carried.
    pub(super) fn restart(&mut self) {
        self.tap.restart();
    }

    /// Moves the place that its sound has been coming from.
    pub(super) fn shift(&mut self, by: Vec3) {
        self.tap.shift(by);
        self.detours.iter_mut().for_each(|detours| detours.shift(by));
    }

    /// Skips all fading and gliding, for a source that is silent.
    pub(super) fn settle(&mut self) {
        self.take_next_blocking(f64::MAX);
        self.features.fade = if self.closing { 0 } else { FADE_BLOCKS };
        (self.features.propagation, self.features.blocking) = (self.wanted, self.wanted_blocking);
        self.tap.sleep();
    }

    pub(super) fn advance(&mut self, context: &BlockContext) {
        self.take_next_blocking(context.time);
        let Features { propagation, blocking, fade, .. } = &mut self.features;
        *fade = if self.closing { fade.saturating_sub(1) } else { FADE_BLOCKS.min(*fade + 1) };
        if *propagation != self.wanted {
            propagation.approach(&self.wanted, context.smoothing);
        }
        let gap = self.wanted_blocking - *blocking;
        *blocking += if gap.abs() < 1e-4 || self.tap.last().is_none() {
            gap
        } else {
            0.12 * context.smoothing * gap
        };
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closing && self.features.fade == 0
    }

    /// The delay at the end of the last block, in samples.
    pub(super) fn delay(&self) -> f32 {
        self.tap.delay()
    }

    /// The gain at the end of the last block. With a wall in the way, the rooms may bring more than it does.
    pub(super) fn gain(&self) -> f32 {
        let loudest = |sends: &[f32]| sends.iter().fold(0f32, |most, send| most.max(*send));
        self.tap
            .last()
            .map_or(1.0, |path| path.direct.arrival.gain.max(0.05 * loudest(&path.tails)))
    }

    #[inline]
    pub(super) fn feed(
        &mut self,
        origin: &RouteSource,
        target: RouteSink<impl SinkInput>,
        context: &BlockContext,
    ) {
        let jumped = std::mem::take(&mut self.has_jumped);
        self.features.feed(
            (&mut self.tap, self.detours.as_deref_mut()),
            jumped,
            origin,
            target,
            context,
        );
    }

    /// As [`Self::feed`], but leaves the route as it was.
    pub(super) fn feed_copy(
        &self,
        origin: &RouteSource,
        target: RouteSink<impl SinkInput>,
        context: &BlockContext,
    ) {
        let (mut features, mut tap, mut detours) =
            (self.features, self.tap, self.detours.as_deref().copied());
        features.feed((&mut tap, detours.as_mut()), self.has_jumped, origin, target, context);
    }
}

impl Features {
    fn feed(
        &mut self,
        (tap, detours): (&mut Tap, Option<&mut Detours>),
        jumped: bool,
        origin: &RouteSource,
        mut target: RouteSink<impl SinkInput>,
        context: &BlockContext,
    ) {
        let (mut jumped, fades_in) =
            (jumped || origin.jumped || target.jumped, self.fade < FADE_BLOCKS);
        let Some(detours) = detours else {
            self.aim(tap, None, origin, &mut target, context);
            return tap.mix(origin, &mut target, [fades_in, jumped], context.rate);
        };
        let was_asleep = tap.last().is_none();
        jumped |= detours.advance(tap, target.position, jumped, context);
        let start = [fades_in || !was_asleep, jumped];
        detours.for_each_side_tap(|tap, steering| {
            { *self }.aim(tap, Some(steering), origin, &mut target, context);
            tap.mix(origin, &mut target, start, context.rate);
        });
        self.aim(tap, Some(&detours.steering()), origin, &mut target, context);
        tap.mix(origin, &mut target, start, context.rate);
    }

    /// What `distance` metres leave of the direct sound and of the send, which left `delay` samples ago.
    #[inline]
    fn attenuate(
        &mut self,
        origin: &RouteSource,
        distance: f32,
        (delay, is_awake): (f32, bool),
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
            let kept = if is_awake { 1.0 - smoothing } else { 0.0 };
            self.remainder =
                self.remainder.map(|gap| if gap.abs() < 1e-7 { 0.0 } else { gap * kept });
            gains = [0, 1].map(|at| (gains[at] + self.remainder[at]).max(0.0));
        }
        self.falloff = gains;
        gains
    }

    /// Gives `tap` its path at the end of this block. With no `steering` that is the straight line.
    #[inline(always)]
    fn aim(
        &mut self,
        tap: &mut Tap,
        steering: Option<&Steering>,
        origin: &RouteSource,
        target: &mut RouteSink<impl SinkInput>,
        context: &BlockContext,
    ) {
        let &BlockContext { rate, metres, .. } = context;
        // What arrives now left the source one travel time ago, from where the source was then.
        let (samples_per_metre, sink) = (self.propagation.delay(rate), target.position);
        let before = origin
            .history
            .position_before(tap.last().map_or(0.0, |path| path.direct.arrival.delay));
        let length =
            steering.map_or(before.distance(sink), |steering| steering.leg.length(before, sink));
        let delay = samples_per_metre * metres * length;
        let source = origin.history.position_before(delay);
        let [offset, outward] = match steering {
            None => [source - sink, sink - source],
            Some(steering) => steering.leg.bearings(source, sink),
        }
        .map(|vector| metres * vector);
        let is_awake = tap.last().is_some();
        let [direct, reverberant] =
            self.attenuate(origin, offset.length(), (delay, is_awake), context);
        let (features, path) = (&self.propagation, tap.next());
        target.input.turn(offset, &mut path.direct);
        let (distance, sensitivity, strength) =
            (offset.length(), target.sensitivity, 0.01 * features.angular_rolloff);
        let (mut aimed, mut diffuse, mut shadow) = (1.0, 1.0, 0.0);
        if !(origin.radiation.is_omnidirectional()
            && sensitivity.is_omnidirectional()
            && features.incidence == 0.0)
        {
            let (leaving, radiated) = origin.radiation.toward(outward, strength);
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
        let shade = steering.map_or(Shade::CLEAR, |steering| steering.shade);
        let (spread, arrival) = (direct * wall_gain * shade.gain(), &mut path.direct.arrival);
        arrival.gain = spread * aimed * fade;
        arrival.delay = (samples_per_metre * distance
            - Colour::lag(air)
            - if target.late { BLOCK as f32 } else { 0.0 })
        .max(0.0);
        arrival.colour = Colour {
            dullness: air + wall + shadow,
            warmth: features.warmth(distance),
            shade: shade.shares(),
        };

        // Table 4-1: what blocks a source leaves its reverb alone while it is in the same room.
        let (send, mut inside) = (0.01 * features.reverb * fade * diffuse, 0f32);
        target.reverbs.rooms.for_each(|reverb| inside = inside.max(reverb.room.membership(source)));
        let within = send * reverberant * steering.map_or(1.0, |steering| steering.share);
        (path.source, path.sends) = (source, [within, send * spread * THROUGH_OPENING]);
        path.colour = Colour { dullness: (1.0 - inside) * (air + wall), ..Colour::default() };
        if let Some(steering) = steering {
            // The level's own rooms have their air in their decay.
            let outside = if target.reverbs.rooms.is_empty() { [0.0; 2] } else { shade.shares() };
            path.colour.dullness *= f32::from(!target.reverbs.rooms.is_empty());
            path.colour.shade =
                [0, 1].map(|at| (1.0 - inside) * steering.send_shade[at].max(outside[at]));
            let treble = (shade.0.z + 0.5 * shade.0.y - FAINTEST_ECHO).max(0.0);
            (path.tails, path.echo) =
                (steering.sends.map(|own| own * within), send * direct * wall_gain * treble);
            (path.apparent, path.sends[0]) = (offset / metres, within * steering.own_room);
        }
    }
}
