//! Finds a low point of a function that has no slope to follow.
//!
//! This is the separable CMA-ES of Ros and Hansen, "A simple modification in CMA-ES achieving linear
//! time and space complexity". The `cmaes` crate would bring a second nalgebra and rayon into every build.

use clangor_dsp::random::Random;

/// Moves about `trials` times from the origin, in steps of about 1 at first, toward where `cost` is
/// least. `cost` also gets the number of the generation, whose trials should share their random draws.
pub fn minimise(
    dimensions: usize,
    trials: usize,
    mut cost: impl FnMut(&[f32], u64) -> f32,
) -> Vec<f32> {
    let size = dimensions.max(1) as f32;
    let population = 6 + (3.0 * size.ln()) as usize;
    let weights = (0..population / 2)
        .map(|rank| (population as f32 / 2.0 + 0.5).ln() - (rank as f32 + 1.0).ln());
    let total: f32 = weights.clone().sum();
    let weights = Vec::from_iter(weights.map(|weight| weight / total));
    let effective = weights.iter().map(|weight| weight * weight).sum::<f32>().recip();
    let path_rate = (effective + 2.0) / (size + effective + 5.0);
    let shape_rate =
        ((size + 2.0) / 3.0 * 2.0 * effective / ((size + 2.0).powi(2) + effective)).min(0.3);

    let (mut mean, mut variances, mut path) =
        (vec![0.0; dimensions], vec![1f32; dimensions], vec![0.0; dimensions]);
    let (mut step, mut random) = (1f32, Random::new(1));
    let generations = trials.div_ceil(population);
    for generation in 0..generations {
        let mut tried = Vec::from_iter((0..population).map(|_| {
            let normal = |_| {
                (2.0 * random.exponential()).sqrt() * (std::f32::consts::TAU * random.unit()).cos()
            };
            let draw = Vec::from_iter((0..dimensions).map(normal));
            let point = Vec::from_iter(
                (0..dimensions).map(|at| mean[at] + step * variances[at].sqrt() * draw[at]),
            );
            let own = cost(&point, generation as u64);
            (if own.is_nan() { f32::INFINITY } else { own }, draw)
        }));
        tried.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The costs are noisy, so the last moves are damped, which averages them.
        let pace = (3.0 * (1.0 - generation as f32 / generations as f32)).clamp(0.2, 1.0);
        for at in 0..dimensions {
            let moment = |power: i32| {
                tried
                    .iter()
                    .zip(&weights)
                    .map(|((_, draw), weight)| weight * draw[at].powi(power))
                    .sum::<f32>()
            };
            mean[at] += pace * step * variances[at].sqrt() * moment(1);
            path[at] = (1.0 - path_rate) * path[at]
                + (path_rate * (2.0 - path_rate) * effective).sqrt() * moment(1);
            variances[at] *= 1.0 - shape_rate + shape_rate * moment(2);
        }
        let length = (path.iter().map(|along| along * along).sum::<f32>() / size).sqrt();
        step = (step * (path_rate / (1.0 + path_rate) * (length - 1.0)).exp()).min(2.0);
    }
    mean
}

#[test]
fn it_finds_the_bottom_of_a_narrow_valley_that_is_off_to_one_side() {
    let cost = |point: &[f32], _| {
        (1..).zip(point).map(|(axis, at)| (axis as f32 * (at - 3.0)).powi(2)).sum()
    };
    let best = minimise(10, 3000, cost);
    assert!(best.iter().all(|at| (at - 3.0).abs() < 0.02), "{best:?}");
}
