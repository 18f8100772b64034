//! The detectors and the gait generator, on made-up walkers whose steps are known.

use std::f32::consts::{PI, TAU};

use clangor_engine::Part;
use clangor_interaction::*;
use glam::{Quat, Vec3};

const TICK: f32 = 1.0 / 90.0;

fn ticks(seconds: f32) -> impl Iterator<Item = f32> {
    (0..(seconds / TICK) as usize).map(|tick| tick as f32 * TICK)
}

/// A foot that swings for 0.4 s of every 1.1, by `stride` and up to `lift` high. The right one lands
/// at 1.45 s and the left one at 0.9 s.
fn foot(time: f32, side: usize, stride: Vec3, lift: f32) -> Vec3 {
    let cycles = ((time - 0.5 - 0.55 * side as f32) / 1.1).max(0.0);
    let swing = (cycles.fract() * 1.1 / 0.4).min(1.0);
    let along = cycles.floor() + swing - (TAU * swing).sin() / TAU;
    stride * along + Vec3::new(0.2 * side as f32, 0.07 + lift * (PI * swing).sin(), 0.0)
}

fn tracked(position: Vec3) -> Option<Tracked> {
    // Mounted at some odd angle.
    Some(Tracked {
        position,
        rotation: Some(Quat::from_euler(glam::EulerRot::YXZ, 2.0, 0.7, -1.0)),
    })
}

fn with_shoes(seconds: f32, place: impl Fn(f32, usize) -> Option<Vec3>) -> Vec<Step> {
    let mut shoes = Shoes::default();
    ticks(seconds)
        .flat_map(|time| {
            shoes.advance(time.into(), [0, 1].map(|side| place(time, side).and_then(tracked)))
        })
        .collect()
}

fn assert_every_landing(steps: &[Step], count: usize, tolerance: f64) {
    assert_eq!(steps.len(), count, "{steps:#?}");
    for (index, step) in steps.iter().enumerate() {
        assert!(
            (step.time - 0.9 - 0.55 * index as f64).abs() < tolerance
                && step.foot == Foot::BOTH[index % 2],
            "{step:?}"
        );
    }
}

#[test]
fn stepping_in_place_is_found_and_a_higher_step_is_stronger() {
    let [low, high] = [0.05, 0.25]
        .map(|lift| with_shoes(5.0, |time, side| Some(foot(time, side, Vec3::ZERO, lift))));
    assert_every_landing(&low, 8, 0.04);
    assert_every_landing(&high, 8, 0.04);
    assert!(high[3].strength > 1.5 * low[3].strength);
}

#[test]
fn feet_learn_which_way_they_point_and_go_toe_first_backwards() {
    let there = |time: f32, side| foot(time.min(4.85), side, Vec3::X, 0.1);
    let steps = with_shoes(7.5, |time, side| {
        Some(
            there(time, side) - foot(time - 5.0, side, Vec3::X * 0.7, -0.1)
                + foot(0.0, side, Vec3::ZERO, 0.0),
        )
    });
    assert_every_landing(&steps[..8], 8, 0.06);
    let first = |step: &Step| {
        if let Landing::Whole { first, .. } = step.landing { first } else { Part::Scuff }
    };
    assert!(steps[..8].iter().all(|step| first(step) == Part::Heel));
    assert!(
        steps.len() == 11 && steps[8..].iter().all(|step| first(step) == Part::Toe),
        "{steps:#?}"
    );
    assert!(steps.iter().all(|step| step.place_of(Part::Toe, 0.27).x > step.place_of(Part::Heel, 0.27).x + 0.15));
}

#[test]
fn stairs_give_one_step_each() {
    for rise in [0.34, -0.34] {
        let steps =
            with_shoes(5.2, |time, side| Some(foot(time, side, Vec3::new(0.6, rise, 0.0), 0.15)));
        assert_every_landing(&steps, 8, 0.125);
    }
}

