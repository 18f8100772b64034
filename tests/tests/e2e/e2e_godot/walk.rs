use std::f32::consts::{PI, TAU};

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project, Steps};
use serde_json::json;

fn run(project: Project, scene: &str) -> (Steps, Sound) {
    let outcome = project.run("walk", json!({ "scene": scene })).clean();
    let [left, _] = outcome.ears();
    (outcome.fact("steps"), left)
}

#[test]
fn each_step_sounds_like_the_floor_under_it() {
    let floors = ["wood", "gravel", "concrete", "mud", "metal", "carpet", "high_grass", "sand"];
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let (steps, left) = run(super::under(engine), "floors");
        assert!(
            (40..=43).contains(&steps.len()) && steps.windows(2).all(|pair| pair[0].1 != pair[1].1),
            "{steps:?}"
        );
        for (time, _, surface, ..) in &steps {
            // The heel is a little behind the rig.
            let along = (1.5 * time.min(21.0) - 0.11) / 4.0;
            assert!(
                (along - along.round()).abs() < 0.02 || surface == floors[along as usize],
                "{surface} at {time} s"
            );
            assert!(left.during(*time..time + 0.25).peak_db() > -55.0, "{surface} at {time} s");
        }
        let [wood, gravel] =
            [0.0..2.6, 3.0..5.3].map(|span| left.during(span).spectrum().centroid());
        assert!(gravel > 2.0 * wood, "{gravel} Hz against {wood} Hz");
        assert!(left.during(23.5..24.0).peak_db() < -80.0);
    }
}

#[test]
fn half_a_blend_has_half_the_power_of_each_surface() {
    let (_, left) = run(Project::cases(), "blend");
    let [wood, half, leaves] =
        [0.0, 10.0, 20.0].map(|start| left.during(start + 0.6..start + 10.0).spectrum());
    assert!((half.band_db(50.0..250.0) - wood.band_db(50.0..250.0) + 3.0).abs() < 2.0);
    assert!((half.band_db(6e3..20e3) - leaves.band_db(6e3..20e3) + 3.0).abs() < 2.0);
}

#[test]
fn riding_turning_and_teleporting_make_no_step_and_walking_on_a_platform_does() {
    let (steps, _) = run(Project::cases(), "platform");
    assert!((8..=10).contains(&steps.len()), "{steps:?}");
    assert!(
        steps.iter().all(|step| (3.2..8.1).contains(&step.0) && step.2 == "metal"),
        "{steps:?}"
    );
}

#[test]
fn a_character_takes_off_lands_and_slides() {
    let (steps, left) = run(Project::cases(), "character");
    assert!(matches!(steps[..], [(1.3..1.4, _, _, 1.6.., _), (1.3..1.4, ..)]), "{steps:?}");
    let level = |span| left.during(span).rms_db();
    assert!(
        level(0.0..0.5) < -200.0
            && level(0.5..0.8) > -60.0
            && level(1.3..1.6) > level(0.5..0.8) + 6.0
    );
    assert!(level(3.0..3.9) > -55.0);
}

#[test]
fn a_head_that_glides_gets_steps_and_one_that_sways_does_not() {
    let (steps, _) = run(Project::cases(), "gliding_head");
    assert!((6..=8).contains(&steps.len()) && steps.iter().all(|step| step.0 < 5.0), "{steps:?}");
}

#[test]
fn heel_and_toe_each_sound_on_their_own_surface() {
    let (steps, left) = run(Project::cases(), "insoles");
    assert!(
        matches!(&steps[..], [(0.5..0.55, foot, surface, _, source)] if foot == "left" && surface == "carpet" && source == "insoles"),
        "{steps:?}"
    );
    let centroid = |span| left.during(span).spectrum().centroid();
    // The toe's is the median of five stretches, since one snapping twig can outweigh all the leaves.
    let mut toes = [0.75, 0.84, 0.93, 1.02, 1.11].map(|start| centroid(start..start + 0.09));
    toes.sort_by(f32::total_cmp);
    let [heel, toe] = [centroid(0.5..0.75), toes[2]];
    assert!(heel < 500.0 && toe > 3000.0, "{heel} Hz, then {toe} Hz");
}

