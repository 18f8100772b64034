//! The same scenes under rapier, Jolt and Godot Physics.

use serde_json::json;

use super::{ENGINES, Impacts, under, under_each};

#[test]
fn the_first_impact_of_a_drop_is_heard() {
    for (class, engine) in ENGINES {
        // From much higher, Godot Physics lets a ball this small into the floor.
        for height in [0.02f32, 0.05, 0.5, 1.0, 1.1, 1.4] {
            let outcome = under(engine)
                .run("drop", json!({ "type": class, "left": 1, "height": height }))
                .clean();
            let (impacts, [left, _]): (Impacts, _) = (outcome.fact("impacts"), outcome.ears());
            let fall = (2.0 * height / 9.8).sqrt();
            // Godot steps a body in the very tick that adds it, which is before the recording starts.
            let start = if class == "SoundBody" { 0.0 } else { -1.0 / 60.0 };
            let late = left.onset(-70.0).unwrap_or(f32::MAX) - start - fall - 0.005 - 0.022;
            println!(
                "{class} under {engine} from {height} m: {:.1} ms late, {impacts:?}",
                late * 1e3
            );
            // Godot's engines damp the fall, and tell of a contact a tick or two after it.
            assert!((-0.012..0.03).contains(&late));
            assert!((impacts[0].1 / (9.8 * fall) - 1.0).abs() < 0.15);
            assert!(impacts[1..].iter().all(|later| later.1 < 0.6 * impacts[0].1));
            assert!(left.during(3.0..4.0).peak_db() < -80.0);
        }
    }
}

#[test]
fn a_resting_stack_of_ten_boxes_is_silent() {
    under_each("contacts", "stack", |outcome| {
        assert!((outcome.number("/top") - 1.9).abs() < 0.15);
        let [left, _] = outcome.ears();
        assert!(left.peak_db() < -80.0, "{} dB from {:?} s", left.peak_db(), left.onset(-80.0));
    });
}

#[test]
fn a_sliding_box_scrapes_and_falls_silent_when_it_stops() {
    under_each("contacts", "slide", |outcome| {
        let (stopped, [left, _]) = (outcome.number("/stopped"), outcome.ears());
        assert!((1.2..1.7).contains(&stopped) && outcome.fact::<Impacts>("impacts").is_empty());
        let levels: Vec<_> = (0..6)
            .map(|step| 0.6 + 0.1 * step as f32)
            .map(|at| left.during(at..at + 0.1).rms_db())
            .collect();
        println!("{levels:?}");
        assert!(levels.iter().all(|level| (-55.0..-20.0).contains(level)));
        assert!(
            left.during(0.0..0.5).peak_db() < -80.0
                && left.during(stopped + 0.5..9.0).peak_db() < -80.0
        );
    });
}

#[test]
fn a_ball_rolls_over_the_seams_of_a_mesh_without_ticking() {
    under_each("contacts", "roll", |outcome| {
        assert!(
            outcome.number("/travelled") > 3.0 && outcome.fact::<Impacts>("impacts").is_empty()
        );
        let rolling = outcome.ears()[0].during(0.8..3.4);
        let levels: Vec<_> = (0..25)
            .map(|step| 0.1 * step as f32)
            .map(|at| rolling.during(at..at + 0.1).rms_db())
            .collect();
        println!("{levels:.0?}");
        assert!(
            levels.iter().all(|&level| level > -65.0)
                && levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 9.0)
        );
        assert!(rolling.attacks(-80.0, 12.0, 0.0).iter().all(|attack| attack.0 < 0.01));
    });
}

#[test]
fn a_teleport_makes_no_bang() {
    under_each("contacts", "teleport", |outcome| {
        assert!(outcome.fact::<Impacts>("impacts").is_empty());
        assert!(outcome.ears()[0].peak_db() < -80.0);
    });
}

#[test]
fn a_floor_sounds_under_a_body_that_has_no_sound_node() {
    under_each("contacts", "bare", |outcome| {
        assert!((outcome.fact::<Impacts>("impacts")[0].1 - 3.1).abs() < 0.3);
        assert!(outcome.ears()[0].peak_db() > -40.0);
    });
}

#[test]
fn characters_and_animated_bodies_sound() {
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let outcome = under(engine).run("scripted", json!({})).clean();
        println!("{engine}: {}", outcome.facts);
        let [character, wall, door] =
            ["character", "wall", "door"].map(|key| outcome.fact::<Impacts>(key));
        // It lands from half a metre, and then meets the wall. The door shuts, and a ball hits it.
        assert!(matches!(character[..], [(0.3..0.4, 2.8..3.4), (1.7..1.8, 1.9..2.1)]));
        assert_eq!(wall, character[1..]);
        assert!(matches!(door[..], [(3.95..4.1, 1.4..1.6), (5.3..5.4, 2.8..3.4), ..]));
        let [left, _] = outcome.ears();
        for (time, _) in [character[0], character[1], door[0], door[1]] {
            assert!(left.during(time - 0.03..time + 0.06).peak_db() > -50.0, "nothing at {time} s");
        }
        assert!(left.during(4.9..5.2).peak_db() < -80.0);
    }
}
