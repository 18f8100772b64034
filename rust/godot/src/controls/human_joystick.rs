use clangor_interaction::{Carriage, Joystick, Leaning};
use clangor_macros::godot_properties;
use godot::classes::{Camera3D, Engine, XrOrigin3D};
use godot::prelude::*;

use crate::classes;
use crate::convert::{vec3, vector3};
use crate::describe::Describe;
use crate::overlays::Comfort;
use crate::problem_log::{ProblemLog, guard};
use crate::rays::Rays;
use crate::rig::RigError;
use crate::tree::children;

/// Moves the XROrigin3D that it is a child of, in the direction in which the player leans.
#[godot_properties(Leaning)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct HumanJoystick {
    joystick: Joystick,
    carriage: Carriage,
    comfort: Comfort,
    problem_log: ProblemLog,
    /// When it changes, the runtime has recentred, and so must this.
    reference: Transform3D,
    base: Base<Node3D>,
}

impl HumanJoystick {
    /// Its settings, its origin and that one's camera, or what is wrong.
    fn rig(&self) -> Result<(Leaning, Gd<Node3D>, Gd<Camera3D>), RigError> {
        let leaning = self.describe()?;
        leaning.check()?;
        let origin =
            self.base().get_parent().and_then(|parent| parent.try_cast::<XrOrigin3D>().ok());
        let origin = origin.ok_or(RigError::NoOrigin)?.upcast::<Node3D>();
        let camera = children(&origin).next().ok_or(RigError::NoHeadset)?;
        Ok((leaning, origin, camera))
    }

    fn travel(&mut self, duration: f32) -> Result<(), RigError> {
        let (leaning @ Leaning { max_speed, flying, .. }, mut origin, camera) = self.rig()?;
        if std::mem::replace(&mut self.reference, crate::xr::reference_frame()) != self.reference {
            self.recenter();
        }
        // A headset's camera is at the origin until it is first tracked.
        let (head, scale) = (camera.get_position(), crate::xr::world_scale() as f32);
        let sensed = (head != Vector3::ZERO && self.enabled).then(|| vec3(head) / scale);
        let curve = self.response.clone();
        let response = |share: f32| {
            curve.as_ref().map_or(share * share, |curve| {
                curve.sample(curve.get_min_domain() + share * curve.get_domain_range())
            })
        };
        self.joystick.push = vec3(self.push);
        self.joystick.advance(sensed, &leaning, response, duration);
        if !self.enabled {
            self.joystick = Joystick::default();
        } else if sensed.is_some()
            && let Some(mut rays) = Rays::new(origin.get_world_3d(), self.collision_mask)
        {
            let step = vec3(
                origin.get_global_basis() * vector3(self.joystick.velocity) * scale * duration,
            );
            let body =
                [Vector3 { y: 0.0, ..head }, head].map(|point| vec3(origin.to_global(point)));
            let walking = (!flying).then_some(duration);
            let step =
                self.carriage.carry(body, step, walking, scale, rays.at(crate::rays::is_wall));
            if step.length() > 1e-6 {
                origin.global_translate(vector3(step));
            }
        }
        if self.lock_to_parent {
            face_parent(&mut origin, head);
        }
        let on_floor = |point: Vector3| {
            origin
                .get_global_transform()
                .translated_local(Vector3 { y: 0.0, ..point })
                .scaled_local(Vector3::splat(scale))
        };
        let places = self
            .joystick
            .centre
            .filter(|_| self.show_ring)
            .map(|centre| [vector3(centre * scale), head].map(on_floor));
        self.comfort.show_ring(&origin, places, leaning);
        self.comfort.show_vignette(
            &camera.upcast(),
            self.vignette * self.joystick.velocity.length() / max_speed.max(1e-6),
        );
        Ok(())
    }
}

/// Turns `origin` about the `head`, and keeps the horizon level.
fn face_parent(origin: &mut Gd<Node3D>, head: Vector3) {
    let before = origin.get_transform() * head;
    // Standing over the parent, any way round is as good.
    if before.x.hypot(before.z) > 0.3 {
        let rotation = Vector3 { y: before.x.atan2(before.z), ..origin.get_rotation() };
        origin.set_rotation(rotation);
        let position = origin.get_position() + before - origin.get_transform() * head;
        origin.set_position(position);
    }
}

#[godot_api]
impl INode3D for HumanJoystick {
    #[func(gd_self)]
    fn physics_process(this: Gd<Self>, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        guard(this, |mut this| {
            let (node, problem) = (this.clone(), this.bind_mut().travel(delta as f32).err());
            this.bind_mut().problem_log.set(&node, problem);
        });
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        classes::warnings(self.rig().err())
    }

    fn exit_tree(&mut self) {
        self.comfort = Comfort::default();
    }
}

#[godot_api]
impl HumanJoystick {
    /// Makes the place where the head is now the centre.
    #[func]
    fn recenter(&mut self) {
        self.joystick.centre = None;
    }

    /// Returns the velocity that the lean asks for, in the origin's frame and in metres a second.
    #[func]
    fn get_velocity(&self) -> Vector3 {
        vector3(self.joystick.velocity)
    }
}
