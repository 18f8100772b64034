//! The displays of a `SoundNode`.

use clangor_engine::Directivity;
use clangor_engine::scene::{Facing, Shown};
use clangor_interaction::display::{LAMPS, Lamp, activity, half_angle, wireframe};
use glam::{Quat, Vec3};
use godot::classes::base_material_3d::BillboardMode;
use godot::classes::light_3d::Param;
use godot::classes::mesh::PrimitiveType;
use godot::classes::{Label3D, Mesh, MeshInstance3D, SpotLight3D};
use godot::prelude::*;

use crate::classes::SoundNode;
use crate::convert::{directivity, pose, transform, vector3};
use crate::parts::{self, HiddenChild, glowing, instance};

/// In m.
pub const NODE_RADIUS: f32 = 0.3;
const REACH: f32 = 10.0;
const WIREFRAME_COLOURS: [Color; 2] =
    [Color::from_rgb(1.0, 0.62, 0.2), Color::from_rgb(0.25, 0.8, 1.0)];

#[derive(Default)]
pub struct NodeDisplays {
    /// Each with the roll-off that it was drawn for.
    wireframes: [(HiddenChild<MeshInstance3D>, Option<Directivity>); 2],
    laser: HiddenChild<MeshInstance3D>,
    spotlight: HiddenChild<SpotLight3D>,
    /// With how many of its lamps are lit.
    meter: (HiddenChild<MeshInstance3D>, Option<usize>),
    label: HiddenChild<Label3D>,
}

