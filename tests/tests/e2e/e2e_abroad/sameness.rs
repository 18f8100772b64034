//! Another platform makes the same samples as this one.

use clangor_measure::Sound;
use clangor_tests::{Project, sandbox};
use serde_json::json;
use xtask::foreign::Foreign;
use xtask::godot::Godot;

/// In dB under the sound itself. The platforms' mathematical libraries round differently.
const LARGEST_DIFFERENCE: f32 = -60.0;

#[test]
fn scenes_sound_as_they_do_here() {
    let foreign = Foreign::chosen().unwrap().expect("run `cargo xtask test windows` or `arm64`");
    for (case, options) in [
        ("drop", json!({ "type": "SoundBody", "left": 1, "height": 1 })),
        ("movie", json!({})),
        ("walk", json!({ "scene": "floors" })),
        ("space", json!({ "scene": "effects", "kinds": ["reverb", "delay"] })),
        ("streams", json!({ "scene": "tremolo" })),
    ] {
        let [[here, _], [there, _]] = [Godot::Sandboxed(sandbox()), Godot::Foreign(foreign)]
            .map(|godot| Project::cases().run_in(&godot, case, options.clone()).clean().ears());
        assert_same(case, &here, &there);
    }
}

pub fn assert_same(name: &str, here: &Sound, there: &Sound) {
    assert!(here.peak_db() > -50.0 && here.samples.len() == there.samples.len(), "{name}");
    let pairs = here.samples.iter().zip(&there.samples);
    let largest = pairs.map(|(own, other)| (own - other).abs()).fold(0.0, f32::max);
    let level = 20.0 * largest.log10() - here.peak_db();
    println!("{name}: the largest difference is {largest:e}, or {level:.0} dB");
    assert!(level < LARGEST_DIFFERENCE, "{name}");
}
