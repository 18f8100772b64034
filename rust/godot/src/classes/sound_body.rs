use clangor_engine::Error;
use clangor_macros::godot_properties;
use clangor_properties::tables::SOUND_BODY;
use godot::classes::notify::Node3DNotification;
use godot::classes::{AnimatableBody3D, IAnimatableBody3D};
use godot::prelude::*;

use crate::services;

/// A rigid body that Clangor's own physics moves, for contacts timed within the tick. Give it
/// CollisionShape3D children, and a SoundNode.
///
/// Without a `physics_material_override`, its friction and bounce are its SoundNode's material's.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = AnimatableBody3D, init, tool)]
pub struct SoundBody {
    /// Impulses since the last tick, each with its offset from the origin unless it is central.
    pub impulses: Vec<(Vector3, Option<Vector3>)>,
    base: Base<AnimatableBody3D>,
}

impl SoundBody {
    pub fn checked_mass(&self) -> Result<f32, Error> {
        let row = SOUND_BODY.property("mass").expect("its table has a mass");
        Error::check("the mass", self.mass, row.range[0]..=row.range[1])
    }
}

#[godot_api]
impl IAnimatableBody3D for SoundBody {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE && services::start() {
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
