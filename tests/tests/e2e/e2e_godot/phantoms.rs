//! What a solver does to bodies is not heard, and no size or weight takes the headroom.

use std::collections::BTreeMap;

use clangor_measure::Sound;
use serde_json::json;

use super::{ENGINES, under};

#[test]
fn placing_waking_and_jitter_are_silent_and_real_blows_are_not() {
    for (class, engine) in ENGINES {
        let outcome = under(engine).run("phantoms", json!({ "type": class })).clean();
        let scenes: BTreeMap<String, (f32, f32, Vec<f32>)> = outcome.fact("scenes");
        let [left, _] = outcome.ears();
        let peak = |title: &str| left.during(scenes[title].0..scenes[title].1).peak_db();
        let speeds = |title: &str| &scenes[title].2[..];
        for title in scenes.keys() {
            println!("{class}, {engine}, {title}: {:.0} dB, {:.2?}", peak(title), speeds(title));
        }

        let is_phantom = |title: &&String| title.contains(':') || *title == "restless";
        assert_eq!(scenes.keys().filter(is_phantom).count(), 13);
        for title in scenes.keys().filter(is_phantom) {
            assert!(speeds(title).is_empty() && peak(title) < peak("dropped") - 40.0, "{title}");
        }

        // Each first blow has the speed of free fall, or of the throw.
        for (title, speed) in [
            ("dropped", 1.98),
            ("dropped inside each other", 1.98),
            ("thrown from the floor", 3.0),
            ("tossed again", 2.5),
            ("hopped awake", 1.4),
            ("hopped asleep", 1.4),
            ("landing", 4.2),
            ("coin", 4.2),
        ] {
            let is_expected = |heard: &f32| (heard / speed - 1.0).abs() < 0.2;
            assert!(speeds(title).iter().any(is_expected) && peak(title) > -50.0, "{title}");
        }
        assert!(peak("slid") > -50.0);
        assert!(speeds("bounced").len() >= 6);
        // Godot's own engines let a coin sink into the floor, where it lies still.
        assert!(class != "SoundBody" || speeds("coin").len() >= 5);
    }
}

/// The left ear's sound in each part of a scene of the case `extremes`.
fn extremes(scene: &str) -> BTreeMap<String, Sound> {
    let outcome = under("Jolt Physics").run("extremes", json!({ "scene": scene })).clean();
    let (starts, [left, _]): (BTreeMap<String, f32>, _) = (outcome.fact("scenes"), outcome.ears());
    starts.into_iter().map(|(title, start)| (title, left.during(start..start + 1.0))).collect()
}

/// The share of the energy that lies under `frequency`.
fn share_under(sound: &Sound, frequency: f32) -> f32 {
    let spectrum = sound.spectrum();
    10f32.powf((spectrum.band_db(0.0..frequency) - spectrum.band_db(0.0..24_000.0)) / 10.0)
}

#[test]
fn a_floor_or_wall_of_any_size_is_about_as_loud_as_what_hits_it() {
    let sounds = extremes("floors");
    assert_eq!(sounds.len(), 25);
    for (title, sound) in &sounds {
        let (gain, rumble) =
            (sound.peak_db() - sounds["alone"].peak_db(), share_under(sound, 50.0));
        println!("{title}: {gain:+.1} dB, {:.1}% under 50 Hz", 100.0 * rumble);
        assert!((-6.0..7.0).contains(&gain) && rumble < 0.05, "{title}");
    }
}

#[test]
fn a_body_of_any_weight_thuds_and_leaves_headroom() {
    let sounds = extremes("weights");
    assert_eq!(sounds.len(), 20);
    for (title, sound) in &sounds {
        let (peak, subsonic) = (sound.peak_db(), share_under(sound, 20.0));
        println!("{title}: {peak:.1} dB, {:.1}% under 20 Hz", 100.0 * subsonic);
        assert!((-60.0..-9.0).contains(&peak) && subsonic < 0.05, "{title}");
    }
    for kind in ["wood", "metal", "plastic", "rubber", "floor", "slide"] {
        let peak = |mass: u32| sounds[&format!("{kind} of {mass} kg")].peak_db();
        assert!(peak(1000) > peak(1), "{kind}");
    }
}
