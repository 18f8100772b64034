//! A lasting contact on a resonator: friction and surface texture, sample by sample.

use std::f32::consts::TAU;

use crate::friction::{Bristles, FrictionLaw, Slider};
use crate::grains::{GrainStream, Grains};
use crate::modal::{MAX_MODES, ModalBank, ModeShapes};
use crate::random::Random;
use crate::roughness::Roughness;
use crate::simd::Simd;
use crate::{flush, smoothing};

/// Load and speed follow the physics engine with this time constant, in s, which hides its ticks.
const GLIDE: f32 = 0.012;
/// A steady force bends a body and makes no sound. This corner, in Hz, takes it out.
const DC_BLOCKER_CUTOFF: f32 = 30.0;
/// The shortest bump that sliding feels, in m.
const SLIDING_GRAIN: f32 = 4e-4;
/// The length of a rolling body's contact patch over its radius.
const PATCH: f32 = 0.05;
/// Rolling rides over every bump where sliding skims them, so its noise is this much stronger.
const ROLLING_SHARE: f32 = 2.5;
/// A lasting contact is this much louder than in nature, beside blows, or headphones that can play
/// the one could not play the other. The modes are driven this much harder and felt this much less,
/// so the friction itself is as it would be.
const EMPHASIS: f32 = 12.0;

/// The state of a sliding or rolling contact during one physics tick.
#[derive(Clone, Copy, Debug)]
pub struct Rub {
    /// The normal force, in N.
    pub load: f32,
    /// How fast the surfaces slide past each other, in m/s.
    pub slip: f32,
    /// How fast the contact travels by rolling, in m/s.
    pub roll: f32,
    /// The radius of what rolls, in m.
    pub radius: f32,
    /// The mass that drags behind while the contact sticks, in kg.
    pub mass: f32,
    /// `σ₃`: the noise force over the load, at 1 m/s.
    pub roughness: f32,
    pub law: FrictionLaw,
    /// The resonator's mode shapes at the contact.
    pub shapes: ModeShapes,
    /// The contact lifts after this many seconds unless another `Rub` follows.
    pub duration: f32,
}

impl Rub {
    /// Whether every figure is finite and in its physical range.
    pub fn is_physical(&self) -> bool {
        let law = &self.law;
        let amounts = [self.load, self.slip, self.roll, self.roughness, self.duration];
        let losses = [law.bristle_damping, law.viscosity];
        let scales = [self.radius, self.mass, law.stribeck_speed, law.bristle_stiffness];
        let coefficients = [law.static_coefficient, law.dynamic_coefficient];
        amounts.iter().chain(&losses).all(|value| (0.0..1e9).contains(value))
            && scales.iter().chain(&coefficients).all(|value| (1e-6..1e12).contains(value))
            && crate::peak(&self.shapes).is_finite()
    }
}

/// The running model behind a series of [`Rub`]s.
#[derive(Clone, Debug)]
pub(crate) struct Rubbing {
    target: Option<Rub>,
    shapes: ModeShapes,
    load: f32,
    slip: f32,
    roll: f32,
    /// How far the rolling body has turned, in radians.
    turn: f32,
    dc_force: f32,
    bristles: Bristles,
    slider: Slider,
    sliding_noise: Roughness,
    rolling_noise: Roughness,
    /// The texture after the contact patch has smoothed it.
    rumble: f32,
    grains: GrainStream,
}

impl Rubbing {
    pub fn new(mut random: Random) -> Self {
        Self {
            target: None,
            shapes: [0.0; MAX_MODES],
            load: 0.0,
            slip: 0.0,
            roll: 0.0,
            turn: 0.0,
            dc_force: 0.0,
            bristles: Bristles::default(),
            slider: Slider::default(),
            sliding_noise: Roughness::new(random.fork()),
            rolling_noise: Roughness::new(random.clone()),
            rumble: 0.0,
            grains: GrainStream::new(random.fork()),
        }
    }

