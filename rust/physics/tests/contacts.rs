//! The contacts that come out of the rapier world, against school physics.

use clangor_engine::Motion;
use clangor_physics::*;
use glam::{Affine3A, Quat, Vec3};

const G: f32 = 9.8;

struct Scene {
    world: World,
    tracker: Tracker,
    voicings: std::collections::HashMap<BodyKey, Acoustic>,
    time: f64,
}

impl Scene {
    fn new() -> Self {
        Self {
            world: World::default(),
            tracker: Tracker::default(),
            voicings: Default::default(),
            time: 0.0,
        }
    }

    fn with_floor() -> Self {
        let mut scene = Self::new();
        scene.add(
            0,
            Vec3::Y * -0.5,
            Geometry::Box { size: Vec3::new(40.0, 1.0, 40.0) },
            BodySettings::default(),
        );
        scene
    }

    fn add(&mut self, key: BodyKey, at: Vec3, geometry: Geometry, settings: BodySettings) {
        let pieces = [Piece { geometry, transform: Affine3A::IDENTITY }];
        self.world.insert(key, Pose::from_translation(at), settings, &pieces).unwrap();
        self.tracker.introduce(key, self.time, at);
        self.voicings.insert(key, Acoustic::of(&pieces).unwrap());
    }

    fn run(&mut self, seconds: f32, ticks_per_second: f32) -> Vec<(f64, Motion)> {
        let (duration, mut heard) = (ticks_per_second.recip(), Vec::new());
        for _ in 0..(seconds * ticks_per_second).round() as usize {
            let touches = self.world.step(duration);
            let voicing = |key| Voicing { acoustic: Some(self.voicings[&key]), ..Voicing::PLAIN };
            let collisions = self.tracker.listen(self.time, duration, &touches, voicing);
            heard.extend(
                collisions
                    .iter()
                    .map(|collision| (collision.contact.time, collision.contact.motion)),
            );
            self.time += f64::from(duration);
        }
        heard
    }
}

fn free(mass: f32, bounce: f32) -> BodySettings {
    let dynamics =
        Dynamics { mass, gravity: Vec3::NEG_Y * G, linear_damping: 0.0, angular_damping: 0.0 };
    BodySettings { dynamics: Some(dynamics), bounce, friction: 0.4, ..BodySettings::default() }
}

fn impacts(heard: &[(f64, Motion)]) -> Vec<(f64, f32)> {
    let speed = |&(time, motion)| {
        if let Motion::Impact { speed, .. } = motion { Some((time, speed)) } else { None }
    };
    heard.iter().filter_map(speed).collect()
}

const BALL: Geometry = Geometry::Sphere { radius: 0.1 };
const CUBE: Geometry = Geometry::Box { size: Vec3::splat(0.2) };

#[test]
fn a_drop_lands_at_the_time_and_speed_of_free_fall_whatever_the_tick_rate() {
    for rate in [30.0, 60.0, 90.0, 240.0] {
        for height in [0.05, 0.31, 1.0, 1.37, 6.0] {
            for geometry in [BALL, CUBE] {
                let mut scene = Scene::with_floor();
                scene.add(1, Vec3::Y * (height + 0.1), geometry.clone(), free(1.0, 0.0));
                let heard = impacts(&scene.run(2.0, rate));
                let case = format!("{geometry:?} from {height} m at {rate} Hz: {heard:?}");
                let [(time, speed), ref rocking @ ..] = heard[..] else { panic!("{case}") };
                assert!(rocking.iter().all(|later| later.1 < speed / 4.0), "{case}");
                assert!((time as f32 - (2.0 * height / G).sqrt()).abs() < 0.003, "{case}");
                assert!((speed / (2.0 * height * G).sqrt() - 1.0).abs() < 0.04, "{case}");
            }
        }
    }
}

#[test]
fn bounces_get_softer_and_the_quickest_are_left_to_the_resonator() {
    let mut scene = Scene::with_floor();
    scene.add(1, Vec3::Y * 1.1, BALL, free(1.0, 0.7));
    let heard = scene.run(5.0, 60.0);
    let speeds: Vec<_> = impacts(&heard).iter().map(|impact| impact.1).collect();
    assert!(speeds.len() > 4 && speeds.is_sorted_by(|a, b| a > b), "{speeds:?}");
    assert!((speeds[1] / speeds[0] - 0.7).abs() < 0.05, "{speeds:?}");
    assert!(matches!(heard[0].1, Motion::Impact { rebound: None, .. }));
    assert!(
        matches!(heard[heard.len() - 1].1, Motion::Impact { rebound: Some(_), .. }),
        "{heard:?}"
    );
}

