//! Steps from a tracker on each shoe or ankle.
//!
//! Nothing has to be known of how the trackers are mounted. Heights count from where each foot last
//! stood, and speeds from how the ground moves under a planted foot, as a treadmill's belt does.

mod foot;

use glam::{Quat, Vec3};

use self::foot::FootTracker;
use crate::{Foot, Step};

/// A belt that is slower than this, in m/s, is a foot rolling on firm ground.
const SLOWEST_BELT: f32 = 0.2;

/// One tracker at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tracked {
    /// The position in m, with Y up.
    pub position: Vec3,
    pub rotation: Option<Quat>,
}

#[derive(Clone, Debug, Default)]
pub struct Shoes {
    feet: [FootTracker; 2],
    /// The velocity of the ground, in m/s.
    belt: Vec3,
    last_step: Option<f64>,
}

impl Shoes {
    /// Takes the left and the right tracker at `time`. One that has lost tracking is `None`.
    pub fn advance(&mut self, time: f64, trackers: [Option<Tracked>; 2]) -> Vec<Step> {
        let mut steps = Vec::new();
        for ((foot_tracker, tracker), foot) in self.feet.iter_mut().zip(trackers).zip(Foot::BOTH) {
            let step = Step::after(self.last_step, time, foot);
            steps.extend(foot_tracker.advance(
                time,
                tracker.filter(|tracker| tracker.position.is_finite()),
                self.belt,
                step,
            ));
        }
        // A foot in mid-swing is steady too, but never for as long as the one that is planted.
        let planted =
            self.feet.iter().filter_map(FootTracker::planted).min_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, velocity)) = planted {
            self.belt = if velocity.length() > SLOWEST_BELT { velocity } else { Vec3::ZERO };
        }
        steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.last_step =
            steps.iter().rfind(|step| step.is_new()).map(|step| step.time).or(self.last_step);
        steps
    }
}
