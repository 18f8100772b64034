//! A body, a material or a surface, heard without playing the scene.

use std::fmt::Display;

use clangor_dsp::random::Random;
use clangor_engine::modes::Walls;
use clangor_engine::{
    Body, Error, Footfall, Material, Shape, Support, Surface, Take, VisibleForm, Wearer,
};
use clangor_interaction::{Foot, Step};
use glam::Vec3;
use godot::classes::AudioStream;
use godot::global::randi;
use godot::prelude::*;

use crate::colliders::Shapes;
use crate::convert::{pose, vec3};
use crate::streams;
use crate::visible::{Wish, library, on_body, request, scale_of, survey};

const RATE: u32 = 48_000;
/// The level of the loudest sample: −6 dBFS.
const PEAK: f32 = 0.5;
/// A material is heard on a slab of this size in m, and a knock has this speed in m/s.
const SLAB: Vec3 = Vec3::new(0.3, 0.012, 0.12);
const SPEED: f32 = 1.0;

fn stream(take: Result<Take, Error>) -> Option<Gd<AudioStream>> {
    let mut take =
        take.inspect_err(|error| log_error!("Clangor: cannot audition: {error}.")).ok()?;
    take.trim();
    let gain = PEAK / clangor_dsp::peak(&take.0).max(1e-9);
    Some(streams::from_samples(take.0.iter().map(|sample| gain * sample), false, RATE))
}

/// One knock on the same object whatever the figures, so that only they make the difference.
pub fn knock(material: Material) -> Option<Gd<AudioStream>> {
    let body = Body::new(material, Shape::Box { size: SLAB });
    stream(body.map(|body| strike(&body, None, Support::Free)))
}

/// `place` is a point and the normal there.
fn strike(body: &Body, place: Option<(Vec3, Vec3)>, support: Support) -> Take {
    let (mut random, mut take) = (Random::new(randi() as u64), Take::default());
    let (point, normal) = place.unwrap_or_else(|| body.somewhere(&mut random));
    take.add(
        0.0,
        body.sound(&body.knock(point, normal, SPEED), support, RATE as f32, random),
        RATE,
    );
    take
}

/// What the scene plays for a knock on `node`, at that level. With a `ray` in the world it is struck
/// where that meets its mesh, and gives nothing if the ray misses.
pub fn knock_on(
    node: &Gd<Node3D>,
    material: Material,
    wish: Option<Wish>,
    ray: Option<[Vector3; 2]>,
) -> Option<Gd<AudioStream>> {
    let failed =
        |cause: &dyn Display| log_error!("Clangor: cannot audition {}: {cause}.", node.get_name());
    let collider =
        Shapes::of(node, scale_of(node)).acoustic().inspect_err(|cause| failed(cause)).ok()?;
    let frame = pose(node.get_global_transform());
    let place = match ray.map(|ray| ray.map(vec3)) {
        Some([origin, direction]) => {
            let shown =
                survey(node, &collider, &Wish { walls: Walls::Solid, insists: true, mesh: None })?;
            let (point, normal) = request(&shown.0, Walls::Solid).hit(
                frame.inverse_transform_point(origin),
                frame.rotation.conjugate() * direction,
            )?;
            Some((
                collider.pose.inverse_transform_point(point),
                collider.pose.rotation.conjugate() * normal,
            ))
        }
        None => None,
    };
    let visible = wish.and_then(|wish| {
        let seen = survey(node, &collider, &wish)?;
        seen.primitive(&collider).or_else(|| {
            let solved = library().find(&request(&seen.0, wish.walls));
            let warn = |cause: &_| {
                log_warning!(
                    "Clangor: {} rings as its collider. Its mesh cannot be solved: {cause}.",
                    node.get_name()
                )
            };
            Some(on_body(VisibleForm::Mesh(solved.inspect_err(warn).ok()?), &collider))
        })
    });
    let body = Body::with_visible(material, collider.shape, visible)
        .inspect_err(|cause| failed(cause))
        .ok()?;
    let is_loose = (node.is_class("RigidBody3D") || node.is_class("SoundBody"))
        && !node.get("freeze").booleanize();
    let support = match is_loose {
        false => Support::Mounted,
        true if node.get("gravity_scale").booleanize() => {
            Support::Resting((frame * collider.pose).rotation.conjugate() * Vec3::Y)
        }
        true => Support::Free,
    };
    let mut take = strike(&body, place, support);
    take.trim();
    Some(streams::from_samples(take.0, false, RATE))
}

/// Four steps on a mixture of surfaces, each with its gain.
pub fn walk(mixture: Result<Vec<(Surface, f32)>, Error>) -> Option<Gd<AudioStream>> {
    const TEMPO: f32 = 100.0;
    let (wearer, mut random, mut take) =
        (Wearer::default(), Random::new(randi() as u64), Take::default());
    let first = Footfall::first_step(&mut random);
    stream(mixture.map(|mixture| {
        for (number, foot) in (0..4).zip(Foot::BOTH.into_iter().cycle()) {
            let step = Step::at_tempo(number as f64 * f64::from(60.0 / TEMPO), foot, TEMPO);
            for (surface, gain) in &mixture {
                for (time, footfall) in step.footfalls(wearer.roll(surface), first + number) {
                    take.add(
                        time,
                        wearer.voice(surface, footfall, *gain, RATE as f32, random.fork()),
                        RATE,
                    );
                }
            }
        }
        take
    }))
}
