//! Takes steps from the best source that is present, and changes over as sources come and go.

use glam::{Affine3A, Vec3};

use crate::{Foot, Gait, HeadBob, Insoles, Shoes, Step, Tracked, Travel};

/// A source that has said nothing for this long, in s, is gone.
const SOURCE_TIMEOUT: f64 = 0.3;
/// After a step from the body itself, made-up ones wait this long, in s.
const GAIT_HOLD_OFF: f64 = 0.9;
/// A head that goes this far, in m, without a bob is a camera on a rail.
const GLIDE_DISTANCE: f32 = 0.9;
/// No two sources get steps closer than this, in s, so that a change-over doubles none.
const CHANGE_OVER: f64 = 0.25;

/// What tells of the steps, best first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Shoes,
    Insoles,
    Microphones,
    Head,
    #[default]
    Gait,
}

impl Source {
    pub const ALL: [Self; 5] =
        [Self::Shoes, Self::Insoles, Self::Microphones, Self::Head, Self::Gait];

    pub fn name(self) -> &'static str {
        ["shoes", "insoles", "microphones", "head", "gait"][self as usize]
    }
}

/// All that is known of a walker at the end of one tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Senses {
    /// The transform to the world from the space that `shoes` and `head` are tracked in.
    pub space: Affine3A,
    pub shoes: [Option<Tracked>; 2],
    pub head: Option<Vec3>,
    /// The forces that [`Insoles::advance`] takes, if there are new values.
    pub insoles: Option<[[f32; 2]; 2]>,
    /// Whether microphones are listening. Their steps do not pass through here.
    pub microphones: bool,
    /// Where the walker stands in the world, and which way it faces.
    pub place: Vec3,
    pub facing: Vec3,
    /// How the whole rig or character has moved.
    pub travel: Travel,
}

#[derive(Clone, Debug, Default)]
pub struct Walker {
    /// Use this source and no other.
    pub only: Option<Source>,
    shoes: Shoes,
    insoles: Insoles,
    head: HeadBob,
    gait: Gait,
    /// When each source but the gait was last present.
    seen: [Option<f64>; 4],
    source: Source,
    /// When the last step was, and whose.
    last: Option<(f64, Source)>,
    last_real: Option<f64>,
    /// The head at the last tick, and where it was at its last step.
    head_places: Option<[Vec3; 2]>,
    still_ticks: u32,
}

impl Walker {
    /// The best source that is present.
    pub fn source(&self) -> Source {
        self.source
    }

    /// Says that the microphones have heard a step at `time`.
    pub fn heard_step(&mut self, time: f64) {
        (self.last, self.last_real) = (Some((time, Source::Microphones)), Some(time));
    }

    /// The steps, in the world, of the tick of `duration` seconds that began at `time`.
    pub fn advance(&mut self, time: f64, duration: f32, senses: &Senses) -> Vec<Step> {
        // What is sensed is now, which is the start of the tick that the game is about to play.
        self.choose(time, senses);
        // Every detector keeps up, so that it is calibrated when its turn comes.
        let shoes = self.shoes.advance(time, senses.shoes);
        let insoles = senses.insoles.map(|forces| self.insoles.advance(time, forces));
        let head = self.head.advance(time, senses.head);
        let in_world = |step: Step| Step {
            position: senses.space.transform_point3(step.position),
            forward: senses.space.transform_vector3(step.forward).normalize_or(senses.facing),
            ..step
        };
        let under_the_body = |step: Step| {
            let side =
                senses.facing.cross(Vec3::Y) * if step.foot == Foot::Left { -0.1 } else { 0.1 };
            Step { position: senses.place + side, forward: senses.facing, ..step }
        };
        let mut steps: Vec<_> = match self.source {
            Source::Shoes => shoes.into_iter().map(in_world).collect(),
            Source::Insoles => insoles.into_iter().flatten().map(under_the_body).collect(),
            Source::Head => head.into_iter().map(under_the_body).collect(),
            Source::Microphones | Source::Gait => Vec::new(),
        };
        steps.retain(|step| self.admit(step, self.source) && !senses.travel.airborne);
        if steps.iter().any(Step::is_new) {
            self.last_real = Some(time);
        }

        let glide = self.glide(senses, head.is_some());
        if self.only.is_some_and(|only| only != Source::Gait)
            || self.last_real.is_some_and(|last| time < last + GAIT_HOLD_OFF)
        {
            self.gait.rest();
            return steps;
        }
        let travel = Travel { displacement: senses.travel.displacement + glide, ..senses.travel };
        for step in self.gait.advance(time, duration, travel) {
            steps.extend(
                self.admit(&step, Source::Gait)
                    .then_some(Step { position: senses.place + step.position, ..step }),
            );
        }
        steps
    }

    fn choose(&mut self, time: f64, senses: &Senses) {
        let present = [
            senses.shoes.iter().all(Option::is_some),
            senses.insoles.is_some(),
            senses.microphones,
            senses.head.is_some(),
        ];
        for (seen, _) in self.seen.iter_mut().zip(present).filter(|(_, present)| *present) {
            *seen = Some(time);
        }

        // Insoles may speak only when their values change, so they count for longer.
        let timeout =
            |source| if source == Source::Insoles { 10.0 * SOURCE_TIMEOUT } else { SOURCE_TIMEOUT };
        let mut sources = Source::ALL.into_iter().zip(self.seen);
        let best = sources
            .find(|&(source, seen)| seen.is_some_and(|seen| time < seen + timeout(source)))
            .map(|(source, _)| source);
        self.source = self.only.or(best).unwrap_or(Source::Gait);
    }

    fn admit(&mut self, step: &Step, source: Source) -> bool {
        let doubled =
            self.last.is_some_and(|(time, last)| last != source && step.time < time + CHANGE_OVER);
        if step.is_new() && !doubled {
            self.last = Some((step.time, source));
        }
        !doubled
    }

    /// The head's own move in this tick, if it is gliding along with no bob to tell its steps.
    fn glide(&mut self, senses: &Senses, bobbed: bool) -> Vec3 {
        let Some(head) = senses.head.filter(|_| self.source >= Source::Head) else {
            self.head_places = None;
            return Vec3::ZERO;
        };
        let [before, anchor] = self.head_places.get_or_insert([head; 2]);
        let step = (head - std::mem::replace(before, head)).with_y(0.0);
        // It has stepped, been put somewhere, or stood still.
        let was_gliding = (head - step - *anchor).with_y(0.0).length() > GLIDE_DISTANCE;
        self.still_ticks =
            if step.length() < 1e-4 { self.still_ticks.saturating_add(1) } else { 0 };
        if bobbed || step.length() > 0.2 || self.still_ticks > 10 {
            *anchor = head;
            return Vec3::ZERO;
        }
        if was_gliding { senses.space.transform_vector3(step) } else { Vec3::ZERO }
    }
}
