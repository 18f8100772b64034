use std::process::Command;

use clangor_measure::Sound;
use clangor_tests::Project;
use serde_json::json;

use super::Impacts;

#[test]
fn materials_are_saved_whole_and_changes_are_heard() {
    let project = Project::cases();
    let tone = Sound::tone(777.0, 0.5, 1.0, 48e3).samples;
    Sound::new((0..).zip(tone).map(|(at, x)| x * (at as f32 / -6000.0).exp()), 48e3)
        .write(&project.path("knock.wav"));
    let mut fit = Command::new(xtask::target().join("release/clangor"));
    assert!(
        fit.args(["fit", "knock.wav", "-o", "fitted.tres"])
            .current_dir(project.folder())
            .output()
            .unwrap()
            .status
            .success()
    );

    let outcome = project.run("material", json!({})).clean();
    assert!(
        outcome.fact::<bool>("same")
            && outcome.fact::<[String; 2]>("presets") == ["metal", "custom"]
    );
    // A steel bar, the same at twice the size, then four times as stiff, and then the fitted tone.
    let [left, _] = outcome.ears();
    for (start, expected) in (0..).zip([324.3, 162.2, 324.3, 777.0]) {
        let spectrum = left.during(start as f32 + 0.3..start as f32 + 0.9).windowed_spectrum();
        let found = spectrum.strongest(100.0..1.5 * expected);
        assert!((found / expected - 1.0).abs() < 0.01, "{found} Hz for {expected} Hz");
    }
}

#[test]
fn bad_input_names_its_fix_once_and_the_rest_plays_on() {
    let outcome = Project::cases().run("bad_input", json!({}));
    let errors: Vec<_> =
        outcome.errors().into_iter().filter(|error| error.contains("Clangor:")).collect();
    for (node, words) in [
        ("/Mass2:", "the mass is 0; set it between"),
        ("/Mass3:", "the mass is -1; set it between"),
        ("/Mass4:", "the mass is NaN; set it between"),
        ("/NoShape:", "add a CollisionShape3D"),
        ("/Flat:", "make every length positive"),
        ("/NanSize:", "make every length positive"),
        ("/EmptyHull/Sound:", "at least one whole triangle"),
        ("/Shapeless/Sound:", "add a CollisionShape3D"),
        ("/Airy/Sound:", "density is -5; set it between"),
        ("/Tuneless/Sound:", "frequency of a mode is NaN"),
        ("/Anvil/Sound:", "use one of: bottle, can, paper"),
        ("/Homeless:", "put this node under a physics body"),
        ("\"cheese\"", "use one of: aluminium"),
        ("\"lava\"", "gravel"),
    ] {
        let named = errors.iter().filter(|error| error.contains(node) && error.contains(words));
        assert_eq!(named.count(), 1, "{node} in {errors:#?}");
    }
    assert!(outcome.log.lines().count() < 120, "{}", outcome.log);
    assert!(
        outcome.fact::<Impacts>("impacts")[0].1 > 7.0
            && outcome.fact::<String>("fallback") == "wood"
    );
    assert!((-25.0..-1.0).contains(&outcome.ears()[0].during(0.7..1.0).peak_db()));
}
