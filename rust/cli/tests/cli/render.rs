use super::*;

const SCENE: &str = r#"version = 1

[[node]]
name = "voice"
stream = "tone.wav"
loop = true
position = [0, 0, -1]

[[node.effect]]
kind = "low_pass"
frequency = 20000

[[listener]]
name = "ears"

[[connection]]
source = "voice"
sink = "ears"
doppler = 0
"#;

fn folder_with(scene: &str) -> Folder {
    let folder = Folder::new();
    Sound::tone(1000.0, 0.25, 0.5, 48e3).write(&folder.path("tone.wav"));
    std::fs::write(folder.path("scene.toml"), scene).unwrap();
    folder
}

fn with_mapping(mapping: &str) -> [Sound; 2] {
    folder_with(&format!("{SCENE}[[mapping]]\n{mapping}")).render("render scene.toml --seconds 2")
}

#[test]
fn a_scene_plays_for_as_long_as_asked_however_it_was_saved() {
    let folder = folder_with(SCENE);
    let ears @ [left, _] = &folder.render("render scene.toml --seconds 2");
    assert!(left.duration() == 2.0 && left.onset(-40.0).unwrap() < 0.003);
    assert!(left.during(0.1..2.0).windowed_spectrum().outside_db(980.0..1020.0) < -70.0);
    let windows =
        format!("\u{feff}{}", SCENE.replace('\n', "\r\n").replace("\"tone.wav\"", "'.\\tone.wav'"));
    for bytes in
        [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        std::fs::write(folder.path("scene.toml"), bytes).unwrap();
        assert_eq!(&folder.render("render scene.toml --seconds 2"), ears);
    }
}

#[test]
fn the_clock_orbits_spins_and_follows_a_path() {
    let sides = |[left, right]: &[Sound; 2]| {
        [0.4, 1.4]
            .map(|at| left.during(at..at + 0.2).rms_db() - right.during(at..at + 0.2).rms_db())
    };
    for (mapping, sign) in [
        ("kind = 'orbit'\ntarget = 'voice'\nperiod = 2", 1.0),
        ("kind = 'spin'\ntarget = 'ears'\nperiod = 2", -1.0),
        (
            "kind = 'path'\ntarget = 'voice'\nperiod = 2\npath = [[-4, 0, -1], [-3, 0, -1], [4, 0, -1]]",
            1.0,
        ),
    ] {
        let [first, second] = sides(&with_mapping(mapping));
        assert!(sign * first > 3.0 && sign * second < -3.0, "{mapping}: {first}, {second}");
    }
}

#[test]
fn a_value_goes_through_the_curve() {
    // A z of −1 is a quarter of the way, where the curve is at 0.45: a pitch of 1.45.
    let mapping = "target = 'voice'\nsource_property = 'position:z'\ninput_range = [0, -4]\n\
        target_property = 'pitch_scale'\noutput_range = [1, 2]\ncurve = [0, 0.9, 1]";
    let [left, _] = with_mapping(mapping);
    assert!((left.during(0.5..2.0).windowed_spectrum().strongest(20.0..20e3) - 1450.0).abs() < 2.0);
}

#[test]
fn each_listener_gets_its_channels_and_its_own_file() {
    let more = "[[listener]]\nname = 'Hall/5.1'\nformat = '5.1'\nfirst_channel = 3\n";
    let folder = folder_with(&format!("{SCENE}{more}"));
    let all: [_; 8] = folder.render("render scene.toml --seconds 1 --split parts");
    assert_eq!(
        all.each_ref().map(|channel| channel.peak_db() > -40.0),
        [true, true, false, false, true, false, false, false]
    );
    let ([left, _], [_, _, centre, ..]) = (
        Sound::read(&folder.path("parts/ears.wav")),
        Sound::read::<6>(&folder.path("parts/hall_5_1.wav")),
    );
    assert!(left.during(0.0..1.0) == all[0] && centre.during(0.0..1.0) == all[4]);
}

