use clangor_engine::driver::{Audio, NodeState, Problem, Request};
use clangor_engine::scene::{NodeSpec, Shown};
use clangor_engine::{Crush, Error};
use clangor_macros::godot_properties;
use clangor_properties::Description;
use glam::Quat;
use godot::classes::notify::Node3DNotification;
use godot::classes::{AnimationPlayer, AudioStream, AudioStreamPlayback};
use godot::prelude::*;

use super::{SoundCrumple, SoundEffect, SoundMapping, SoundMaterial};
use crate::describe::Describe;
use crate::streams::{self, Playback};
use crate::{colliders, files, services};

/// A place that sounds. It emits what it hears through connections, its `stream`, and the contacts
/// of its parent body.
#[godot_properties(NodeSpec, Shown)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundNode {
    #[init(val = -120.0)]
    pub held_level_db: f32,
    #[init(val = -120.0)]
    pub level_db: f32,
    /// What its driver is asked to do, and what that reports.
    pub driven: NodeState,
    pub playback: Option<Gd<AudioStreamPlayback>>,
    /// How far it has been pressed, from 0 to 1.
    pub pressure: f32,
    base: Base<Node3D>,
}

impl SoundNode {
    pub fn shows_anything(&self) -> bool {
        self.show_radiation
            || self.show_sensitivity
            || self.show_laser
            || self.show_spotlight
            || self.show_meter
            || self.show_label
    }

    fn mark_dirty(&self) {
        services::mark_dirty(self.to_gd().instance_id());
    }

    /// Whether it has mappings, displays or a state that moves.
    pub fn needs_update_each_tick(&self) -> bool {
        self.shows_anything()
            || self.state_follows_level
            || self.animation_player.is_some()
            || !self.mappings.is_empty()
    }

    /// Its description as a file has it, but for the name of its stream. One that is playing starts
    /// again when it is loaded.
    pub fn saved(&self) -> Result<NodeSpec, Error> {
        Ok(NodeSpec {
            autoplay: self.autoplay || self.is_playing(),
            looping: self.stream.as_ref().is_some_and(streams::loops),
            patch: files::unalias(&self.patch).to_string(),
            ..self.describe()?
        })
    }

    /// What keeps its material from sounding.
    fn material_problems(&self, spec: &NodeSpec) -> Vec<Problem> {
        let Some(material) = &spec.material else { return Vec::new() };
        let shape = colliders::body_above(&self.base()).map_or(Some(Problem::NoBody), |body| {
            colliders::acoustic_problem(&body).map(|cause| Problem::CannotRing(cause.to_string()))
        });
        material.check().err().map(Problem::Material).into_iter().chain(shape).collect()
    }
}

#[godot_api]
impl INode3D for SoundNode {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE
            && services::start()
            && self.autoplay
            && self.stream.is_some()
            && self.playback.is_none()
        {
            self.play(0.0);
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        let name = property.to_string();
        // Where a silent node is does not matter.
        if !["position", "rotation", "transform"].iter().any(|suffix| name.ends_with(suffix)) {
            self.mark_dirty();
        }
        name == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let spec: NodeSpec = self.description();
        let crumple = spec.crumple.as_ref().and_then(|crumple| crumple.crumple().err());
        let effects = SoundEffect::chain(&self.effect)
            .and_then(|chain| chain.iter().try_for_each(|effect| Ok(effect.check_ranges()?)));
        let faults = [
            self.check_properties().err().map(Problem::from),
            crumple.map(|error| Problem::Within("crumple", error)),
            effects.err().map(|error| Problem::Within("effect", error)),
        ];
        let mut problems = Vec::from_iter(faults.iter().flatten().map(Problem::to_string));
        let is_mute = self.autoplay && self.stream.is_none();
        problems.extend(
            is_mute.then(|| "there is nothing to play; set stream, or turn off autoplay".into()),
        );
        problems.extend(self.material_problems(&spec).iter().map(Problem::to_string));
        for (directivity, name) in
            spec.directivities(Quat::IDENTITY).iter().zip(["radiation", "sensitivity"])
        {
            problems.extend(directivity.check().err().map(|error| error.to_string()));
            let idle = directivity.factor == 0.0 && !directivity.rolloff.is_empty();
            problems.extend(
                idle.then(|| format!("the {name} roll-off does nothing; set {name}_factor to 1")),
            );
        }
        super::warnings(problems)
    }
}