#[test]
fn lost_tracking_a_frozen_tracker_and_recentring_make_no_step() {
    let stand = |side| foot(0.0, side, Vec3::ZERO, 0.0);
    for shift in [0.02, 0.08, 0.5, 30.0] {
        for direction in [Vec3::X, Vec3::Y, Vec3::NEG_Y] {
            let moved = |time: f32| direction * shift * (time * 1.5).floor();
            assert_eq!(with_shoes(3.0, |time, side| Some(stand(side) + moved(time))), []);
            assert_eq!(
                with_shoes(3.0, |time, side| (time * 1.5 % 1.0 > 0.3)
                    .then(|| stand(side) + moved(time))),
                []
            );
        }
    }
    // The left foot is lost, or freezes, at the top of its first swing, and is back once it is down.
    let walk = |time: f32, side| foot(time, side, Vec3::X, 0.1);
    let gone = |time: f32, side| side == 0 && (0.7..1.1).contains(&time);
    let lost = with_shoes(2.3, |time, side| (!gone(time, side)).then(|| walk(time, side)));
    let frozen =
        with_shoes(2.3, |time, side| Some(walk(if gone(time, side) { 0.7 } else { time }, side)));
    for steps in [lost, frozen] {
        assert!(
            matches!(steps[..], [Step { time: 1.39..1.5, .. }, Step { time: 1.94..2.05, .. }]),
            "{steps:#?}"
        );
    }
}

#[test]
fn a_dragged_foot_scuffs_and_takes_no_step() {
    let steps = with_shoes(1.0, |time, side| Some(foot(time, side, Vec3::X * 0.4, 0.0)));
    assert!(
        steps.len() >= 2 && steps.iter().all(|step| step.landing == Landing::Scuff),
        "{steps:#?}"
    );
}

#[test]
fn a_jump_lands_hard_on_both_feet() {
    let height = |time: f32| (2.5 * (time - 0.5) - 4.9 * (time - 0.5).powi(2)).max(0.0);
    let steps = with_shoes(2.0, |time, side| {
        Some(foot(0.0, side, Vec3::ZERO, 0.0) + Vec3::Y * height(time))
    });
    assert!(
        steps.len() == 2
            && steps.iter().all(|step| (step.time - 1.01).abs() < 0.02 && step.strength > 1.4),
        "{steps:#?}"
    );
}

fn travel(seconds: f32, how: impl Fn(f32) -> Travel) -> Vec<Step> {
    let mut gait = Gait::default();
    ticks(seconds).flat_map(|time| gait.advance(time.into(), TICK, how(time))).collect()
}

fn at(speed: f32) -> Travel {
    Travel { displacement: Vec3::NEG_Z * speed * TICK, ..Travel::default() }
}

fn intervals(steps: &[Step]) -> Vec<f32> {
    steps.windows(2).map(|pair| (pair[1].time - pair[0].time) as f32).collect()
}

#[test]
fn a_walk_overlaps_and_a_run_has_flight_and_is_harder() {
    let (walk, run) = (travel(10.0, |_| at(1.4)), travel(10.0, |_| at(4.0)));
    // People walk at about 112 steps a minute, and run at 160 to 180.
    assert!(
        (18..=20).contains(&walk.len()) && (27..=30).contains(&run.len()),
        "{} {}",
        walk.len(),
        run.len()
    );
    assert!(walk[5].stance > intervals(&walk)[5] && run[5].stance < 0.8 * intervals(&run)[5]);
    assert!(run[5].strength > 1.5 * walk[5].strength && walk[0].time < 0.25);
    assert!(walk.windows(2).all(|pair| pair[0].foot != pair[1].foot));
    assert!(walk.iter().all(|step| (step.position.x < 0.0) == (step.foot == Foot::Left)));
}

#[test]
fn a_run_stops_along_the_final_retard() {
    let steps = travel(8.0, |time| at(if time < 5.0 { 4.0 } else { 0.0 }));
    let all = intervals(&steps);
    for (position, interval) in [1.0f32, 3.0, 5.0].into_iter().zip(&all[all.len() - 3..]) {
        // The square of the tempo falls in a straight line, as a braking runner's energy does.
        assert!(
            ((all[5] / interval).powi(2) - (1.0 - 0.6975 * position / 6.0)).abs() < 0.02,
            "{all:?}"
        );
    }
    assert!(steps[steps.len() - 1].strength < 0.6 * steps[5].strength);
}

#[test]
fn jumps_landings_and_slides_sound_and_teleports_do_not() {
    let jump = travel(2.0, |time| {
        let airborne = (0.5..1.3).contains(&time);
        Travel {
            displacement: Vec3::Y * f32::from(airborne) * (3.92 - 9.8 * (time - 0.5)) * TICK,
            airborne,
            sliding: false,
        }
    });
    assert!(
        matches!(
            jump[..],
            [
                Step { landing: Landing::Scuff, .. },
                Step { strength: 1.7.., .. },
                Step { time: 1.3..1.35, .. }
            ]
        ),
        "{jump:#?}"
    );
    let slide = travel(1.0, |_| Travel { sliding: true, ..at(2.0) });
    assert!(slide.len() > 10 && slide.iter().all(|step| !step.is_new()));
    for metres in [0.15, 0.5, 3.0, 1000.0] {
        assert_eq!(travel(5.0, |time| at(if time % 1.0 < TICK { metres / TICK } else { 0.0 })), []);
    }
}

