//! Each of the demo's scenes makes its point.

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

fn visit(scene: &str) -> Outcome {
    Project::demo().run("exhibits", json!({ "scene": scene })).clean()
}

/// The levels of the bass's lowest notes and of the clave's, over one round of the loops.
fn bass_and_clave(ear: &Sound, start: f32) -> [f32; 2] {
    let spectrum = ear.during(start..start + 3.8).spectrum();
    [45.0..60.0, 1735.0..1785.0].map(|band| spectrum.band_db(band))
}

#[test]
fn the_hub_leads_to_every_scene_and_back_and_each_has_its_sign_in_view() {
    let outcome = visit("hub");
    assert!(outcome.fact::<bool>("left_handed"), "a setting was lost on the way");
    let visited: Vec<(String, bool)> = outcome.fact("visited");
    let names = "Walk Ensemble Mixdown Dipping Routing Workshop Mosquitoes Crossing Maze Concert Stiffness Check House";
    assert!(
        visited.iter().map(|visit| &visit.0).eq(names.split(' '))
            && visited.iter().all(|visit| visit.1),
        "{visited:?}"
    );
}

#[test]
fn the_walk_crosses_every_surface_and_each_is_heard() {
    let outcome = visit("walk");
    let (steps, [left, _]): (Vec<(f32, String)>, _) = (outcome.fact("steps"), outcome.ears());
    let step_on = |name: &str| {
        let time = steps.iter().filter(|step| step.1 == name).nth(1).expect(name).0;
        left.during(time..time + 0.4)
    };
    for name in clangor_engine::Surface::preset_names() {
        assert!(step_on(name).peak_db() > -60.0, "{name} is silent");
    }
    assert!(
        step_on("dry_leaves").spectrum().centroid() > 2.0 * step_on("carpet").spectrum().centroid()
    );
}

#[test]
fn the_houses_door_shuts_its_music_in_and_its_hall_rings_far_longer_than_its_parlour() {
    let outcome = visit("house");
    let [left, _] = outcome.ears();
    let [open, shut] = [1.0, 7.0].map(|start| left.during(start..start + 4.0).rms_db());
    let claps: [f32; 2] = outcome.fact("claps");
    let [parlour, hall] = claps.map(|time| left.during(time..time + 5.0).decay_time(1000.0));
    println!("{open} dB, {shut} dB; {parlour} s, {hall} s");
    assert!(open > -55.0 && (12.0..40.0).contains(&(open - shut)));
    // By Eyring's formula, with the furnishings of the one and the 400 m³ of stone of the other.
    assert!((0.25..0.7).contains(&parlour) && (3.0..5.0).contains(&hall));
}

#[test]
fn tilting_the_head_picks_one_player_out_of_the_ensemble() {
    let [left, _] = visit("ensemble").ears();
    let [all, clave, bass] = [0.2, 5.0, 10.0].map(|start| bass_and_clave(&left, start));
    println!("{all:?} {clave:?} {bass:?}");
    assert!(clave[0] < all[0] - 20.0 && clave[1] > all[1] - 4.0);
    assert!(bass[1] < all[1] - 20.0 && bass[0] > all[0] - 4.0);
}

#[test]
fn the_mix_has_two_and_six_channels_and_follows_the_microphones() {
    let outcome = visit("mixdown");
    let paths = outcome
        .fact::<[String; 2]>("paths")
        .map(|path| outcome.project.path(&path["res://".len()..]));
    let (stereo, surround) = (Sound::read::<2>(&paths[0]), Sound::read::<6>(&paths[1]));
    assert!(
        (stereo[0].duration() - 16.0).abs() < 0.05
            && surround[0].duration() == stereo[0].duration()
    );
    assert!(
        surround.iter().enumerate().all(|(at, channel)| (channel.rms_db() > -50.0) == (at != 3))
    );
    // Half a round later the bass is at the same place in its loop, and 4.9 m away for 0.9 m.
    let bass = |time: f32| {
        let start = (time.rem_euclid(16.0) - 0.5).clamp(0.0, 15.0);
        let powers = stereo.iter().map(|channel| {
            10f32.powf(channel.during(start..start + 1.0).spectrum().band_db(45.0..70.0) / 10.0)
        });
        10.0 * powers.sum::<f32>().log10()
    };
    let time = outcome.number("/by_the_bass");
    let (found, expected) = (bass(time) - bass(time + 8.0), 20.0 * (5.9f32 / 1.9).log10());
    assert!((found - expected).abs() < 2.0, "{found} dB at {time} s");
}

