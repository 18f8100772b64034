//! Makes a route follow the courses that the level's geometry gives it, with no click and no bend of the pitch.
//!
//! Between two courses the corners stay where they are, so the delay follows the true motion of both ends. A
//! new course that is nearly as long is eased into too slowly to hear. Any other is crossfaded to.

use clangor_acoustics::{Bends, TAILS, Way};
use clangor_dsp::BLOCK;
use clangor_dsp::shade::Shade;
use glam::{Vec3, Vec4};

use super::context::BlockContext;
use super::tap::Tap;

/// A course is the same way as before if its length is within this, in m, and its direction within this cosine.
const SAME_LENGTH: f32 = 0.15;
const SAME_DIRECTION: f32 = 0.8;
/// A difference in length is made up at this speed, in m/s, which bends the pitch by under a cent.
const EASING: f32 = 0.17;
/// Levels and directions glide with this time constant, and one way gives way to another in this time, in s.
const GLIDE: f32 = 0.03;
const CROSSFADE: f32 = 0.05;

/// What the level does to one route's sound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    pub bends: Option<Bends>,
    pub shade: Shade,
    /// Of what comes straight through the walls as well.
    pub through: Shade,
    pub sends: [f32; TAILS],
    pub send_shade: Shade,
    /// How much of it reaches a room that has been placed by hand around the sink.
    pub own_room: f32,
    /// The velocity of a vehicle that both ends and the corners ride in, and when the corners were there.
    pub drift: (Vec3, f64),
}

impl Default for Course {
    /// The straight line, with nothing in the way and no rooms.
    fn default() -> Self {
        let (bends, through, sends, drift) = Default::default();
        Self {
            bends,
            shade: Shade::CLEAR,
            through,
            sends,
            send_shade: Shade::CLEAR,
            own_room: 1.0,
            drift,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CourseNews {
    pub course: Course,
    /// The engine's time from which it holds in full. With none it glides there from now on.
    pub from: Option<f64>,
}

/// The geometry of one tap.
#[derive(Clone, Copy, Default)]
pub(super) struct Leg {
    bends: Option<Bends>,
    drift: (Vec3, f64),
    /// What is still added to its length and to its direction, to carry on from the course before.
    slack: f32,
    turn: Vec3,
}

impl Leg {
    fn of(Course { bends, drift, .. }: &Course, time: f64) -> Self {
        let mut leg = Self { bends: *bends, drift: *drift, ..Self::default() };
        leg.ride(time);
        leg
    }

    #[inline]
    pub fn length(&self, source: Vec3, sink: Vec3) -> f32 {
        (Way { bends: self.bends, ..Way::CLEAR }.length(source, sink) + self.slack).max(0.0)
    }

    /// Where the source seems to be from the sink, and the direction in which its sound leaves it.
    #[inline]
    pub fn bearings(&self, source: Vec3, sink: Vec3) -> [Vec3; 2] {
        let [opening, first] =
            self.bends.map_or([source, sink], |bends| [bends.opening, bends.first]);
        let direction =
            ((opening - sink).normalize_or_zero() + self.turn).normalize_or(Vec3::NEG_Z);
        [direction * self.length(source, sink), first - source]
    }

    fn shift(&mut self, by: Vec3) {
        self.bends.iter_mut().for_each(|bends| bends.shift(by));
    }

    #[inline]
    fn ride(&mut self, time: f64) {
        if self.drift.0 != Vec3::ZERO {
            let elapsed = time - std::mem::replace(&mut self.drift.1, time);
            self.shift(self.drift.0 * elapsed.clamp(-1.0, 1.0) as f32);
        }
    }
}

/// What one tap is to do in one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Steering {
    pub leg: Leg,
    pub shade: Shade,
    /// Its share of what the source sends to the rooms.
    pub share: f32,
    pub sends: [f32; TAILS],
    pub send_shade: [f32; 2],
    pub own_room: f32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Detours {
    wanted: Course,
    /// Whether the route's own tap has yet to take its corners.
    is_new: bool,
    next: Option<(f64, Course)>,
    leg: Leg,
    shade: Shade,
    sends: [f32; TAILS],
    send_shade: Shade,
    own_room: f32,
    through: Shade,
    /// How much is left of the way before, from 1 to 0, while that is heard.
    fading: Option<f32>,
    has_through: bool,
    old: (Leg, Shade),
    /// Those of the way before, and of what comes through the walls. Most routes use neither.
    taps: [Tap; 2],
}

impl Detours {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            shade: Shade::CLEAR,
            send_shade: Shade::CLEAR,
            own_room: 1.0,
            ..Self::default()
        })
    }

