use clangor_engine::scene::{Facing, NodeSpec, Shown};
use clangor_engine::{Crush, Directivity, Error, PatchParameters, choose};
use godot::classes::notify::Node3DNotification;
use godot::classes::{AnimationPlayer, AudioStream, AudioStreamPlayback, Curve};
use godot::prelude::*;

use super::{Mappings, SoundCrumple, SoundEffect, SoundMaterial};
use crate::convert::directivity;
use crate::runtime::{self, physics};
use crate::streams;

/// What a script has asked of the stream since the last tick.
pub enum Request {
    Play(Gd<AudioStreamPlayback>),
    Stop,
}

/// A place that sounds. It emits what it hears through connections, its `stream`, and the contacts
/// of its parent body.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundNode {
    /// Voices the contacts of the body above this node. With neither a material nor a stream, a
    /// body's own child sounds as wood.
    #[export]
    #[var(set)]
    pub material: Option<Gd<SoundMaterial>>,
    /// Any audio stream. Its channels are mixed to one.
    #[export]
    #[var(set)]
    pub stream: Option<Gd<AudioStream>>,
    /// Plays the stream when the node enters the tree.
    #[export]
    pub autoplay: bool,
    /// Whether the stream is playing. Setting it plays from the start, or stops.
    #[var(get = is_playing, set)]
    playing: PhantomVar<bool>,
    /// Of all that it emits.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    pub volume_db: f32,
    /// What all that it emits goes through.
    #[export]
    pub effect: Option<Gd<SoundEffect>>,
    /// Whether every listener hears this node without a SoundConnection.
    #[export]
    #[init(val = true)]
    pub auto_connect: bool,
    /// Makes it crushable.
    #[export]
    pub crumple: Option<Gd<SoundCrumple>>,
    /// What drives its properties.
    #[export]
    pub mappings: Mappings,

    #[export_group(name = "Playback")]
    /// Scales the stream's speed and pitch.
    #[export(range = (0.01, 4.0, 0.01, or_greater))]
    #[init(val = 1.0)]
    pub pitch_scale: f32,
    /// With more than 0, the stream plays as a loop of this length, in step with every other.
    #[export(range = (0.0, 300.0, 0.001, suffix = "s"))]
    pub loop_length: f32,

    #[export_group(name = "Input")]
    /// Plays this channel of an input device, counted from 1.
    #[export(range = (0.0, 64.0, 1.0))]
    pub input_channel: u8,
    /// Part of that device's name. With none, the default input.
    #[export]
    pub input_device: GString,

    #[export_group(name = "Pure Data")]
    /// A Pure Data patch that comes before `effect`. Its [inlet~] gets all that the node hears and
    /// plays. It needs libpd.
    #[export(file = "*.pd")]
    pub patch: GString,
    /// Numbers for the patch's [receive] objects, by their names.
    #[export]
    patch_parameters: VarDictionary,
    #[export_group(name = "Radiation", prefix = "radiation_")]
    /// Where it sounds best, in its own frame.
    #[export]
    #[init(val = Vector3::FORWARD)]
    radiation_direction: Vector3,
    /// From 0 for all round, through 1 for the roll-off itself, to ever narrower.
    #[export(range = (0.0, 20.0, 0.01, or_greater))]
    radiation_factor: f32,
    /// The gain from 0° to 180°. With none it is a cardioid.
    #[export]
    radiation_rolloff: Option<Gd<Curve>>,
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
    #[export_group(name = "Displays")]
    /// Draws the roll-off of its radiation as an orange wireframe.
    #[export]
    show_radiation: bool,
    /// Draws that of its sensitivity in blue.
    #[export]
    show_sensitivity: bool,
    /// Draws a beam along `display_direction`.
    #[export]
    show_laser: bool,
    /// Shines along it, as widely as it sounds, and more brightly the louder it is.
    #[export]
    show_spotlight: bool,
    /// Draws its level.
    #[export]
    show_meter: bool,
    /// Draws `label`, facing the viewer.
    #[export]
    show_label: bool,
    /// With none, the node's name.
    #[export]
    pub label: GString,
    /// The direction that the laser and the spotlight show, and that a rolling hand focuses.
    #[var(hint = ENUM, hint_string = "radiation,sensitivity")]
    #[export]
    #[init(val = "radiation".into())]
    pub display_direction: GString,
    /// Of the laser and the spotlight.
    #[export(color_no_alpha)]
    #[init(val = { let [r, g, b] = Shown::default().display_color; Color::from_rgb(r, g, b) })]
    display_color: Color,
    /// How far through `animation` the `animation_player` is held.
    #[export(range = (0.0, 1.0, 0.001))]
    pub state: f32,
    /// Sets `state` from the level: 0 at −60 dB, and 1 at 0 dB.
    #[export]
    pub state_follows_level: bool,
    /// What holds `animation`.
    #[export]
    #[var(get)]
    animation_player: Option<Gd<AnimationPlayer>>,
    /// The one that `state` scrubs.
    #[export]
    pub animation: StringName,
    #[init(val = -120.0)]
    pub held_level_db: f32,
    #[init(val = -120.0)]
    pub level_db: f32,
    pub playback_position: f64,
    pub request: Option<Request>,
    pub playback: Option<Gd<AudioStreamPlayback>>,
    /// How far it has been pressed, and how far it has given way.
    pub pressure: f32,
    pub crushing: Option<Crush>,
    base: Base<Node3D>,
}

