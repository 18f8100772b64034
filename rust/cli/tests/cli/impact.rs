use clangor_measure::Sound;

use crate::Folder;

fn knock(options: &str) -> Sound {
    let [sound] = Folder::new().render(&format!("impact {options}"));
    sound
}

#[test]
fn metal_rings_on_after_wood_has_died() {
    let late = |sound: Sound| sound.during(0.3..0.5).rms_db() - sound.during(0.0..0.05).rms_db();
    assert!(late(knock("--material metal")) > late(knock("--material wood")) + 20.0);
}

#[test]
fn faster_is_louder_and_brighter_and_larger_is_lower() {
    let (slow, fast) = (knock("--material wood --speed 0.2"), knock("--material wood --speed 2"));
    assert!(fast.rms_db() > slow.rms_db() + 18.0);
    assert!(fast.spectrum().centroid() > slow.spectrum().centroid());
    let [small, large] =
        ["0.15", "0.6"].map(|size| knock(&format!("--material glass --size {size}")));
    assert!(large.spectrum().centroid() < small.spectrum().centroid());
}

#[test]
fn the_seed_alone_decides_the_samples() {
    assert_eq!(knock("--material glass --seed 4"), knock("--material glass --seed 4"));
    assert_ne!(knock("--material glass --seed 4"), knock("--material glass --seed 5"));
}

#[test]
fn split_writes_a_different_file_for_each_knock() {
    let folder = Folder::new();
    folder.run("impact --material Wood --count 3 --rate 44100 --split bank/wood");
    let takes: Vec<[Sound; 1]> =
        folder.list("bank/wood").iter().map(|path| Sound::read(path)).collect();
    assert!(takes.len() == 3 && takes[0] != takes[1]);
    assert!(
        takes.iter().all(|[take]| take.rate == 44_100.0 && (-40.0..-1.0).contains(&take.peak_db()))
    );
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::new();
    folder.refuse("impact --material cheese", &["cheese", "glass", "wood"]);
    for option in ["--size 0", "--size -1", "--speed NaN", "--count 0", "--rate 10"] {
        folder.refuse(
            &format!("impact --material wood {option}"),
            &[option.split(' ').next().unwrap()],
        );
    }
    let output = folder.attempt("impact --material wood -o nowhere/out.wav");
    assert!(String::from_utf8_lossy(&output.stderr).contains("there is no folder nowhere"));
}
