//! The one event that every physics engine's contacts become.

use clangor_dsp::resonator::Rebound;
use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{Finish, NodeId};

/// One of the two bodies in a [`Contact`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Side {
    /// The node that voices this body, if any does.
    #[serde(skip)]
    pub node: Option<NodeId>,
    pub finish: Finish,
    /// Where it is touched and along which line, in the frame of the node's [`Shape`](crate::Shape).
    pub point: Vec3,
    pub normal: Vec3,
    /// Its radius of curvature there, in m. Infinity for a flat face.
    pub radius: f32,
}

/// How two bodies move against each other.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Motion {
    /// They meet at `speed` m/s. With a `rebound`, the bounces that are too quick for the physics
    /// engine follow at audio rate.
    Impact { speed: f32, rebound: Option<Rebound> },
    /// They stay in touch for `duration` seconds under `load` N, sliding and rolling in m/s.
    Sustained { load: f32, slip: f32, roll: f32, duration: f32 },
}

impl Motion {
    /// How fast the surfaces move against each other, in m/s.
    pub fn speed(&self) -> f32 {
        match *self {
            Self::Impact { speed, .. } => speed,
            Self::Sustained { slip, roll, .. } => slip + roll,
        }
    }
}

/// Two bodies touching.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Contact {
    /// On the engine's clock, in s. It may lie anywhere within a tick.
    #[serde(skip)]
    pub time: f64,
    /// In the world, in m.
    pub position: Vec3,
    /// The reduced mass of the two bodies at the contact, in kg.
    pub mass: f32,
    pub sides: [Side; 2],
    pub motion: Motion,
}

/// The radius of curvature of a contact between edges or flat faces, which are never quite flat.
const BLUNT: f32 = 0.03;
/// A surface with a greater radius than this, in m, meets an edge or a face as a flat one does.
const FLAT: f32 = 1.5;

impl Contact {
    /// The combined radius of curvature, in m.
    pub(crate) fn radius(&self) -> f32 {
        let curvature = self.sides.iter().map(|side| side.radius.recip()).sum::<f32>();
        if curvature * FLAT > 1.0 { curvature.recip() } else { BLUNT }
    }

    /// Hertz's `k = 4/3·E*·√R`, in N/m^1.5. The two compliances add, so the softer body sets it.
    pub fn stiffness(&self) -> f32 {
        let compliance = self.sides.iter().map(|side| 0.91 / side.finish.youngs_modulus);
        let given = self.sides.iter().filter_map(|side| side.finish.stiffness).reduce(f32::min);
        given.unwrap_or_else(|| 4.0 / 3.0 * self.radius().sqrt() / compliance.sum::<f32>())
    }

    /// The amplitude, up to 1, and duration in s of the vibration that a hand feels. It depends on
    /// the motion alone, and not on what the bodies are made of.
    pub fn pulse(&self) -> (f32, f32) {
        match self.motion {
            Motion::Impact { speed, .. } => {
                ((0.2 + 0.8 * (self.mass * speed).sqrt()).min(1.0), 0.03)
            }
            Motion::Sustained { load, duration, .. } => {
                ((0.06 * (load * self.motion.speed()).sqrt()).min(0.4), duration)
            }
        }
    }

    /// Moves it from a clock that reads `from` to one that reads `to`, on which a second lasts
    /// `stretch` times as long.
    pub fn retime(&mut self, from: f64, to: f64, stretch: f32) {
        self.time = to + (self.time - from) * f64::from(stretch);
        match &mut self.motion {
            Motion::Impact { rebound: Some(rebound), .. } => rebound.gravity /= stretch,
            Motion::Impact { .. } => {}
            Motion::Sustained { duration, .. } => *duration *= stretch,
        }
    }

    /// The mean of one property over the two finishes.
    pub(crate) fn mean(&self, property: impl Fn(&Finish) -> f32) -> f32 {
        self.sides.iter().map(|side| property(&side.finish)).sum::<f32>() / 2.0
    }
}
