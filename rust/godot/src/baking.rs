//! Solves a body's mesh for an export, so that the game need not.

use godot::prelude::*;

use crate::classes::{SoundMaterial, SoundNode};
use crate::colliders::Shapes;
use crate::describe::Describe;
use crate::visible::{Wish, library, request, scale_of, survey};

/// `node` is a `SoundNode`, or a body that has `material` from a rule. There is nothing to bake for a
/// body that rings as a simple shape, nor for a mesh that cannot be solved, which the game warns of.
pub fn bake(node: Gd<Node3D>, material: Option<Gd<SoundMaterial>>) -> Option<VarDictionary> {
    let (body, wish) = match node.try_cast::<SoundNode>() {
        Ok(sound) => {
            let (body, material) = sound.bind().voiced()?;
            (body, sound.bind().wish(&material)?)
        }
        Err(body) => (body, Wish::of(&material?.bind().description())?),
    };
    let collider = Shapes::of(&body, scale_of(&body)).acoustic().ok()?;
    let seen =
        survey(&body, &collider, &wish).filter(|seen| seen.primitive(&collider).is_none())?;
    let request = request(&seen.0, wish.walls);
    let bytes = PackedByteArray::from(library().bake(&request).ok()?);
    Some(vdict! { request.name().as_str() => &bytes })
}
