use clangor_interaction::{Carriage, Joystick, Leaning};
use godot::classes::{Camera3D, Curve, Engine, XrOrigin3D, XrServer};
use godot::prelude::*;

use crate::convert::{vec3, vector3};
use crate::displays::Comfort;
use crate::runtime::rays::Rays;
use crate::runtime::roster::{Complaint, children};

/// Moves the XROrigin3D that it is a child of, in the direction in which the player leans.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct HumanJoystick {
    /// While this is off, the player only rides with the origin's parent.
    #[export]
    #[init(val = true)]
    enabled: bool,
    /// Keeps the origin facing its parent, so that leaning sideways circles it.
    #[export]
    lock_to_parent: bool,
    /// Rising and crouching climb and sink, and the player does not fall.
    #[export]
    flying: bool,
    /// How far the head can be from the centre with no travel.
    #[export(range = (0.0, 1.0, 0.005, suffix = "m"))]
    #[init(val = Leaning::default().dead_zone)]
    dead_zone: f32,
    /// How far it is from the centre at full speed.
    #[export(range = (0.01, 2.0, 0.005, suffix = "m"))]
    #[init(val = Leaning::default().full_lean)]
    full_lean: f32,
    /// The share of the full speed between those two. With none it grows with the square.
    #[export]
    response: Option<Gd<Curve>>,
    /// At the full lean.
    #[export(range = (0.0, 20.0, 0.05, or_greater, suffix = "m/s"))]
    #[init(val = Leaning::default().max_speed)]
    max_speed: f32,
    /// How fast the speed can change.
    #[export(range = (0.1, 50.0, 0.1, or_greater, suffix = "m/s²"))]
    #[init(val = Leaning::default().acceleration)]
    acceleration: f32,
    /// The layers that are walls and floors.
    #[export(flags_3d_physics)]
    #[init(val = 1)]
    collision_mask: u32,

    #[export_group(name = "Comfort")]
    /// Draws the dead zone and the head's offset on the floor.
    #[export]
    #[init(val = true)]
    show_ring: bool,
    /// How far the view narrows at full speed.
    #[export(range = (0.0, 1.0, 0.01))]
    vignette: f32,
    /// Adds to the lean, for keys or a thumbstick: in the origin's frame, and 1 long for full speed.
    #[var]
    push: Vector3,
    joystick: Joystick,
    carriage: Carriage,
    comfort: Comfort,
    complaint: Complaint,
    /// When it changes, the runtime has recentred, and so must this.
    reference: Transform3D,
    base: Base<Node3D>,
}

impl HumanJoystick {
    /// Its settings, its origin and that one's camera, or what is wrong.
    fn rig(&self) -> Result<(Leaning, Gd<Node3D>, Gd<Camera3D>), String> {
        let &Self { dead_zone, full_lean, max_speed, acceleration, flying, .. } = self;
        let leaning = Leaning { dead_zone, full_lean, max_speed, acceleration, flying };
        leaning.check().map_err(|error| error.to_string())?;
        let origin = self.base().get_parent().and_then(|it| it.try_cast::<XrOrigin3D>().ok());
        let origin = origin.ok_or("put it under an XROrigin3D")?.upcast::<Node3D>();
        let camera = children(&origin).next().ok_or("its origin needs an XRCamera3D")?;
        Ok((leaning, origin, camera))
    }

    fn travel(&mut self, duration: f32) -> Result<(), String> {
        let (leaning @ Leaning { max_speed, flying, .. }, mut origin, camera) = self.rig()?;
        let server = XrServer::singleton();
        if std::mem::replace(&mut self.reference, server.get_reference_frame()) != self.reference {
            self.recenter();
        }
        // A headset's camera is at the origin until it is first tracked.
        let (head, scale) = (camera.get_position(), server.get_world_scale() as f32);
        let sensed = (head != Vector3::ZERO && self.enabled).then(|| vec3(head) / scale);
        let curve = self.response.clone();
        let response = |share: f32| {
            curve.as_ref().map_or(share * share, |it| {
                it.sample(it.get_min_domain() + share * it.get_domain_range())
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
            let body = [Vector3 { y: 0.0, ..head }, head].map(|it| vec3(origin.to_global(it)));
            let walking = (!flying).then_some(duration);
            let step = self.carriage.carry(body, step, walking, scale, rays.at_walls());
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
            .map(|it| [vector3(it * scale), head].map(on_floor));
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
    fn physics_process(&mut self, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        let (problem, node) = (self.travel(delta as f32).err(), self.to_gd());
        self.complaint.set(&node, problem);
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.rig().err())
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

    /// What the lean asks for, in the origin's frame and in metres a second.
    #[func]
    fn get_velocity(&self) -> Vector3 {
        vector3(self.joystick.velocity)
    }
}
