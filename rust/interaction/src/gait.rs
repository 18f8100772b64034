//! Steps for a walker of whom only the path is known.

use glam::{Vec3, Vec3Swizzles};

use crate::{Foot, Step};

/// Faster than this, in m/s, a move is a teleport.
const FASTEST: f32 = 15.0;
/// Half the distance between the feet, in m.
const HALF_STANCE: f32 = 0.1;

#[derive(Clone, Debug, Default)]
pub struct Gait {
    /// Where the walker was at the last tick, and at the last step.
    places: Option<[Vec3; 2]>,
    speed: f32,
    last: Option<Foot>,
}

impl Gait {
    /// Moves to `position` during the tick of `duration` seconds that began at `time`.
    pub fn advance(&mut self, time: f64, duration: f32, position: Vec3) -> Option<Step> {
        let [before, stance] = self.places.get_or_insert([position; 2]);
        let (from, speed) = (*before, (position - *before).xz().length() / duration);
        *before = position;
        if !(0.0..FASTEST).contains(&speed) {
            (*stance, self.speed) = (position, 0.0);
            return None;
        }
        self.speed += clangor_dsp::smoothing(duration, 0.15) * (speed - self.speed);
        // Steps lengthen with speed: 0.73 m at an ordinary 1.4 m/s.
        let length = 0.42 + 0.22 * self.speed;
        let beyond = (position - *stance).xz().length() - length;
        if beyond < 0.0 || speed == 0.0 {
            return None;
        }
        let share = (1.0 - beyond / (speed * duration)).max(0.0);
        let (place, foot) = (from.lerp(position, share), self.last.map_or(Foot::Left, Foot::other));
        let right = (place - *stance).cross(Vec3::Y).normalize_or_zero();
        (*stance, self.last) = (place, Some(foot));
        let position = place + right * if foot == Foot::Left { -HALF_STANCE } else { HALF_STANCE };
        let tempo = 60.0 * self.speed / length;
        Some(Step { position, ..Step::at_tempo(time + f64::from(share * duration), foot, tempo) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walk(path: impl Fn(f32) -> Vec3) -> Vec<Step> {
        let mut gait = Gait::default();
        (0..600)
            .filter_map(|n| gait.advance(f64::from(n) / 60.0, 1.0 / 60.0, path(n as f32 / 60.0)))
            .collect()
    }

    #[test]
    fn an_ordinary_walk_alternates_feet_at_an_ordinary_tempo() {
        let steps = walk(|time| Vec3::NEG_Z * 1.4 * time);
        assert!((18..=20).contains(&steps.len()), "{}", steps.len());
        assert!(steps.windows(2).all(|pair| pair[0].foot != pair[1].foot));
        assert!(steps.iter().all(|step| (step.position.x < 0.0) == (step.foot == Foot::Left)));
    }

    #[test]
    fn swaying_and_teleporting_make_no_step() {
        assert_eq!(walk(|time| Vec3::X * 0.25 * (3.0 * time).sin()), []);
        assert_eq!(walk(|time| Vec3::X * 2.0 * time.floor()), []);
    }
}
