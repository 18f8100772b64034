//! What a body is made of, as a wall: from its own SoundNode, or else from the rules.

use std::rc::Rc;

use clangor_engine::Material;
use clangor_engine::acoustics::Substance;
use godot::classes::Mesh;
use godot::prelude::*;

use crate::rules::{Place, Ruling, Verdict};
use crate::tree::is_present;

#[derive(Clone)]
pub struct Lining {
    pub whole: Substance,
    /// The ruling, with the substance of each of its parts, if any differs.
    parts: Option<(Rc<Ruling>, Vec<Substance>)>,
}

/// One surface of a visible mesh.
pub struct Surface<'a> {
    pub node: &'a Gd<Node3D>,
    pub mesh: &'a Gd<Mesh>,
    pub index: usize,
    pub substance: Substance,
}

fn substance(Verdict { material, surface, .. }: &Verdict) -> Substance {
    let surface = surface.as_ref().map(GString::to_string).unwrap_or_default();
    material.as_ref().map_or(Substance::PLAIN, |material| material.substance_under(&surface))
}

impl PartialEq for Lining {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|lining| lining.parts.as_ref().map(|parts| &parts.1));
        self.whole == other.whole && own == others
    }
}

impl Lining {
    pub fn new(own: Option<&Material>, ruling: Option<&Rc<Ruling>>) -> Self {
        let Some(ruling) = ruling.filter(|_| own.is_none()) else {
            return Self { whole: own.map_or(Substance::PLAIN, Material::substance), parts: None };
        };
        let (whole, parts) = (
            substance(&ruling.whole),
            Vec::from_iter(ruling.parts.iter().map(|part| substance(&part.1))),
        );
        Self {
            whole,
            parts: parts.iter().any(|part| *part != whole).then(|| (ruling.clone(), parts)),
        }
    }

    fn places(&self) -> impl Iterator<Item = (&Place, Substance)> {
        self.parts.iter().flat_map(|(ruling, own)| {
            ruling.parts.iter().map(|part| &part.0.place).zip(own.iter().copied())
        })
    }

    /// That of a GridMap's item.
    pub fn of_item(&self, item: i32) -> Substance {
        let own =
            self.places().find(|(place, _)| matches!(place, Place::Item(own) if *own == item));
        own.map_or(self.whole, |(_, substance)| substance)
    }

    /// What is seen of it, if that is not all one substance.
    pub fn surfaces(&self) -> impl Iterator<Item = Surface<'_>> {
        self.places().filter_map(|(place, substance)| match place {
            Place::Surface { node, mesh, index } if is_present(node) => {
                Some(Surface { node, mesh, index: *index, substance })
            }
            _ => None,
        })
    }

    /// That of the smallest visible mesh around `point`, if that mesh is all one substance.
    pub fn around(&self, point: Vector3) -> Substance {
        let extents = self.surfaces().map(|own| {
            (own.node.get_global_transform() * own.mesh.get_aabb().grow(0.05), own.substance)
        });
        let mut around = Vec::from_iter(extents.filter(|(extent, _)| extent.contains_point(point)));
        around.sort_by(|a, b| a.0.volume().total_cmp(&b.0.volume()));
        let is_agreed = |(extent, substance): &&(Aabb, Substance)| {
            around.iter().all(|own| own.0 != *extent || own.1 == *substance)
        };
        around.first().filter(is_agreed).map_or(self.whole, |own| own.1)
    }
}
