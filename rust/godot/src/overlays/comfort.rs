//! What a `HumanJoystick` shows: a ring on the floor, and a vignette.

use clangor_interaction::Leaning;
use godot::classes::mesh::PrimitiveType;
use godot::classes::{Mesh, MeshInstance3D, QuadMesh, Shader, ShaderMaterial};
use godot::prelude::*;

use crate::parts::{self, HiddenChild, glowing, instance};

/// It fills the view of each eye, and darkens by the angle from straight ahead.
const VIGNETTE: &str = "shader_type spatial;
render_mode unshaded, depth_test_disabled, cull_disabled, fog_disabled;
uniform float amount;
void vertex() { POSITION = vec4(VERTEX.xy, 1.0, 1.0); }
void fragment() {
    vec4 ray = INV_PROJECTION_MATRIX * vec4(SCREEN_UV * 2.0 - 1.0, 0.5, 1.0);
    float angle = atan(length(ray.xy) / abs(ray.z));
    float edge = mix(1.1, 0.45, amount);
    ALBEDO = vec3(0.0);
    ALPHA = smoothstep(edge, edge + 0.25, angle) * min(4.0 * amount, 1.0);
}";

#[derive(Default)]
pub struct Comfort {
    ring: HiddenChild<MeshInstance3D>,
    drawn: Option<Leaning>,
    dot: HiddenChild<MeshInstance3D>,
    vignette: HiddenChild<MeshInstance3D>,
}

impl Comfort {
    /// `places` are the centre and the point under the head, on the floor.
    pub fn show_ring(
        &mut self,
        parent: &Gd<Node3D>,
        places: Option<[Transform3D; 2]>,
        leaning: Leaning,
    ) {
        let colour = Color::from_rgb(0.35, 0.85, 1.0);
        let ring = self.ring.keep(parent, places.is_some(), || instance(None, &glowing(colour)));
        let dot = self.dot.keep(parent, places.is_some(), || {
            instance(Some(&bands(&[(0.0, 0.03, 1.0)])), &glowing(Color::WHITE))
        });
        let (Some(ring), Some(dot), Some([centre, under])) = (ring, dot, places) else {
            self.drawn = None;
            return;
        };
        if self.drawn.replace(leaning) != Some(leaning) {
            let (inner, outer) = (leaning.dead_zone, leaning.full_lean);
            ring.set_mesh(&bands(&[
                (inner, outer, 0.12),
                (inner - 0.005, inner + 0.005, 0.9),
                (outer - 0.003, outer + 0.003, 0.5),
            ]));
        }
        ring.set_transform(centre.translated(Vector3::UP * 0.01));
        dot.set_transform(under.translated(Vector3::UP * 0.015));
    }

    /// From 0 for none to 1 for a tunnel.
    pub fn show_vignette(&mut self, camera: &Gd<Node3D>, amount: f32) {
        let Some(veil) =
            self.vignette.keep(camera, amount > 0.0 || self.vignette.is_made(), make_vignette)
        else {
            return;
        };
        veil.set_visible(amount > 0.0);
        if let Some(Ok(mut material)) =
            veil.get_material_override().map(Gd::try_cast::<ShaderMaterial>)
        {
            material.set_shader_parameter("amount", &amount.min(1.0).to_variant());
        }
    }
}

/// Flat rings, each by its two radii and its opacity.
fn bands(all: &[(f32, f32, f32)]) -> Gd<Mesh> {
    const STEPS: u8 = 64;
    let corners = all.iter().flat_map(|&(inner, outer, alpha)| {
        let quad = [(inner, 0), (outer, 0), (outer, 1), (inner, 0), (outer, 1), (inner, 1)];
        (0..STEPS).flat_map(move |step| {
            quad.map(|(radius, next)| {
                let angle = std::f32::consts::TAU * f32::from(step + next) / f32::from(STEPS);
                (
                    Vector3::new(angle.cos(), 0.0, angle.sin()) * radius,
                    Color::WHITE.with_alpha(alpha),
                )
            })
        })
    });
    parts::mesh(PrimitiveType::TRIANGLES, corners)
}

fn make_vignette() -> Gd<MeshInstance3D> {
    let (mut shader, mut material, mut quad) =
        (Shader::new_gd(), ShaderMaterial::new_gd(), QuadMesh::new_gd());
    shader.set_code(VIGNETTE);
    material.set_shader(&shader);
    material.set_render_priority(127);
    quad.set_size(Vector2::splat(2.0));
    let mut veil = instance(Some(&quad.upcast()), &glowing(Color::BLACK));
    veil.set_as_top_level(false);
    veil.set_material_override(&material);
    veil.set_extra_cull_margin(10.0);
    veil
}
