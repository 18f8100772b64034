//! Elasto-plastic bristle friction (Dupont, Hayward, Armstrong and Altpeter), as Turchet, Serafin,
//! Dimitrov and Nordahl use it: `f = σ₀·z + σ₁·ż + σ₂·v`, with `ż = v·(1 − α(z, v)·z / z_ss(v))`.
//!
//! Their fourth term, the roughness noise `σ₃·w`, is in [`crate::roughness`].

use std::f32::consts::TAU;

use crate::flush;

/// The share of the sliding deflection under which bristles are purely elastic.
const BREAK_AWAY: f32 = 0.7;

/// How two surfaces rub. Forces scale with the load, so the terms are per newton of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FrictionLaw {
    /// `μ_s`: the force that starts a slide, over the load.
    pub static_coefficient: f32,
    /// `μ_d`: the force in a fast slide, over the load. The further under `μ_s`, the more squeak.
    pub dynamic_coefficient: f32,
    /// `v_s`, in m/s: the speed over which `μ_s` gives way to `μ_d`.
    pub stribeck_speed: f32,
    /// `σ₀` per newton, in 1/m.
    pub bristle_stiffness: f32,
    /// `σ₁` per newton, in s/m.
    pub bristle_damping: f32,
    /// `σ₂` per newton, in s/m.
    pub viscosity: f32,
}

impl Default for FrictionLaw {
    fn default() -> Self {
        Self {
            static_coefficient: 0.5,
            dynamic_coefficient: 0.3,
            stribeck_speed: 0.05,
            bristle_stiffness: 2e5,
            bristle_damping: 2.0,
            viscosity: 0.01,
        }
    }
}

impl FrictionLaw {
    /// The Stribeck curve: `μ_d + (μ_s − μ_d)·e^(−(v/v_s)²)`.
    pub fn coefficient(&self, speed: f32) -> f32 {
        let ratio = (speed / self.stribeck_speed).powi(2);
        let stuck = if ratio < 16.0 { (-ratio).exp() } else { 0.0 };
        self.dynamic_coefficient + (self.static_coefficient - self.dynamic_coefficient) * stuck
    }
}

/// The state of one rubbing contact.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bristles {
    /// `z`, in m.
    deflection: f32,
    /// `v` during the last step, in m/s.
    slip: f32,
}

impl Bristles {
    /// How fast the surfaces slid past each other in the last step, in m/s.
    pub fn slip(&self) -> f32 {
        self.slip
    }

    /// The friction force in N over a step of `step` seconds under `load` newtons.
    ///
    /// The surfaces would slip at `free_slip` without it, and each newton slows them by `mobility`
    /// m/s. Solving for both at once keeps stiff bristles stable.
    #[inline(always)]
    pub fn force(
        &mut self,
        law: &FrictionLaw,
        load: f32,
        free_slip: f32,
        mobility: f32,
        step: f32,
    ) -> f32 {
        let sliding = law.coefficient(self.slip) / law.bristle_stiffness;
        let bent = self.deflection * free_slip.signum() / sliding;
        let rise = ((bent - BREAK_AWAY) / (1.0 - BREAK_AWAY)).clamp(0.0, 1.0);
        let plastic = rise * rise * (3.0 - 2.0 * rise);
        // Backward Euler, linear in the slip: z⁺ = keep · (z + step·v).
        let keep = 1.0 / (1.0 + step * plastic * self.slip.abs() / sliding);
        let per_deflection = law.bristle_stiffness + law.bristle_damping / step;
        let at_rest = (per_deflection * keep - law.bristle_damping / step) * self.deflection;
        let per_slip = per_deflection * keep * step + law.viscosity;
        let force = load * (at_rest + per_slip * free_slip) / (1.0 + load * per_slip * mobility);
        // No contact carries more than it takes to break away.
        let most = law.static_coefficient.max(law.dynamic_coefficient);
        let limit = load * (most + law.viscosity * free_slip.abs());
        let force = force.max(-limit).min(limit);
        self.slip = flush(free_slip - mobility * force);
        let reach = most / law.bristle_stiffness;
        self.deflection =
            flush((keep * (self.deflection + step * self.slip)).max(-reach).min(reach));
        force
    }
}

/// The part of a body that drags behind while the contact sticks: a mass on a spring.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slider {
    /// How far it lags the body, in m, and how fast that grows, in m/s.
    lag: f32,
    lag_rate: f32,
}

impl Slider {
    /// Its resonance, in Hz. Stick-slip repeats at up to this rate, which is heard as a creak.
    pub const FREQUENCY: f32 = 150.0;
    const DAMPING_RATIO: f32 = 0.05;

    /// Lets the spring act for `step` seconds. Returns how fast the slider falls behind, in m/s.
    #[inline(always)]
    pub fn swing(&mut self, step: f32) -> f32 {
        let frequency = TAU * Self::FREQUENCY;
        self.lag = flush(self.lag + step * self.lag_rate);
        let pull = frequency * (frequency * self.lag + 2.0 * Self::DAMPING_RATIO * self.lag_rate);
        self.lag_rate = flush(self.lag_rate - step * pull);
        self.lag_rate
    }

    /// Holds the slider back by `speed` m/s.
    #[inline(always)]
    pub fn drag(&mut self, speed: f32) {
        self.lag_rate += speed;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: f32 = 1.0 / 48_000.0;

    #[test]
    fn steady_sliding_follows_the_stribeck_curve() {
        let law = FrictionLaw::default();
        for speed in [0.005f32, 0.03, 0.05, 0.1, 1.0, -0.4] {
            let mut bristles = Bristles::default();
            let force = (0..9600).map(|_| bristles.force(&law, 10.0, speed, 0.0, STEP)).last();
            let curve = 0.3 + 0.2 * (-(speed / 0.05).powi(2)).exp();
            let expected = 10.0 * (curve.copysign(speed) + 0.01 * speed);
            assert!((force.unwrap() / expected - 1.0).abs() < 0.01, "{speed}: {force:?}");
        }
    }

    /// What sets the elasto-plastic model apart from LuGre's: no creep under a small wobble.
    #[test]
    fn under_the_break_away_deflection_it_is_a_spring() {
        let (law, mut bristles) = (FrictionLaw::default(), Bristles::default());
        let mut drag = |speed: f32, steps: usize| {
            (0..steps).map(|_| bristles.force(&law, 10.0, speed, 0.0, STEP)).last().unwrap()
        };
        for _ in 0..50 {
            drag(1e-4, 480);
            drag(-1e-4, 480);
        }
        drag(1e-4, 480);
        // One micrometre at 2·10⁵ per metre and newton, under ten newtons.
        assert!((drag(0.0, 1) - 2.0).abs() < 0.01);
    }
}
