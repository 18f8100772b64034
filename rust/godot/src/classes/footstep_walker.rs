use clangor_engine::{Error, Wearer};
use clangor_interaction::Source;
use clangor_macros::godot_properties;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use crate::services;

/// Makes footsteps. Put it under an XROrigin3D or under a character.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepWalker {
    pub insoles: Option<[[f32; 2]; 2]>,
    /// The values of the ground force since the last tick.
    pub forces: Vec<f32>,
    pub active: Source,
    base: Base<Node3D>,
}

impl FootstepWalker {
    pub fn wearer(&self) -> Result<Wearer, Error> {
        Wearer::new(&self.shoe.to_string(), self.weight, self.foot_length)
    }

    /// The source that is asked for, unless that is left open.
    pub fn only(&self) -> Option<Source> {
        Source::ALL.into_iter().find(|source| self.source == source.name())
    }

    pub fn problem(&self) -> Option<String> {
        let has_one_foot = self.get_left_foot().is_some() != self.get_right_foot().is_some();
        let error =
            self.wearer().err().or(self.check_properties().err()).map(|error| error.to_string());
        error.or(has_one_foot.then(|| "set both left_foot and right_foot, or neither".into()))
    }
}

#[godot_api]
impl INode3D for FootstepWalker {
    fn on_validate_property(&self, property: &mut godot::register::info::PropertyInfo) {
        super::list_buses(property);
    }

    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            services::start();
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let surface =
            super::find_surface(&self.default_surface).err().map(|error| error.to_string());
        super::warnings(self.problem().into_iter().chain(surface))
    }
}

#[godot_api]
impl FootstepWalker {
    /// The `foot` ("left" or "right") came down on the preset `surface`. An ordinary step has a
    /// `strength` of 1.
    #[signal]
    pub fn stepped(foot: GString, surface: GString, strength: f32);

    /// Gives the latest values of pressure insoles, in any unit. Call it as often as they come.
    #[func]
    pub fn set_insoles(&mut self, left_heel: f32, left_toe: f32, right_heel: f32, right_toe: f32) {
        self.insoles = Some([[left_heel, left_toe], [right_heel, right_toe]]);
    }

    /// Gives the latest ground reaction force, where an ordinary step peaks at 1. It takes the place
    /// of the microphones. Call it as often as values come.
    #[func]
    pub fn set_ground_force(&mut self, force: f32) {
        self.forces.extend((self.forces.len() < 1000).then_some(force));
    }

    /// Returns the source that is in use: "shoes", "insoles", "microphones", "head" or "gait".
    #[func]
    fn get_active_source(&self) -> GString {
        self.active.name().into()
    }

    #[func]
    pub fn get_left_foot(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.left_foot)
    }

    #[func]
    pub fn get_right_foot(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.right_foot)
    }
}
