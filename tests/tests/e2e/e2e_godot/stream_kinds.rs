//! Whatever works on an `AudioStreamPlayer3D` works on a `SoundNode`.

use std::collections::BTreeMap;

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

type Figures = BTreeMap<String, f32>;

fn play(project: Project, scene: &str) -> Outcome {
    project.run("stream_kinds", json!({ "scene": scene })).clean()
}

/// From the zero crossings of a steady tone, in Hz.
fn pitch(sound: &Sound) -> f32 {
    let rises = sound.samples.windows(2).enumerate().filter(|(_, at)| at[0] < 0.0 && at[1] >= 0.0);
    let times = Vec::from_iter(rises.map(|(index, at)| index as f32 + at[0] / (at[0] - at[1])));
    (times.len() - 1) as f32 * sound.rate / (times[times.len() - 1] - times[0])
}

#[test]
fn every_kind_of_stream_is_in_tune_at_any_mix_rate() {
    for rate in [22_050, 44_100, 96_000] {
        let project = Project::cases().with_settings(&format!("[audio]\ndriver/mix_rate={rate}"));
        let outcome = play(project, "tuning");
        let ([left, _], marks) = (outcome.ears(), outcome.fact::<Figures>("marks"));
        assert_eq!(marks.len(), 7);
        for (kind, start) in marks {
            for (later, expected) in [(0.15, 1000.0), (0.55, 1500.0)] {
                let heard = left.during(start + later..start + later + 0.2);
                let (found, rest) = (pitch(&heard), heard.windowed_spectrum());
                assert!((found - expected).abs() < 0.5, "{kind} at {rate} Hz: {found} Hz");
                let noise = rest.outside_db(expected - 100.0..expected + 100.0);
                assert!(noise < -50.0, "{kind} at {rate} Hz: {noise} dB beside the tone");
            }
        }
    }
}

#[test]
fn whatever_steers_a_stream_is_heard_as_soon_as_a_plain_play() {
    let outcome = play(Project::cases(), "promptness");
    let ([left, _], marks) = (outcome.ears(), outcome.fact::<Figures>("marks"));
    let delay = |start: f32| {
        let is_beep = |later: &f32| {
            let heard = left.during(start + later..start + later + 0.004);
            heard.rms_db() > -30.0 && (pitch(&heard) - 2000.0).abs() < 100.0
        };
        (0..250).map(|step| step as f32 * 1e-3).find(is_beep).unwrap_or(f32::INFINITY)
    };
    let delays = Figures::from_iter(marks.into_iter().map(|(key, start)| (key, delay(start))));
    println!("{delays:?}");
    assert!(delays.len() == 8 && delays["play"] < 0.05, "{delays:?}");
    assert!(delays.values().all(|delay| *delay <= delays["play"] + 0.002), "{delays:?}");
}

#[test]
fn a_gliding_pitch_has_no_gaps_and_leaves_the_tone_clean() {
    let [left, _] = play(Project::cases(), "pitch_glide").ears();
    let noise = left.during(0.1..1.3).windowed_spectrum().outside_db(100.0..4000.0);
    assert!(noise < -60.0, "{noise} dB");
    assert!((pitch(&left.during(1.7..2.0)) - 500.0).abs() < 0.02);
}

#[test]
fn the_position_runs_to_the_end_of_a_loop_and_then_wraps() {
    let positions: Vec<f32> = play(Project::cases(), "loop_position").fact("positions");
    for (tick, position) in positions.iter().enumerate() {
        let error = (position - positions[0] - tick as f32 / 60.0 + 0.25).rem_euclid(0.5) - 0.25;
        assert!(error.abs() < 1.0 / 60.0 && (0.0..=0.5).contains(position), "{positions:?}");
    }
}

#[test]
fn motion_in_frames_gives_a_steady_doppler_shift_at_any_frame_rate() {
    for rate in ["24", "45", "72", "144"] {
        let project = Project::cases();
        let mut godot = project.headless();
        godot.args(["--fixed-fps", rate]);
        let running =
            project.start_case(godot, "offline", "stream_kinds", json!({ "scene": "frames" }));
        let outcome = running.finish().clean();
        let [left, _] = outcome.ears();
        for (mover, start) in outcome.fact::<Figures>("marks") {
            for time in (0..40).map(|step| start + 0.5 + 0.01 * step as f32) {
                let found = pitch(&left.during(time..time + 0.01));
                let cents = 1200.0 * (found / (2000.0 * 343.0 / 353.0)).log2();
                assert!(cents.abs() < 2.0, "a {mover} at {rate} frames a second: {cents} cents");
            }
        }
    }
}

