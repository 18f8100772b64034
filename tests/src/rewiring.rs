//! What the Godot tests and the OpenXR tests both expect of a pieglass.

use crate::Outcome;

/// Judges a run of the case `rewire`, with whatever hands.
pub fn expect_rewiring(outcome: &Outcome) {
    let (ears, times) = (outcome.ears(), outcome.fact::<[f32; 3]>("times"));
    let band = |ear: usize, band: std::ops::Range<f32>| {
        times.map(|at| ears[ear].during(at..at + 0.35).windowed_spectrum().band_db(band.clone()))
    };
    let ([left, right], bass) = ([0, 1].map(|ear| band(ear, 4e3..8e3)), band(0, 60.0..300.0));
    println!("treble {left:?} {right:?}, bass {bass:?}, {}", outcome.facts);
    // The first noise is on the left. Two poles at 500 Hz take 36 dB at 4 kHz, and leave the bass.
    assert!(left[1] < left[0] - 5.0 && right[1] > right[0] - 2.0);
    assert!(
        left[2] < left[0] - 36.0 && right[2] < right[0] - 36.0 && (bass[2] - bass[0]).abs() < 3.0
    );
    assert_eq!(outcome.fact::<[[String; 2]; 1]>("ends"), [["Second", "Third"]]);
    assert!(matches!(outcome.fact::<[f32; 2]>("levels"), [-50.0..-30.0, -120.0]));
    assert!(outcome.number("/opened") == 1.0 && outcome.number("/left") == 0.0);
    assert!(outcome.number("/ticks") >= 10.0 && (outcome.number("/scale") - 2.0).abs() < 0.02);
    assert!(outcome.number("/moved") < 0.1 && (outcome.number("/undone") - 1.0).abs() < 1e-4);
}
