//! Pauses, slow motion, tick rates, scale, crowds and long games.

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::{Value, json};

use super::{Impacts, under_each};

/// The documented delay, and the way from the floor 1 m ahead to a head 1 m up, in s.
const HEARD_AFTER: f32 = 0.022 + 1.414 / 343.0;

fn run(settings: &str, options: Value) -> Outcome {
    Project::cases().with_settings(settings).run("timing", options).clean()
}

#[test]
fn a_pause_holds_bodies_and_streams_but_not_what_always_processes() {
    under_each("timing", "pausing", |outcome| {
        let ([left, right], impacts): (_, Impacts) = (outcome.ears(), outcome.fact("impacts"));
        assert!(right.during(0.35..0.5).rms_db() > left.during(0.35..0.5).rms_db() + 6.0);
        assert!(
            left.during(0.7..1.25).peak_db() < -100.0 && left.during(1.35..1.45).rms_db() > -25.0
        );
        assert!((outcome.number("/position") - 0.25).abs() < 0.05);
        assert!((1.48..1.56).contains(&impacts[0].0), "{impacts:?}");
    });
}

#[test]
fn a_fall_takes_the_games_time_at_any_scale_and_tick_rate_and_sounds_the_same() {
    let measure = |scale: f32, ticks: u32, smooth: bool| {
        let settings = format!(
            "[physics]\ncommon/physics_ticks_per_second={ticks}\ncommon/physics_interpolation={smooth}"
        );
        let outcome = run(&settings, json!({ "scene": "slow_motion", "scale": scale }));
        let [left, _] = outcome.ears();
        let start = left.onset(-70.0).unwrap();
        let late = start - 0.5 / scale - HEARD_AFTER;
        println!(
            "at {scale} and {ticks} Hz it is {late} s late, drawn {} m behind",
            outcome.number("/lag")
        );
        assert!(late.abs() < 0.003 / scale.min(1.0));
        assert_eq!(
            outcome.number("/lag") > 0.001,
            smooth,
            "a SoundBody is drawn between its ticks"
        );
        let blow = left.during(start..start + 0.03);
        (blow.rms_db(), blow.spectrum().centroid())
    };
    let (level, centroid) = measure(1.0, 60, false);
    for (scale, ticks, smooth) in
        [(0.25, 60, false), (2.0, 60, false), (1.0, 30, true), (1.0, 120, false), (1.0, 240, false)]
    {
        let found = measure(scale, ticks, smooth);
        assert!(
            (found.0 - level).abs() < 1.5 && (found.1 / centroid - 1.0).abs() < 0.1,
            "{found:?} for {level}, {centroid}"
        );
    }
}

#[test]
fn a_stream_keeps_its_speed_in_slow_motion_as_godots_own_do() {
    let [left, _] = run("", json!({ "scene": "slow_stream" })).ears();
    assert!(left.during(0.9..1.0).rms_db() > -30.0 && left.during(1.1..2.0).peak_db() < -100.0);
}

#[test]
fn distances_are_those_that_the_player_sees_at_any_world_scale() {
    let [usual, small, large] = [1.0, 0.1, 100.0].map(|scale| {
        let [left, _] = run("", json!({ "scene": "scaled", "scale": scale })).ears();
        (left.onset(-60.0).unwrap(), left.rms_db())
    });
    for other in [small, large] {
        assert!(
            (other.0 - usual.0).abs() < 1e-4 && (other.1 - usual.1).abs() < 0.1,
            "{other:?} for {usual:?}"
        );
    }
}

#[test]
fn after_an_hour_a_drop_is_heard_at_the_same_sample() {
    // A tick of 1/70 s is no whole number of samples.
    let outcome = run("[physics]\ncommon/physics_ticks_per_second=70", json!({ "scene": "hour" }));
    let [first, last] = ["first.wav", "last.wav"].map(|name| {
        let [left, _] = Sound::read(&outcome.project.path(name));
        left.onset(-70.0).unwrap()
    });
    println!("heard at {first} s, and an hour later at {last} s");
    assert!((first - 0.5 - HEARD_AFTER).abs() < 0.003 && last == first);
}

#[test]
fn five_thousand_bodies_landing_at_once_keep_to_the_voices() {
    let outcome = run("", json!({ "scene": "avalanche" }));
    let (most, [left, _]) =
        (outcome.fact::<Vec<u32>>("voices").into_iter().max().unwrap(), outcome.ears());
    println!("at most {most} voices, and {} dropped", outcome.number("/stats/dropped"));
    assert!(
        (512..=512 + 512 / 6).contains(&most)
            && outcome.number("/stats/dropped") >= 5000.0 - most as f32
    );
    assert!((-20.0..-1.0).contains(&left.peak_db()));
}
