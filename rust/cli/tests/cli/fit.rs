use clangor_measure::Sound;

use crate::Folder;

const PARTIALS: [(f32, f32, f32); 3] =
    [(440.0, 6.0, 0.4), (1213.0, 25.0, 0.2), (3120.0, 70.0, 0.3)];

/// A faint knock and then a loud one, in a little noise.
fn recording() -> Sound {
    let knock = |time: f32| {
        let partial = |(frequency, decay, gain): (f32, f32, f32)| {
            gain * (-decay * time).exp() * (std::f32::consts::TAU * frequency * time).sin()
        };
        if time < 0.0 { 0.0 } else { PARTIALS.map(partial).iter().sum() }
    };
    let noise = Sound::noise(0.0003, 3.0, 44_100.0);
    let times = (0..).map(|index| index as f32 / 44_100.0);
    Sound::new(
        times
            .zip(noise.samples)
            .map(|(time, noise)| noise + 0.1 * knock(time - 0.1) + knock(time - 1.4)),
        44_100.0,
    )
}

#[test]
fn fitted_modes_are_those_of_the_recording_and_can_be_played() {
    let folder = Folder::new();
    recording().write(&folder.path("knock.wav"));
    folder.run("fit knock.wav --material metal -o bell.toml");
    let modes = clangor_engine::Material::open(&folder.path("bell.toml")).unwrap().modes;
    for (frequency, decay, gain) in PARTIALS {
        let near = modes.iter().filter(|mode| (mode.frequency - frequency).abs() < 1.0);
        let mode = near
            .max_by(|a, b| a.gain.abs().total_cmp(&b.gain.abs()))
            .expect("a mode at each partial");
        assert!(
            (mode.decay / decay - 1.0).abs() < 0.05
                && (mode.gain.abs() * 0.4 / gain - 1.0).abs() < 0.05,
            "{mode:?}"
        );
    }
    let [played] = folder.render("impact --material bell.toml");
    assert!(PARTIALS.iter().all(|&(at, ..)| {
        (played.spectrum().strongest(0.8 * at..1.2 * at) / at - 1.0).abs() < 0.005
    }));
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_real_glass_is_fitted() {
    let folder = Folder::new();
    folder.copy_reference("impacts/glass/openclonk/GlassHit1.ogg", "glass.ogg");
    folder.run("fit glass.ogg --material glass -o glass.toml");
    let ([ours], [theirs, _]) =
        (folder.render("impact --material glass.toml"), folder.render("spatialize glass.ogg"));
    let [ours, theirs] = [ours, theirs]
        .map(|sound| sound.during(0.1..0.3).windowed_spectrum().strongest(500.0..8000.0));
    assert!((ours / theirs - 1.0).abs() < 0.01, "{ours} Hz for {theirs} Hz");
}

#[test]
fn a_material_file_opens_however_it_was_saved() {
    let folder = Folder::new();
    let text = "# Eiche, gemäß Tabelle\r\ndensity = 700\r\nyoungs_modulus = 12\r\ndamping = 0.01\r\nsupport_decay = 9\r\n\
        roughness = 0.3\r\nfriction = 0.4\r\nstickiness = 0.3\r\nbounce = 0.4\r\n";
    let marked = format!("\u{feff}{text}");
    let forms: [Vec<u8>; 4] = [
        text.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
    ];
    let sounds = forms.map(|bytes| {
        std::fs::write(folder.path("oak.toml"), bytes).unwrap();
        folder.render::<1>("impact --material oak.toml")
    });
    assert!(sounds.iter().all(|sound| *sound == sounds[0]));

    std::fs::write(folder.path("oak.toml"), text.replace("damping", "dampning")).unwrap();
    folder.refuse("impact --material oak.toml", &["oak.toml", "line 4", "dampning"]);
    std::fs::write(folder.path("oak.toml"), text.replace("700", "-700")).unwrap();
    folder.refuse("impact --material oak.toml", &["oak.toml", "density is -700"]);
}

#[test]
fn silence_and_an_unknown_ending_are_refused() {
    let folder = Folder::new();
    Sound::tone(100.0, 0.0, 0.2, 48e3).write(&folder.path("quiet.wav"));
    folder.refuse("fit quiet.wav", &["out.wav", ".tres"]);
    let output = folder.attempt("fit quiet.wav -o quiet.tres");
    assert!(String::from_utf8_lossy(&output.stderr).contains("quiet.wav: it is silent"));
    assert!(!folder.path("quiet.tres").exists());
}

#[test]
fn a_surface_is_made_from_a_walk_and_comes_nearer_than_its_start() {
    let folder = Folder::new();
    folder.run("footsteps --surface gravel --steps 8 --tempo 70 -o walk.wav");
    let output = folder.attempt("fit walk.wav --steps --surface sand --trials 200 -o own.toml");
    let said = String::from_utf8(output.stdout).unwrap();
    let numbers = Vec::from_iter(
        said.split([' ', '\n']).filter_map(|word| word.trim_end_matches('.').parse::<f32>().ok()),
    );
    let [after, steps, before, ..] = numbers[..] else {
        panic!("{said}{}", String::from_utf8_lossy(&output.stderr))
    };
    assert!(after < 0.75 * before && (8.0..=9.0).contains(&steps), "{said}");
    let [own, sand] = ["own.toml", "sand"]
        .map(|surface| folder.render::<1>(&format!("footsteps --surface {surface}"))[0].rms_db());
    assert!((own - sand).abs() < 3.0);

    Sound::new([0.0; 9000], 48e3).write(&folder.path("silence.wav"));
    let output = folder.attempt("fit silence.wav --steps -o none.toml");
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("silence.wav: there is no step in it")
    );
    folder.refuse("fit walk.wav --steps", &[".toml"]);
    folder.refuse("fit walk.wav silence.wav", &["--steps"]);
}
