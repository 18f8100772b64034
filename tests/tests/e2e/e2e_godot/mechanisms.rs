//! Ragdolls, wheels and joints sound, and a `SoundBody` moves among Godot's bodies as they do.

use std::collections::BTreeMap;
use std::f32::consts::PI;

use super::{Impacts, under_each, under_godots};

#[test]
fn a_ragdolls_bone_lands_at_the_speed_of_its_fall() {
    under_godots("mechanisms", "ragdoll", |outcome| {
        let falls: [(f32, Impacts); 6] = outcome.fact("falls");
        for (height, impacts) in falls {
            let share = impacts.first().map(|(_, speed)| speed / (2.0 * 9.8 * height).sqrt());
            assert!(share.is_some_and(|share| (share - 1.0).abs() < 0.15), "from {height} m");
        }
    });
}

#[test]
fn wheels_land_and_roll_and_are_silent_when_parked() {
    under_godots("mechanisms", "vehicle", |outcome| {
        let [left, _] = outcome.ears();
        let [parked, rolling] = [4.5..5.0, 5.5..6.3].map(|span| left.during(span).rms_db());
        assert!(outcome.number("/landed") > 0.0 && outcome.number("/travelled") > 4.0);
        assert!(rolling > -70.0 && parked < rolling - 30.0, "{parked} and {rolling} dB");
    });
}

#[test]
fn a_joint_knocks_at_its_limit_and_nowhere_else() {
    under_each("mechanisms", "stops", |outcome| {
        let mut stops: BTreeMap<String, (f32, Impacts)> = outcome.fact("stops");
        let (farthest, impacts) = stops.remove("free hinge").unwrap();
        assert!(farthest > 1.3 && impacts.is_empty());
        assert_eq!(stops.len(), 3);
        for (kind, (farthest, impacts)) in stops {
            assert!((farthest - 1.0).abs() < 0.1, "{kind}");
            assert!((1..=2).contains(&impacts.len()) && impacts[0].1 > 0.5, "{kind}");
        }
    });
}

#[test]
fn a_sound_body_swings_on_its_joint_with_a_pendulums_period() {
    under_godots("mechanisms", "pendulums", |outcome| {
        let crossings: [f32; 4] = outcome.fact("crossings");
        let half_period = (crossings[3] - crossings[0]) / 3.0;
        assert!((half_period / (PI / 9.8f32.sqrt()) - 1.0).abs() < 0.03);
        assert!((outcome.number("/length") - 1.0).abs() < 0.02);
        assert!((outcome.number("/lower") - 2.0).abs() < 0.05 && outcome.number("/freed") < 0.0);
    });
}

#[test]
fn sound_bodies_and_rigid_bodies_share_momentum_unless_excepted() {
    under_godots("mechanisms", "pushes", |outcome| {
        let speeds: BTreeMap<String, [f32; 2]> = outcome.fact("speeds");
        assert_eq!(speeds.len(), 4);
        for (kind, [heavy, light]) in speeds {
            let impacts: Impacts = outcome.fact(&kind);
            // With no bounce, both go on at 3/4 of the speed.
            let (expected, blows) =
                if kind.contains("except") { ([2.0, 0.0], 0) } else { ([1.5, 1.5], 1) };
            assert!(
                (heavy - expected[0]).abs() < 0.1 && (light - expected[1]).abs() < 0.1,
                "{kind}"
            );
            assert_eq!(impacts.len(), blows, "{kind}");
        }
    });
}
