use clangor_engine::scene::ListenerSpec;
use clangor_engine::{Directivity, Error, choose};
use godot::classes::Curve;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::Mappings;
use crate::convert::directivity;
use crate::{files, runtime};

/// Where the scene is heard from, facing −Z. Without one, the current camera listens.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundListener {
    /// What its channels are for.
    #[var(hint = ENUM, hint_string = "binaural,stereo,quad,5.1,7.1,speakers,microphones,ambisonic")]
    #[export]
    #[init(val = "binaural".into())]
    format: GString,
    /// Head-related impulse responses to use in place of MIT KEMAR. It can be changed at any time.
    #[export(file = "*.sofa")]
    hrtf_file: GString,
    /// The azimuth (to the left) and elevation of each loudspeaker or microphone, in degrees.
    #[export]
    directions: PackedVector2Array,
    /// From 0 for all round, through 1 for a cardioid, to ever narrower.
    #[export(range = (0.0, 20.0, 0.01, or_greater))]
    #[init(val = 1.0)]
    microphone_factor: f32,
    /// It has 4, 9 or 16 channels, as AmbiX.
    #[export(range = (1.0, 3.0, 1.0))]
    #[init(val = 1)]
    ambisonic_order: u8,
    /// The first of the output's channels that it plays on. With 0, only its recording has it.
    #[export(range = (0.0, 64.0, 1.0))]
    #[init(val = 1)]
    first_channel: u8,
    /// What drives its properties.
    #[export]
    pub mappings: Mappings,
    #[export_group(name = "Sensitivity", prefix = "sensitivity_")]
    /// Where it hears best, in its own frame.
    #[export]
    #[init(val = Vector3::FORWARD)]
    sensitivity_direction: Vector3,
    /// From 0 for all round, through 1 for the roll-off itself, to ever narrower.
    #[export(range = (0.0, 20.0, 0.01, or_greater))]
    sensitivity_factor: f32,
    /// The gain from 0° to 180°. With none it is a cardioid.
    #[export]
    sensitivity_rolloff: Option<Gd<Curve>>,
    base: Base<Node3D>,
}

impl SoundListener {
    pub fn describe(&self) -> Result<ListenerSpec, Error> {
        let Directivity { direction, factor, rolloff } = self.sensitivity();
        Ok(ListenerSpec {
            format: choose("the format", &self.format.to_string())?,
            hrtf_file: self.hrtf_file.to_string(),
            directions: self.directions.as_slice().iter().map(|it| it.to_array()).collect(),
            microphone_factor: self.microphone_factor,
            ambisonic_order: self.ambisonic_order.into(),
            first_channel: self.first_channel.into(),
            sensitivity_direction: direction.into(),
            sensitivity_factor: factor,
            sensitivity_rolloff: rolloff,
        })
    }

    fn sensitivity(&self) -> Directivity {
        directivity(self.sensitivity_direction, self.sensitivity_factor, &self.sensitivity_rolloff)
    }
}

#[godot_api]
impl INode3D for SoundListener {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let layout = self.describe().and_then(|it| it.layout());
        super::warnings(layout.and(self.sensitivity().check()).err().map(|it| it.to_string()))
    }
}

#[godot_api]
impl SoundListener {
    /// Records this listener's own channels to a 32-bit float WAV file, until `stop_recording()` or
    /// until it leaves the tree.
    #[func(gd_self)]
    fn start_recording(this: Gd<Self>, path: GString) -> godot::global::Error {
        let path = files::globalize(&path);
        super::recorded(runtime::with_listener(&this, |engine, id| {
            engine.start_listener_recording(id, &path)
        }))
    }

    /// Ends the recording. The file is complete when this returns.
    #[func(gd_self)]
    fn stop_recording(this: Gd<Self>) -> godot::global::Error {
        super::recorded(runtime::with_listener(&this, |engine, id| {
            engine.stop_listener_recording(id)
        }))
    }
}
