use crate::Folder;

#[test]
fn steps_sound_when_the_events_say() {
    for surface in ["wood", "gravel"] {
        let folder = Folder::new();
        let [walk] = folder
            .render(&format!("footsteps --surface {surface} --steps 4 --tempo 40 --events e.csv"));
        let events = std::fs::read_to_string(folder.path("e.csv")).unwrap();
        let rows: Vec<Vec<_>> = events.lines().map(|line| line.split(',').collect()).collect();
        assert_eq!(rows[0], ["time", "foot", "strength"]);
        assert_eq!(
            rows[1..].iter().map(|row| row[1]).collect::<Vec<_>>(),
            ["left", "right", "left", "right"]
        );
        for (index, row) in rows[1..].iter().enumerate() {
            let time: f32 = row[0].parse().unwrap();
            assert!((time - 1.5 * index as f32).abs() < 0.1, "{events}");
            let onset = walk.during(time..time + 0.3).onset(-70.0).unwrap();
            assert!(onset < 0.015, "{surface}: {onset} s late");
            assert!(index == 0 || walk.during(time - 0.1..time).peak_db() < -70.0);
        }
    }
}

#[test]
fn gravel_is_brighter_than_wood() {
    let [wood, gravel] = ["wood", "gravel"].map(|surface| {
        let [walk] = Folder::new().render(&format!("footsteps --surface {surface}"));
        walk.spectrum().centroid()
    });
    assert!(gravel > 2.0 * wood, "{gravel} Hz against {wood} Hz");
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::new();
    folder.refuse("footsteps --surface lava", &["lava", "gravel"]);
    folder.refuse("footsteps --surface wood --tempo 0", &["--tempo"]);
    folder.refuse("footsteps --surface wood --events nowhere/e.csv", &["nowhere/e.csv"]);
}
