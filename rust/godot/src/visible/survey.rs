//! Chooses the meshes that stand for a body.

use clangor_dsp::shape::largeness;
use clangor_engine::modes::Walls;
use clangor_engine::{Material, VisibleForm, VisibleShape};
use clangor_physics::{Acoustic, Bounds, Geometry, Piece};
use glam::{Affine3A, Vec3};
use godot::classes::geometry_instance_3d::ShadowCastingSetting;
use godot::classes::{Mesh, MeshInstance3D};
use godot::prelude::*;

use crate::colliders;
use crate::convert::{affine, pose_and_scale, vec3};
use crate::tree::upwards;

/// Left to itself, a body rings as its mesh if that is no longer than this, in m, and no shorter than
/// this share of its collider. Anything else is part of the level, or a mere decoration.
const LONGEST: f32 = 4.0;
const SHORTEST_SHARE: f32 = 0.4;

/// What a body has been asked to ring as.
#[derive(Clone, PartialEq)]
pub struct Wish {
    pub walls: Walls,
    /// Whether it takes its mesh whatever the size of that.
    pub insists: bool,
    /// A mesh to take in place of the visible ones, and the node at which it is.
    pub mesh: Option<(Gd<Mesh>, Gd<Node3D>)>,
}

impl Wish {
    /// That of a body that has only been given a material. There is none if that has modes of its own.
    pub fn of(material: &Material) -> Option<Self> {
        material.modes.is_empty().then(|| Self {
            walls: material.walls(),
            insists: false,
            mesh: None,
        })
    }
}

/// What a body shows, each part with its transform into the body's frame.
pub struct Seen(pub Vec<(Gd<Mesh>, Affine3A)>);

/// Adds the visible meshes under `node`, but for those of other bodies.
pub fn add_meshes(node: &Gd<Node>, found: &mut Vec<Gd<MeshInstance3D>>) {
    for child in node.get_children().iter_shared().filter(|child| !colliders::is_body(child)) {
        if child.clone().try_cast::<Node3D>().is_ok_and(|child| !child.is_visible()) {
            continue;
        }
        found.extend(child.clone().try_cast().ok());
        add_meshes(&child, found);
    }
}

pub fn scale_of(body: &Gd<Node3D>) -> Vec3 {
    pose_and_scale(body.get_global_transform()).1
}

/// Whether it is the thing itself, and not a far version of it, its shadow, or flesh on a skeleton.
fn is_substance(node: &Gd<MeshInstance3D>) -> bool {
    node.get_visibility_range_begin() == 0.0
        && node.get_cast_shadows_setting() != ShadowCastingSetting::SHADOWS_ONLY
        && node.get_skin().is_none()
}

/// The meshes that `body` should ring as, if any. `collider` is what it would ring as otherwise.
pub fn survey(body: &Gd<Node3D>, collider: &Acoustic, wish: &Wish) -> Option<Seen> {
    let is_exempt = || largeness(collider.shape) > 0.0 || body.is_class("CharacterBody3D");
    if !wish.insists && is_exempt() {
        return None;
    }
    let (own, scale) = (body.clone().upcast::<Node>(), Affine3A::from_scale(scale_of(body)));
    // From the nodes' own transforms, which unlike the global ones are the same wherever the body is.
    let place = |node: &Gd<Node3D>| {
        let between = upwards(&node.clone().upcast()).take_while(|above| *above != own);
        let between = between.filter_map(|above| above.try_cast::<Node3D>().ok());
        scale
            * between.fold(Affine3A::IDENTITY, |below, above| affine(above.get_transform()) * below)
    };
    let mut parts =
        Vec::from_iter(wish.mesh.iter().map(|(mesh, node)| (mesh.clone(), place(node))));
    if parts.is_empty() {
        let mut nodes = Vec::new();
        add_meshes(&own, &mut nodes);
        let shown = |node: &Gd<MeshInstance3D>| {
            node.get_mesh().filter(|mesh| is_substance(node) && !mesh.is_class("ImmediateMesh"))
        };
        parts.extend(
            nodes.iter().filter_map(|node| Some((shown(node)?, place(&node.clone().upcast())))),
        );
        // The editor and the importer put the body that they make for a mesh under that.
        let parent = body.get_parent().and_then(|parent| shown(&parent.try_cast().ok()?));
        let above = scale * affine(body.get_transform()).inverse();
        parts.extend(parent.filter(|_| nodes.is_empty()).map(|mesh| (mesh, above)));
    }
    let bounds = parts.iter().map(|(mesh, place)| {
        let own = mesh.get_aabb();
        Bounds { low: vec3(own.position), high: vec3(own.end()) }.transformed(*place)
    });
    let length = bounds.reduce(Bounds::merged).map(|all| (all.high - all.low).max_element())?;
    let usual = SHORTEST_SHARE * collider.shape.size().max_element()..=LONGEST;
    (wish.insists || usual.contains(&length)).then_some(Seen(parts))
}

impl Seen {
    /// The box, ball or cylinder that it is, if it is just one.
    pub fn primitive(&self, collider: &Acoustic) -> Option<VisibleShape> {
        let [(mesh, transform)] = &self.0[..] else { return None };
        let number = |name: &str| mesh.get(name).try_to_relaxed::<f32>().unwrap_or(0.0);
        let scale = transform.to_scale_rotation_translation().0.abs();
        let is_like = |a: f32, b: f32| (a - b).abs() <= 0.02 * a.abs();
        let (is_round, height) = (is_like(scale.x, scale.z), || number("height"));
        let geometry = match &*mesh.get_class().to_string() {
            "BoxMesh" => Geometry::Box { size: vec3(mesh.get_aabb().size) },
            "CapsuleMesh" if is_round => {
                Geometry::Capsule { radius: number("radius"), height: height() }
            }
            "CylinderMesh"
                if is_round && is_like(number("top_radius"), number("bottom_radius")) =>
            {
                Geometry::Cylinder { radius: number("top_radius"), height: height() }
            }
            "SphereMesh"
                if is_round
                    && is_like(scale.y * height(), 2.0 * scale.x * number("radius"))
                    && !mesh.get("is_hemisphere").booleanize() =>
            {
                Geometry::Sphere { radius: number("radius") }
            }
            _ => return None,
        };
        let own = Acoustic::of(&[Piece { geometry, transform: *transform }]).ok()?;
        let pose = own.pose.inverse() * collider.pose;
        let from_collider = Affine3A::from_rotation_translation(pose.rotation, pose.translation);
        let is_sound = own.shape.size().min_element() >= 1e-4;
        is_sound.then_some(VisibleShape { form: VisibleForm::Primitive(own.shape), from_collider })
    }
}