#[test]
fn nodding_and_crouching_are_no_steps_and_marching_in_place_is() {
    let count = |height: &dyn Fn(f32) -> f32| {
        let mut head = HeadBob::default();
        ticks(6.0)
            .filter_map(|time| head.advance(time.into(), Some(Vec3::Y * (1.6 + height(time)))))
            .count()
    };
    assert_eq!(count(&|time| -0.03 * (-((time - 2.0) / 0.15).powi(2)).exp()), 0);
    assert_eq!(count(&|time| -0.5 * (-((time - 3.0) / 0.5).powi(2)).exp()), 0);
    assert!((8..=11).contains(&count(&|time| 0.015 * (TAU * 1.8 * time).sin())));
}

#[test]
fn microphones_find_the_same_steps_at_any_gain_on_any_channel() {
    let listen = |gain: f32, channels: usize| {
        let mut noise = clangor_dsp::random::Random::new(1);
        let samples = (0..5 * 16_000 * channels).map(|index| {
            let (time, step) = ((index / channels) as f32 / 16e3, index / channels / 9600);
            let own = f32::from(step > 0 && step % channels == index % channels);
            gain * noise.signed() * (0.004 + own * (-(time - 0.6 * step as f32) / 0.03).exp())
        });
        let heard = Microphones::new(channels, 16e3).listen(&samples.collect::<Vec<_>>());
        assert!(heard.iter().all(|value| (0.0..=1.0).contains(&value.force)
            && (value.time % 0.6 < 0.3 || value.time % 0.6 > 0.59 || value.force < 0.01)));
        heard
            .into_iter()
            .filter(|value| value.step.is_some())
            .map(|value| value.time)
            .collect::<Vec<_>>()
    };
    for (gain, channels) in [(1.0, 1), (0.02, 1), (0.3, 4)] {
        let times = listen(gain, channels);
        assert!(
            times.len() == 8
                && (1..)
                    .zip(&times)
                    .all(|(step, time)| (time - 0.6 * f64::from(step)).abs() < 0.012),
            "{times:?}"
        );
    }
}

#[test]
fn a_noise_that_starts_and_stays_is_soon_taken_for_the_room() {
    let mut noise = clangor_dsp::random::Random::new(1);
    let samples = (0..48_000).map(|index| {
        let time = index as f32 / 16e3;
        let thump = f32::from(time > 2.0) * (-(time - 2.0) / 0.03).exp().min(1.0);
        noise.signed() * (0.02 * f32::from(time > 0.5) + 0.5 * thump)
    });
    let heard = Microphones::new(1, 16e3).listen(&samples.collect::<Vec<_>>());
    let mut hum = heard.iter().filter(|value| (0.85..1.95).contains(&value.time));
    assert!(hum.all(|value| value.force < 0.05 && value.step.is_none()));
    assert!(heard.iter().any(|value| value.step.is_some() && (value.time - 2.0).abs() < 0.02));
}

#[test]
fn the_walker_changes_over_as_tracking_comes_and_goes() {
    let (mut walker, mut steps, mut sources) = (Walker::default(), Vec::new(), Vec::new());
    for time in ticks(11.2) {
        let shoes = [0, 1].map(|side| {
            tracked(foot(time, side, Vec3::X * 1.4, 0.1)).filter(|_| !(4.0..8.0).contains(&time))
        });
        let place = Vec3::X * 1.27 * (time - 0.5).max(0.0);
        let head = Some(
            place
                + Vec3::Y
                    * (1.6 - 0.015 * f32::from(time > 0.5) * (TAU * (time - 0.95) / 0.55).cos()),
        );
        steps.extend(walker.advance(
            time.into(),
            TICK,
            &Senses { shoes, head, place, facing: Vec3::X, ..Senses::default() },
        ));
        sources.push(walker.source());
    }
    let source_at = |time: f32| sources[(time / TICK) as usize];
    assert_eq!([4.33, 8.33].map(source_at), [Source::Head, Source::Shoes]);
    sources.dedup();
    assert_eq!(sources, [Source::Shoes, Source::Head, Source::Shoes]);
    assert!(
        (18..=19).contains(&steps.len()) && intervals(&steps).iter().all(|&gap| gap > 0.4),
        "{:?}",
        intervals(&steps)
    );
}
