//! Levels that are built in several ways, held to the textbook formulas.

mod change;
mod paths;
mod rooms;

use std::sync::Arc;

use clangor_acoustics::*;
use glam::{Affine3A, Quat, Vec3, vec3};

const STONE: Substance =
    Substance { density: 2600.0, absorption: Vec3::splat(0.04), ..Substance::PLAIN };
const GLASS: Substance = Substance { density: 2500.0, ..STONE };

/// How a level's boxes are given to the solver.
#[derive(Clone, Copy, Debug)]
enum Build {
    Boxes,
    Hulls,
    /// One mesh for each substance, with every face in many triangles.
    Mesh,
    /// Boxes of about a metre, with cracks of a centimetre between them.
    Tiles,
}

/// Each way to build, square to the axes or not, on and off the cells.
fn variants() -> impl Iterator<Item = (Build, Affine3A)> {
    let places = [(0.0, Vec3::ZERO), (0.0, vec3(103.17, 1.3, -7.41)), (0.6, vec3(-3.3, 0.11, 5.9))]
        .map(|(angle, by)| Affine3A::from_rotation_translation(Quat::from_rotation_y(angle), by));
    let builds = [Build::Boxes, Build::Hulls, Build::Mesh, Build::Tiles];
    builds.into_iter().flat_map(move |build| places.map(|place| (build, place)))
}

#[derive(Clone, Default)]
struct Plan(Vec<(Vec3, Vec3, Substance)>);

fn faces(low: Vec3, high: Vec3) -> Vec<[Vec3; 3]> {
    let mut all = Vec::new();
    for (axis, is_high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
        let [u, v] = [1, 2].map(|next| (high - low) * Vec3::AXES[(axis + next) % 3]);
        let [columns, rows] = [u, v].map(|side| side.length().ceil().min(12.0));
        let origin = low + f32::from(is_high) * (high - low) * Vec3::AXES[axis];
        for (i, j) in (0..columns as u8).flat_map(|i| (0..rows as u8).map(move |j| (i, j))) {
            let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| {
                origin + u * f32::from(i + x) / columns + v * f32::from(j + y) / rows
            });
            all.extend(if is_high { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] });
        }
    }
    all
}

impl Plan {
    fn add(mut self, from: [f32; 3], to: [f32; 3], substance: Substance) -> Self {
        let (from, to) = (Vec3::from(from), Vec3::from(to));
        self.0.push((from.min(to), from.max(to), substance));
        self
    }

    fn ground(self) -> Self {
        self.add([-30.0, -1.0, -30.0], [30.0, 0.0, 30.0], STONE)
    }

    /// Six slabs around the space between two corners.
    fn shell(
        mut self,
        low: [f32; 3],
        high: [f32; 3],
        thickness: f32,
        substance: Substance,
    ) -> Self {
        for axis in 0..3 {
            let (from, to) = (Vec3::from(low) - thickness, Vec3::from(high) + thickness);
            let (mut under, mut over) = (to, from);
            (under[axis], over[axis]) = (low[axis], high[axis]);
            self.0.extend([(from, under, substance), (over, to, substance)]);
        }
        self
    }

    /// Takes the space between two corners out of all that there is so far.
    fn cut(self, from: [f32; 3], to: [f32; 3]) -> Self {
        let (mut kept, from, to) = (Vec::new(), Vec3::from(from), Vec3::from(to));
        for (mut low, mut high, substance) in self.0 {
            if !(low.cmplt(to) & from.cmplt(high)).all() {
                kept.push((low, high, substance));
                continue;
            }
            for axis in 0..3 {
                let (mut under, mut over) = (high, low);
                (under[axis], over[axis]) = (from[axis], to[axis]);
                let parts = [(low, under, substance), (over, high, substance)];
                kept.extend(parts.into_iter().filter(|part| part.0[axis] < part.1[axis]));
                (low[axis], high[axis]) = (low[axis].max(from[axis]), high[axis].min(to[axis]));
            }
        }
        Self(kept)
    }