    pub fn is_active(&self) -> bool {
        self.target.is_some()
    }

    pub fn slip(&self) -> f32 {
        self.bristles.slip()
    }

    pub fn follow(&mut self, rub: Rub, grains: Grains, rate: f32) {
        self.grains.follow(grains, rate);
        if self.target.is_none() {
            (self.shapes, self.slip, self.roll) = (rub.shapes, rub.slip, rub.roll);
        }
        self.target = Some(rub);
    }

    pub fn lift(&mut self) {
        self.target = None;
        self.grains.stop();
        (self.load, self.dc_force, self.rumble) = (0.0, 0.0, 0.0);
        (self.bristles, self.slider) = Default::default();
    }

    /// Adds the sound of `bank` under this contact to `output`.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, bank: &mut ModalBank, output: &mut [f32]) {
        let Some(rub) = &mut self.target else { return };
        let (rate, step) = (bank.rate(), 1.0 / bank.rate());
        let span = output.len() as f32 * step;
        let pressed = rub.duration > 0.0;
        let load = if pressed { rub.load } else { 0.0 };
        rub.duration -= span;
        // A load that jumps from tick to tick reaches the grains as smoothly as it does the friction.
        self.grains.pressure = (self.load / rub.load.max(1e-9)).min(2.0);
        if !pressed {
            self.grains.lift();
        }

        let blend = smoothing(span, GLIDE);
        for (shape, target) in self.shapes.iter_mut().zip(&rub.shapes) {
            *shape = flush(*shape + blend * (target - *shape));
        }
        let inverse_mass = 1.0 / rub.mass + self.shapes.iter().map(|s| s * s).sum::<f32>();
        // A ball bridges the bumps that are shorter than its contact patch.
        let patch = PATCH * rub.radius;
        self.sliding_noise.set_speed(self.slip, SLIDING_GRAIN, rate);
        self.rolling_noise.set_speed(self.roll, patch, rate);
        let bridging = smoothing(step, patch / (2.0 * TAU * self.roll).max(1e-6));
        // Nothing is quite round, so rolling swells once a turn.
        let turned = self.turn + span * self.roll / rub.radius;
        self.grains.turn(self.turn, turned);
        self.turn = turned % TAU;
        let sliding_gain = rub.roughness * self.slip.sqrt();
        let rolling_gain =
            ROLLING_SHARE * rub.roughness * self.roll.sqrt() * (1.0 + 0.3 * self.turn.sin());

        let (glide, settle) =
            (smoothing(step, GLIDE), smoothing(step, 1.0 / (TAU * DC_BLOCKER_CUTOFF)));
        for sample in output {
            self.load += glide * (load - self.load);
            self.slip += glide * (rub.slip - self.slip);
            self.roll += glide * (rub.roll - self.roll);
            let free_slip =
                self.slip - self.slider.swing(step) - bank.velocity(simd, &self.shapes) / EMPHASIS;
            let friction =
                self.bristles.force(&rub.law, self.load, free_slip, step * inverse_mass, step);
            self.slider.drag(friction * step / rub.mass);
            self.rumble += bridging * (self.rolling_noise.height() - self.rumble);
            let force = friction
                + self.load
                    * (sliding_gain * self.sliding_noise.height() + rolling_gain * self.rumble);
            self.dc_force += settle * (force - self.dc_force);
            let (grain, noise) = self.grains.next();
            bank.push(simd, &self.shapes, EMPHASIS * (force - self.dc_force) * step + grain);
            bank.advance(simd, None);
            *sample += bank.output(simd) + noise;
        }
        self.grains.settle();
        [self.load, self.slip, self.roll, self.dc_force] =
            [self.load, self.slip, self.roll, self.dc_force].map(flush);
        if !pressed && self.load <= 1e-3 * rub.load {
            self.lift();
        }
    }
}
