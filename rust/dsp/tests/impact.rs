//! The Hunt-Crossley contact against an ODE solver's figures and Avanzini and Crosato's laws.

use clangor_dsp::BLOCK;
use clangor_dsp::impact::{ContactLaw, ContactReport, Strike};
use clangor_dsp::modal::{MAX_MODES, Mode};
use clangor_dsp::random::Random;
use clangor_dsp::resonator::{Excitation, Rebound, Resonator};
use proptest::prelude::*;

/// A point mass on a rigid wall, from an independent ODE solver. Mass in kg, k, α, μ in s/m and
/// speed in; then contact time in ms, speed out and peak force in N.
const REFERENCE: [[f32; 8]; 9] = [
    [0.01, 1e7, 1.5, 0.5, 1.0, 0.83853, 0.74843, 41.33],
    [0.01, 1e9, 1.5, 0.5, 1.0, 0.13290, 0.74843, 260.8],
    [0.01, 1e9, 1.5, 0.5, 0.1, 0.20373, 0.09677, 17.79],
    [0.05, 1e8, 1.5, 0.1, 2.0, 0.54081, 1.76438, 649.9],
    [0.05, 1e8, 1.5, 1.0, 2.0, 0.62647, 0.82144, 666.3],
    [0.1, 1e6, 1.1, 0.3, 1.0, 1.48154, 0.83287, 208.2],
    [0.1, 5e10, 2.5, 0.6, 3.0, 1.14219, 1.31655, 1326.0],
    [1.0, 1e8, 1.5, 0.2, 4.0, 1.63496, 2.59187, 8644.0],
    [0.002, 1e10, 1.5, 0.05, 3.0, 0.02173, 2.72705, 978.2],
];

fn strike(
    mass: f32,
    speed: f32,
    [stiffness, exponent, dissipation]: [f32; 3],
    shape: f32,
) -> Strike {
    let law = ContactLaw { stiffness, exponent, dissipation };
    Strike { mass, speed, law, grit: 0.0, shapes: [shape; MAX_MODES] }
}

fn play(resonator: &mut Resonator, strike: Strike) -> ContactReport {
    assert!(resonator.excite(0, Excitation::Strike(strike, None)));
    loop {
        resonator.render(&mut [0.0; BLOCK]);
        if let Some(report) = resonator.last_contact() {
            return report;
        }
    }
}

fn lossless_modes() -> Vec<Mode> {
    (1..=20).map(|n| Mode { frequency: 310.0 * n as f32, decay: 0.0, gain: 1.0 }).collect()
}

#[test]
fn contact_time_exit_speed_and_peak_force_match_the_reference() {
    let mut worst = 0f32;
    for rate in [16_000.0, 44_100.0, 48_000.0, 96_000.0] {
        for [mass, k, alpha, mu, speed, milliseconds, exit_speed, peak_force] in REFERENCE {
            let mut wall = Resonator::new(&[], rate, Random::new(0));
            let report = play(&mut wall, strike(mass, speed, [k, alpha, mu], 0.0));
            let ours = [report.duration * 1e3, report.exit_speed, report.peak_force];
            for (ours, theirs) in ours.into_iter().zip([milliseconds, exit_speed, peak_force]) {
                let error = (ours / theirs - 1.0).abs();
                assert!(error < 0.006, "{ours} for {theirs}, with k = {k} at {rate} Hz");
                worst = worst.max(error);
            }
        }
    }
    println!("worst error {:.2}%", 100.0 * worst);
}

/// This holds only if the force answers the resonator's motion.
#[test]
fn what_the_hammer_loses_the_resonator_gains() {
    let mut bar = Resonator::new(&lossless_modes(), 48_000.0, Random::new(0));
    let report = play(&mut bar, strike(0.05, 2.0, [1e9, 1.5, 0.0], 1.0));
    let lost = 0.05 / 2.0 * (2f32.powi(2) - report.exit_speed.powi(2));
    assert!(lost > 0.02, "{report:?}");
    assert!((bar.energy() / lost - 1.0).abs() < 0.001, "{} for {lost}", bar.energy());
}

#[test]
fn a_blow_starts_at_its_own_sample() {
    let mut bar = Resonator::new(&lossless_modes(), 48_000.0, Random::new(0));
    bar.excite(201, Excitation::Strike(strike(0.05, 2.0, [1e9, 1.5, 0.1], 1.0), None));
    let mut output = [[0.0; BLOCK]; 2];
    output.iter_mut().for_each(|block| bar.render(block));
    assert_eq!(output.as_flattened().iter().position(|&sample| sample != 0.0), Some(201));
}

#[test]
fn bounces_go_on_at_audio_rate_with_the_gaps_of_free_flight() {
    let mode = Mode { frequency: 6000.0, decay: 20_000.0, gain: 1.0 };
    let mut table = Resonator::new(&[mode], 48_000.0, Random::new(0));
    let rebound = Rebound { speed: 0.07, gravity: 9.8, restitution: 0.7 };
    table.excite(0, Excitation::Strike(strike(0.002, 0.1, [1e11, 1.5, 1.0], 0.1), Some(rebound)));
    let mut output = [[0.0; BLOCK]; 40];
    output.iter_mut().for_each(|block| table.render(block));
    let sound = output.as_flattened();
    let loud: Vec<_> = (0..sound.len()).filter(|&at| sound[at].abs() > 1e-7).collect();
    let onsets: Vec<_> = loud.windows(2).filter(|at| at[1] > at[0] + 30).map(|at| at[1]).collect();
    let mut expected = 0.0;
    for (bounce, &onset) in (1..=4).zip(&onsets) {
        expected += 2.0 * 0.1 * 0.7f32.powi(bounce) / 9.8;
        assert!((onset as f32 / 48e3 - expected).abs() < 1e-3, "bounce {bounce} at {onset}");
    }
    assert!(onsets.len() >= 4 && table.is_silent());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_blow_makes_energy(
        mass in -4f32..3.0, stiffness in 2f32..14.0, shape in -2f32..2.0,
        speed in 0.01f32..30.0, exponent in 1f32..3.0, dissipation in 0f32..5.0,
    ) {
        let [mass, stiffness, shape] = [mass, stiffness, shape].map(|power| 10f32.powf(power));
        let mut bar = Resonator::new(&lossless_modes(), 48_000.0, Random::new(0));
        play(&mut bar, strike(mass, speed, [stiffness, exponent, dissipation], shape));
        prop_assert!(bar.energy() <= mass * speed * speed / 2.0, "{}", bar.energy());
    }
}