impl SoundNode {
    /// Its radiation and its sensitivity, in its own frame.
    pub fn directivities(&self) -> [Directivity; 2] {
        self.beams().map(|(direction, factor, rolloff)| directivity(direction, factor, rolloff))
    }

    pub fn parameters(&self) -> PatchParameters {
        let all = self.patch_parameters.iter_shared();
        all.filter_map(|(name, value)| Some((name.to_string(), value.try_to_relaxed().ok()?)))
            .collect()
    }

    pub fn shows_anything(&self) -> bool {
        self.show_radiation
            || self.show_sensitivity
            || self.show_laser
            || self.show_spotlight
            || self.show_meter
            || self.show_label
    }

    fn nudge(&self) {
        runtime::nudge(self.to_gd().instance_id());
    }

    /// Whether it has mappings, displays or a state that moves.
    pub fn is_adorned(&self) -> bool {
        self.shows_anything()
            || self.state_follows_level
            || self.animation_player.is_some()
            || !self.mappings.is_empty()
    }

    /// The direction, factor and roll-off of its radiation and of its sensitivity.
    pub fn beams(&self) -> [(Vector3, f32, &Option<Gd<Curve>>); 2] {
        [
            (self.radiation_direction, self.radiation_factor, &self.radiation_rolloff),
            (self.sensitivity_direction, self.sensitivity_factor, &self.sensitivity_rolloff),
        ]
    }

    pub fn facing(&self) -> Result<Facing, Error> {
        choose("display_direction", &self.display_direction.to_string())
    }

    pub fn shown(&self) -> Result<Shown, Error> {
        let &Self {
            show_radiation,
            show_sensitivity,
            show_laser,
            show_spotlight,
            show_meter,
            show_label,
            state,
            state_follows_level,
            display_color: Color { r, g, b, .. },
            ..
        } = self;
        Ok(Shown {
            show_radiation,
            show_sensitivity,
            show_laser,
            show_spotlight,
            show_meter,
            show_label,
            label: self.label.to_string(),
            display_direction: self.facing()?,
            display_color: [r, g, b],
            state,
            state_follows_level,
        })
    }

    /// All but the name of its stream. One that is playing starts again when it is loaded.
    pub fn describe(&self) -> Result<NodeSpec, Error> {
        let [radiation, sensitivity] = self.directivities();
        Ok(NodeSpec {
            stream: String::new(),
            autoplay: self.autoplay || self.is_playing(),
            looping: self.stream.as_ref().is_some_and(streams::loops),
            loop_length: self.loop_length,
            pitch_scale: self.pitch_scale,
            input_channel: self.input_channel.into(),
            input_device: self.input_device.to_string(),
            volume_db: self.volume_db,
            auto_connect: self.auto_connect,
            radiation_direction: radiation.direction.into(),
            radiation_factor: radiation.factor,
            radiation_rolloff: radiation.rolloff,
            sensitivity_direction: sensitivity.direction.into(),
            sensitivity_factor: sensitivity.factor,
            sensitivity_rolloff: sensitivity.rolloff,
            patch: crate::files::unalias(&self.patch).to_string(),
            patch_parameters: self.parameters(),
            effect: SoundEffect::chain(&self.effect)?,
        })
    }
}

