//! Draws the debug overlay. Its labels stand in the world, so a headset shows them too.

use godot::classes::base_material_3d::BillboardMode;
use godot::classes::label_3d::DrawFlags;
use godot::classes::node::PhysicsInterpolationMode;
use godot::classes::{Label3D, Mesh, MeshInstance3D};
use godot::global::{HorizontalAlignment, VerticalAlignment};
use godot::prelude::*;

use crate::parts::{self, HiddenChild};

/// How wide a pixel of text looks, in rad. A line is then about a degree and a half high.
const PIXEL_ANGLE: f32 = 0.00036;
/// The height of a line and the width of a letter, in pixels.
const LINE: f32 = 88.0;
const LETTER: f32 = 34.0;

pub struct Note {
    pub position: Vector3,
    pub text: String,
    pub colour: Color,
}

#[derive(Default)]
pub struct Labels(Vec<HiddenChild<Label3D>>, HiddenChild<MeshInstance3D>);

fn label() -> Gd<Label3D> {
    let mut label = parts::label(PIXEL_ANGLE);
    label.set_billboard_mode(BillboardMode::ENABLED);
    label.set_draw_flag(DrawFlags::DISABLE_DEPTH_TEST, true);
    label.set_horizontal_alignment(HorizontalAlignment::LEFT);
    label.set_vertical_alignment(VerticalAlignment::TOP);
    label.set_render_priority(101);
    label.set_outline_render_priority(100);
    label.set_physics_interpolation_mode(PhysicsInterpolationMode::OFF);
    label
}

impl Labels {
    /// Shows `notes` and `lines` and nothing else, to an `eye` that looks along its −Z. One that would cover an
    /// earlier one is moved down.
    pub fn show(
        &mut self,
        parent: &Gd<Node>,
        notes: &[Note],
        lines: Option<Gd<Mesh>>,
        eye: Transform3D,
    ) {
        if let Some((holder, lines)) =
            self.1.keep(parent, lines.is_some(), || parts::overlay(99)).zip(lines)
        {
            holder.set_mesh(&lines);
        }
        self.0.resize_with(notes.len(), HiddenChild::default);
        let mut taken: Vec<Rect2> = Vec::new();
        for (child, Note { position, text, colour }) in self.0.iter_mut().zip(notes) {
            let Some(label) = child.keep(parent, true, label) else { continue };
            let seen = eye.basis.orthonormalized().transposed() * (*position - eye.origin);
            let depth = (-seen.z).max(0.3);
            let corner = Vector2::new(seen.x, -seen.y) / (depth * PIXEL_ANGLE);
            let width = text.lines().map(|line| line.chars().count()).max().unwrap_or(0);
            let size = Vector2::new(LETTER * width as f32, LINE * text.lines().count() as f32);
            let mut area = Rect2::new(corner, size);
            while let Some(other) =
                taken.iter().find(|other| other.intersects_exclude_borders(area))
            {
                area.position.y = other.end().y + 1.0;
            }
            taken.push(area);
            label.set_text(text);
            label.set_modulate(*colour);
            label.set_pixel_size(PIXEL_ANGLE * depth);
            label.set_offset(Vector2::new(-LETTER / 2.0, corner.y - area.position.y + LINE / 2.0));
            label.set_position(*position);
        }
    }
}
