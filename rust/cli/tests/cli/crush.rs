use clangor_measure::Sound;

use crate::Folder;

fn crush(options: &str) -> Sound {
    let [sound] = Folder::new().render(&format!("crush --count 6 {options}"));
    sound
}

#[test]
fn larger_lasts_longer_and_softer_gives_way_sooner() {
    // Six pauses of half a second are part of each file.
    let lasts = |options| crush(options).duration() - 3.0;
    assert!(lasts("--size 1") > 5.0 * lasts("--size 0.3"));
    assert!(lasts("--softness 0.2") > 5.0 * lasts("--softness 0.9"));
}

#[test]
fn paper_is_brighter_than_a_can_or_a_bottle() {
    let [can, paper, bottle] =
        ["can", "paper", "bottle"].map(|object| crush(&format!("--object {object}")));
    assert!([&can, &paper, &bottle].iter().all(|sound| (-25.0..-1.0).contains(&sound.peak_db())));
    assert!(
        paper.spectrum().centroid()
            > 1.5 * can.spectrum().centroid().max(bottle.spectrum().centroid())
    );
    Folder::new().refuse("crush --object anvil", &["anvil", "bottle"]);
}

#[test]
fn relative_numbers_are_those_of_a_sound_crumple() {
    // The can's size is 0.6, and half of the way from there to either end is 0.3 and 0.8.
    for (relative, absolute) in [("0", "0.6"), ("-0.5", "0.3"), ("0.5", "0.8"), ("1", "1")] {
        assert!(
            crush(&format!("--relative --size {relative}")) == crush(&format!("--size {absolute}")),
            "{relative}"
        );
    }
    Folder::new().refuse("crush --relative --force 1.5", &["force", "between -1 and 1"]);
    Folder::new().refuse("crush --force -0.5", &["--force", "between 0 and 1"]);
}