#[test]
fn a_sliding_box_reports_its_weight_and_speed_until_friction_stops_it() {
    let mut scene = Scene::with_floor();
    scene.add(1, Vec3::Y * 0.1, CUBE, free(2.0, 0.0));
    scene.run(0.3, 60.0);
    scene.world.set_velocity(1, Vec3::X * 2.0, Vec3::ZERO);
    let heard = scene.run(2.0, 60.0);
    for &(time, motion) in &heard {
        let Motion::Sustained { load, slip, roll, .. } = motion else { panic!("{motion:?}") };
        assert!((load / (2.0 * G) - 1.0).abs() < 0.1, "{load} N");
        assert!(
            (slip - (2.0 - 0.4 * G * (time as f32 - 0.3))).abs() < 0.1 && roll == 0.0,
            "{motion:?}"
        );
    }
    assert!((heard[heard.len() - 1].0 as f32 - 0.3 - 2.0 / (0.4 * G)).abs() < 0.04);
}

#[test]
fn a_resting_stack_of_ten_makes_no_contact() {
    let mut scene = Scene::with_floor();
    (1..=10).for_each(|level| {
        scene.add(level, Vec3::Y * (0.2 * level as f32 - 0.1), CUBE, free(1.0, 0.45))
    });
    let heard = scene.run(4.0, 60.0);
    assert!(heard.is_empty(), "{heard:?}");
    assert!((scene.world.pose(10).unwrap().translation.y - 1.9).abs() < 0.03);
}

#[test]
fn a_ball_rolls_over_the_seams_of_tiles_and_of_a_mesh_without_a_tick() {
    let mut tiles = Scene::new();
    for tile in 0..24 {
        let geometry = Geometry::Box { size: Vec3::new(0.5, 0.2, 4.0) };
        tiles.add(
            10 + tile,
            Vec3::new(0.5 * tile as f32, -0.1, 0.0),
            geometry,
            BodySettings::default(),
        );
    }
    let mut mesh = Scene::new();
    let map = Geometry::HeightMap { width: 30, heights: vec![0.0; 900] };
    mesh.add(10, Vec3::ZERO, map, BodySettings::default());
    for mut scene in [tiles, mesh] {
        scene.add(1, Vec3::Y * 0.1, BALL, free(1.0, 0.6));
        scene.world.set_velocity(1, Vec3::new(2.5, 0.0, 0.3), Vec3::new(3.0, 0.0, -25.0));
        let heard = scene.run(4.0, 60.0);
        assert_eq!(impacts(&heard), []);
        let rolling = |event: &&(f64, Motion)| {
            matches!(event.1, Motion::Sustained { roll: 2.3..2.6, slip: ..0.05, .. })
        };
        assert!(heard.iter().filter(rolling).count() > 230, "{heard:?}");
    }
}

#[test]
fn a_glancing_blow_is_still_a_blow() {
    let mut scene = Scene::with_floor();
    scene.add(1, Vec3::Y * 0.3, BALL, free(1.0, 0.0));
    scene.world.set_velocity(1, Vec3::X * 12.0, Vec3::ZERO);
    let heard = impacts(&scene.run(1.0, 60.0));
    assert!(matches!(heard[..], [(0.197..0.207, 1.9..2.1)]), "{heard:?}");
}

#[test]
fn a_tilted_box_lands_on_an_edge_and_then_on_its_face() {
    let mut scene = Scene::with_floor();
    scene.add(1, Vec3::ZERO, CUBE, free(1.0, 0.0));
    scene.world.teleport(1, Pose::from_parts(Vec3::Y * 0.3, Quat::from_rotation_z(0.4)));
    let heard = impacts(&scene.run(2.0, 60.0));
    assert!((2..=4).contains(&heard.len()), "{heard:?}");
}

#[test]
fn a_body_falls_through_a_floor_that_its_mask_leaves_out() {
    let mut scene = Scene::with_floor();
    scene.add(1, Vec3::Y, BALL, BodySettings { mask: 2, ..free(1.0, 0.0) });
    assert!(scene.run(1.0, 60.0).is_empty());
    assert!(scene.world.pose(1).unwrap().translation.y < -3.0);
}
