//! Crumpling against the statistics that Fontana and Bresin give.

use clangor_dsp::crumple::{Crack, Crackle, Crumple, Crumpling, ENERGIES};
use clangor_dsp::random::Random;
use clangor_measure::Sound;

const CAN: Crumple = Crumple {
    size: 1.0,
    force: 0.5,
    softness: 0.5,
    frequencies: [400.0, 6000.0],
    decays: [0.02, 0.003],
    cutoffs: [1400.0, 500.0],
    level_db: 0.0,
};

/// One whole crush, asked for in ticks, and timed from its start.
fn crush(crumple: Crumple, seed: u64) -> Vec<Crack> {
    let (mut crumpling, mut cracks) = (Crumpling::new(Random::new(seed)), Vec::new());
    for tick in (0..).map(|tick| tick as f32 * 0.011) {
        cracks.extend(
            crumpling
                .cracks(crumple, 0.011, 1.0)
                .map(|crack| Crack { time: tick + crack.time, ..crack }),
        );
        if crumpling.progress() == 1.0 {
            break;
        }
    }
    cracks
}

#[test]
fn energies_follow_the_power_law_and_sum_to_the_total() {
    for (force, exponent) in [(0.0, -1.15), (0.5, -1.325), (1.0, -1.5)] {
        let mut counts = [0f32; 8];
        for seed in 0..100 {
            let cracks = crush(Crumple { force, ..CAN }, seed);
            assert!(
                (cracks.iter().map(|crack| f64::from(crack.energy)).sum::<f64>() - 0.1).abs()
                    < 1e-6
            );
            for crack in &cracks[..cracks.len() - 1] {
                counts[((2.0 * (crack.energy / ENERGIES[0]).log10()) as usize).min(7)] += 1.0;
            }
        }
        // In bins of half a decade, the logarithm of the count has the slope γ + 1.
        let slope =
            (0..).zip(counts).map(|(bin, count)| (bin as f32 - 3.5) * count.log10()).sum::<f32>()
                / 21.0;
        assert!((slope - 1.0 - exponent).abs() < 0.02, "{} for {exponent}", slope - 1.0);
    }
    let small: f32 = crush(Crumple { size: 0.0, ..CAN }, 1).iter().map(|crack| crack.energy).sum();
    assert!((small - 0.001).abs() < 1e-7);
}

#[test]
fn gaps_are_exponential_at_the_rate_that_softness_sets() {
    for (softness, rate) in [(0.0, 44.1), (1.0, 2205.0)] {
        let gaps = |seed| {
            crush(Crumple { softness, ..CAN }, seed)
                .windows(2)
                .map(|pair| pair[1].time - pair[0].time)
                .collect::<Vec<_>>()
        };
        let mut gaps: Vec<f32> = (0..10).flat_map(gaps).collect();
        gaps.sort_by(f32::total_cmp);
        let count = gaps.len() as f32;
        let errors = (0..)
            .zip(&gaps)
            .map(|(rank, gap)| (rank as f32 / count - 1.0 + (-rate * gap).exp()).abs());
        // Kolmogorov and Smirnov's test, at 1%.
        assert!(errors.fold(0.0, f32::max) < 1.63 / count.sqrt());
    }
}

#[test]
fn facets_shrink_as_random_cuts_do() {
    // The n-th cut falls in a piece whose mean length is 2/(n + 1).
    let crushes: Vec<_> = (0..400).map(|seed| crush(CAN, seed)).collect();
    for cut in [1, 3, 20, 100] {
        let mean =
            crushes.iter().map(|cracks| cracks[cut - 1].facets.iter().sum::<f32>()).sum::<f32>()
                / 400.0;
        assert!((mean * (cut + 1) as f32 / 2.0 - 1.0).abs() < 0.1, "{mean} at cut {cut}");
    }
}

#[test]
fn it_gives_way_only_as_far_as_it_is_pressed() {
    let mut crumpling = Crumpling::new(Random::new(2));
    assert!(crumpling.cracks(CAN, 100.0, 0.4).count() > 100);
    assert!((0.4..0.45).contains(&crumpling.progress()));
    assert_eq!(crumpling.cracks(CAN, 100.0, 0.4).count(), 0);
}

fn sound(facet: f32, progress: f32) -> Sound {
    let crack =
        Crack { time: 0.0, energy: ENERGIES[1], facets: [facet; 2], outlines: [0.0; 2], progress };
    let mut output = [0.0; 9600];
    Crackle::new(CAN, 48e3).render([crack].into_iter(), 1.0, &mut output);
    Sound::new(output, 48e3)
}

#[test]
fn a_smaller_facet_is_higher_and_dies_sooner() {
    let (large, small) = (sound(0.5, 0.0), sound(0.001, 0.0));
    assert!(small.spectrum().centroid() > 2.0 * large.spectrum().centroid());
    let fall = |sound: &Sound| sound.during(0.0..0.01).rms_db() - sound.during(0.02..0.03).rms_db();
    assert!(fall(&small) > fall(&large) + 10.0);
}

#[test]
fn the_low_pass_closes_from_1400_to_500_hertz() {
    let [open, closed] =
        [0.0, 1.0].map(|progress| sound(1e-9, progress).spectrum().band_db(5500.0..6500.0));
    let first_order = |cutoff: f32| -10.0 * (1.0 + (6000.0 / cutoff).powi(2)).log10();
    assert!((open - closed - first_order(1400.0) + first_order(500.0)).abs() < 0.2);
}
