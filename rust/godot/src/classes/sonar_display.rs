use clangor_dsp::sonar::Timbre;
use clangor_engine::sonar::{Scan, SonarSettings};
use clangor_engine::{Error, choose};
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use crate::runtime;

/// Casts sixteen rays around itself, and sounds louder toward what is near. Put it under the camera.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SonarDisplay {
    /// While this is off, it is silent and casts no rays.
    #[export]
    #[init(val = true)]
    pub enabled: bool,
    /// In the rotating plane a pillar pulses and a wall is steady.
    #[var(hint = ENUM, hint_string = "rotating_plane,random")]
    #[export]
    #[init(val = "rotating_plane".into())]
    scan: GString,
    /// FM is easier to locate, and water easier to bear.
    #[var(hint = ENUM, hint_string = "water,fm")]
    #[export]
    #[init(val = "water".into())]
    voice: GString,
    /// Amplitude falls with this power of distance.
    #[export_group(name = "Distance")]
    #[export(range = (0.0, 8.0, 0.1))]
    #[init(val = SonarSettings::default().distance_power)]
    distance_power: f32,
    /// Anything nearer is at full level.
    #[export(range = (0.01, 10.0, 0.01, or_greater, suffix = "m"))]
    #[init(val = SonarSettings::default().full_distance)]
    full_distance: f32,
    /// Anything further is silent.
    #[export(range = (1.0, 100.0, 0.1, or_greater, suffix = "m"))]
    #[init(val = 10.0)]
    pub max_distance: f32,
    /// How fast the rotating plane turns.
    #[export_group(name = "Scan and Level")]
    #[export(range = (-720.0, 720.0, 0.1, suffix = "°/s"))]
    #[init(val = SonarSettings::default().rotation_speed)]
    rotation_speed: f32,
    /// Of all its voices.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    volume_db: f32,
    /// The layers that its rays hit.
    #[export(flags_3d_physics)]
    #[init(val = u32::MAX)]
    pub collision_mask: u32,
    pub ranges: Vec<f32>,
    /// What a sensor has given, and for how many more seconds it counts.
    pub given: Option<(Vec<f32>, f32)>,
    base: Base<Node3D>,
}

impl SonarDisplay {
    pub fn describe(&self) -> Result<(SonarSettings, Timbre), Error> {
        let &Self { distance_power, full_distance, rotation_speed, volume_db, .. } = self;
        let scan: Scan = choose("the scan", &self.scan.to_string())?;
        let settings =
            SonarSettings { scan, distance_power, full_distance, rotation_speed, volume_db };
        settings.check()?;
        Error::check("max_distance", self.max_distance, 0.01..=1e5)?;
        Ok((settings, choose("the voice", &self.voice.to_string())?))
    }
}

#[godot_api]
impl INode3D for SonarDisplay {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.describe().err().map(|error| error.to_string()))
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

    /// The last scan in metres, from straight ahead round to the left. INF is nothing in range.
    #[func]
    fn get_ranges(&self) -> PackedFloat32Array {
        self.ranges.as_slice().into()
    }
}
