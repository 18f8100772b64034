//! Reads collision shapes for the acoustics, each once for as long as it stays the same.

use std::collections::HashMap;
use std::ptr::NonNull;
use std::sync::Arc;

use clangor_engine::acoustics::{Faces, Shape};
use clangor_physics::{HeightGrid, Triangles};
use glam::Vec3;
use godot::classes::{
    BoxShape3D, ConcavePolygonShape3D, ConvexPolygonShape3D, HeightMapShape3D, Mesh, Shape3D,
};
use godot::meta::PackedElement;
use godot::prelude::*;

use crate::colliders::Form;
use crate::convert::vec3;
use crate::visible::surface_triangles;

/// A shape is checked for changes no more often than this, in ticks.
const RECHECK_TICKS: u64 = 5;

/// One of Godot's arrays, for the worker to read where it is. Godot copies an array before it changes one that
/// is shared, so this one stays as it is, and its address tells whether the shape still has it.
struct Held<T: PackedElement>(#[expect(dead_code)] PackedArray<T>, NonNull<[T]>);

// SAFETY: the elements are plain numbers that nothing changes, and Godot counts an array's users atomically.
unsafe impl<T: PackedElement + Copy> Send for Held<T> {}
// SAFETY: as above.
unsafe impl<T: PackedElement + Copy> Sync for Held<T> {}

impl<T: PackedElement> Held<T> {
    fn new(array: PackedArray<T>) -> Self {
        let elements = NonNull::from(array.as_slice());
        Self(array, elements)
    }
}

impl<T: PackedElement> AsRef<[T]> for Held<T> {
    fn as_ref(&self) -> &[T] {
        // SAFETY: the array keeps them alive, and unchanged.
        unsafe { self.1.as_ref() }
    }
}

/// Godot's triangles are clockwise.
fn reversed([a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    [a, c, b]
}

impl Faces for Held<Vector3> {
    fn count(&self) -> usize {
        self.1.len() / 3
    }

    fn face(&self, index: usize) -> [Vec3; 3] {
        reversed(self.as_ref().as_chunks().0[index].map(vec3))
    }
}

struct Ground(HeightGrid<Held<f32>>);

impl Faces for Ground {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn face(&self, index: usize) -> [Vec3; 3] {
        reversed(self.0.triangle(index))
    }
}

/// One surface of a visible mesh.
pub fn of_surface(mesh: &Gd<Mesh>, index: usize) -> Option<Arc<Shape>> {
    let (corners, triangles) = surface_triangles(mesh, index as i32)?;
    let corner = |index: u32| corners.get(index as usize).copied().unwrap_or(Vec3::NAN);
    let faces =
        Box::new(Vec::from_iter(triangles.into_iter().map(|own| reversed(own.map(corner)))));
    Some(Arc::new(Shape::Mesh { faces, two_sided: false }))
}

/// What changes when a shape does.
#[derive(PartialEq)]
enum Stamp {
    Size(Vector3),
    Points(PackedVector3Array),
    /// The address of a large array, and the shape's other setting.
    Array(usize, i32),
    Other(Option<Form>),
}

fn stamp(shape: &Gd<Shape3D>) -> Stamp {
    match_class! { shape.clone(),
        cuboid @ BoxShape3D => Stamp::Size(cuboid.get_size()),
        mesh @ ConcavePolygonShape3D => Stamp::Array(mesh.get_faces().as_slice().as_ptr().addr(), mesh.is_backface_collision_enabled().into()),
        hull @ ConvexPolygonShape3D => Stamp::Points(hull.get_points()),
        map @ HeightMapShape3D => Stamp::Array(map.get_map_data().as_slice().as_ptr().addr(), map.get_map_width()),
        other => Stamp::Other(Form::of(other)),
    }
}

fn outline(shape: &Gd<Shape3D>) -> Option<Shape> {
    match_class! { shape.clone(),
        mesh @ ConcavePolygonShape3D => {
            Some(Shape::Mesh { faces: Box::new(Held::new(mesh.get_faces())), two_sided: mesh.is_backface_collision_enabled() })
        },
        map @ HeightMapShape3D => {
            let grid = HeightGrid { width: map.get_map_width().max(0) as usize, heights: Held::new(map.get_map_data()) };
            Some(Shape::Mesh { faces: Box::new(Ground(grid)), two_sided: false })
        },
        other => match Form::of(other)? {
            Form::Small(geometry) => geometry.convex_wall(),
            Form::Large(_) => None,
        },
    }
}

struct Known {
    stamp: Stamp,
    outline: Option<Arc<Shape>>,
    checked: u64,
}

#[derive(Default)]
pub struct Outlines {
    known: HashMap<InstanceId, Known>,
    /// The number of this tick.
    pub now: u64,
}

impl Outlines {
    /// It is another `Arc` once the shape has changed.
    pub fn of(&mut self, shape: &Gd<Shape3D>) -> Option<&Arc<Shape>> {
        let read =
            |stamp| Known { stamp, outline: outline(shape).map(Arc::new), checked: self.now };
        let known =
            self.known.entry(shape.instance_id_unchecked()).or_insert_with(|| read(stamp(shape)));
        if known.checked + RECHECK_TICKS <= self.now {
            match stamp(shape) {
                same if same == known.stamp => known.checked = self.now,
                new => *known = read(new),
            }
        }
        known.outline.as_ref()
    }

    /// Forgets those that no solid has.
    pub fn prune(&mut self) {
        self.known.retain(|_, known| {
            known.outline.as_ref().is_some_and(|own| Arc::strong_count(own) > 1)
        });
    }
}
