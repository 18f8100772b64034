//! Between Godot's vectors, transforms and curves and ours.

use clangor_engine::{Directivity, PatchParameters};
use clangor_interaction::Stance;
use clangor_physics::Pose;
use glam::{Affine3A, Quat, Vec3};
use godot::classes::curve::TangentMode;
use godot::classes::{Curve, Curve3D};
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

pub fn from_affine(affine: Affine3A) -> Transform3D {
    let [x, y, z, origin] = affine.to_cols_array_2d().map(Vector3::from_array);
    Transform3D::from_cols(x, y, z, origin)
}

pub fn stance(transform: Transform3D) -> Stance {
    let pose = pose(transform);
    Stance { position: pose.translation, rotation: pose.rotation }
}

pub fn placed(stance: Stance) -> Transform3D {
    from_affine(Affine3A::from_rotation_translation(stance.rotation, stance.position))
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

/// A curve at even steps over its whole domain, within 0 and 1.
pub fn table(curve: &Option<Gd<Curve>>) -> Vec<f32> {
    const STEPS: u8 = 90;
    let Some(curve) = curve.as_ref().filter(|curve| curve.get_point_count() > 0) else {
        return Vec::new();
    };
    let (start, width) = (curve.get_min_domain(), curve.get_domain_range());
    (0..=STEPS)
        .map(|step| {
            curve.sample(start + width * f32::from(step) / f32::from(STEPS)).clamp(0.0, 1.0)
        })
        .collect()
}

pub fn directivity(direction: Vector3, factor: f32, rolloff: &Option<Gd<Curve>>) -> Directivity {
    Directivity { direction: vec3(direction), factor, rolloff: table(rolloff) }
}

/// Straight lines through `table`.
pub fn curve(table: &[f32]) -> Gd<Curve> {
    let (mut curve, last) = (Curve::new_gd(), (table.len() - 1).max(1) as f32);
    for (index, &value) in table.iter().enumerate() {
        let point = curve.add_point_ex(Vector2::new(index as f32 / last, value));
        point.left_mode(TangentMode::LINEAR).right_mode(TangentMode::LINEAR).done();
    }
    curve
}

pub fn dictionary(numbers: &PatchParameters) -> VarDictionary {
    let mut all = VarDictionary::new();
    numbers.iter().for_each(|(name, value)| all.set(name.as_str(), *value));
    all
}

/// The numbers in a dictionary, by their keys. Other values are passed over.
pub fn named_numbers(dictionary: &VarDictionary) -> PatchParameters {
    if dictionary.is_empty() {
        return PatchParameters::new();
    }
    let entries = dictionary.iter_shared();
    entries
        .filter_map(|(name, value)| Some((name.to_string(), value.try_to_relaxed().ok()?)))
        .collect()
}

/// Points at even steps along a curve.
pub fn points(path: &Option<Gd<Curve3D>>) -> Vec<[f32; 3]> {
    let points = path.as_ref().map(|path| path.get_baked_points()).unwrap_or_default();
    points.as_slice().iter().map(|point| point.to_array()).collect()
}

/// Straight lines through `points`.
pub fn path(points: &[[f32; 3]]) -> Gd<Curve3D> {
    let mut path = Curve3D::new_gd();
    points.iter().for_each(|&point| path.add_point(Vector3::from_array(point)));
    path
}
