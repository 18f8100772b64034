use clangor_dsp::sonar::Timbre;
use clangor_engine::sonar::SonarSettings;
use clangor_engine::{Error, choose};
use clangor_macros::godot_properties;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use crate::describe::Describe;
use crate::services;

/// Casts sixteen rays around itself, and sounds louder toward what is near. Put it under the camera.
#[godot_properties(SonarSettings)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SonarDisplay {
    pub ranges: Vec<f32>,
    /// What a sensor has given, and for how many more seconds it counts.
    pub given: Option<(Vec<f32>, f32)>,
    base: Base<Node3D>,
}

impl SonarDisplay {
    pub fn settings(&self) -> Result<(SonarSettings, Timbre), Error> {
        self.check_properties()?;
        Ok((self.describe()?, choose("voice", &self.voice.to_string())?))
    }
}

#[godot_api]
impl INode3D for SonarDisplay {
    fn on_validate_property(&self, property: &mut godot::register::info::PropertyInfo) {
        super::list_buses(property);
    }

    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            services::start();
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.check_properties().err())
    }
}

#[godot_api]
impl SonarDisplay {
    /// Takes a real sensor's ranges in place of the rays, for the next two seconds. They are evenly
    /// spaced, from straight ahead round to the left, and one that is not above 0 is nothing in range.
    #[func]
    pub fn set_ranges(&mut self, ranges: PackedFloat32Array) {
        self.given = (!ranges.is_empty()).then(|| (ranges.to_vec(), 2.0));
    }

    /// Returns the last scan in metres, from straight ahead round to the left. INF is nothing in range.
    #[func]
    fn get_ranges(&self) -> PackedFloat32Array {
        self.ranges.as_slice().into()
    }
}
