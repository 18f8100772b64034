//! Clangor's GDExtension.
//!
//! `classes` are what users see: properties, signals and warnings. They do no work of their own.
//! Once a physics tick the `runtime` reads them, drives the crates below, and then tells them what
//! happened. So a node can be made, loaded or changed on any thread until it enters the tree.

mod audition;
mod classes;
mod convert;
mod displays;
mod editing;
mod editor;
mod files;
mod links;
mod output;
mod runtime;
mod scenes;
mod settings;
mod streams;

use godot::classes::Engine;
use godot::prelude::*;

use crate::classes::SoundEngine;

struct Clangor;

// SAFETY: this is the library's one entry point, and gdext upholds Godot's side of the contract.
#[gdextension]
unsafe impl ExtensionLibrary for Clangor {
    fn on_stage_init(stage: InitStage) {
        if stage == InitStage::Scene {
            settings::register();
            Engine::singleton().register_singleton("SoundEngine", &SoundEngine::new_alloc());
        }
    }

    fn on_stage_deinit(stage: InitStage) {
        if stage == InitStage::Scene {
            runtime::shut_down();
            if let Some(singleton) = Engine::singleton().get_singleton("SoundEngine") {
                Engine::singleton().unregister_singleton("SoundEngine");
                singleton.free();
            }
        }
    }
}
