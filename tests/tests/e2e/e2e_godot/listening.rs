//! Who listens, in which world, and what counts as a wall.

use std::collections::BTreeMap;

use clangor_measure::Sound;
use serde_json::json;

const ENGINES: [&str; 2] = ["Jolt Physics", "GodotPhysics3D"];

/// The recording of `scenes`, and when each of their takes begins.
fn play(engine: &str, scenes: &[&str]) -> ([Sound; 2], BTreeMap<String, f32>) {
    let outcome = super::under(engine).run("listening", json!({ "scenes": scenes })).clean();
    (outcome.ears(), outcome.fact("takes"))
}

/// Asserts that there are `count` takes, and that each sounds as the first word of its title says.
fn expect_titles(engine: &str, scenes: &[&str], count: usize) {
    let (ears, takes) = play(engine, scenes);
    let levels = |start: f32| ears.each_ref().map(|ear| ear.during(start..start + 0.25).rms_db());
    let open = takes.get("open: nothing in the way").map_or(f32::NAN, |&start| levels(start)[0]);
    let is_wrong =
        |(title, [left, right]): &(&String, [f32; 2])| !match title.split(':').next().unwrap() {
            "left" => *left > -30.0 && left - right > 6.0,
            "right" => *right > -30.0 && right - left > 6.0,
            "both" => *left > -30.0 && (left - right).abs() < 1.0,
            "heard" => *left > -70.0,
            "silent" => left.max(*right) < -100.0,
            "open" => open > -40.0 && (left - open).abs() < 0.5,
            "blocked" => (6.0..60.0).contains(&(open - left)),
            other => panic!("no take can be {other}"),
        };
    let heard = takes.iter().map(|(title, &start)| (title, levels(start)));
    let wrong = Vec::from_iter(heard.filter(is_wrong));
    assert!(wrong.is_empty(), "{engine}, with {open} dB in the open: {wrong:#?}");
    assert_eq!(takes.len(), count);
}

#[test]
fn the_player_listens_and_each_world_keeps_its_sound() {
    expect_titles(ENGINES[0], &["cameras", "worlds", "furniture"], 21);
}

#[test]
fn walls_are_those_of_the_sounds_world_and_not_the_players_own_things() {
    for engine in ENGINES {
        expect_titles(engine, &["own_walls", "own_things", "building"], 15);
    }
}

#[test]
fn a_sound_behind_a_wall_is_muffled_from_its_first_sample() {
    for engine in ENGINES {
        let ([left, _], takes) = play(engine, &["starts"]);
        assert_eq!(takes.len(), 3);
        for (title, start) in takes {
            let [first, later] =
                [0.0..0.15, 0.7..1.2].map(|span| left.during(start + span.start..start + span.end));
            let leak = first.peak_db() - later.peak_db();
            assert!(later.rms_db() > -80.0 && leak < 3.0, "{engine}, {title}: {leak} dB");
        }
    }
}
