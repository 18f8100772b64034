//! The `parameters/…` properties that a stream gives the node that plays it, as on Godot's players.

use godot::classes::{AudioStream, AudioStreamPlayback};
use godot::prelude::*;
use godot::register::info::{PropertyHint, PropertyHintInfo, PropertyInfo};

const PREFIX: &str = "parameters/";
/// Of an AudioStreamInteractive.
const CLIP: &str = "switch_to_clip";
/// Of a recording. It overrules the recording's own setting.
const LOOPING: &str = "looping";

/// Those that have been set.
#[derive(Default)]
pub struct Parameters(Vec<(String, Variant)>);

impl Parameters {
    /// Returns whether `property` is a parameter. `playback` is told of it at once.
    pub fn set(
        &mut self,
        property: &str,
        value: &Variant,
        playback: Option<&mut Gd<AudioStreamPlayback>>,
    ) -> bool {
        let Some(name) = property.strip_prefix(PREFIX) else { return false };
        self.0.retain(|(own, _)| own != name);
        self.0.push((name.into(), value.clone()));
        playback.into_iter().for_each(|playback| tell(playback, name, value));
        true
    }

    pub fn get(&self, property: &StringName) -> Option<Variant> {
        let property = (!self.0.is_empty()).then(|| property.to_string())?;
        self.value(property.strip_prefix(PREFIX)?).cloned()
    }

    fn value(&self, name: &str) -> Option<&Variant> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// The stream to play in place of `stream`.
    pub fn adapt(&self, stream: &Gd<AudioStream>) -> Gd<AudioStream> {
        match self.value(LOOPING).and_then(|value| value.try_to().ok()) {
            Some(looping) => super::looped(stream.clone(), looping),
            None => stream.clone(),
        }
    }

    /// Tells a new playback of them all.
    pub fn apply(&self, playback: &mut Gd<AudioStreamPlayback>) {
        self.0.iter().for_each(|(name, value)| tell(playback, name, value));
    }

    /// Those to show in the inspector, and to save.
    pub fn list(&self, stream: Option<&Gd<AudioStream>>) -> Vec<PropertyInfo> {
        let mut list = Vec::new();
        if let Some(stream) = stream.filter(|stream| stream.is_class("AudioStreamInteractive")) {
            let clips = 0..stream.get("clip_count").try_to().unwrap_or(0);
            let names = clips.map(|clip| stream.get(&format!("clip_{clip}/name")).to_string());
            let hint_string = GString::from(&Vec::from_iter(names).join(","));
            let clip = PropertyInfo::new_export::<GString>(&format!("{PREFIX}{CLIP}"));
            list.push(
                clip.with_hint_info(PropertyHintInfo { hint: PropertyHint::ENUM, hint_string }),
            );
        }
        if self.value(LOOPING).is_some_and(|value| !value.is_nil()) {
            list.push(PropertyInfo::new_export::<bool>(&format!("{PREFIX}{LOOPING}")));
        }
        list
    }
}

/// Godot has no call for this that an extension can make, so each kind of playback has its own.
fn tell(playback: &mut Gd<AudioStreamPlayback>, name: &str, value: &Variant) {
    if playback.has_method("_set_parameter") && playback.get_script().is_some() {
        playback.call("_set_parameter", vslice![StringName::from(name), value.clone()]);
    } else if name == CLIP && value.booleanize() && playback.has_method("switch_to_clip_by_name") {
        playback.call("switch_to_clip_by_name", std::slice::from_ref(value));
    }
}
