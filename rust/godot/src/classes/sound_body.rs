use clangor_engine::Error;
use godot::classes::notify::Node3DNotification;
use godot::classes::{AnimatableBody3D, IAnimatableBody3D};
use godot::prelude::*;

use crate::runtime;

/// A rigid body that Clangor's own physics moves, for contacts timed within the tick. Give it
/// CollisionShape3D children, and a SoundNode.
///
/// Without a `physics_material_override`, its friction and bounce are its SoundNode's material's.
#[derive(GodotClass)]
#[class(base = AnimatableBody3D, init, tool)]
pub struct SoundBody {
    /// A heavier body strikes harder. How it rings comes from its shape and material.
    #[export(range = (0.001, 1000.0, 0.001, or_greater, exp, suffix = "kg"))]
    #[var(set)]
    #[init(val = 1.0)]
    mass: f32,
    /// Scales the gravity on it.
    #[export(range = (-8.0, 8.0, 0.001, or_less, or_greater))]
    #[init(val = 1.0)]
    pub gravity_scale: f32,
    /// Holds the body still. Other things still collide with it.
    #[export]
    pub freeze: bool,

    #[export_group(name = "Motion")]
    /// In metres a second.
    #[export]
    #[var(hint = NONE, hint_string = "suffix:m/s")]
    pub linear_velocity: Vector3,
    /// In radians a second, as for a RigidBody3D.
    #[export]
    #[var(hint = NONE, hint_string = "suffix:rad/s")]
    pub angular_velocity: Vector3,
    /// How fast it loses speed.
    #[export(range = (0.0, 100.0, 0.001, suffix = "1/s"))]
    pub linear_damp: f32,
    /// This is also what brings a rolling body to rest.
    #[export(range = (0.0, 100.0, 0.001, suffix = "1/s"))]
    #[init(val = 0.5)]
    pub angular_damp: f32,
    /// Impulses since the last tick, each with its offset from the origin unless it is central.
    pub impulses: Vec<(Vector3, Option<Vector3>)>,
    base: Base<AnimatableBody3D>,
}

impl SoundBody {
    pub fn checked_mass(&self) -> Result<f32, Error> {
        Error::check("the mass", self.mass, 0.000_01..=1e7)
    }
}

#[godot_api]
impl IAnimatableBody3D for SoundBody {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE && runtime::start() {
            // With this on, Godot would undo every move until its own next step.
            self.base_mut().set_sync_to_physics(false);
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.checked_mass().err().map(|error| error.to_string()))
    }
}

#[godot_api]
impl SoundBody {
    /// Applies `impulse`, in N·s, at `position` from the body's origin, both along the world's axes.
    #[func]
    fn apply_impulse(
        &mut self,
        impulse: Vector3,
        #[opt(default = Vector3::ZERO)] position: Vector3,
    ) {
        self.impulses.push((impulse, Some(position)));
    }

    /// Applies `impulse`, in N·s, without turning the body.
    #[func]
    fn apply_central_impulse(&mut self, impulse: Vector3) {
        self.impulses.push((impulse, None));
    }

    #[func]
    fn set_mass(&mut self, mass: f32) {
        self.mass = mass;
        self.base_mut().update_configuration_warnings();
    }
}
