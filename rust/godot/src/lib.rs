//! Clangor's GDExtension.
//!
//! Its modules are layers, and each uses only those below it:
//!
//! - `controls` are the classes that act on a scene: menus, manipulators, links and the singleton.
//! - `links`, `editing` and `scenes` do their work.
//! - `runtime` reads the scene once a physics tick, drives the crates below, and emits signals.
//! - `geometry` reads colliders for the acoustics.
//! - `rules` decides what the bodies of a level sound as.
//! - `classes` are the nodes and resources that it reads. They hold properties and do no work, so
//!   they can be made, loaded or changed on any thread until they enter the tree.
//! - `loading` stands between Godot and godot-rust, so that the library loads wherever it can.

#[macro_use]
mod log;

mod audition;
mod baking;
mod bulk;
mod classes;
mod colliders;
mod controls;
mod convert;
mod describe;
mod displays;
mod editing;
mod editor;
mod files;
mod geometry;
mod links;
mod loading;
mod output;
mod overlays;
mod parts;
mod problem_log;
mod rays;
mod registry;
mod report;
mod rig;
mod rules;
mod runtime;
mod scenes;
mod services;
mod settings;
mod streams;
mod tree;
mod visible;
mod worlds;
mod xr;

use godot::classes::{Engine, Os};
use godot::prelude::*;

use crate::controls::SoundEngine;

struct Clangor;

// SAFETY: Godot reaches this through `loading` alone, and gdext upholds Godot's side of the contract.
#[gdextension(entry_symbol = clangor_godot_rust_init)]
unsafe impl ExtensionLibrary for Clangor {
    fn on_stage_init(stage: InitStage) {
        if stage == InitStage::Scene {
            clangor_engine::panics::report_only_once();
            services::install(runtime::SERVICES);
            if cfg!(target_os = "android") {
                // Before Android 13 the system's own is one that an app cannot write to.
                let cache = Os::singleton().get_cache_dir().to_string();
                let _ = tempfile::env::override_temp_dir(cache.as_ref());
            }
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
