//! Bodies that other code moves strike, scrape and are felt, and a player's own hands do not rub.

use std::collections::BTreeMap;

use super::{Impacts, under_godots};

#[test]
fn a_held_prop_strikes_once_at_the_speed_of_the_swing() {
    under_godots("moved", "strike", |outcome| {
        let blows: BTreeMap<String, Vec<f32>> = outcome.fact("blows");
        assert_eq!(blows.len(), 3);
        for (kind, speeds) in blows {
            assert_eq!(speeds.len(), 3, "{kind}");
            for (heard, swung) in speeds.into_iter().zip([0.5, 2.0, 10.0]) {
                assert!((heard / swung - 1.0).abs() < 0.1, "{kind}: {heard} for {swung} m/s");
            }
        }
        assert!(outcome.ears()[0].peak_db() > -40.0);
    });
}

#[test]
fn a_held_prop_scrapes_only_while_it_slides_on_something() {
    under_godots("moved", "scrape", |outcome| {
        let [left, _] = outcome.ears();
        let [resting, sliding, waved] = ["resting", "sliding", "waved"].map(|part| {
            let start: f32 = outcome.fact(part);
            left.during(start + 0.1..start + 0.45).rms_db()
        });
        assert!(sliding > -60.0 && resting.max(waved) < -100.0, "{resting}, {sliding}, {waved}");
    });
}

#[test]
fn a_held_props_blow_vibrates_the_controller_with_or_without_a_sound_hand() {
    under_godots("moved", "feel", |outcome| {
        let [gentle, hard]: [f32; 2] = outcome.fact("controller");
        assert!(gentle > 0.0 && hard > 1.5 * gentle);
        let felt: Vec<f32> = outcome.fact("hand");
        assert!(outcome.number("/at_rest") == 0.0 && felt.iter().any(|&pulse| pulse > gentle));
    });
}

#[test]
fn a_sound_hand_does_not_rub_another_addons_hand_or_what_that_holds() {
    under_godots("moved", "own_hands", |outcome| {
        assert!(outcome.fact::<Impacts>("impacts").is_empty());
        assert!(outcome.fact::<Vec<f32>>("felt").is_empty());
        assert!(outcome.ears()[0].peak_db() < -100.0);
    });
}

#[test]
fn a_hand_of_many_bodies_strikes_once() {
    under_godots("moved", "many_bodies", |outcome| {
        let [on_table, own]: [Impacts; 2] = ["impacts", "own"].map(|key| outcome.fact(key));
        assert_eq!((outcome.number("/slaps"), on_table.len(), own.len()), (1.0, 2, 1));
    });
}

#[test]
fn a_character_that_moves_by_move_and_collide_is_heard_at_each_bounce() {
    under_godots("moved", "grenade", |outcome| {
        let (bounces, impacts): ([f32; 4], Impacts) =
            (outcome.fact("bounces"), outcome.fact("impacts"));
        assert_eq!(impacts.len(), 4);
        for ((_, heard), speed) in impacts.into_iter().zip(bounces) {
            assert!((heard / speed - 1.0).abs() < 0.15, "{heard} for {speed} m/s");
        }
    });
}

#[test]
fn a_door_that_slides_in_its_wall_is_silent_and_a_press_still_strikes() {
    under_godots("moved", "fittings", |outcome| {
        assert!(outcome.ears()[0].during(0.0..1.3).peak_db() < -100.0);
        assert_eq!(outcome.fact::<Impacts>("impacts").len(), 1);
    });
}
