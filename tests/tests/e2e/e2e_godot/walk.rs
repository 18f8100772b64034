use clangor_tests::Project;
use serde_json::json;

#[test]
fn a_walk_sounds_like_the_floor_under_each_step() {
    let outcome = Project::cases().run("walk", json!({})).clean();
    let (steps, [left, _]): (Vec<(f32, String, String)>, _) =
        (outcome.fact("steps"), outcome.ears());
    assert!(
        (10..=13).contains(&steps.len()) && steps.windows(2).all(|it| it[0].1 != it[1].1),
        "{steps:?}"
    );
    for (time, _, surface) in &steps {
        // The floors meet half-way, and a foot lands up to a quarter of a second ahead of the head.
        assert!((2.75..3.05).contains(time) || (surface == "wood") == (*time < 3.0), "{steps:?}");
        assert!(left.during(*time..time + 0.25).peak_db() > -50.0);
    }
    let [wood, gravel] = [0.0..2.7, 3.6..6.5].map(|span| left.during(span).spectrum().centroid());
    assert!(gravel > 2.0 * wood, "{gravel} Hz against {wood} Hz");
    assert!(left.during(7.5..9.0).peak_db() < -80.0);
}
