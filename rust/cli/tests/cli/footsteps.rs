use clangor_measure::Sound;

use crate::Folder;

const SURFACES: [&str; 14] = [
    "wood",
    "creaking_wood",
    "metal",
    "concrete",
    "deep_snow",
    "low_snow",
    "gravel",
    "sand",
    "forest",
    "dry_leaves",
    "dirt_pebbles",
    "high_grass",
    "mud",
    "carpet",
];

fn walk(options: &str) -> Sound {
    let [walk] = Folder::new().render(&format!("footsteps --steps 20 {options}"));
    walk
}

/// The share of the energy that lies above 1.5 kHz, in dB.
fn brightness(sound: &Sound) -> f32 {
    sound.spectrum().outside_db(0.0..1500.0)
}

fn events(folder: &Folder) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(folder.path("e.csv")).unwrap();
    assert!(text.starts_with("time,foot,strength\n"));
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn steps_sound_when_the_events_say() {
    for surface in SURFACES {
        let folder = Folder::new();
        let [walk] = folder
            .render(&format!("footsteps --surface {surface} --steps 4 --tempo 30 --events e.csv"));
        let rows = events(&folder);
        assert_eq!(
            rows.iter().map(|row| &row[1]).collect::<Vec<_>>(),
            ["left", "right", "left", "right"]
        );
        for (index, row) in rows.iter().enumerate() {
            let time: f32 = row[0].parse().unwrap();
            assert_eq!(time, 2.0 * index as f32);
            let onset = walk.during(time..time + 0.3).onset(-70.0).unwrap();
            assert!(onset < 0.015, "{surface}: {onset} s late");
            assert!(index == 0 || walk.during(time - 0.1..time).peak_db() < -70.0, "{surface}");
        }
    }
}

#[test]
fn levels_keep_their_natural_order() {
    let mut levels =
        SURFACES.map(|surface| (walk(&format!("--surface {surface}")).rms_db(), surface));
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let order = levels.map(|(_, surface)| surface);
    assert!(
        order[..2] == ["carpet", "sand"]
            && order[12..].contains(&"gravel")
            && order[12..].contains(&"metal"),
        "{levels:?}"
    );
}

#[test]
fn a_harder_step_is_louder_and_brighter() {
    for surface in SURFACES {
        let [soft, hard] =
            [70, 170].map(|tempo| walk(&format!("--surface {surface} --tempo {tempo}")));
        let energy = |sound: &Sound| sound.spectrum().band_db(20.0..24e3);
        assert!(energy(&hard) > energy(&soft) + 4.0, "{surface}");
        assert!(hard.spectrum().centroid() > soft.spectrum().centroid(), "{surface}");
    }
}

#[test]
fn harder_shoes_are_brighter_and_bigger_walkers_louder_and_lower() {
    for surface in ["wood", "concrete"] {
        let shoes = ["barefoot", "sneaker", "boot", "dress", "heels"]
            .map(|shoe| walk(&format!("--surface {surface} --shoe {shoe}")));
        assert!(shoes.each_ref().map(Sound::rms_db)[..3].is_sorted(), "{surface}");
        // Recorded bare feet slap, which a sneaker does not, so they are held against the boot.
        let centroids = shoes.each_ref().map(|sound| sound.spectrum().centroid());
        assert!(centroids[1..].is_sorted() && centroids[0] < centroids[2], "{surface}");
        assert!(brightness(&shoes[3]) > brightness(&shoes[1]) + 6.0, "{surface}");
    }
    for surface in ["wood", "gravel"] {
        let [light, heavy, small, large] =
            ["--weight 30", "--weight 120", "--foot-length 0.15", "--foot-length 0.33"]
                .map(|option| walk(&format!("--surface {surface} {option}")));
        assert!(
            heavy.rms_db() > light.rms_db() + 4.0
                && heavy.spectrum().centroid() < light.spectrum().centroid()
        );
        assert!(large.spectrum().centroid() < small.spectrum().centroid(), "{surface}");
    }
}

