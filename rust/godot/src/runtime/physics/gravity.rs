//! The gravity that a body feels, from its world and the areas that it is in.

use std::collections::BTreeMap;

use godot::classes::area_3d::SpaceOverride;
use godot::classes::physics_server_3d::AreaParameter;
use godot::classes::{Area3D, PhysicsServer3D};
use godot::prelude::*;

use crate::registry::Registry;

#[derive(Default)]
pub struct Gravity {
    areas: Registry<Area3D, ()>,
    /// The areas that change gravity during this tick, the most important first.
    fields: Vec<Gd<Area3D>>,
    /// That of each space that has been asked about in this tick.
    worlds: BTreeMap<u64, Vector3>,
}

impl Gravity {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.areas.register(node, |_| Some(()));
    }

    pub fn refresh(&mut self) {
        self.areas.prune(|_, _| {});
        let areas = self.areas.iter().map(|entry| &entry.node);
        let fields = areas.filter(|area| {
            area.get_gravity_space_override_mode() != SpaceOverride::DISABLED
                && area.is_monitoring()
        });
        self.fields = fields.cloned().collect();
        self.fields.sort_by_key(|area| std::cmp::Reverse(area.get_priority()));
        self.worlds.clear();
    }

    pub fn at(&mut self, body: &Gd<Node3D>, space: u64) -> Vector3 {
        let mut sum = Vector3::ZERO;
        for area in self.fields.iter().filter(|area| area.overlaps_body(body)) {
            let (mode, own) =
                (area.get_gravity_space_override_mode(), field(area, body.get_global_position()));
            sum = if matches!(mode, SpaceOverride::REPLACE | SpaceOverride::REPLACE_COMBINE) {
                own
            } else {
                sum + own
            };
            if matches!(mode, SpaceOverride::REPLACE | SpaceOverride::COMBINE_REPLACE) {
                return sum;
            }
        }
        sum + *self.worlds.entry(space).or_insert_with(|| {
            let space = Rid::new(space);
            let read = |parameter| PhysicsServer3D::singleton().area_get_param(space, parameter);
            let direction = read(AreaParameter::GRAVITY_VECTOR).try_to().unwrap_or(Vector3::DOWN);
            direction * read(AreaParameter::GRAVITY).try_to_relaxed().unwrap_or(9.8f32)
        })
    }
}

fn field(area: &Gd<Area3D>, at: Vector3) -> Vector3 {
    if !area.is_gravity_a_point() {
        return area.get_gravity_direction() * area.get_gravity();
    }
    let toward = area.get_global_transform() * area.get_gravity_point_center() - at;
    let unit = area.get_gravity_point_unit_distance();
    let falloff = if unit > 0.0 { unit * unit / toward.length_squared().max(1e-6) } else { 1.0 };
    toward.normalized_or_zero() * area.get_gravity() * falloff
}
