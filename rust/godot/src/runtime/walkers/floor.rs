//! Finds the floor under a point, and what it is made of.

use godot::classes::{
    Area3D, CharacterBody3D, CollisionObject3D, CsgShape3D, GridMap, PhysicsPointQueryParameters3D,
    PhysicsServer3D,
};
use godot::prelude::*;

use crate::classes::{FootstepSurface, FootstepWalker};
use crate::colliders;
use crate::rays::{Hit, Rays};
use crate::tree::{ancestor, children};

/// The floor is looked for from this far above a point to this far below, in m.
const ABOVE: f32 = 0.4;
const BELOW: f32 = 2.0;
/// How far into the floor, or above it, a point is taken to tell what it is in, in m.
const SKIN: f32 = 0.01;

/// The physics space as one walker sees it.
pub struct Floors {
    rays: Rays,
    mask: u32,
}

impl Floors {
    pub fn of(walker: &Gd<FootstepWalker>) -> Option<Self> {
        let mask = walker.bind().collision_mask;
        let mut rays = Rays::new(walker.get_world_3d(), mask)?.with_back_faces();
        // The walker's own body may be above it or, in many XR rigs, beside it.
        let beside =
            walker.get_parent().into_iter().flat_map(|parent| children::<CharacterBody3D>(&parent));
        let own = ancestor::<CharacterBody3D>(walker).map(|body| body.get_rid());
        beside.map(|body| body.get_rid()).chain(own).for_each(|body| rays.pass(body));
        Some(Self { rays, mask })
    }

    /// How far `place` is over a floor, however far that is.
    pub fn height_of(&mut self, place: Vector3) -> Option<f32> {
        Some(place.y - self.cast(place, 5000.0)?.position.y)
    }

    pub fn under(&mut self, place: Vector3) -> Option<Hit> {
        self.cast(place, BELOW)
    }

    fn cast(&mut self, place: Vector3, depth: f32) -> Option<Hit> {
        self.rays.hit(place + Vector3::UP * ABOVE, place + Vector3::DOWN * depth, |_| true)
    }

    /// What a foot at `place` lands on, and the surface there if one is set.
    pub fn surface(&mut self, place: Vector3) -> (Option<Hit>, Option<Gd<FootstepSurface>>) {
        let hit = self.under(place);
        let position = hit.as_ref().map_or(place, |hit| hit.position);
        let surface = self.overriding(position).or_else(|| own_surface(hit.as_ref()?));
        (hit, surface)
    }

    /// The surface of the area with the highest priority.
    fn overriding(&mut self, position: Vector3) -> Option<Gd<FootstepSurface>> {
        let mut point = PhysicsPointQueryParameters3D::new_gd();
        point.set_position(position + Vector3::UP * SKIN);
        point.set_collision_mask(self.mask);
        point.set_collide_with_areas(true);
        point.set_collide_with_bodies(false);
        let hits = self.rays.space.intersect_point(&point);
        let areas =
            hits.iter_shared().filter_map(|hit| hit.get("collider")?.try_to::<Gd<Area3D>>().ok());
        let surfaces =
            areas.filter_map(|area| Some((area.get_priority(), children(&area).next()?)));
        surfaces.max_by_key(|(priority, _)| *priority).map(|(_, surface)| surface)
    }
}

/// That of the very part that was hit, or else of the whole collider.
pub fn own_surface(hit: &Hit) -> Option<Gd<FootstepSurface>> {
    let collider = hit.collider.as_ref()?;
    let inside = hit.position - hit.normal * SKIN;
    let part = match_class! { collider.clone(),
        body @ CollisionObject3D => {
            // A body that was made on the server may be attached to this one, and have other shapes.
            let is_own = hit.shape < PhysicsServer3D::singleton().body_get_shape_count(body.get_rid());
            let owner = is_own.then(|| body.shape_owner_get_owner(body.shape_find_owner(hit.shape))).flatten();
            owner.and_then(|owner| owner.try_cast::<Node>().ok()).and_then(|owner| children(&owner).next())
        },
        csg @ CsgShape3D => csg_surface(&csg, inside),
        grid @ GridMap => grid_surface(&grid, inside),
        _ => None,
    };
    part.or_else(|| {
        children::<FootstepSurface>(collider).find(|surface| surface.bind().grid_items.is_empty())
    })
}

/// Of the shapes that a CSG tree is made of, the last one around `point` that has a surface.
fn csg_surface(shape: &Gd<CsgShape3D>, point: Vector3) -> Option<Gd<FootstepSurface>> {
    let around = |part: &Gd<CsgShape3D>| {
        part.get_aabb().grow(2.0 * SKIN).contains_point(part.to_local(point))
    };
    let parts = children::<CsgShape3D>(shape).filter(around);
    parts.filter_map(|part| csg_surface(&part, point).or_else(|| children(&part).next())).last()
}

fn grid_surface(grid: &Gd<GridMap>, point: Vector3) -> Option<Gd<FootstepSurface>> {
    let item = colliders::item_at(grid, point)?;
    let names = [grid.get_mesh_library()?.get_item_name(item), GString::from(&item.to_string())];
    children::<FootstepSurface>(grid)
        .find(|surface| names.iter().any(|name| surface.bind().grid_items.contains(name)))
}
