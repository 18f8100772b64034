use clangor_engine::Crush;
use godot::classes::notify::Node3DNotification;
use godot::classes::{AudioStream, AudioStreamPlayback};
use godot::prelude::*;

use super::{SoundCrumple, SoundMaterial};
use crate::runtime::{self, physics};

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
    /// Makes it crushable.
    #[export]
    pub crumple: Option<Gd<SoundCrumple>>,
    /// Any audio stream. Its channels are mixed to one.
    #[export]
    #[var(set)]
    pub stream: Option<Gd<AudioStream>>,
    /// Plays the stream when the node enters the tree.
    #[export]
    autoplay: bool,
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    pub volume_db: f32,
    /// Whether every listener hears this node without a SoundConnection.
    #[export]
    #[init(val = true)]
    pub auto_connect: bool,
    pub request: Option<Request>,
    pub playback: Option<Gd<AudioStreamPlayback>>,
    /// How far it has been pressed, and how far it has given way.
    pub pressure: f32,
    pub crushing: Option<Crush>,
    base: Base<Node3D>,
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

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let crumple = self.crumple.as_ref().and_then(|it| it.bind().describe().err());
        let mut problems = Vec::from_iter(crumple.map(|error| format!("in its crumple, {error}")));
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
        }
    }

    /// How far it is crushed, from 0 to 1.
    #[func]
    fn get_crush_progress(&self) -> f32 {
        self.crushing.as_ref().map_or(0.0, Crush::progress)
    }

    /// Makes it whole again.
    #[func]
    fn uncrush(&mut self) {
        (self.pressure, self.crushing) = (0.0, None);
    }

    /// Plays the stream, from `from_position` seconds into it.
    #[func]
    fn play(&mut self, #[opt(default = 0.0)] from_position: f64) {
        self.playback = self.stream.as_mut().and_then(|stream| stream.instantiate_playback());
        match &mut self.playback {
            Some(playback) => {
                let from = if from_position.is_finite() { from_position.max(0.0) } else { 0.0 };
                playback.start_ex().from_pos(from).done();
                self.request = Some(Request::Play(playback.clone()));
            }
            None => godot_error!(
                "Clangor: {} has nothing to play; set its stream.",
                self.base().get_name()
            ),
        }
    }

    /// Fades the stream out.
    #[func]
    fn stop(&mut self) {
        (self.request, self.playback) = (Some(Request::Stop), None);
    }

    #[func]
    fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// The playback of the stream while it plays, as an AudioStreamGenerator needs.
    #[func]
    fn get_stream_playback(&self) -> Option<Gd<AudioStreamPlayback>> {
        self.playback.clone()
    }

    #[func]
    fn set_material(&mut self, material: Option<Gd<SoundMaterial>>) {
        self.material = material;
        self.base_mut().update_configuration_warnings();
    }

    #[func]
    fn set_stream(&mut self, stream: Option<Gd<AudioStream>>) {
        self.stop();
        self.stream = stream;
    }
}