#[godot_api]
impl SoundNode {
    /// The parent body hit something at `speed` metres a second, at `position` in the world.
    #[signal]
    pub fn impacted(speed: f32, position: Vector3);

    /// The stream has played to its end.
    #[signal]
    pub fn finished();

    /// The crumple has given way some more. At a `progress` of 1 it is flat.
    #[signal]
    pub fn crushed(progress: f32);

    /// Presses hard enough to crush this node's `crumple` this far, from 0 to 1.
    #[func]
    pub fn crush(&mut self, #[opt(default = 1.0)] amount: f32) {
        if self.crumple.is_some() {
            self.pressure = self.pressure.max(amount).min(1.0);
            self.mark_dirty();
        }
    }

    /// Returns how far the crumple is crushed, from 0 to 1.
    #[func]
    pub fn get_crush_progress(&self) -> f32 {
        self.driven.crushing.as_ref().map_or(0.0, Crush::progress)
    }

    /// Makes the crumple whole again.
    #[func]
    pub fn uncrush(&mut self) {
        (self.pressure, self.driven.crushing) = (0.0, None);
    }

    /// Plays the stream, from `from_position` seconds into it.
    #[func]
    pub fn play(&mut self, #[opt(default = 0.0)] from_position: f64) {
        self.mark_dirty();
        let is_seekable = from_position.is_finite() && self.loop_length <= 0.0;
        let from = if is_seekable { from_position.max(0.0) } else { 0.0 };
        let playback = self.stream.as_ref().and_then(|stream| Playback::start(stream, from));
        self.playback = playback.as_ref().map(Playback::object);
        match playback {
            Some(playback) => {
                self.driven.playback_position = from;
                self.driven.request = Some(Request::Play(Audio::Decoder(Box::new(playback))));
            }
            None => godot_error!(
                "Clangor: {} has nothing to play; set its stream.",
                self.base().get_name()
            ),
        }
    }

    /// Goes on from `to_position` seconds into the stream, if it is playing.
    #[func]
    fn seek(&mut self, to_position: f64) {
        if self.is_playing() {
            self.play(to_position);
        }
    }

    /// Returns how far into its stream this node is, in seconds.
    #[func]
    fn get_playback_position(&self) -> f64 {
        if self.is_playing() { self.driven.playback_position } else { 0.0 }
    }

    /// Returns the RMS level of what this node has emitted in the last 30 ms or so, in dBFS, from −120.
    #[func]
    fn get_level_db(&self) -> f32 {
        self.level_db
    }

    /// Fades the stream out.
    #[func]
    fn stop(&mut self) {
        (self.driven.request, self.playback) = (Some(Request::Stop), None);
        self.mark_dirty();
    }

    /// Returns whether the stream is playing.
    #[func]
    pub fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// Returns the playback of the stream while it plays, as an AudioStreamGenerator needs.
    #[func]
    fn get_stream_playback(&self) -> Option<Gd<AudioStreamPlayback>> {
        self.playback.clone()
    }

    #[func]
    pub fn get_animation_player(&self) -> Option<Gd<AnimationPlayer>> {
        super::alive(&self.animation_player)
    }

    #[func]
    fn set_playing(&mut self, playing: bool) {
        if playing { self.play(0.0) } else { self.stop() }
    }

    #[func]
    fn set_material(&mut self, material: Option<Gd<SoundMaterial>>) {
        self.material = material;
        self.mark_dirty();
        self.base_mut().update_configuration_warnings();
    }

    #[func]
    fn set_stream(&mut self, stream: Option<Gd<AudioStream>>) {
        self.stop();
        self.stream = stream;
    }
}
