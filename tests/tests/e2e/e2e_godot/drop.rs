use clangor_tests::{Outcome, Project};
use serde_json::json;

/// As the manual gives it, in s.
const DOCUMENTED_DELAY: f32 = 0.022;

fn drop_ball(project: Project, left: f32, height: f32) -> Outcome {
    project.run("drop", json!({ "type": "SoundBody", "left": left, "height": height })).clean()
}

#[test]
fn a_dropped_body_sounds_on_time_on_its_side_ever_softer_and_then_rests() {
    for (left, height, ticks) in
        [(2.0, 1.0, 60), (2.0, 1.03, 60), (9.0, 2.2, 60), (1.0, 0.4, 90), (3.0, 1.5, 30)]
    {
        let settings = format!("[physics]\ncommon/physics_ticks_per_second={ticks}");
        let outcome = drop_ball(Project::cases().with_settings(&settings), left, height);
        let [near, far] = outcome.ears();
        let (fall, travel) = ((2.0 * height / 9.8).sqrt(), left.hypot(1.5) / 343.0);
        let late = near.onset(-70.0).unwrap() - fall - travel - DOCUMENTED_DELAY;
        println!(
            "from {height} m at {ticks} Hz: {:.2} ms late, peak {:.1} dB",
            late * 1e3,
            near.peak_db()
        );
        assert!(late.abs() < 0.003, "{late} s late from {height} m");
        assert!((outcome.number("/stats/delay") - DOCUMENTED_DELAY).abs() < 0.0002);
        assert!(near.rms_db() > far.rms_db() + 1.0, "{} against {}", near.rms_db(), far.rms_db());

        let peaks: Vec<_> =
            near.attacks(-70.0, 10.0, 0.015).iter().map(|attack| attack.1).collect();
        assert!(peaks.len() >= 3 && peaks.is_sorted_by(|a, b| a > b), "{peaks:?}");
        let impacts: Vec<(f32, f32)> = outcome.fact("impacts");
        assert!((impacts[0].1 / (9.8 * fall) - 1.0).abs() < 0.02, "{impacts:?}");
        assert!([near, far].iter().all(|ear| ear.during(3.0..4.0).peak_db() < -80.0));
        assert_eq!(outcome.number("/stats/voices"), 0.0);
    }
}

#[test]
fn offline_keeps_step_with_the_ticks_and_the_seed_decides_the_samples() {
    let [first, again, other] = [1, 1, 2].map(|seed| {
        drop_ball(Project::cases().with_settings(&format!("[clangor]\nseed={seed}")), 2.0, 1.0)
            .ears()
    });
    assert_eq!(first[0].samples.len(), 4 * 48_000);
    assert!(first == again && first != other);
}
