//! Starts the addon's editor plugin, so that nobody has to turn it on.

use godot::classes::{EditorPlugin, IEditorPlugin, Script};
use godot::prelude::*;

const PLUGIN: &str = "res://addons/clangor/editor/plugin.gd";

#[derive(GodotClass)]
#[class(base = EditorPlugin, init, tool, internal)]
struct ClangorEditor {
    base: Base<EditorPlugin>,
}

#[godot_api]
impl IEditorPlugin for ClangorEditor {
    fn ready(&mut self) {
        let made = try_load::<Script>(PLUGIN).ok().map(|mut script| script.call("new", &[]));
        match made.and_then(|plugin| plugin.try_to::<Gd<Node>>().ok()) {
            Some(plugin) => self.base_mut().add_child(&plugin),
            None => log_error!(
                "Clangor: {PLUGIN} is missing; put the whole addon in res://addons/clangor."
            ),
        }
    }
}
