//! What each release offered is still there, and what it saved opens whole.

use std::path::{Path, PathBuf};

use clangor_measure::Sound;
use clangor_tests::release::{self, FITTED_PITCH, PARTS, RECORD, Record};
use serde_json::Value;

/// In dBFS.
const AUDIBLE: f32 = -50.0;

fn releases() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(release::releases()).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let folders = Vec::from_iter(paths.filter(|path| path.is_dir()));
    assert!(!folders.is_empty());
    folders
}

/// Where `found` differs from `recorded`. An object may have gained keys.
fn differences(name: &str, recorded: &Value, found: Option<&Value>) -> Vec<String> {
    let is_same = match (recorded, found) {
        (_, None) => return vec![format!("{name} is gone")],
        (Value::Object(old), Some(Value::Object(new))) => {
            let members = old.iter().map(|(key, old)| (format!("{name}/{key}"), old, new.get(key)));
            return members.flat_map(|(name, old, new)| differences(&name, old, new)).collect();
        }
        (Value::Array(old), Some(Value::Array(new))) if old.len() == new.len() => {
            let pairs = old.iter().zip(new).enumerate();
            return pairs
                .flat_map(|(at, (old, new))| differences(&format!("{name}/{at}"), old, Some(new)))
                .collect();
        }
        (Value::Number(old), Some(Value::Number(new))) => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            // Room for rounding in single precision, but not for a whole number to change.
            (old - new).abs() <= (1e-6 + 1e-5 * old.abs()).min(0.5)
        }
        (old, Some(new)) => old == new,
    };
    if is_same {
        Vec::new()
    } else {
        vec![format!("{name} was {recorded}, and is {}", found.unwrap())]
    }
}

#[test]
fn every_released_name_is_there_and_every_saved_file_has_its_values_and_sounds_in_godot() {
    for folder in releases() {
        let (mut found, mut faults) = (release::command_line_flags(), Vec::new());
        for part in PARTS {
            let outcome = release::open_in_godot(&folder, part);
            found.extend(outcome.fact::<Record>("found"));
            // The nodes of that scene are not put together to work, and some say so.
            if part != "godot_scene" {
                faults.extend(outcome.errors().into_iter().map(String::from));
            }
            if part != "names" && outcome.ears()[0].peak_db() < AUDIBLE {
                faults.push(format!("{part} is silent"));
            }
        }
        let recorded: Record =
            serde_json::from_slice(&std::fs::read(folder.join(RECORD)).unwrap()).unwrap();
        faults.extend(
            recorded.iter().flat_map(|(name, value)| differences(name, value, found.get(name))),
        );
        // That message names a preset, whose figures may be fitted again. Stored figures may not change.
        let fitted = ["damping", "roughness", "support_decay"]
            .map(|figure| format!("osc.txt Ball/SoundNode/material/{figure} was"));
        faults.retain(|fault| !fitted.iter().any(|start| fault.starts_with(start)));
        assert!(faults.is_empty(), "since {}:\n{}", folder.display(), faults.join("\n"));
    }
}

fn render<const N: usize>(release: &Path, line: &str) -> Sound {
    let folder = tempfile::tempdir().unwrap();
    xtask::godot::copy_folder(release, folder.path()).unwrap();
    release::clangor(folder.path(), &format!("{line} -o out.wav"));
    let sound = Sound::read::<N>(&folder.path().join("out.wav"))[0].clone();
    assert!(sound.peak_db() > AUDIBLE, "{line} is silent in {}", release.display());
    sound
}

#[test]
fn every_saved_file_sounds_through_the_command_line() {
    for folder in releases() {
        render::<2>(&folder, "render scene.toml --seconds 1");
        render::<2>(&folder, "render level.toml --seconds 1");
        render::<1>(&folder, "footsteps --surface surface.toml");
        let knock = render::<1>(&folder, "impact --material fitted.toml");
        let pitch = knock.spectrum().strongest(600.0..1000.0);
        assert!((pitch - FITTED_PITCH).abs() < 2.0, "{pitch} Hz");
    }
}

/// Godot shows nothing of these two but their paths, so the library is asked.
#[test]
fn every_number_of_a_surface_or_material_file_is_read() {
    for folder in releases() {
        let [surface, material] = ["surface.toml", "fitted.toml"].map(|file| folder.join(file));
        for (read, path) in [
            (format!("{:?}", clangor_engine::Surface::open(&surface).unwrap()), surface),
            (format!("{:?}", clangor_engine::Material::open(&material).unwrap()), material),
        ] {
            let (text, read) = (std::fs::read_to_string(path).unwrap(), read.replace(" }", ","));
            // The modes, which come last, are checked by their pitch.
            let lines = text.lines().take_while(|line| !line.starts_with("modes"));
            let settings = Vec::from_iter(lines.filter_map(|line| line.split_once(" = ")));
            assert!(settings.len() > 8);
            for (key, value) in settings {
                let numbers = value.trim_matches(['[', ']']).split(", ");
                let numbers = numbers.map(|number| format!("{:?}", number.parse::<f32>().unwrap()));
                let numbers = Vec::from_iter(numbers).join(", ");
                let forms = [format!(" {key}: {numbers},"), format!(" {key}: [{numbers}],")];
                assert!(forms.iter().any(|form| read.contains(form)), "{key} = {value} in {read}");
            }
        }
    }
}