    pub fn follow(&mut self, CourseNews { course, from }: CourseNews) {
        match (from, &mut self.next) {
            (None, None) => (self.wanted, self.is_new) = (course, true),
            (None, Some(next)) => next.1 = course,
            (Some(time), _) => self.next = Some((time, course)),
        }
    }

    pub(super) fn shift(&mut self, by: Vec3) {
        [&mut self.wanted.bends, &mut self.leg.bends, &mut self.old.0.bends]
            .into_iter()
            .flatten()
            .for_each(|bends| bends.shift(by));
        self.taps.iter_mut().for_each(|tap| tap.shift(by));
    }

    /// Moves on by a block. `tap` is the route's own. Returns whether the course has changed at once.
    #[inline]
    pub(super) fn advance(
        &mut self,
        tap: &mut Tap,
        sink: Vec3,
        jumped: bool,
        context: &BlockContext,
    ) -> bool {
        let (time, duration, source) =
            (context.time, BLOCK as f32 / context.rate, tap.last().map(|path| path.source));
        let due = self.next.take_if(|next| next.0 <= time || source.is_none());
        due.inspect(|next| self.wanted = next.1);
        self.leg.ride(time);
        let share = match source {
            Some(source) if due.is_none() && !(jumped && self.is_new) => {
                self.fading = self.fading.filter(|&left| left > 0.0);
                if self.is_new && self.fading.is_none() {
                    self.take_corners(tap, [source, sink], time);
                }
                duration / GLIDE
            }
            _ => {
                // A way that is still fading has this block to go.
                (self.leg, self.is_new, self.fading) =
                    (Leg::of(&self.wanted, time), false, self.fading.and(source).map(|_| 0.0));
                if source.is_none() {
                    self.taps[1].restart();
                }
                1.0
            }
        };
        if let Some(left) = &mut self.fading {
            *left = (*left - duration / CROSSFADE).max(0.0);
            self.old.0.ride(time);
        }
        self.leg.slack -= self.leg.slack.clamp(-EASING * duration, EASING * duration);
        self.leg.turn *= if self.leg.turn.length_squared() > 1e-8 { 1.0 - share } else { 0.0 };
        let was_heard = self.through.gain() > 0.0;
        self.through.approach(self.wanted.through, share);
        if !std::mem::replace(&mut self.has_through, was_heard || self.through.gain() > 0.0)
            && self.has_through
        {
            self.taps[1].restart();
        }
        if !self.is_new {
            self.shade.approach(self.wanted.shade, share);
        }
        self.own_room += share * (self.wanted.own_room - self.own_room);
        self.send_shade.approach(self.wanted.send_shade, share);
        let [now, wanted] = [self.sends, self.wanted.sends].map(Vec4::from);
        self.sends =
            if now.abs_diff_eq(wanted, 1e-6) { wanted } else { now.lerp(wanted, share) }.into();
        due.is_some()
    }

    fn take_corners(&mut self, tap: &mut Tap, [source, sink]: [Vec3; 2], time: f64) {
        let (old, mut new) = (self.leg, Leg::of(&self.wanted, time));
        let [before, after] =
            [old, new].map(|leg| leg.bearings(source, sink)[0].normalize_and_length());
        if (before.1 - after.1).abs() < SAME_LENGTH && before.0.dot(after.0) > SAME_DIRECTION {
            (new.slack, new.turn) = (before.1 - after.1, before.0 - after.0);
        } else {
            (self.old, self.taps[0], self.fading) = ((old, self.shade), *tap, Some(1.0));
            self.shade = self.wanted.shade;
            tap.restart();
        }
        (self.leg, self.is_new) = (new, false);
    }

    /// `left` is how far this way is faded in. Two ways add up in power.
    #[inline]
    fn steer(&self, leg: Leg, shade: Shade, left: f32) -> Steering {
        let share = if left < 1.0 { (left * std::f32::consts::FRAC_PI_2).sin() } else { 1.0 };
        Steering {
            leg,
            shade: Shade(share * shade.0),
            share,
            sends: self.sends,
            send_shade: self.send_shade.shares(),
            own_room: self.own_room,
        }
    }

    /// That of the route's own tap.
    #[inline]
    pub(super) fn steering(&self) -> Steering {
        self.steer(self.leg, self.shade, 1.0 - self.fading.unwrap_or(0.0))
    }

    /// Visits the other taps that are heard in this block.
    #[inline]
    pub(super) fn for_each_side_tap(&mut self, mut visit: impl FnMut(&mut Tap, &Steering)) {
        let old = self.fading.map(|left| self.steer(self.old.0, self.old.1, left));
        let through =
            self.has_through.then(|| Steering { shade: self.through, ..Steering::default() });
        for (tap, steering) in self.taps.iter_mut().zip([old, through]) {
            steering.inspect(|steering| visit(tap, steering));
        }
    }
}
