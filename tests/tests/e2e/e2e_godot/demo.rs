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
