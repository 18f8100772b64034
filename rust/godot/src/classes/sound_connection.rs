use clangor_engine::Propagation;
use godot::classes::notify::NodeNotification;
use godot::prelude::*;

use super::{SoundListener, SoundNode};
use crate::runtime;

/// Carries sound from a SoundNode to another, or to a SoundListener.
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct SoundConnection {
    /// The node whose sound it carries.
    #[export]
    #[var(get, set)]
    source: Option<Gd<SoundNode>>,
    /// A SoundNode, or a SoundListener. To a listener this replaces the automatic connection.
    #[export]
    #[var(get, set)]
    sink: Option<Gd<Node3D>>,
    /// How much quieter distance makes the sound. 0 is not at all, and 50 is nature.
    #[export_group(name = "Features")]
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().distance_decay)]
    distance_decay: f32,
    /// Scales the source's radiation factor and the sink's sensitivity factor.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().angular_rolloff)]
    angular_rolloff: f32,
    /// How much of the travel time applies, and with it of the Doppler shift.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().doppler)]
    doppler: f32,
    /// More bass within half a metre.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().proximity)]
    proximity: f32,
    /// What air, and any wall in the way, takes from the sound.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().absorption)]
    absorption: f32,
    /// Less treble behind the source, and behind a sink that is a SoundNode.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().incidence)]
    incidence: f32,
    /// How much goes to the rooms around the sink.
    #[export(range = (0.0, 200.0, 0.1, or_greater, suffix = "%"))]
    #[init(val = Propagation::default().reverb)]
    reverb: f32,
    /// Draws a line, with arrows that travel while the source sounds.
    #[export_group(name = "Display and Mappings")]
    #[export]
    pub show_line: bool,
    /// What drives its properties.
    #[export]
    pub mappings: super::Mappings,
    base: Base<Node>,
}

impl SoundConnection {
    pub fn propagation(&self) -> Propagation {
        let &Self {
            distance_decay,
            angular_rolloff,
            doppler,
            proximity,
            absorption,
            incidence,
            reverb,
            ..
        } = self;
        Propagation {
            distance_decay,
            angular_rolloff,
            doppler,
            proximity,
            absorption,
            incidence,
            reverb,
        }
    }

    /// What is wrong with the settings. An end that is missing may have been freed, and is not.
    pub fn problem(&self) -> Option<String> {
        let hears = |sink: &Gd<Node3D>| {
            sink.clone().try_cast::<SoundNode>().is_ok()
                || sink.clone().try_cast::<SoundListener>().is_ok()
        };
        match (self.get_source(), self.get_sink()) {
            (_, Some(sink)) if !hears(&sink) => {
                Some("the sink cannot hear; choose a SoundNode or a SoundListener".into())
            }
            (Some(source), Some(sink)) if source.instance_id() == sink.instance_id() => Some(
                "the source is also the sink; for feedback, go through a second SoundNode".into(),
            ),
            _ => self.propagation().check().err().map(|error| error.to_string()),
        }
    }
}

#[godot_api]
impl INode for SoundConnection {
    fn on_notification(&mut self, what: NodeNotification) {
        if what == NodeNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let open = self.get_source().is_none() || self.get_sink().is_none();
        super::warnings(self.problem().or(open.then(|| "set both the source and the sink".into())))
    }
}

#[godot_api]
impl SoundConnection {
    #[func]
    pub fn get_source(&self) -> Option<Gd<SoundNode>> {
        super::alive(&self.source)
    }

    #[func]
    pub fn get_sink(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.sink)
    }

    #[func]
    fn set_source(&mut self, source: Option<Gd<SoundNode>>) {
        self.source = source;
        self.base_mut().update_configuration_warnings();
    }

    #[func]
    fn set_sink(&mut self, sink: Option<Gd<Node3D>>) {
        self.sink = sink;
        self.base_mut().update_configuration_warnings();
    }
}
