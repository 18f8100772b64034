//! Taps, drops, rolls and drags a prop as a game does: through the physics, the contact tracker and
//! the engine, to a listener a metre away.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use anyhow::Result;
use clangor_dsp::random::Random;
use clangor_engine::modes::Mesh;
use clangor_engine::{
    Body, Contact, Engine, Format, Layout, Material, NodeId, Renderer, Settings, Shape, Support,
    VisibleForm, VisibleShape,
};
use clangor_fit::RATE;
use clangor_physics::{
    Acoustic, BodySettings, Dynamics, Geometry, Piece, Pose, Resting, Tracker, Voicing, World,
};
use glam::{Affine3A, EulerRot, Quat, Vec3};
use serde::Deserialize;

const TICK: f32 = 1.0 / 60.0;
const TAKES: u64 = 5;
/// A take is played for this many ticks from its first contact.
const HEARD_TICKS: usize = 66;
const FLOOR: Vec3 = Vec3::new(3.0, 0.4, 3.0);
/// The keys of the floor, the prop and the ball that taps it.
const KEYS: [u64; 3] = [0, 1, 2];

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    Box(Vec3),
    Sphere(f32),
    /// Its radius and height.
    Cylinder([f32; 2]),
    /// The radius and the height of each point of its section, which is turned about Y.
    Turned(Vec<[f32; 2]>),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// A steel ball hits it while it stands, or while it hangs.
    Tap,
    TapHung,
    /// From this height, in m.
    Drop(f32),
    /// At about this speed, in m/s.
    Roll(f32),
    Drag(f32),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prop {
    pub recordings: String,
    pub material: String,
    pub floor: String,
    pub form: Form,
    #[serde(default)]
    pub wall: f32,
    pub action: Action,
}

/// What the physics gives in one tick. A contact has the keys of its two sides.
#[derive(Default)]
pub struct Tick {
    pub contacts: Vec<([u64; 2], Contact)>,
    pub supports: Vec<(u64, Support)>,
}

/// The contacts of a prop's takes. They do not depend on any figure that is fitted.
pub struct Performance {
    pub shapes: [Shape; 2],
    pub visible: Option<VisibleShape>,
    pub wall: f32,
    pub takes: Vec<Vec<Tick>>,
}

fn turned(section: &[[f32; 2]]) -> Mesh {
    const SIDES: usize = 32;
    let at = |[radius, height]: [f32; 2], side: usize| {
        Quat::from_rotation_y(TAU * side as f32 / SIDES as f32) * Vec3::new(radius, height, 0.0)
    };
    let quads = section.windows(2).flat_map(|pair| {
        (0..SIDES).map(move |side| {
            [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(point, on)| at(pair[point], side + on))
        })
    });
    Mesh { triangles: quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect() }
}

impl Prop {
    pub fn perform(&self, material: &Material, floor: &Material) -> Result<Performance> {
        let material = Material { wall_thickness: self.wall, ..material.clone() };
        let (geometry, visible) = match self.form {
            Form::Box(size) => (Geometry::Box { size }, None),
            Form::Sphere(radius) => (Geometry::Sphere { radius }, None),
            Form::Cylinder([radius, height]) => (Geometry::Cylinder { radius, height }, None),
            Form::Turned(ref section) => {
                let modes = turned(section).solve(material.walls())?;
                let [least, most] = modes.bounds;
                let visible = VisibleShape {
                    form: VisibleForm::Mesh(Arc::new(modes)),
                    from_collider: Affine3A::from_translation(least.midpoint(most)),
                };
                (Geometry::Box { size: most - least }, Some(visible))
            }
        };
        let shape = Acoustic::of(&[piece(&geometry)])?.shape;
        let body = Body::with_visible(material, shape, visible.clone())?;
        let takes = (0..TAKES).map(|take| self.take(&geometry, &body, floor, Random::new(take)));
        Ok(Performance {
            shapes: [Shape::Box { size: FLOOR }, shape],
            visible,
            wall: self.wall,
            takes: takes.collect::<Result<_>>()?,
        })
    }

