//! What `clangor/acoustics` adds to a level of 200,000 triangles with 256 sources, in real Godot and in real
//! time. The peer is the same level with wall rays.

use clangor_tests::Project;
use serde_json::json;

use crate::Report;
use crate::timing::percentile;

/// The keys and the units of the costs that [`play`] gives.
const COSTS: [(&str, &str); 5] = [
    ("worker_load", "of a core"),
    ("tick_ms", "ms a tick"),
    ("audio_load", "of a core"),
    ("memory_mb", "MB"),
    ("ready_s", "s"),
];

/// The level has `side` rooms along each side.
fn play(side: u32, settings: &str) -> [f64; 5] {
    let project = Project::cases().with_settings(&format!(
        "[physics]\n3d/physics_engine=\"Jolt Physics\"\njolt_physics_3d/limits/max_bodies=20000\n[clangor]\n{settings}"
    ));
    let godot = project.headless();
    let outcome = project
        .start_case(godot, "godot", "bench_acoustics", json!({ "side": side }))
        .finish()
        .clean();
    assert!(outcome.number("/stats/voices") >= 256.0 && outcome.ears()[0].peak_db() > -50.0);
    let [ticks, loads] = ["ticks", "loads"].map(|key| outcome.fact::<Vec<f64>>(key));
    let tick = ticks.iter().sum::<f64>() / ticks.len() as f64;
    [
        outcome.fact("worker"),
        tick,
        percentile(&loads, 0.5),
        outcome.fact("megabytes"),
        outcome.fact("ready"),
    ]
}

pub fn run(report: &mut Report) {
    let budgets = [("", ""), ("_low_budget", "acoustics_budget=0.05")];
    for (size, side, budgets) in [("", 8, &budgets[..]), ("_at_ten_times", 26, &budgets[..1])] {
        let peer = play(side, "");
        for at in 1..4 {
            report.note(&format!("wall_rays{size}_{}", COSTS[at].0), peer[at], COSTS[at].1);
        }
        for (name, budget) in budgets {
            let own = play(side, &format!("acoustics=true\n{budget}"));
            for (at, (key, unit)) in COSTS.into_iter().enumerate() {
                let (added, more) = if (1..4).contains(&at) {
                    (own[at] - peer[at], " more")
                } else {
                    (own[at], "")
                };
                report.note(
                    &format!("acoustics{size}{name}_{key}"),
                    added,
                    &format!("{unit}{more}"),
                );
            }
        }
    }
}
