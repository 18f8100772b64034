//! Decides which parts of a mesh are solid, and which are a skin with a thickness.

use std::collections::HashMap;

use glam::DVec3;

use crate::sets::Sets;
use crate::surface::{Measures, Triangle, area_vector};
use crate::{Mesh, SolveError, Walls, vessel};

/// Corners that are within this share of the mesh's size are one.
const WELD: f64 = 1e-4;
/// A wall that nobody has given is this share of its part's width, for a thin one and for a slab.
const GUESSED_WALL: f64 = 0.03;
const GUESSED_SLAB: f64 = 0.1;
/// A closed part is a sheet if it is thinner than this share of the root of its area. It has been
/// given two faces and no thickness if it is thinner than the second.
const SHEET: f64 = 0.003;
const DOUBLE_SIDED: f64 = 1e-5;
/// A closed part has room for walls if a slab like it would be this many walls thick.
const ROOM: f64 = 2.0;

/// A wall that is given by one surface.
pub struct Skin {
    pub triangles: Vec<Triangle>,
    pub thickness: f64,
    /// How far the wall's middle is from the surface, along its normal.
    pub offset: f64,
    /// One half if the surface passes over the wall twice, once for each face.
    pub share: f64,
}

/// Where a mesh's material is.
pub struct Body {
    /// The surfaces of all its solid parts.
    pub solid: Vec<Triangle>,
    pub skins: Vec<Skin>,
    pub measures: Measures,
}

/// Rounding leaves slivers where a face should have no area, and their normals mean nothing.
fn has_area(triangle @ [a, b, c]: &Triangle) -> bool {
    let longest = a.distance_squared(*b).max(b.distance_squared(*c)).max(c.distance_squared(*a));
    area_vector(triangle).length() > 1e-5 * longest
}

/// The triangles of each part, by the corners that they share.
fn split(triangles: Vec<Triangle>, size: f64) -> Vec<Vec<Triangle>> {
    let (mut sets, mut first_at) = (Sets::new(triangles.len()), HashMap::new());
    for (index, triangle) in triangles.iter().enumerate() {
        for corner in triangle {
            let place = (*corner / (WELD * size)).round().as_i64vec3();
            sets.join(index, *first_at.entry(place).or_insert(index));
        }
    }
    let (numbers, count) = sets.numbered();
    let mut parts = vec![Vec::new(); count];
    triangles.into_iter().zip(numbers).for_each(|(triangle, part)| parts[part].push(triangle));
    parts
}

impl Body {
    pub fn of(mesh: &Mesh, walls: Walls) -> Result<Self, SolveError> {
        let triangles = mesh.triangles.iter().map(|corners| corners.map(DVec3::from));
        let triangles = Vec::from_iter(triangles.filter(has_area));
        if triangles.is_empty() {
            return Err(SolveError::Empty);
        }
        let measures = Measures::of(&triangles);
        let mut body = Self { solid: Vec::new(), skins: Vec::new(), measures };
        let parts = split(triangles, measures.least.distance(measures.most));
        let (mut closed, open): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|part| Measures::of(part).is_closed);
        // Faces that share no corners, or the two walls of a tube, may be closed only together.
        let open = open.concat();
        if !open.is_empty() && Measures::of(&open).is_closed {
            closed.push(open);
        } else if !open.is_empty() {
            let thickness = wall(walls, &Measures::of(&open));
            body.skins.push(Skin { triangles: open, thickness, offset: 0.0, share: 1.0 });
        }
        // A surface that faces the other way from the whole is the inside of a hollow.
        let is_hollow = |part: &Vec<Triangle>| {
            let own = Measures::of(part).volume;
            own * measures.volume < 0.0 && own.abs() > measures.volume.abs()
        };
        if closed.len() > 1 && closed.iter().any(is_hollow) {
            closed = vec![closed.concat()];
        }
        closed.into_iter().for_each(|part| body.add_closed(part, walls));
        Ok(body)
    }

    fn add_closed(&mut self, mut triangles: Vec<Triangle>, walls: Walls) {
        let measures = Measures::of(&triangles);
        let (own, thickness) = (measures.thickness(), wall(walls, &measures));
        let slenderness = own / measures.area.sqrt();
        if measures.volume < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        let is_main = measures.area > 0.5 * self.measures.area;
        let has_room = own > ROOM * thickness && walls != Walls::Solid;
        let mouth = (has_room && is_main).then(|| vessel::mouth(&triangles, &measures)).flatten();
        let (thickness, offset, share) = if slenderness < DOUBLE_SIDED {
            (thickness, 0.0, 0.5)
        } else if slenderness < SHEET {
            (own, -own / 2.0, 0.5)
        } else if mouth.is_some() || (has_room && walls != Walls::Guessed) {
            (thickness, -thickness / 2.0, 1.0)
        } else {
            return self.solid.extend(triangles);
        };
        if let Some(mouth) = mouth.filter(|_| share == 1.0) {
            triangles.retain(|triangle| !mouth.covers(triangle));
        }
        self.skins.push(Skin { triangles, thickness, offset, share });
    }

    /// Every triangle, with how many faces of a wall it stands for.
    pub fn faces(&self) -> impl Iterator<Item = (&Triangle, f64)> + Clone {
        let skins = self
            .skins
            .iter()
            .flat_map(|skin| skin.triangles.iter().map(|triangle| (triangle, 2.0 * skin.share)));
        self.solid.iter().map(|triangle| (triangle, 1.0)).chain(skins)
    }
}

fn wall(walls: Walls, part: &Measures) -> f64 {
    let thickness = match walls {
        Walls::Thickness(thickness) if thickness > 0.0 => thickness.into(),
        Walls::Solid => GUESSED_SLAB * part.width(),
        _ => GUESSED_WALL * part.width(),
    };
    let size = part.least.distance(part.most);
    thickness.clamp(1e-4 * size, 0.25 * size)
}