/// Asserts that the feet in `table` step at these times and places, and at no others.
fn replay(table: &str, border: f32, expected: &[(f32, &str, f32)]) {
    for kind in ["trackers", "body", "nodes"] {
        let project = Project::cases();
        std::fs::write(project.path("feet.csv"), table).unwrap();
        let outcome: Outcome =
            project.run("shoes", json!({ "kind": kind, "border": border })).clean();
        let steps: Steps = outcome.fact("steps");
        assert_eq!(steps.len(), expected.len(), "{kind}: {steps:?} for {expected:?}");
        for (step, &(time, foot, x)) in steps.iter().zip(expected) {
            let surface = if x < border { "wood" } else { "gravel" };
            assert!(
                (step.0 - time).abs() < 0.1
                    && step.1 == foot
                    && step.2 == surface
                    && step.4 == "shoes",
                "{kind}: {step:?} for {time}"
            );
        }
        let quiet = outcome.number("/walked_until") + 0.5;
        assert!(outcome.ears()[0].during(quiet..99.0).peak_db() < -80.0, "{kind}");
    }
}

const HEADER: &str = "time,left_x,left_y,left_z,left_qx,left_qy,left_qz,left_qw,right_x,right_y,right_z,right_qx,right_qy,right_qz,right_qw\n";

/// One foot on each side of the border, walking along it.
#[test]
fn each_tracked_foot_gets_its_own_surface() {
    let foot = |time: f32, side: f32| {
        let cycles = ((time - 0.5 - 0.55 * side) / 1.1).clamp(0.0, 2.0);
        let swing = (cycles.fract() * 1.1 / 0.4).min(1.0);
        let along = cycles.floor() + swing - (TAU * swing).sin() / TAU;
        format!(
            "{},{},{},0,0,0,1",
            0.3 * side - 0.15,
            0.08 + 0.1 * (PI * swing).sin(),
            -1.3 * along
        )
    };
    let rows = (0..200)
        .map(|tick| tick as f32 / 60.0)
        .map(|time| format!("{time},{},{}\n", foot(time, 0.0), foot(time, 1.0)));
    let expected = [
        (0.88, "left", -0.15),
        (1.43, "right", 0.15),
        (1.98, "left", -0.15),
        (2.53, "right", 0.15),
    ];
    replay(&(HEADER.to_owned() + &rows.collect::<String>()), 0.0, &expected);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_real_walk_across_two_floors_gets_the_right_surface_for_each_foot() {
    let path = clangor_measure::reference_data("gait/body_walk.csv");
    // Until both feet are down after the eighth step.
    let text = std::fs::read_to_string(path).unwrap();
    let lines: Vec<_> = text.lines().take(137).collect();
    let rows: Vec<Vec<f32>> = lines[1..]
        .iter()
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    // With hindsight: where and when each foot slows to a stop.
    let mut expected = Vec::new();
    for (three, (foot, x)) in
        rows.windows(3).flat_map(|three| [(three, ("left", 8)), (three, ("right", 15))])
    {
        let speed = |a: &[f32], b: &[f32]| (b[x] - a[x]).hypot(b[x + 2] - a[x + 2]) * 30.0;
        if speed(&three[0], &three[1]) > 0.6 && speed(&three[1], &three[2]) <= 0.6 {
            expected.push((three[2][0], foot, three[2][x]));
        }
    }
    assert_eq!(expected.len(), 8);
    replay(&(lines.join("\n") + "\n"), expected[3].2.midpoint(expected[4].2), &expected);
}

#[test]
fn flying_makes_no_steps_and_leaning_over_a_ledge_does() {
    let (steps, _) = run(Project::cases(), "aloft");
    assert!(steps.len() >= 4 && steps[0].0 > 3.0, "{steps:?}");
}

#[test]
fn a_surface_file_sounds_under_a_forced_gait() {
    let (steps, left) = run(Project::cases(), "own_surface");
    assert!(steps.len() >= 4, "{steps:?}");
    assert!((4000.0..6000.0).contains(&left.spectrum().strongest(20.0..20e3)));
}
