//! How a body is held, and what that takes from each of its modes.

use clangor_dsp::modal::MAX_MODES;
use clangor_dsp::shape::{Shape, largeness};
use clangor_modes::MeshModes;
use glam::Vec3;

use super::Body;

/// A grasped body's ringing decays this much faster, in 1/s.
const GRASP_DECAY: f32 = 40.0;
/// What is fixed in place has this share of its resting decay: a bell on a bracket, and a floor.
const MOUNTED: [f32; 2] = [0.03, 0.3];
/// A mesh touches what it rests on within this share of its height from its lowest point.
const FOOT: f32 = 0.03;
/// A mode loses no more than this many times the resting decay.
const MOST_EXPOSED: f32 = 2.0;
/// What lies on its side touches at a line or two points, and loses this share of what a face does.
const ROUND_SIDE: f32 = 0.5;

/// What holds a body.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Support {
    /// It hangs or flies.
    #[default]
    Free,
    /// It stands or lies on something that pushes it in this direction, in the frame of its shape.
    Resting(Vec3),
    /// It is fixed in place.
    Mounted,
    /// It is in a hand.
    Grasped,
}

impl Support {
    /// Whether the two would sound the same.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Resting(own), Self::Resting(other)) => own.dot(other) > 0.9,
            _ => self == other,
        }
    }
}

impl Body {
    /// How much faster each mode decays under `support`, in 1/s.
    pub fn support_decays(&self, support: Support) -> [f32; MAX_MODES] {
        let resting = self.material.resting_decay;
        match support {
            Support::Grasped => [GRASP_DECAY + resting; MAX_MODES],
            Support::Mounted => {
                let share = MOUNTED[0] + (MOUNTED[1] - MOUNTED[0]) * largeness(self.outline());
                [share * resting; MAX_MODES]
            }
            Support::Resting(up) if resting > 0.0 && up.is_normalized() => {
                self.exposure(up).map(|share| resting * share.min(MOST_EXPOSED))
            }
            _ => [0.0; MAX_MODES],
        }
    }

    /// The mean square of each mode's motion where the body touches, over that of the whole body.
    fn exposure(&self, up: Vec3) -> [f32; MAX_MODES] {
        let visible = self.visible.as_ref();
        let up = visible.map_or(up, |visible| visible.from_collider.transform_vector3(up));
        if let Some(mesh) = visible.and_then(|visible| visible.form.mesh()) {
            return self.mesh_exposure(mesh, up);
        }
        let half = self.outline().size() / 2.0;
        let is_on_side = matches!(self.outline(), Shape::Cylinder { .. }) && up.y.abs() < 0.7;
        let corners = (0..8).map(|corner| {
            half * Vec3::select(
                [1, 2, 4].map(|bit| corner & bit > 0).into(),
                Vec3::ONE,
                Vec3::NEG_ONE,
            )
        });
        let lowest =
            corners.filter(|corner| corner.dot(up) < (2.0 * FOOT - 1.0) * half.dot(up.abs()));
        let all = Vec::from_iter(lowest.map(|corner| self.model.exposure(corner, up)));
        let weight = if is_on_side { ROUND_SIDE } else { 1.0 } / all.len().max(1) as f32;
        std::array::from_fn(|mode| weight * all.iter().map(|shares| shares[mode]).sum::<f32>())
    }

    fn mesh_exposure(&self, mesh: &MeshModes, up: Vec3) -> [f32; MAX_MODES] {
        let heights = mesh.points.iter().map(|(point, _)| point.dot(up));
        let [low, high] =
            [f32::min, f32::max].map(|end| heights.clone().reduce(end).unwrap_or(0.0));
        let touches = |&(_, height): &(usize, f32)| height <= low + FOOT * (high - low);
        let feet = Vec::from_iter(heights.enumerate().filter(touches).map(|(point, _)| point));
        let (mut shares, solved) = ([1.0; MAX_MODES], self.model.solved_numbers());
        for (share, mode) in shares.iter_mut().zip(&mesh.modes[solved.clone()]) {
            let squares =
                feet.iter().map(|&foot| mode.motion(foot, self.material.density).length_squared());
            *share = self.mass * squares.sum::<f32>() / feet.len().max(1) as f32;
        }
        if !solved.is_empty() {
            // The modes above those that were solved are taken to be like them.
            let mean = shares[..solved.len()].iter().sum::<f32>() / solved.len() as f32;
            shares[solved.len()..].fill(mean);
        }
        shares
    }
}
