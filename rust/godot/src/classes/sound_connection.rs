use clangor_engine::Propagation;
use clangor_macros::godot_properties;
use godot::classes::notify::NodeNotification;
use godot::prelude::*;

use super::{SoundListener, SoundMapping, SoundNode};
use crate::services;

/// Carries sound from a SoundNode to another, or to a SoundListener.
#[godot_properties(Propagation)]
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct SoundConnection {
    base: Base<Node>,
}

impl SoundConnection {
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
            _ => self.check_properties().err().map(|error| error.to_string()),
        }
    }
}

#[godot_api]
impl INode for SoundConnection {
    fn on_notification(&mut self, what: NodeNotification) {
        if what == NodeNotification::ENTER_TREE {
            services::start();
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
