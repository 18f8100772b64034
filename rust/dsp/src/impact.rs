//! A mass striking a modal resonator, with the force solved at audio rate against the resonator's
//! own motion (Avanzini and Crosato, eq. 3).
//!
//! The force over a step is the difference quotient of the contact's potential energy. That makes
//! the scheme conserve energy apart from the losses in the law, however stiff the contact is.

use std::f32::consts::TAU;

use crate::modal::{ModalBank, ModeShapes, SubStep};
use crate::partner::{Partner, Yielding};
use crate::random::Random;
use crate::simd::Simd;

/// A contact is cut into at least this many steps, even when it is shorter than a sample.
const STEPS_PER_CONTACT: f32 = 48.0;
/// A blow of up to this many kilograms has too little below hearing to take headroom, and keeps all of
/// its thud. From twice that, none of it is spared the subsonic filter.
const LIGHT_BLOW: f32 = 0.25;
const MAX_STEPS_PER_SAMPLE: f32 = 512.0;
/// The roughness noise has up to about this many cycles in a contact, so a soft blow stays dull.
const GRIT_CYCLES: f32 = 5.0;
/// A contact that lasts longer than this, in s, is a push and makes no more sound.
const LONGEST_CONTACT: f32 = 0.1;

/// Hunt-Crossley contact: `f = k·x^α·(1 + μ·v)` while the bodies overlap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ContactLaw {
    /// `k`, in N/m^α. Stiffer is shorter and brighter.
    pub stiffness: f32,
    /// `α`: 1.5 for two spheres.
    pub exponent: f32,
    /// `μ`, in s/m.
    pub dissipation: f32,
}

impl ContactLaw {
    /// The `μ` that makes a blow at `speed` leave at about `restitution` times that speed:
    /// `8(1 − e) / (5·e·v)`, after Flores, Machado, Silva and Martins.
    pub fn dissipation_for(restitution: f32, speed: f32) -> f32 {
        let restitution = restitution.clamp(0.05, 1.0);
        1.6 * (1.0 - restitution) / (restitution * speed.max(1e-3))
    }

    /// About how long `mass` stays on a rigid wall that it meets at `speed`, in s.
    pub fn duration(&self, mass: f32, speed: f32) -> f32 {
        let power = self.exponent + 1.0;
        let depth = (power * mass * speed * speed / (2.0 * self.stiffness)).powf(1.0 / power);
        3.0 * depth / speed
    }

    /// The elastic force `k·x^α`.
    fn spring(&self, compression: f64) -> f64 {
        if compression <= 0.0 {
            0.0
        } else if self.exponent == 1.5 {
            f64::from(self.stiffness) * compression * compression.sqrt()
        } else {
            f64::from(self.stiffness) * compression.powf(self.exponent.into())
        }
    }

    /// The force during a step of `step` seconds, between the compressions `before` (a step ago)
    /// and `free − step_compliance · force` (a step on).
    fn solve(&self, before: f64, free: f64, step_compliance: f64, step: f64) -> f64 {
        if before <= 0.0 && free <= 0.0 {
            return 0.0;
        }
        let power = f64::from(self.exponent) + 1.0;
        let stored = self.spring(before) * before / power;
        let viscosity = f64::from(self.dissipation) / (2.0 * step);
        // The law's force if `force` were applied, and how fast that grows with the compression.
        let law = |force: f64| {
            let after = free - step_compliance * force;
            let (travel, spring) = (after - before, self.spring(after));
            let (mean, slope) = if travel.abs() > 1e-6 * before.abs() {
                let mean = (spring * after / power - stored) / travel;
                (mean, (spring - mean) / travel)
            } else {
                (spring, 0.0)
            };
            let loss = 1.0 + viscosity * travel;
            if loss > 0.0 { (mean * loss, slope * loss + mean * viscosity) } else { (0.0, 0.0) }
        };
        // More force leaves less compression, so the root is bracketed. Newton, or else bisect.
        let (mut low, mut high, mut force) = (0.0, f64::INFINITY, 0.0);
        for _ in 0..40 {
            let (wanted, slope) = law(force);
            let change = (wanted - force) / (1.0 + step_compliance * slope);
            if change.abs() <= 1e-6 * force || change == 0.0 {
                break;
            }
            if change > 0.0 {
                (low, high) = (force, high.min(wanted));
            } else {
                high = force;
            }
            let newton = force + change;
            force = if (low..=high).contains(&newton) { newton } else { (low + high) / 2.0 };
        }
        force
    }
}

/// One blow.
#[derive(Clone, Copy, Debug)]
pub struct Strike {
    /// The reduced mass of the two bodies at the contact, in kg.
    pub mass: f32,
    /// How fast they approach, in m/s.
    pub speed: f32,
    pub law: ContactLaw,
    /// The share of the force that is noise, as the high points of two rough faces meet and give.
    pub grit: f32,
    /// The resonator's mode shapes where it is struck.
    pub shapes: ModeShapes,
}

/// What a finished contact came to.
#[derive(Clone, Copy, Debug, Default)]
pub struct ContactReport {
    /// The time from first touch to last parting, in s.
    pub duration: f32,
    /// How fast the striker leaves, in m/s. Negative if it was still moving in.
    pub exit_speed: f32,
    /// The greatest force during the contact, in N.
    pub peak_force: f32,
}

