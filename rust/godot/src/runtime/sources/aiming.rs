//! Points each node's radiation and sensitivity.

use clangor_engine::{Directivity, NodeId};
use godot::prelude::*;

use crate::classes::SoundNode;
use crate::convert::{pose, table, vec3};
use crate::runtime::tick::Tick;

/// A curve is slow to sample, so one that is edited in place is noticed within this long, in s.
const RESAMPLED: f64 = 0.1;

#[derive(Default)]
pub(super) struct Aiming {
    beams: [Directivity; 2],
    /// The curve that each was sampled from, and when.
    sampled: [(Option<InstanceId>, f64); 2],
}

impl Aiming {
    /// Returns what is wrong.
    pub fn update(
        &mut self,
        node: &SoundNode,
        transform: Transform3D,
        id: NodeId,
        tick: &mut Tick,
    ) -> Option<String> {
        let beams = self.beams.iter_mut().zip(&mut self.sampled).zip(node.beams());
        // An even beam has a direction too, for `incidence`.
        let rotation = pose(transform).rotation;
        for ((beam, (curve, time)), (direction, factor, rolloff)) in beams {
            (beam.direction, beam.factor) = (rotation * vec3(direction), factor);
            let new = rolloff.as_ref().map(Gd::instance_id_unchecked);
            if new != *curve || (new.is_some() && tick.start() > *time + RESAMPLED) {
                (beam.rolloff, *curve, *time) = (table(rolloff), new, tick.start());
            }
        }
        let [radiation, sensitivity] = &self.beams;
        tick.engine.set_radiation(id, radiation);
        tick.engine.set_sensitivity(id, sensitivity);
        radiation.check().and(sensitivity.check()).err().map(|error| error.to_string())
    }
}