    /// A room 7 m by 5 m behind the plane z = −3, with a doorway from x = −4.5 to −3.5.
    fn hut() -> Self {
        let hut = Self::default().shell([-6.0, 0.0, -8.3], [1.0, 3.0, -3.3], 0.3, STONE);
        hut.cut([-4.5, 0.0, -3.4], [-3.5, 2.1, -2.9])
            .cut([-9.0, -1.0, -9.0], [9.0, 0.0, 9.0])
            .ground()
    }

    fn solids(&self, build: Build, transform: Affine3A) -> Vec<Solid> {
        let whole = |shape, substance| {
            let piece = Piece { shape: Arc::new(shape), transform: Affine3A::IDENTITY, substance };
            Solid { transform, pieces: vec![piece] }
        };
        let cuboid = |low, high, substance| {
            let solid = Solid::between(low, high, substance);
            Solid { transform: transform * solid.transform, ..solid }
        };
        let tiles = |&(low, high, substance): &(Vec3, Vec3, Substance)| {
            let counts = (high - low).ceil().min(Vec3::splat(16.0));
            let ([x, y, z], size) = (counts.as_uvec3().to_array(), (high - low) / counts);
            let crack = size.map(|side| if side > 0.1 { 0.005 } else { 0.0 });
            (0..x * y * z).map(move |at| {
                let first = low + size * glam::uvec3(at % x, at / x % y, at / x / y).as_vec3();
                cuboid(first + crack, first + size - crack, substance)
            })
        };
        match build {
            Build::Boxes => self.0.iter().map(|own| cuboid(own.0, own.1, own.2)).collect(),
            Build::Tiles => self.0.iter().flat_map(tiles).collect(),
            Build::Hulls => (self.0.iter())
                .map(|own| whole(Shape::Hull(faces(own.0, own.1).into_flattened()), own.2))
                .collect(),
            Build::Mesh => (self.0.chunk_by(|a, b| a.2 == b.2))
                .map(|like| {
                    let all = Vec::from_iter(like.iter().flat_map(|own| faces(own.0, own.1)));
                    whole(Shape::Mesh { faces: Box::new(all), two_sided: false }, like[0].2)
                })
                .collect(),
        }
    }

    fn stage(&self, (build, place): (Build, Affine3A)) -> Stage {
        let edits = (100..).zip(self.solids(build, place).into_iter().map(Edit::Set)).collect();
        let request =
            Request { budget: DEFAULT_BUDGET, elapsed: 0.05, edits, ..Request::default() };
        Stage { solver: Solver::default(), request, place }
    }
}

/// A level with one listener and some sources. Points are in the plan's own frame.
struct Stage {
    solver: Solver,
    request: Request,
    place: Affine3A,
}

impl Stage {
    fn take(&mut self, listener: Vec3, sources: &[Vec3]) -> Request {
        let position = self.place.transform_point3(listener);
        self.request.sinks = [(0, Sink { position, is_listener: true, has_reverb: true })].into();
        let source =
            |&at| Source { sink: 0, position: self.place.transform_point3(at), level: 0.1 };
        self.request.sources = (0..).zip(sources.iter().map(source)).collect();
        Request { edits: std::mem::take(&mut self.request.edits), ..self.request.clone() }
    }

    fn settle(&mut self, listener: Vec3, sources: &[Vec3]) -> Report {
        let request = self.take(listener, sources);
        self.solver.settle(request)
    }

    /// One round of a game, a twentieth of a second on.
    fn round(&mut self, listener: Vec3, sources: &[Vec3]) -> Report {
        let request = self.take(listener, sources);
        self.solver.round(request)
    }

    fn way(&mut self, listener: [f32; 3], source: [f32; 3]) -> Finding {
        self.settle(listener.into(), &[source.into()]).findings[&0]
    }

    fn local(&self, point: Vec3) -> Vec3 {
        self.place.inverse().transform_point3(point)
    }
}

/// In dB.
fn loss(gains: Bands) -> Bands {
    gains.map(|gain| -20.0 * gain.log10())
}

fn length(Finding { way, ends: [sink, source], .. }: &Finding) -> f32 {
    way.length(*source, *sink)
}