#[test]
fn loops_are_silent_until_a_hand_dips_into_them() {
    let [left, right] = visit("dipping").ears();
    assert!(left.during(0.5..3.9).peak_db() < -70.0);
    let [one, both] = [4.2, 8.4].map(|start| bass_and_clave(&left, start));
    println!("{one:?} {both:?}");
    assert!(
        (both[0] - one[0]).abs() < 2.0
            && both[1] > one[1] + 30.0
            && left.during(4.2..8.0).rms_db() > -45.0
    );
    assert!(bass_and_clave(&right, 8.4)[1] > both[1] + 2.0, "the clave is in the right hand");
}

#[test]
fn the_instrument_reaches_the_effect_that_it_points_at_or_all_when_it_is_widened() {
    let outcome = visit("routing");
    let ([flanger, octave, wide], [left, _]): ([[f32; 5]; 3], _) =
        (outcome.fact("levels"), outcome.ears());
    println!("{flanger:?} {octave:?} {wide:?}");
    assert!(flanger[3] > flanger[4] + 9.0 && octave[4] > octave[3] + 9.0 && octave[0] < -50.0);
    assert!(wide.iter().all(|&level| level > -25.0));
    let [plain, raised] =
        [1.1, 5.1].map(|start| left.during(start..start + 2.9).spectrum().band_db(870.0..890.0));
    assert!(raised > plain + 6.0, "{plain} and {raised} dB an octave over the marimba's 440 Hz");
}

#[test]
fn the_mazes_sonar_sounds_toward_the_wall_and_the_way_out_ends_it() {
    let outcome = visit("maze");
    let [left, right] = outcome.ears();
    let balance = |start: f32| {
        left.during(start..start + 2.5).rms_db() - right.during(start..start + 2.5).rms_db()
    };
    assert!(balance(0.5) > 3.0 && balance(3.5) < -3.0, "{} {}", balance(0.5), balance(3.5));
    assert_eq!(
        ["solved_early", "solved", "restarted"].map(|key| outcome.fact::<bool>(key)),
        [false, true, true]
    );
}

/// The bot that listens has to win more and lose less than the one that does not, with each seed.
fn compete(scene: &str) -> Outcome {
    let play = |seed: u32, by_ear: bool| {
        Project::demo()
            .run("games", json!({ "scene": scene, "seed": seed, "by_ear": by_ear }))
            .clean()
    };
    let [first, _] = [1, 2].map(|seed| {
        let outcomes = [true, false].map(|by_ear| play(seed, by_ear));
        let [ear, chance] = outcomes
            .each_ref()
            .map(|outcome| ["/points", "/losses", "/restarts"].map(|key| outcome.number(key)));
        println!(
            "{scene}: points, losses and restarts are {ear:?} by ear, and {chance:?} at random"
        );
        // A game gets faster with each point, so a good player loses lives too, but has more to show for each.
        assert!(ear[0] > chance[0] && ear[1] < chance[1] && chance[2] > 0.0);
        assert!(ear[0] * chance[1] > 4.0 * chance[0] * ear[1]);
        let [listened, _] = outcomes;
        listened
    });
    first
}

#[test]
fn ears_beat_chance_at_mosquitoes() {
    compete("mosquitoes");
}

#[test]
fn ears_beat_chance_at_the_crossing_where_threats_have_more_gain_and_doppler() {
    let cars: Vec<(bool, f32, f32)> = compete("crossing").fact("threats");
    let (threats, others): (Vec<&(_, _, _)>, Vec<_>) = cars.iter().partition(|car| car.0);
    assert!(!threats.is_empty() && !others.is_empty());
    assert!(
        threats
            .iter()
            .all(|threat| others.iter().all(|other| (threat.1 - other.1 - 20.0).abs() < 0.5
                && (threat.2 / other.2 - 5.0).abs() < 0.1)),
        "{cars:?}"
    );
}

#[test]
fn the_sound_check_plays_a_busy_scene_and_shows_and_saves_the_report() {
    let outcome = visit("check");
    let [shown, details, saved] =
        ["shown", "details", "saved"].map(|key| outcome.fact::<String>(key));
    let voices = shown.lines().last().and_then(|line| line.split(' ').next()?.parse::<u32>().ok());
    assert!(shown.contains("0 dropouts") && voices >= Some(16), "{shown}");
    assert!(
        details.contains("Instruction set") && saved.contains(&shown) && saved.contains("Trackers")
    );
    assert!(outcome.ears()[0].attacks(-60.0, 6.0, 0.05).len() > 30);
}
