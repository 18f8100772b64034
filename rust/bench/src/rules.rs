//! What a `SoundRules` node adds to a level of 5,000 bodies at rest, in real Godot.

use clangor_tests::{Outcome, Project};
use serde_json::json;

use crate::Report;

fn play(has_rules: bool) -> Outcome {
    let settings = "[physics]\n3d/physics_engine=\"Jolt Physics\"";
    let options = json!({ "bodies": 5000, "rules": has_rules });
    let outcome = Project::cases().with_settings(settings).run("bench_rules", options).clean();
    assert_eq!(outcome.ears()[0].peak_db() > -60.0, has_rules);
    outcome
}

pub fn run(report: &mut Report) {
    let [without, with] = [false, true].map(play);
    let times = |outcome: &Outcome, key| outcome.fact::<Vec<f64>>(key);
    let longest = |times: Vec<f64>| times.into_iter().fold(0.0, f64::max);
    let ticks = times(&with, "ticks");
    report.note("rules_tick_ms", ticks.iter().sum::<f64>() / ticks.len() as f64, "ms a tick");
    let megabytes = with.number("/megabytes") - without.number("/megabytes");
    report.note("rules_memory_mb", megabytes.into(), "MB");
    report.note("rules_entering_ms", longest(times(&with, "entering")), "ms in the longest tick");
    report.note("rules_entering_frame_ms", longest(times(&with, "frames")), "ms");
    report.note("rules_entering_frame_peer_ms", longest(times(&without, "frames")), "ms");
}
