//! Attenuation. The expected levels are worked out by hand from the formulas of Godot's player.

use clangor_engine::AttenuationModel::*;

use super::*;

const DISTANCE_ONLY: Propagation = Propagation { distance_decay: 50.0, ..Propagation::COPY };

fn law(model: AttenuationModel, unit_size: f32, max_db: f32, max_distance: f32) -> Attenuation {
    Attenuation { model, unit_size, max_db, max_distance }
}

fn tone(seconds: f32) -> Sound {
    Sound::tone(200.0, 0.01, seconds, RATE)
}

/// The gain of the first 50 ms, in dB.
fn gain(attenuation: Attenuation, distance: f32, volume_db: f32, distance_decay: f32) -> f32 {
    let (mut rig, features) = (Rig::mono(), Propagation { distance_decay, ..DISTANCE_ONLY });
    let node = rig.add_source(&tone(0.1), Vec3::X * distance, features);
    rig.engine.set_attenuation(node, attenuation);
    rig.engine.set_volume(node, volume_db);
    rig.wait(0.1);
    let start = LATENCY as f32 / RATE;
    rig.left().during(start..start + 0.05).rms_db() - tone(0.1).rms_db()
}

#[test]
fn each_model_has_the_level_of_its_formula() {
    for (attenuation, distance, volume_db, distance_decay, expected) in [
        (law(InverseDistance, 10.0, 3.0, 0.0), 40.0, 0.0, 50.0, -12.04),
        (law(InverseSquareDistance, 10.0, 3.0, 0.0), 40.0, 0.0, 50.0, -24.08),
        (law(Logarithmic, 10.0, 3.0, 0.0), 40.0, 0.0, 50.0, -27.73),
        (law(Disabled, 10.0, 3.0, 0.0), 40.0, 0.0, 50.0, 0.0),
        (law(Natural, 10.0, 3.0, 0.0), 40.0, 0.0, 50.0, -13.98),
        (Attenuation::default(), 9.0, 0.0, 50.0, -20.0),
        // The cap is on the sum with the volume, and comes before the fade.
        (law(InverseDistance, 10.0, 3.0, 0.0), 1.0, 0.0, 50.0, 3.0),
        (law(InverseDistance, 10.0, 3.0, 0.0), 1.0, -30.0, 50.0, -10.0),
        (law(InverseDistance, 10.0, 3.0, 0.0), 0.0, -10.0, 50.0, 3.0),
        (law(Disabled, 1.0, -6.0, 0.0), 5.0, 12.0, 50.0, -6.0),
        (law(InverseDistance, 10.0, 3.0, 4.0), 3.0, 0.0, 50.0, 3.0 - 12.04),
        (law(InverseSquareDistance, 10.0, 3.0, 0.0), 40.0, 0.0, 25.0, -12.04),
        (law(InverseSquareDistance, 10.0, 3.0, 20.0), 40.0, 0.0, 0.0, 0.0),
        // These are ignored.
        (law(Disabled, 0.0, 3.0, 0.0), 9.0, 0.0, 50.0, -20.0),
        (law(Disabled, 1.0, f32::NAN, 0.0), 9.0, 0.0, 50.0, -20.0),
    ] {
        let found = gain(attenuation, distance, volume_db, distance_decay);
        assert!((found - expected).abs() < 0.02, "{found} dB for {attenuation:?} at {distance} m");
    }
}

#[test]
fn beyond_the_greatest_distance_not_even_the_room_is_heard() {
    let [near, far] = [2.0, 3.1].map(|distance| {
        let (mut rig, hall) = (Rig::new(), Room { size: [12.0; 3], ..Room::default() });
        rig.engine.add_room(hall.acoustics(Vec3::ZERO, Default::default()).unwrap(), None);
        let node = rig.add_player(&Sound::noise(0.3, 0.1, RATE), Vec3::X * distance);
        rig.engine.set_attenuation(node, law(InverseDistance, 1.0, 3.0, 3.0));
        rig.wait(0.3);
        rig.left()
    });
    assert!(near.during(0.2..0.3).rms_db() > -70.0 && far.peak_db() < -200.0);
}

#[test]
fn another_attenuation_glides_in() {
    let mut rig = Rig::mono();
    let node = rig.add_source(&tone(1.0), Vec3::X * 9.0, DISTANCE_ONLY);
    rig.wait(0.3);
    rig.engine.set_attenuation(node, law(Disabled, 1.0, 3.0, 0.0));
    rig.wait(0.3);
    let level = |span| rig.left().during(span).rms_db() - tone(1.0).rms_db();
    assert!((level(0.2..0.3) + 20.0).abs() < 0.02 && level(0.5..0.6).abs() < 0.02);
    // With a time constant of 8 ms it is under half way after 5 ms.
    assert!(level(0.3..0.305) < -8.0, "{} dB", level(0.3..0.305));
    assert!(splatter(&rig.left().during(0.2..0.4)) < -60.0);
}