#[godot_api]
impl INode3D for SoundNode {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE
            && runtime::start()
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
        if !["position", "rotation", "transform"].iter().any(|it| name.ends_with(it)) {
            self.nudge();
        }
        name == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let crumple = self.crumple.as_ref().and_then(|it| it.bind().describe().err());
        let mut problems = Vec::from_iter(crumple.map(|error| format!("in its crumple, {error}")));
        let effects = SoundEffect::chain(&self.effect)
            .and_then(|all| all.into_iter().try_for_each(|mut it| Error::check_all(it.numbers())));
        problems.extend(effects.err().map(|error| format!("in its effect, {error}")));
        let is_mute = self.autoplay && self.stream.is_none();
        problems.extend(
            is_mute.then(|| "there is nothing to play; set stream, or turn off autoplay".into()),
        );
        if let Some(material) = &self.material {
            problems.extend(
                material.bind().describe().check().err().map(|it| format!("the material's {it}")),
            );
            problems.extend(match physics::body_above(&self.base()) {
                Some(body) => {
                    physics::acoustic_problem(&body).map(|it| format!("the body cannot ring: {it}"))
                }
                None => Some(runtime::NO_BODY.to_owned()),
            });
        }
        for (directivity, name) in self.directivities().iter().zip(["radiation", "sensitivity"]) {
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

    /// It has given way some more. At a `progress` of 1 it is flat.
    #[signal]
    pub fn crushed(progress: f32);

    /// Presses hard enough to crush it this far, from 0 to 1. It needs a `crumple`.
    #[func]
    pub fn crush(&mut self, #[opt(default = 1.0)] amount: f32) {
        if self.crumple.is_some() {
            self.pressure = self.pressure.max(amount);
            self.nudge();
        }
    }

    /// How far it is crushed, from 0 to 1.
    #[func]
    pub fn get_crush_progress(&self) -> f32 {
        self.crushing.as_ref().map_or(0.0, Crush::progress)
    }

    /// Makes it whole again.
    #[func]
    pub fn uncrush(&mut self) {
        (self.pressure, self.crushing) = (0.0, None);
    }

    /// Plays the stream, from `from_position` seconds into it.
    #[func]
    pub fn play(&mut self, #[opt(default = 0.0)] from_position: f64) {
        self.nudge();
        self.playback = self.stream.as_mut().and_then(|stream| stream.instantiate_playback());
        match &mut self.playback {
            Some(playback) => {
                let from = if from_position.is_finite() { from_position.max(0.0) } else { 0.0 };
                let from = if self.loop_length > 0.0 { 0.0 } else { from };
                playback.start_ex().from_pos(from).done();
                self.playback_position = from;
                self.request = Some(Request::Play(playback.clone()));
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

    /// How far into the stream it is, in seconds.
    #[func]
    fn get_playback_position(&self) -> f64 {
        if self.is_playing() { self.playback_position } else { 0.0 }
    }

    /// The RMS level of what it has just emitted, in dBFS, from −120.
    #[func]
    fn get_level_db(&self) -> f32 {
        self.level_db
    }

    /// Fades the stream out.
    #[func]
    fn stop(&mut self) {
        (self.request, self.playback) = (Some(Request::Stop), None);
        self.nudge();
    }

    /// Whether the stream is playing.
    #[func]
    pub fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// The playback of the stream while it plays, as an AudioStreamGenerator needs.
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
        self.nudge();
        self.base_mut().update_configuration_warnings();
    }

    #[func]
    fn set_stream(&mut self, stream: Option<Gd<AudioStream>>) {
        self.stop();
        self.stream = stream;
    }
}
