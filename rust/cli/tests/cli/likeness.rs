//! How close the sounds come to recordings, by the comparison script that goes with those.

use std::path::Path;
use std::process::Command;

use crate::Folder;

/// The distance from the takes of `line` to the recordings of `kind`, and their variety over that of
/// the recordings.
fn compare(line: &str, kind: &str) -> (f32, f32) {
    let script = clangor_measure::reference_data("../tools/ear");
    let python = std::env::var_os("CLANGOR_PYTHON").unwrap_or("python3".into());
    let folder = Folder::new();
    folder.run(&format!("{line} --split takes"));
    let mut command = Command::new(Path::new(&python));
    let output = command.arg(script).arg(kind).args(folder.list("takes")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    // It ends: variety A (recorded B), distance C.
    let numbers: Vec<f32> =
        printed.split([' ', ')', '\n']).filter_map(|word| word.parse().ok()).collect();
    let [.., variety, recorded, distance] = numbers[..] else { panic!("{printed}") };
    println!("{line}: distance {distance}, variety {variety} of {recorded}");
    (distance, variety / recorded)
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn knocks_are_like_the_recordings() {
    for material in ["wood", "metal", "glass", "stone"] {
        let line = format!("impact --material {material} --count 8");
        let (distance, _) = compare(&line, &format!("impacts/{material}"));
        // No scene plays these, so the manual has no figure for them. Another real object lies at 1.5.
        assert!(distance < 1.0, "{material} is at {distance}");
    }
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn steps_are_like_the_recordings_and_as_varied() {
    // For each, the greatest distance and the least variety that will do.
    for (surface, recorded, worst, least_variety) in [
        ("concrete", "concrete", 0.77, 0.55),
        ("deep_snow", "snow", 0.44, 0.73),
        ("dirt_pebbles", "dirt", 0.53, 0.70),
        ("dry_leaves", "dry_leaves", 0.76, 0.57),
        ("gravel", "gravel", 0.74, 0.58),
        ("high_grass", "grass", 0.48, 0.64),
        ("low_snow", "snow", 0.47, 0.61),
        ("metal", "metal", 0.81, 0.53),
        ("mud", "mud", 0.49, 0.62),
        ("sand", "sand", 0.45, 0.77),
        ("wood", "wood", 0.76, 0.63),
    ] {
        for seed in [0, 77] {
            let line = format!("footsteps --surface {surface} --steps 10 --seed {seed}");
            let (distance, variety) = compare(&line, &format!("footsteps/{recorded}"));
            assert!(distance <= worst && variety >= least_variety, "{line}: {distance}, {variety}");
        }
    }
}
