use clangor_dsp::spectrum;
use clangor_engine::Directivity;
use clangor_interaction::display::wireframe;
use glam::{Quat, Vec3};
use godot::classes::{AudioStream, Curve};
use godot::global::Error;
use godot::prelude::*;

use crate::convert::{directivity, vector3};
use crate::rules::Labels;
use crate::streams::Playback;
use crate::{baking, classes, files, geometry, runtime, scenes, streams};

/// This singleton plays all of Clangor's sound. Call it from the main thread.
#[derive(GodotClass)]
#[class(base = Object, init, tool)]
pub struct SoundEngine {
    preview: Labels,
}

#[godot_api]
impl SoundEngine {
    /// Records the output to a 32-bit float WAV file, until `stop_recording()` or the end of
    /// the game.
    #[func]
    fn start_recording(&self, path: GString) -> Error {
        let path = files::globalize(&path);
        classes::recorded(runtime::with(|runtime| runtime.engine.start_recording(&path)))
    }

    /// Ends the recording. The file is complete when this returns.
    #[func]
    fn stop_recording(&self) -> Error {
        classes::recorded(runtime::with(|runtime| runtime.engine.stop_recording()))
    }

    /// Returns the `output`, the `rate` in hertz, the constant `delay` in seconds, the `voices` that
    /// sound, the `load` as a share of real time, the device's `buffer` in frames, the counts of
    /// `underruns` and of `dropped` sounds, and how many of the worker's jobs are `pending`.
    #[func]
    fn get_stats(&self) -> VarDictionary {
        let running = runtime::with(|runtime| {
            (
                runtime.output.name(),
                runtime.engine.rate(),
                runtime.engine.delay(),
                runtime.engine.stats(),
            )
        });
        let (output, rate, delay, stats) = running.unwrap_or(("none", 0, 0.0, Default::default()));
        vdict! {
            "output" => output,
            "rate" => rate,
            "delay" => delay,
            "voices" => stats.voices,
            "load" => stats.load,
            "buffer" => stats.buffer,
            "underruns" => stats.underruns as i64,
            "dropped" => stats.dropped as i64,
            "pending" => stats.pending,
        }
    }

    /// Returns text to send with a bug report: the platform, the instruction set, the sound device with
    /// its real buffer and rate, the load, the headset's trackers, and the latest errors and warnings.
    #[func]
    fn get_report(&self) -> GString {
        (&crate::report::gather()).into()
    }

    /// The solved modes that an export needs for a SoundNode, or for a body that a rule gives
    /// `material`: the contents of a file, by its name.
    #[func]
    fn _bake_modes(
        &self,
        node: Gd<Node3D>,
        material: Option<Gd<classes::SoundMaterial>>,
    ) -> VarDictionary {
        baking::bake(node, material).unwrap_or_default()
    }

    /// For the editor: draws the paths, openings and rooms of the scene under `root`, as they are heard at `ear`
    /// and seen from `eye`. With no `root` it draws nothing.
    #[func]
    fn _draw_acoustics(&mut self, root: Option<Gd<Node>>, ear: Vector3, eye: Transform3D) {
        self.preview = Labels::default();
        if let Some(root) = root.filter(|root| root.is_inside_tree()) {
            let sketch = geometry::preview(&root, ear);
            self.preview.show(&root, &sketch.notes, sketch.mesh(), eye);
        }
    }

    #[func]
    fn _get_monitor(&self, key: GString, factor: f64) -> f64 {
        factor * self.get_stats().get_or_nil(&key).try_to_relaxed().unwrap_or(0.0)
    }

    /// Returns the ends of lines that draw a roll-off, as far from the origin as its gain is large.
    #[func]
    fn get_wireframe(
        &self,
        direction: Vector3,
        factor: f32,
        rolloff: Option<Gd<Curve>>,
    ) -> PackedVector3Array {
        let beam = directivity(direction, factor, &rolloff);
        let turn = Quat::from_rotation_arc(Vec3::NEG_Z, beam.direction.normalize_or(Vec3::NEG_Z));
        let upright =
            beam.check().ok().map(|()| wireframe(&Directivity { direction: Vec3::NEG_Z, ..beam }));
        upright.into_iter().flatten().map(|end| vector3(turn * end)).collect()
    }

    /// Returns the levels of a stream's first ten seconds in `bands` of equal width in octaves, from 40 Hz to
    /// 20 kHz, in dB below the strongest.
    #[func]
    fn get_spectrum(&self, stream: Option<Gd<AudioStream>>, bands: u16) -> PackedFloat32Array {
        let Some(mut playback) = stream.and_then(|stream| Playback::start(&stream, 0.0)) else {
            return PackedFloat32Array::new();
        };
        spectrum::bands(&playback.read_mono(10.0, 48_000), 48e3, bands.into()).into()
    }

    /// Saves the sound nodes, listeners, rooms, connections and mappings from `root` down as a TOML
    /// file. The file is replaced whole or not at all.
    #[func]
    fn save_scene(&self, root: Option<Gd<Node>>, path: GString) -> Error {
        let Some(root) = root else {
            log_error!("Clangor: save_scene needs the node whose children it is to save.");
            return Error::ERR_INVALID_PARAMETER;
        };
        let saved = scenes::snapshot(&root, scenes::members(&root), &path, None)
            .and_then(scenes::Snapshot::write)
            .inspect_err(|error| log_error!("Clangor: cannot save {error}."));
        saved.map_or(Error::ERR_FILE_CANT_WRITE, |()| Error::OK)
    }

    /// Returns a new node that holds the scene in the file, to be added to the tree. With any fault
    /// it prints the line and the cause, and returns null. The scene can read files under its own
    /// folder, the project and the `allowed_folders`.
    #[func]
    fn load_scene(
        &self,
        path: GString,
        #[opt(default = &PackedStringArray::new())] allowed_folders: PackedStringArray,
    ) -> Option<Gd<Node3D>> {
        let allowed: Vec<_> = allowed_folders.as_slice().iter().map(files::globalize).collect();
        scenes::read(&path, &allowed, streams::rate())
            .map(|files| scenes::build(files).root)
            .inspect_err(|error| log_error!("Clangor: cannot load {error}."))
            .ok()
    }

    /// Returns a synthesised loop for a SoundNode's `stream`. An unknown name gives an error that lists
    /// them, and null.
    #[func]
    fn get_phrase(&self, name: GString) -> Option<Gd<AudioStream>> {
        streams::phrase(&name.to_string(), streams::rate())
            .inspect_err(|error| log_error!("Clangor: {error}."))
            .ok()
    }
}
