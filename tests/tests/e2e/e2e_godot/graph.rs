use clangor_tests::Project;
use serde_json::json;

#[test]
fn connections_set_the_gain_and_the_delay() {
    let outcome = Project::cases().run("connections", json!({})).clean();
    let [left, _] = outcome.ears();
    let [automatic, copy, relayed, cut] =
        [0.0, 0.5, 1.0, 1.5].map(|start| left.during(start..start + 0.5));
    let against_copy = |sound: &clangor_measure::Sound| {
        let [level, reference] = [sound, &copy].map(|take| take.spectrum().band_db(100.0..5000.0));
        (level - reference, sound.lag_behind(&copy, 100.0..5000.0, 0.2))
    };
    let (gain, delay) = against_copy(&automatic);
    assert!(
        (gain + 20.0 * 35.3f32.log10()).abs() < 0.1 && (delay - 0.1).abs() < 3e-5,
        "{gain} dB, {delay} s"
    );
    // The volume, and then one metre from the relay.
    let (gain, delay) = against_copy(&relayed);
    assert!(
        (gain + 6.0 + 6.02).abs() < 0.1 && (delay - 1.0 / 343.0).abs() < 3e-5,
        "{gain} dB, {delay} s"
    );
    assert!(cut.peak_db() < -200.0);
    assert_eq!(outcome.number("/finished"), 4.0);
}