    fn take(
        &self,
        geometry: &Geometry,
        body: &Body,
        floor: &Material,
        mut random: Random,
    ) -> Result<Vec<Tick>> {
        let (half, gravity) = (body.shape().size() / 2.0, Vec3::NEG_Y * 9.8);
        let loose = |mass, gravity| {
            let dynamics = Dynamics { mass, gravity, linear_damping: 0.1, angular_damping: 0.1 };
            BodySettings { dynamics: Some(dynamics), ..BodySettings::default() }
        };
        let turn =
            Quat::from_euler(EulerRot::YXZ, random.unit(), random.unit(), 1.0 + random.unit());
        let (height, rotation, gravity) = match self.action {
            Action::Tap | Action::Drag(_) => (half.y, Quat::IDENTITY, gravity),
            Action::TapHung => (1.0, Quat::IDENTITY, Vec3::ZERO),
            Action::Drop(height) => (height, turn, gravity),
            Action::Roll(_) => (half.x, Quat::from_rotation_x(PI / 2.0), gravity),
        };
        let ball = Vec3::new(
            half.x + 0.4,
            (height + half.y * (0.55 + 0.15 * random.signed())).max(0.012),
            0.0,
        );
        let mut all = vec![
            (
                Geometry::Box { size: FLOOR },
                Pose::from_translation(Vec3::NEG_Y * FLOOR.y / 2.0),
                BodySettings::default(),
                floor.finish(),
            ),
            (
                geometry.clone(),
                Pose::from_parts(Vec3::Y * height, rotation),
                loose(body.mass(), gravity),
                body.material().finish(),
            ),
        ];
        let (mut world, pace) = (World::default(), random.spread(0.3));
        if matches!(self.action, Action::Tap | Action::TapHung) {
            all.push((
                Geometry::Sphere { radius: 0.008 },
                Pose::from_translation(ball),
                loose(0.015, Vec3::ZERO),
                Material::preset("metal")?.finish(),
            ));
        }
        let mut acoustics = Vec::new();
        for (key, (geometry, pose, settings, _)) in KEYS.into_iter().zip(&all) {
            world.insert(key, *pose, *settings, &[piece(geometry)])?;
            acoustics.push(Acoustic::of(&[piece(geometry)])?);
        }
        world.set_velocity(KEYS[2], Vec3::NEG_X * pace, Vec3::ZERO);

        let (mut tracker, mut resting, mut ticks) =
            (Tracker::default(), Resting::default(), Vec::new());
        for number in 0..3 * HEARD_TICKS {
            if let Action::Roll(speed) | Action::Drag(speed) = self.action {
                let speed = pace * speed * (PI * number as f32 / 80.0).sin().max(0.0).sqrt();
                let spin =
                    if matches!(self.action, Action::Roll(_)) { -speed / half.x } else { 0.0 };
                world.set_velocity(KEYS[1], Vec3::X * speed, Vec3::Z * spin);
            }
            let (touches, time) = (world.step(TICK), number as f64 * f64::from(TICK));
            let voicing = |key: u64| {
                let acoustic = Acoustic {
                    pose: world.pose(key).unwrap_or_default(),
                    ..acoustics[key as usize]
                };
                Voicing { node: None, finish: all[key as usize].3, acoustic: Some(acoustic) }
            };
            let collisions = tracker.listen(time, TICK, &touches, voicing).into_iter();
            ticks.push(Tick {
                contacts: collisions
                    .map(|own| {
                        (own.bodies, Contact { time: own.contact.time - time, ..own.contact })
                    })
                    .collect(),
                supports: resting.update(time, &touches, voicing).into_iter().collect(),
            });
        }
        let first = ticks.iter().position(|tick| !tick.contacts.is_empty()).unwrap_or(0);
        Ok(ticks.into_iter().skip(first.saturating_sub(1)).take(HEARD_TICKS).collect())
    }
}

fn piece(geometry: &Geometry) -> Piece {
    Piece { geometry: geometry.clone(), transform: Affine3A::IDENTITY }
}

/// An engine with a node for the floor and one for the prop.
pub struct Stage {
    engine: Engine,
    renderer: Renderer,
    nodes: [NodeId; 2],
}

impl Stage {
    pub fn new() -> Result<Self> {
        let (mut engine, renderer) = Engine::new(Settings::offline(RATE))?;
        let listener = engine.add_listener(Vec3::new(0.0, 0.6, 0.8))?;
        engine.set_layout(listener, Layout::new(Format::Stereo, &[], 0.0, 1)?, Some(0))?;
        let nodes = [engine.add_node(Vec3::ZERO)?, engine.add_node(Vec3::ZERO)?];
        Ok(Self { engine, renderer, nodes })
    }

    /// Some `takes` of `performance`, with the floor's and the prop's `materials`.
    pub fn play(
        &mut self,
        performance: &Performance,
        materials: [&Material; 2],
        takes: std::ops::Range<usize>,
    ) -> Result<Vec<Vec<f32>>> {
        let own = Material { wall_thickness: performance.wall, ..materials[1].clone() };
        let bodies = [
            Body::new(materials[0].clone(), performance.shapes[0])?,
            Body::with_visible(own, performance.shapes[1], performance.visible.clone())?,
        ];
        Ok(takes
            .map(|take| self.play_take(&performance.takes[take % performance.takes.len()], &bodies))
            .collect())
    }

    fn play_take(&mut self, ticks: &[Tick], bodies: &[Body; 2]) -> Vec<f32> {
        for (node, body) in self.nodes.into_iter().zip(bodies) {
            self.engine.set_body(node, Some(body.clone()));
            self.engine.set_support(node, Support::Free);
        }
        // The take before is still on its way to the listener at first.
        let lull = [(); 4].map(|()| Tick::default());
        let mut sound = Vec::new();
        for (number, tick) in lull.iter().chain(ticks).enumerate() {
            self.engine.begin_tick(TICK.into());
            for &(key, support) in &tick.supports {
                self.nodes
                    .get(key as usize)
                    .inspect(|&&node| self.engine.set_support(node, support));
            }
            for &(keys, mut contact) in &tick.contacts {
                for (side, key) in contact.sides.iter_mut().zip(keys) {
                    side.node = self.nodes.get(key as usize).copied();
                    side.finish = bodies
                        .get(key as usize)
                        .map_or(side.finish, |body| body.material().finish());
                }
                contact.time += self.engine.tick_start();
                self.engine.contact(&contact);
            }
            self.engine.end_tick();
            let mut frames = [[0.0; 2]; RATE as usize / 60];
            self.renderer.render(&mut frames);
            sound.extend(
                frames
                    .iter()
                    .filter(|_| number >= lull.len())
                    .map(|[left, right]| left.midpoint(*right)),
            );
        }
        sound
    }
}
