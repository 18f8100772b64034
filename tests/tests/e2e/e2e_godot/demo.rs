use clangor_tests::Project;

#[test]
fn the_demo_plays_its_tour() {
    let project = Project::copy_of("godot-project");
    let mut godot = project.headless();
    godot.args(["--fixed-fps", "90", "--", "--tour", "res://heard.wav"]);
    let [left, right] = project.start(&mut godot, "offline").finish().clean().ears();
    assert!(left.duration() > 15.0 && left.peak_db() < -1.0);
    assert!(left.attacks(-40.0, 10.0, 0.1).len() > 20);
    // The first bar is tuned to the C above middle C, and stands out of the drone.
    let spectrum = left.during(2.5..4.5).windowed_spectrum();
    assert!((spectrum.strongest(400.0..560.0) - 523.0).abs() < 5.0);
    // The drone is at first on the right, and the walk goes right round it.
    let balance = |start: f32| {
        let [left, right] = [&left, &right]
            .map(|ear| ear.during(start..start + 0.4).windowed_spectrum().band_db(500.0..4000.0));
        left - right
    };
    assert!(balance(0.1) < -2.0);
    assert!((1..12).any(|back| balance(left.duration() - 0.5 * back as f32) > 2.0));
}

#[test]
fn the_stiffness_experiment_has_the_papers_order_constant_haptics_and_a_csv() {
    let project = Project::demo();
    let outcome = project.run("stiffness", serde_json::json!({})).clean();
    let (trials, [left, _]): (Vec<(f32, f32, f32)>, _) = (outcome.fact("trials"), outcome.ears());
    assert!(trials.iter().all(|trial| (trial.2 - trials[0].2).abs() < 0.01), "{trials:?}");
    let centroids: Vec<_> = trials[..7]
        .iter()
        .map(|trial| left.during(trial.0 + 0.5..trial.0 + 0.85).spectrum().centroid())
        .collect();
    assert!(centroids.is_sorted_by(|a, b| a < b), "{centroids:?}");

    let file = std::fs::read_dir(outcome.project.path("ratings")).unwrap().next().unwrap().unwrap();
    let text = std::fs::read_to_string(file.path()).unwrap();
    assert_eq!(text.lines().next(), Some("participant,trial,phase,level,stiffness,rating,strikes"));
    let rows =
        text.lines().skip(1).map(|line| line.strip_prefix(r#""'=1+1, ""Zoë""","#).expect(line));
    let rows: Vec<Vec<_>> = rows.map(|row| row.split(',').collect()).collect();
    assert!(rows.iter().all(|row| row[2] == row[4] && row[5] == "1"), "{text}");
    let mut levels: Vec<u8> = rows.iter().map(|row| row[2].parse().unwrap()).collect();
    assert!(
        levels[..7] == [1, 2, 3, 4, 5, 6, 7]
            && !levels[7..].is_sorted()
            && levels[7..14] != levels[14..21]
    );
    levels[7..].sort_unstable();
    assert!(levels[7..].iter().copied().eq((1..=7).flat_map(|level| [level; 3])), "{text}");
}
