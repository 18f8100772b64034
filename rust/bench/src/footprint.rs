//! Start-up, memory and growth, each in a process of its own.

use std::process::Command;
use std::time::Instant;

use crate::Report;
use crate::scenes::{Play, Scene};
use crate::timing::{clock, percentile};

/// Prints the wall time to the first block, the processor time of two seconds, and the peak memory.
pub fn child(bodies: usize) {
    let started = Instant::now();
    let mut scene = Scene::new(bodies, Play::Blows);
    scene.advance(0);
    let start_up = started.elapsed().as_secs_f64();
    (1..375).for_each(|block| assert!(scene.advance(block).is_finite()));
    let warm = clock();
    assert!((375..1125).map(|block| scene.advance(block)).sum::<f32>() > 0.0);
    scene.check();
    let (busy, status) = (clock() - warm, std::fs::read_to_string("/proc/self/status").unwrap());
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    println!(
        "{start_up} {busy} {}",
        peak.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
    );
}

pub fn run(report: &mut Report) {
    let measure = |bodies: &str| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["--bodies", bodies])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Vec::from_iter(
            String::from_utf8_lossy(&output.stdout)
                .split_whitespace()
                .map(|figure| figure.parse::<f64>().unwrap()),
        )
    };
    let runs = [(); 3].map(|()| ["512", "5120"].map(measure));
    let figure =
        |size: usize, at: usize| percentile(&runs.each_ref().map(|run| run[size][at]), 0.5);
    report.note("start_up_ms", 1e3 * figure(0, 0), "ms");
    report.note("memory_mb", figure(0, 2), "MB");
    for (at, key) in ["start_up", "time", "memory"].into_iter().enumerate() {
        report.note(&format!("{key}_at_ten_times"), figure(1, at) / figure(0, at), "times as much");
    }
}
