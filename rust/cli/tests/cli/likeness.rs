//! How close the sounds come to recordings, by the comparison script that goes with those.

use std::path::Path;
use std::process::Command;

use crate::Folder;

/// The distance from the takes of `line` to the recordings of `kind`, and their variety over that of
/// the recordings.
fn compare(line: &str, kind: &str) -> Option<(f32, f32)> {
    let script = clangor_measure::reference_data("../tools/ear")?;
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
    Some((distance, variety / recorded))
}

#[test]
fn knocks_are_like_the_recordings() {
    for material in ["wood", "metal", "glass", "stone"] {
        let line = format!("impact --material {material} --count 8");
        let Some((distance, _)) = compare(&line, &format!("impacts/{material}")) else { return };
        assert!(distance <= 1.2, "{material} is at {distance}");
    }
}

#[test]
fn steps_are_like_the_recordings_and_as_varied() {
    let same = ["wood", "metal", "concrete", "gravel", "sand", "dry_leaves", "mud"]
        .map(|name| (name, name));
    let others = [
        ("deep_snow", "snow"),
        ("low_snow", "snow"),
        ("dirt_pebbles", "dirt"),
        ("high_grass", "grass"),
    ];
    for ((surface, recorded), seed) in
        same.into_iter().chain(others).flat_map(|pair| [(pair, 0), (pair, 77)])
    {
        let line = format!("footsteps --surface {surface} --steps 10 --seed {seed}");
        let Some((distance, variety)) = compare(&line, &format!("footsteps/{recorded}")) else {
            return;
        };
        assert!(distance <= 0.85 && variety >= 0.5, "{surface}: {distance}, {variety}");
    }
}