#[test]
fn a_fault_gets_its_line_and_cause() {
    let mapping = |rest: &str| format!("doppler = 0\n[[mapping]]\ntarget = 'voice'\n{rest}");
    for (good, bad, line, cause) in [
        ("version = 1", "version = 2\nnew_thing = 1", 1, "newer"),
        ("version = 1", "", 1, "no version"),
        ("loop = true", "loop = yes", 6, "quoted"),
        ("loop = true", "looop = true", 6, "unknown field `looop`"),
        ("loop = true", "parent = 'voice'", 6, "circle"),
        ("loop = true", "volume_db = nan", 6, "volume_db is NaN"),
        ("loop = true", "loop_length = -1", 6, "loop_length is -1"),
        ("[0, 0, -1]", "[0, 0]", 7, "length 3"),
        ("low_pass", "lowpass", 10, "low_pass"),
        ("20000", "-3", 11, "frequency is -3"),
        ("[[listener]]", "[[listeners]]", 13, "unknown key `listeners`"),
        ("[[listener]]", "[listener]", 13, "[[listener]]"),
        ("name = \"ears\"", "name = \"voice\"", 14, "used twice"),
        ("name = \"ears\"", "name = \"ears\"\nhrtf_file = 'tone.wav'", 15, "not a SOFA file"),
        ("sink = \"ears\"", "sink = \"eras\"", 18, "\"eras\", and nothing has that name"),
        ("doppler = 0", "doppler = -1", 19, "doppler is -1"),
        ("doppler = 0", &mapping("target_property = 'script'"), 22, "volume_db"),
        ("doppler = 0", &mapping("period = 0"), 22, "period is 0"),
        ("tone.wav", "gone.wav", 5, "no file \"gone.wav\""),
        ("tone.wav", "scene.toml", 5, "not a whole WAV"),
        ("tone.wav", "res://tone.wav", 5, "--project"),
    ] {
        folder_with(&SCENE.replace(good, bad))
            .refuse("render scene.toml", &[&format!("scene.toml: line {line}:"), cause]);
    }
    folder_with(&SCENE.replace("tone.wav", "out.wav")).refuse("render scene.toml", &["out.wav"]);
}

#[test]
fn a_scene_reads_only_its_folder_the_project_and_what_is_allowed() {
    let folder = folder_with("");
    std::fs::create_dir(folder.path("inner")).unwrap();
    let mut names = vec!["../tone.wav".to_owned(), folder.path("tone.wav").display().to_string()];
    #[cfg(unix)]
    names.extend(
        std::os::unix::fs::symlink("../tone.wav", folder.path("inner/link.wav"))
            .map(|()| "link.wav".into()),
    );
    let write = |name: &str| {
        std::fs::write(
            folder.path("inner/scene.toml"),
            SCENE.replace("\"tone.wav\"", &format!("'{name}'")),
        )
        .unwrap()
    };
    for name in &names {
        write(name);
        folder.refuse("render inner/scene.toml", &["line 5", "outside"]);
        folder.run("render inner/scene.toml --allow . -o a.wav");
    }
    write("missing/../link.wav");
    folder.refuse("render inner/scene.toml", &["line 5"]);
    write("res://../tone.wav");
    folder.refuse("render inner/scene.toml --project inner", &["outside"]);
    write("res://tone.wav");
    std::fs::write(folder.path("project.godot"), "").unwrap();
    assert!(folder.render::<2>("render inner/scene.toml")[0].rms_db() > -30.0);
}

#[test]
fn a_buffer_that_no_device_could_have_is_refused_with_the_range() {
    for frames in ["0", "127", "1025", "many"] {
        let output = Folder::new().attempt(&format!("play --buffer {frames}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("from 128 to 1024"), "{message}");
    }
}

#[test]
fn a_scene_file_pauses_a_stream_and_crushes_a_crumple() {
    let peak =
        |scene: &str| folder_with(scene).render::<2>("render scene.toml --seconds 1")[0].peak_db();
    let paused = SCENE.replace("loop = true", "loop = true\nstream_paused = true");
    assert!(peak(SCENE) > -30.0 && peak(&paused) < -150.0);
    let can = "version = 1\n[[node]]\nname = 'can'\ncrush = 1\n[node.crumple]\nsize = -0.5\n";
    assert!(peak(can) > -30.0 && peak(&can.replace("crush = 1", "")) < -150.0);
    folder_with(&can.replace("-0.5", "2")).refuse("render scene.toml", &["line", "size is 2"]);
}