#[test]
fn a_character_whose_node_has_no_stream_yet_walks_in_silence() {
    let [left, _] = play(Project::cases(), "idle_character").ears();
    assert!(left.duration() > 0.9 && left.samples.iter().all(|sample| *sample == 0.0));
}

fn in_real_time(case: &str, options: serde_json::Value) -> clangor_tests::Running {
    let project = Project::cases();
    let godot = project.headless();
    project.start_case(godot, "godot", case, options)
}

#[test]
fn a_script_can_edit_a_stream_while_it_plays() {
    let outcome = in_real_time("stream_kinds", json!({ "scene": "edits" })).finish().clean();
    assert!(outcome.ears()[0].rms_db() > -30.0);
}

/// Plays `scene` on both players at once, and holds ours to Godot's.
fn compare(scene: &str, count: usize) {
    let running = ["SoundNode", "AudioStreamPlayer3D"]
        .map(|class| in_real_time("beside_godot", json!({ "scene": scene, "type": class })));
    let outcomes = running.map(|running| running.finish().clean());
    assert_eq!(outcomes[0].facts["states"], outcomes[1].facts["states"]);
    let [ours, godots] = outcomes.each_ref().map(|outcome| {
        let levels: Figures = outcome.fact("levels");
        let relative = |level: &f32| (level - levels["playing"]).max(-60.0);
        Figures::from_iter(levels.iter().map(|(key, level)| (key.clone(), relative(level))))
    });
    println!("{ours:?}\n{godots:?}");
    assert_eq!(ours.len(), count);
    assert!(ours.iter().all(|(key, level)| (level - godots[key]).abs() < 0.5));
    if scene == "transport" {
        // The headless mixer takes 93 ms at a time, and the two runs are not in step.
        let [ours, godots] = outcomes.map(|outcome| outcome.fact::<Figures>("positions"));
        let is_near = |(key, position): (&String, &f32)| (position - godots[key]).abs() < 0.3;
        assert!(ours.iter().all(is_near), "{ours:?}\n{godots:?}");
    }
}

#[test]
fn pauses_polyphony_and_audio_tracks_are_as_on_godots_player() {
    compare("transport", 9);
}

#[test]
fn attenuation_and_buses_are_as_on_godots_player() {
    compare("levels", 13);
}

#[test]
fn nodes_sonars_and_walkers_follow_their_bus_past_godots_mixer() {
    let outcome = Project::cases().run("buses", json!({})).clean();
    let ([left, _], marks) = (outcome.ears(), outcome.fact::<Figures>("marks"));
    assert_eq!(marks.len(), 3);
    for (kind, start) in marks {
        let [open, muted] = [0.1, 1.1].map(|at| left.during(start + at..start + at + 0.9).rms_db());
        assert!(open > -60.0 && muted < -120.0, "{kind}: {open} and {muted} dB");
    }
}

#[test]
fn a_stream_sounds_the_same_far_from_the_origin() {
    let outcome = play(Project::cases(), "far_out");
    let marks: Figures = outcome.fact("marks");
    for ear in outcome.ears() {
        let [near, far] = ["near", "far"].map(|key| ear.during(marks[key]..marks[key] + 0.3));
        assert!(near.rms_db() > -50.0 && (far.rms_db() - near.rms_db()).abs() < 0.1);
        assert!((pitch(&far) - 700.0).abs() < 0.1);
    }
}

#[test]
fn a_stream_has_no_gaps_at_a_few_ticks_a_second() {
    for rate in [8, 15] {
        let settings = format!("[physics]\ncommon/physics_ticks_per_second={rate}");
        let tone = play(Project::cases().with_settings(&settings), "steady_tone").ears()[0]
            .during(0.5..2.5);
        assert!(tone.rms_db() > -40.0 && tone.longest_gap(tone.rms_db() - 3.0) < 0.001, "{rate}");
        assert!((pitch(&tone) - 1000.0).abs() < 0.1, "{rate}");
    }
}
