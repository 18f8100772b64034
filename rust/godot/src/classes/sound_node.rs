use clangor_engine::driver::{Audio, NodeState, Problem};
use clangor_engine::scene::{NodeSpec, Shown};
use clangor_engine::{Crush, Error, Material};
use clangor_macros::godot_properties;
use clangor_properties::Description;
use glam::Quat;
use godot::classes::audio_server::PlaybackType;
use godot::classes::notify::Node3DNotification;
use godot::classes::{AnimationPlayer, AudioStream, AudioStreamPlayback, Mesh};
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use super::{SoundCrumple, SoundEffect, SoundMapping, SoundMaterial};
use crate::describe::Describe;
use crate::streams::{self, Parameters, Playback};
use crate::visible::Wish;
use crate::{audition, colliders, files, services};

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
    /// The newest one, until all have ended.
    pub playback: Option<Gd<AudioStreamPlayback>>,
    parameters: Parameters,
    /// Whether a tick has found it outside the tree, so that it is not merely changing its parent.
    pub has_left: bool,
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

    /// Whether it would sound as wood under a body, with no material.
    pub fn has_no_other_sound(&self) -> bool {
        let is_player = self.attenuation_model != i64::from(Self::ATTENUATION_NATURAL);
        self.stream.is_none() && self.input_channel == 0 && self.patch.is_empty() && !is_player
    }

    /// What the body that it voices with `material` is to ring as, unless that is its collider.
    pub fn wish(&self, material: &Material) -> Option<Wish> {
        let mesh = self.mesh.clone().map(|mesh| (mesh, self.to_gd().upcast()));
        let insists = mesh.is_some() || self.shape_source == "mesh";
        Wish::of(material).filter(|_| self.shape_source != "collider").map(|wish| Wish {
            insists,
            mesh,
            ..wish
        })
    }

    /// The body that it voices, and with what.
    pub fn voiced(&self) -> Option<(Gd<Node3D>, Material)> {
        let body = colliders::body_above(&self.base()).filter(|body| body.is_inside_tree())?;
        let own = self.material.as_ref().map(|material| material.bind().description());
        Some((body, own.or_else(|| self.has_no_other_sound().then(Material::default))?))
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
            autoplay: self.autoplay || self.has_stream_playback(),
            looping: self.stream.as_ref().is_some_and(streams::loops),
            patch: files::unalias(&self.patch).to_string(),
            ..self.describe()?
        })
    }

    /// Starts the stream so many seconds in, and leaves it paused if it is.
    pub fn start(&mut self, from_position: f64) {
        self.mark_dirty();
        let is_seekable = from_position.is_finite() && self.loop_length <= 0.0;
        let from = if is_seekable { from_position.max(0.0) } else { 0.0 };
        let stream = self.stream.as_ref().map(|stream| self.parameters.adapt(stream));
        let start = |stream| Playback::start_with(stream, from, |new| self.parameters.apply(new));
        let Some((stream, playback)) = stream.as_ref().and_then(|own| Some((own, start(own)?)))
        else {
            let name = self.base().get_name();
            return log_error!("Clangor: {name} has nothing to play; set its stream.");
        };
        if stream.is_monophonic() {
            self.driven.stop();
        }
        self.playback = Some(playback.object());
        self.driven.play(Audio::Decoder(Box::new(playback)), self.max_polyphony.max(1) as usize);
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

/// Whether `node` is a `SoundNode` that plays or is paused.
pub fn has_playback(node: &Gd<Node>) -> bool {
    node.clone().try_cast::<SoundNode>().is_ok_and(|sound| sound.bind().has_stream_playback())
}

/// Stops a `SoundNode`, and then `plays` it from its start. One that is paused stays so.
pub fn restart(node: &Gd<Node>, plays: bool) {
    let Ok(mut sound) = node.clone().try_cast::<SoundNode>() else { return };
    let mut sound = sound.bind_mut();
    sound.stop();
    if plays {
        sound.start(0.0);
    }
}

#[godot_api]
impl INode3D for SoundNode {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE && services::start() {
            let is_new = std::mem::take(&mut self.has_left) || self.playback.is_none();
            if is_new && self.autoplay && self.stream.is_some() && !self.driven.is_starting() {
                self.start(0.0);
            }
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        let name = property.to_string();
        // Where a silent node is does not matter.
        if !["position", "rotation", "transform"].iter().any(|suffix| name.ends_with(suffix)) {
            self.mark_dirty();
        }
        self.parameters.set(&name, &value, self.playback.as_mut())
            || (name == "mappings" && super::set_untyped(&mut self.mappings, &value))
    }

    fn on_get(&self, property: StringName) -> Option<Variant> {
        self.parameters.get(&property)
    }

    fn on_get_property_list(&mut self) -> Vec<PropertyInfo> {
        self.parameters.list(self.stream.as_ref())
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::list_buses(property);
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
    /// The level falls by 6 dB at each doubling of the distance, as on an AudioStreamPlayer3D.
    #[constant]
    const ATTENUATION_INVERSE_DISTANCE: i32 = 0;
    /// The level falls by 12 dB at each doubling of the distance.
    #[constant]
    const ATTENUATION_INVERSE_SQUARE_DISTANCE: i32 = 1;
    /// The level falls by 14 dB at each doubling of the distance.
    #[constant]
    const ATTENUATION_LOGARITHMIC: i32 = 2;
    /// The level does not fall with distance.
    #[constant]
    const ATTENUATION_DISABLED: i32 = 3;
    /// The sound spreads as it does in air.
    #[constant]
    const ATTENUATION_NATURAL: i32 = 4;

    /// The parent body hit something at `speed` metres a second, at `position` in the world.
    #[signal]
    pub fn impacted(speed: f32, position: Vector3);

    /// A playback of the stream has reached its end.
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
        self.stream_paused = false;
        self.start(from_position);
    }

    /// Goes on from `to_position` seconds into the stream, if it has been started.
    #[func]
    fn seek(&mut self, to_position: f64) {
        if self.has_stream_playback() {
            self.stop();
            self.start(to_position);
        }
    }

    /// Returns how far into its stream the newest playback is, in seconds.
    #[func]
    fn get_playback_position(&self) -> f64 {
        self.driven.playback_position.unwrap_or(0.0)
    }

    /// Returns the RMS level of what this node has emitted in the last 30 ms or so, in dBFS, from −120.
    #[func]
    fn get_level_db(&self) -> f32 {
        self.level_db
    }

    /// Fades the stream out.
    #[func]
    fn stop(&mut self) {
        self.driven.stop();
        self.playback = None;
        self.mark_dirty();
    }

    /// Returns whether the stream is playing, and not paused.
    #[func]
    fn is_playing(&self) -> bool {
        let is_running = || self.base().is_inside_tree() && self.base().can_process();
        self.has_stream_playback()
            && !self.stream_paused
            && (self.driven.is_starting() || is_running())
    }

    /// Returns whether the stream has been started and has not ended. It may be paused.
    #[func]
    pub fn has_stream_playback(&self) -> bool {
        self.playback.is_some()
    }

    /// Returns that streams are mixed as they play. An AnimationPlayer's audio track asks this.
    #[func]
    fn get_playback_type(&self) -> PlaybackType {
        PlaybackType::STREAM
    }

    #[func]
    fn get_volume_linear(&self) -> f32 {
        clangor_dsp::decibels_to_gain(self.volume_db)
    }

    #[func]
    fn set_volume_linear(&mut self, volume_linear: f32) {
        self.volume_db = 20.0 * volume_linear.max(0.0).log10();
        self.mark_dirty();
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

    /// Returns whether this node is in the tree, under a body, and set up to sound its contacts.
    #[func]
    fn is_voicing_body(&self) -> bool {
        self.voiced().is_some()
    }

    /// Returns what this node plays for a knock on its body, in a random place, as the body is held in
    /// the scene. It returns null if the node voices no body. A mesh that is new is solved first, which
    /// takes about a second.
    #[func]
    fn audition(&self) -> Option<Gd<AudioStream>> {
        let (body, material) = self.voiced()?;
        audition::knock_on(&body, material.clone(), self.wish(&material), None)
    }

    /// As `audition()`, for a knock where a ray in the world meets the body's mesh. It returns null
    /// if the ray misses.
    #[func]
    fn audition_at(&self, origin: Vector3, direction: Vector3) -> Option<Gd<AudioStream>> {
        let (body, material) = self.voiced()?;
        audition::knock_on(&body, material.clone(), self.wish(&material), Some([origin, direction]))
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
        let lists_clips = |own: &Gd<AudioStream>| own.is_class("AudioStreamInteractive");
        let changes_list = self.stream.iter().chain(&stream).any(lists_clips);
        self.stream = stream;
        if changes_list {
            self.base_mut().notify_property_list_changed();
        }
    }
}