#[test]
fn boards_creak_at_some_steps() {
    let [plain, creaking] =
        ["wood", "creaking_wood"].map(|surface| walk(&format!("--surface {surface} --tempo 60")));
    let late = |sound: &Sound, step: u8| {
        sound.during(f32::from(step) + 0.1..f32::from(step) + 0.4).spectrum().band_db(800.0..4000.0)
    };
    let creaks = (0..20).filter(|&step| late(&creaking, step) > late(&plain, step) + 4.0).count();
    assert!((5..=18).contains(&creaks), "{creaks}");
}

#[test]
fn jumps_scuffs_and_slides_sound_on_hard_and_loose_ground() {
    for surface in ["concrete", "gravel"] {
        let [step, jump, scuff, slide] = ["step", "jump", "scuff", "slide"]
            .map(|gait| walk(&format!("--surface {surface} --tempo 60 --gait {gait}")));
        assert!(
            jump.rms_db() > step.rms_db() + 3.0 && scuff.rms_db() > step.rms_db() - 15.0,
            "{surface}"
        );
        let levels: Vec<_> = (2..100)
            .map(|at| 0.1 * at as f32)
            .map(|at| slide.during(at..at + 0.1).rms_db())
            .collect();
        assert!(
            levels.iter().all(|level| (level - slide.rms_db()).abs() < 12.0),
            "{surface}: {levels:?}"
        );
    }
}

#[test]
fn a_stop_slows_the_last_steps() {
    let folder = Folder::new();
    folder.run("footsteps --surface wood --tempo 120 --stop --events e.csv -o out.wav");
    let times: Vec<f32> = events(&folder).iter().map(|row| row[0].parse().unwrap()).collect();
    let gaps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(gaps[..4] == [0.5; 4] && gaps[3..].is_sorted_by(|a, b| a < b), "{gaps:?}");
}

/// A left and then a right insole landing, sampled twenty times a second.
fn insoles() -> Vec<[String; 5]> {
    let row = |index: usize| {
        let load = |start: usize| if (start..start + 12).contains(&index) { 350.5 } else { 0.25 };
        [index as f32 / 20.0, load(10), load(12), load(20), load(22)].map(|value| value.to_string())
    };
    [["time", "left_heel", "left_toe", "right_heel", "right_toe"].map(String::from)]
        .into_iter()
        .chain((0..40).map(row))
        .collect()
}

fn csv(rows: &[[String; 5]], delimiter: &str) -> String {
    rows.iter().map(|row| row.join(delimiter) + "\n").collect()
}

#[test]
fn tables_are_read_however_they_were_saved() {
    let (folder, rows) = (Folder::new(), insoles());
    let (plain, read) = (csv(&rows, ","), |bytes: &[u8]| {
        std::fs::write(folder.path("in.csv"), bytes).unwrap();
        folder.run("footsteps --surface wood --from-force in.csv --events e.csv -o out.wav");
        events(&folder)
    });
    let expected = read(plain.as_bytes());
    assert_eq!(expected.iter().map(|row| &row[1]).collect::<Vec<_>>(), ["left", "right"]);
    let mut gappy = rows.clone();
    (gappy[4][1], gappy[6][3]) = (String::new(), "NaN".into());
    let mut in_milliseconds = rows.clone();
    (0..).zip(&mut in_milliseconds[1..]).for_each(|(index, row)| row[0] = (50 * index).to_string());
    for text in [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r"),
        csv(&rows, ";").replace('.', ","),
        csv(&rows, "\t").to_uppercase().replace('_', " "),
        format!(
            "Walk at a fixed time, left foot first\n\n{}",
            plain.replace("\n1,", "\n\n,,,,\n1,")
        ),
        csv(
            &rows
                .iter()
                .map(|row| row.clone().map(|cell| format!("\"{}\"", cell.replace('.', ","))))
                .collect::<Vec<_>>(),
            ",",
        ),
        csv(&gappy, ", "),
        format!("# {}", csv(&rows, " ")),
        csv(&rows, "  ").replacen("time", "time (s)", 1).replace("heel", "heel [N]"),
        csv(&in_milliseconds, ",").replacen("time", "Time (ms)", 1),
    ] {
        assert_eq!(read(text.as_bytes()), expected, "{text}");
    }
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(
            read(&format!("\u{feff}{plain}").encode_utf16().flat_map(to_bytes).collect::<Vec<_>>()),
            expected
        );
    }
}

