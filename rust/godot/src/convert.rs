//! Between Godot's vectors and transforms and glam's.

use clangor_physics::Pose;
use glam::{Affine3A, Quat, Vec3};
use godot::prelude::*;

pub fn vec3(vector: Vector3) -> Vec3 {
    Vec3::new(vector.x, vector.y, vector.z)
}

pub fn vector3(vector: Vec3) -> Vector3 {
    Vector3::new(vector.x, vector.y, vector.z)
}

pub fn affine(transform: Transform3D) -> Affine3A {
    let [x, y, z] = transform.basis.to_cols().map(|axis| vec3(axis).into());
    Affine3A::from_cols(x, y, z, vec3(transform.origin).into())
}

/// The rigid part of a transform, and its scale. A collapsed one keeps its position alone.
pub fn pose_and_scale(transform: Transform3D) -> (Pose, Vec3) {
    let (scale, rotation, position) = affine(transform).to_scale_rotation_translation();
    let rotation =
        if rotation.length().is_normal() { rotation.normalize() } else { Quat::IDENTITY };
    (Pose::from_parts(position, rotation), scale)
}

pub fn pose(transform: Transform3D) -> Pose {
    pose_and_scale(transform).0
}

pub fn transform(pose: Pose, scale: Vec3) -> Transform3D {
    let [x, y, z] = Vec3::AXES.map(|axis| vector3(pose.rotation * (axis * scale)));
    Transform3D::from_cols(x, y, z, vector3(pose.translation))
}