impl NodeDisplays {
    pub fn update(&mut self, node: &Gd<SoundNode>, shown: &Shown) {
        // Adding a child can run a script, which may use the node, so it is not kept bound.
        let (directivities, level) = {
            let sound = node.bind();
            let radiation = directivity(
                sound.radiation_direction,
                sound.radiation_factor,
                &sound.radiation_rolloff,
            );
            let sensitivity = directivity(
                sound.sensitivity_direction,
                sound.sensitivity_factor,
                &sound.sensitivity_rolloff,
            );
            ([radiation, sensitivity], sound.held_level_db)
        };
        let (own, visible) = (pose(node.get_global_transform()), node.is_visible_in_tree());
        let place = vector3(own.translation);
        let radius = NODE_RADIUS * node.get_global_basis().col_a().length();
        let aimed = |directivity: &Directivity, size: f32| {
            let turn = Quat::from_rotation_arc(
                Vec3::NEG_Z,
                directivity.direction.normalize_or(Vec3::NEG_Z),
            );
            transform(
                clangor_physics::Pose::from_parts(own.translation, own.rotation * turn),
                Vec3::splat(size),
            )
        };
        for (index, wanted) in
            [shown.show_radiation, shown.show_sensitivity].into_iter().enumerate()
        {
            let ((part, drawn), directivity) = (&mut self.wireframes[index], &directivities[index]);
            let make = || instance(None, &glowing(WIREFRAME_COLOURS[index].with_alpha(0.85)));
            let Some(lines) =
                part.keep(node, wanted && visible && directivity.check().is_ok(), make)
            else {
                *drawn = None;
                continue;
            };
            let shape = Directivity { direction: Vec3::NEG_Z, ..directivity.clone() };
            if drawn.as_ref() != Some(&shape) {
                let ends = wireframe(&shape).into_iter().map(|end| (vector3(end), Color::WHITE));
                lines.set_mesh(&parts::mesh(PrimitiveType::LINES, ends));
                *drawn = Some(shape);
            }
            lines.set_transform(aimed(directivity, radius));
        }

        let facing = &directivities[usize::from(shown.display_direction == Facing::Sensitivity)];
        let ([red, green, blue], ahead) = (shown.display_color, aimed(facing, 1.0));
        let colour = Color::from_rgb(red, green, blue);
        let make = || instance(Some(&parts::rod(0.004, 0.004)), &glowing(colour));
        if let Some(laser) = self.laser.keep(node, shown.show_laser && visible, make) {
            parts::tint(laser, colour.with_alpha(0.8));
            parts::stretch(laser, place, ahead * (Vector3::FORWARD * REACH));
        }
        if let Some(light) =
            self.spotlight.keep(node, shown.show_spotlight && visible, SpotLight3D::new_alloc)
        {
            light.set_as_top_level(true);
            light.set_transform(ahead);
            light.set_color(colour);
            light.set_param(Param::RANGE, REACH);
            light.set_param(Param::SPOT_ANGLE, half_angle(facing).min(80.0));
            light.set_param(Param::ENERGY, 1.0 + 3.0 * activity(level));
        }

        let lit = LAMPS.iter().filter(|&&lamp| level >= lamp).count();
        match self.meter.0.keep(node, shown.show_meter && visible, make_meter) {
            Some(meter) => {
                if self.meter.1.replace(lit) != Some(lit) {
                    meter.set_mesh(&lamps(lit));
                }
                meter.set_position(place + Vector3::UP * (radius + 0.04));
            }
            None => self.meter.1 = None,
        }
        if let Some(label) = self.label.keep(node, shown.show_label && visible, make_label) {
            let text = if shown.label.is_empty() {
                node.get_name().to_string()
            } else {
                shown.label.clone()
            };
            label.set_text(&text);
            label.set_position(place + Vector3::UP * (radius + 0.04));
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{player} has no animation \"{name}\"")]
pub struct MissingAnimation {
    player: StringName,
    name: StringName,
}

/// Shows the frame of the node's animation that its `state` stands for.
pub fn scrub(node: &mut Gd<SoundNode>) -> Result<(), MissingAnimation> {
    let (player, name, state) = {
        let mut sound = node.bind_mut();
        if sound.state_follows_level {
            sound.state = activity(sound.held_level_db);
        }
        (sound.get_animation_player(), sound.animation.clone(), sound.state)
    };
    let Some(mut player) = player.filter(|_| !name.is_empty()) else { return Ok(()) };
    if !player.has_animation(&name) {
        return Err(MissingAnimation { player: player.get_name(), name });
    }
    // Its type differs between versions of Godot.
    player.set("assigned_animation", &name.to_variant());
    let time = f64::from(if state > 0.0 { state.min(0.9999) } else { 0.0 })
        * player.get_current_animation_length();
    player.seek_ex(time).update(true).done();
    Ok(())
}

fn make_meter() -> Gd<MeshInstance3D> {
    let mut material = glowing(Color::WHITE);
    material.set_billboard_mode(BillboardMode::ENABLED);
    instance(None, &material)
}

/// A row of lamps on a dark plate.
fn lamps(lit: usize) -> Gd<Mesh> {
    const PITCH: f32 = 0.026;
    let quad = |middle: f32, width: f32, height: f32, colour: Color| {
        let corners =
            [(-1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0), (1.0, 1.0), (1.0, -1.0)];
        corners
            .map(|(x, y)| (Vector3::new(middle + x * width / 2.0, y * height / 2.0, 0.0), colour))
    };
    let plate = quad(
        0.0,
        PITCH * LAMPS.len() as f32 + 0.01,
        0.044,
        Color::from_rgba(0.03, 0.03, 0.05, 0.85),
    );
    let row = LAMPS.iter().enumerate().flat_map(|(index, &level)| {
        let colour = match Lamp::at(level) {
            Lamp::Green => Color::from_rgb(0.2, 0.9, 0.35),
            Lamp::Yellow => Color::from_rgb(1.0, 0.85, 0.15),
            Lamp::Red => Color::from_rgb(1.0, 0.2, 0.15),
        };
        let middle = PITCH * (index as f32 - (LAMPS.len() - 1) as f32 / 2.0);
        quad(middle, 0.8 * PITCH, 0.03, colour.with_alpha(if index < lit { 1.0 } else { 0.12 }))
    });
    parts::mesh(PrimitiveType::TRIANGLES, plate.into_iter().chain(row))
}

fn make_label() -> Gd<Label3D> {
    let mut label = parts::label(0.0009);
    label.set_as_top_level(true);
    label.set_billboard_mode(BillboardMode::ENABLED);
    // Clear of the meter, from wherever it is seen.
    label.set_offset(Vector2::new(0.0, 70.0));
    label
}