#[test]
fn what_is_ambiguous_gets_its_line_and_cause() {
    let (folder, plain) = (Folder::new(), csv(&insoles(), ","));
    let rows = |row: &dyn Fn(u32) -> String| {
        format!("time,head_x,head_y,head_z\n{}", (0..20).map(row).collect::<String>())
    };
    for (option, text, words) in [
        ("force", plain.replace("\n0.3,", "\n0.1,"), ["line 8", "backwards"]),
        ("force", plain.replace("\n0.3,0.25", "\n0.3,soft"), ["line 8", "\"soft\" in column 2"]),
        ("force", plain.replace("\n0.3,", "\n0,3,"), ["line 8", "semicolons"]),
        ("force", plain.replace("right_toe", "other"), ["line 1", "right_toe is missing"]),
        ("force", plain.lines().next().unwrap().into(), ["line 1", "no rows"]),
        (
            "force",
            format!("{}\n0,1,1,1,\n", plain.lines().next().unwrap()),
            ["line 1", "right_toe"],
        ),
        ("force", String::new(), ["line 1", "no header"]),
        ("motion", plain.clone(), ["line 1", "head_x"]),
        (
            "motion",
            rows(&|at| format!("{},0,1650,{}\n", at as f32 / 30.0, 40 * at)),
            ["line 2", "millimetres"],
        ),
        ("motion", rows(&|at| format!("{},0,1.65,0\n", 33 * at)), ["line 6", "milliseconds"]),
    ] {
        std::fs::write(folder.path("in.csv"), text).unwrap();
        folder.refuse(
            &format!("footsteps --surface wood --from-{option} in.csv --events e.csv"),
            &["in.csv", words[0], words[1]],
        );
    }
}

#[test]
fn a_surface_can_come_from_a_file() {
    let folder = Folder::new();
    let text = "level_db = -20\nfirmness_db = 0\ngive = 1\nroll = 1\ntoe_force = 0.5\ntoe_contact = 1\npush_off = 0\nvary = 0\n\
        layers.grains = [{ frequency = 5000, sharpness = 20, spread = 0 }]\n";
    std::fs::write(folder.path("beads.toml"), text).unwrap();
    let [beads] = folder.render("footsteps --surface beads.toml");
    assert!((beads.spectrum().strongest(20.0..20e3) / 5000.0 - 1.0).abs() < 0.15);
    std::fs::write(folder.path("beads.toml"), text.replace("= 20,", "= 0,")).unwrap();
    folder.refuse("footsteps --surface beads.toml", &["beads.toml", "sharpness is 0"]);
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::new();
    folder.refuse("footsteps --surface lava", &["lava", "gravel"]);
    folder.refuse("footsteps --surface wood --shoe clog", &["clog", "sneaker"]);
    folder.refuse("footsteps --surface wood --tempo 0", &["--tempo"]);
    folder.refuse(
        "footsteps --surface wood --tempo 90 --from-audio a.wav",
        &["--tempo", "--from-audio"],
    );
    folder.refuse("footsteps --surface wood --events nowhere/e.csv", &["nowhere/e.csv"]);
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let folder = Folder::new();
    folder.run("footsteps --surface gravel --steps 3 --split .");
    let recording = std::fs::read(folder.path("gravel_001.wav")).unwrap();
    folder.run("footsteps --surface gravel --steps 6 -o gravel_002.wav");
    for line in ["--from-audio gravel_002.wav --split .", "--events ./out.wav"] {
        folder.refuse(&format!("footsteps --surface gravel {line}"), &["name another output"]);
    }
    assert_eq!(std::fs::read(folder.path("gravel_001.wav")).unwrap(), recording);
}