/// A [`Strike`] in progress.
#[derive(Clone, Debug)]
pub(crate) struct Impact {
    strike: Strike,
    poles: SubStep,
    partner: Option<Yielding>,
    steps_per_sample: u32,
    /// The length of one step of the solver, in s.
    step: f64,
    /// Compression that one newton takes back within a step, in m/N.
    step_compliance: f64,
    /// The striker's position and velocity, toward the resonator.
    position: Option<f64>,
    velocity: f64,
    /// The compression a step ago, and now.
    compression: [f64; 2],
    time: f64,
    /// How long the two must stay apart for the contact to be over, in s.
    parting_timeout: f64,
    parted_at: f64,
    peak_force: f64,
    /// The bank's output per newton of steady force, and the force of the latest step, in N.
    steady_output: f32,
    force: f32,
    /// What the bank's own output lacks of that, per newton.
    missing_output: f32,
    /// The roughness noise after each of two low-passes.
    grit: [f32; 2],
    grit_smoothing: f32,
}

impl Impact {
    pub fn new(strike: Strike, partner: Option<&Partner>, bank: &ModalBank) -> Self {
        let duration = strike.law.duration(strike.mass, strike.speed);
        let steps = (STEPS_PER_CONTACT / (duration * bank.rate())).ceil();
        let steps = steps.clamp(1.0, MAX_STEPS_PER_SAMPLE);
        let step = 1.0 / (steps * bank.rate());
        let (poles, compliance) = bank.sub_step(step, &strike.shapes);
        let partner = partner.map(|partner| Yielding::new(partner, step));
        let compliance = compliance + partner.as_ref().map_or(0.0, Yielding::compliance);
        let heaviness = (strike.mass / LIGHT_BLOW - 1.0).clamp(0.0, 1.0);
        // The thud follows the length of a step, and is not to jump where their number does.
        let even = (duration / STEPS_PER_CONTACT).clamp(step, bank.rate().recip().max(step));
        let [own, wanted] = [step, even].map(|step| bank.steady_output(step, &strike.shapes));
        let (steady_output, missing_output) = (heaviness * wanted, wanted - own);
        let (step, speed) = (f64::from(step), f64::from(strike.speed));
        Self {
            strike,
            poles,
            partner,
            steps_per_sample: steps as u32,
            step,
            step_compliance: step * (step / f64::from(strike.mass) + f64::from(compliance)),
            position: None,
            velocity: speed,
            compression: [-2.0 * speed * step, -speed * step],
            time: -step,
            parting_timeout: f64::from(duration) / 2.0,
            parted_at: 0.0,
            peak_force: 0.0,
            steady_output,
            missing_output,
            force: 0.0,
            grit: [0.0; 2],
            grit_smoothing: crate::smoothing(TAU * GRIT_CYCLES, duration * bank.rate()),
        }
    }

    /// The part of the bank's latest output that follows the force, and is no ringing.
    #[inline(always)]
    pub fn thud(&self) -> f32 {
        self.steady_output * self.force
    }

    /// What to add to the bank's latest output, for its thud to be that.
    #[inline(always)]
    pub fn missing_thud(&self) -> f32 {
        self.missing_output * self.force
    }

    /// Runs `bank` and the striker for one sample. Returns the report once they have parted.
    #[inline(always)]
    pub fn tick<S: Simd>(
        &mut self,
        simd: S,
        bank: &mut ModalBank,
        random: &mut Random,
    ) -> Option<ContactReport> {
        // White noise of the same density at any rate.
        let noise = random.signed() * (bank.rate() / 16_000.0).sqrt();
        self.grit[0] += self.grit_smoothing * (noise - self.grit[0]);
        self.grit[1] += self.grit_smoothing * (self.grit[0] - self.grit[1]);
        let roughened = f64::from(1.0 + self.strike.grit * self.grit[1]);
        for _ in 0..self.steps_per_sample {
            let own = bank.next_displacement(simd, &self.strike.shapes, &self.poles);
            let surface =
                f64::from(own + self.partner.as_ref().map_or(0.0, Yielding::next_displacement));
            // The striker arrives wherever the vibrating surface happens to be.
            let position = self.position.map_or(surface, |at| at + self.velocity * self.step);
            let [before, now] = self.compression;
            let force =
                self.strike.law.solve(before, position - surface, self.step_compliance, self.step);
            let next = position - surface - self.step_compliance * force;
            let slowing = force * self.step / f64::from(self.strike.mass);
            self.velocity -= slowing;
            self.position = Some(position - slowing * self.step);
            bank.push(simd, &self.strike.shapes, (roughened * force * self.step) as f32);
            bank.advance(simd, Some(&self.poles));
            if let Some(partner) = &mut self.partner {
                partner.advance((force * self.step) as f32);
            }
            self.force = (roughened * force) as f32;

            if now > 0.0 {
                let share = if next > 0.0 { 1.0 } else { now / (now - next) };
                self.parted_at = self.time + share * self.step;
            }
            self.peak_force = self.peak_force.max(force);
            self.compression = [now, next];
            self.time += self.step;
        }
        // A light resonator is flung away and comes back, so a parting may not be the last.
        let leaving = self.velocity <= 0.0 && self.time > self.parted_at + self.parting_timeout;
        let over = leaving || self.time > f64::from(LONGEST_CONTACT) || !self.velocity.is_finite();
        over.then_some(ContactReport {
            duration: self.parted_at as f32,
            exit_speed: -self.velocity as f32,
            peak_force: self.peak_force as f32,
        })
    }
}

impl Strike {
    /// Whether every figure is finite and in its physical range.
    pub fn is_physical(&self) -> bool {
        let positive = |value: f32| value > 0.0 && value.is_finite();
        [self.mass, self.speed, self.law.stiffness].into_iter().all(positive)
            && (0.0..=1.0).contains(&self.grit)
            && (1.0..=4.0).contains(&self.law.exponent)
            && (0.0..f32::INFINITY).contains(&self.law.dissipation)
            && crate::peak(&self.shapes).is_finite()
    }
}
