//! What passes between a front end and the driver of a node, beside the description.

use std::sync::Arc;

use glam::{Quat, Vec3};

use super::feeder::{Decoder, Feeder};
use super::files::Files;
use super::problem::Problem;
use crate::device::Notice;
use crate::{Crush, Engine, Shape, VisibleShape};

/// The sound of a stream.
pub enum Audio {
    /// All of it, mono and at the engine's rate.
    Samples(Arc<[f32]>),
    /// What decodes it as it plays.
    Decoder(Box<dyn Decoder>),
}

/// What has been asked of a node's stream.
pub enum Request {
    Play(Audio),
    Stop,
    /// Stops all but so many of the newest playbacks.
    KeepNewest(usize),
}

/// What a node is asked to do, and what it reports. The front end keeps this, so that scripts can
/// use it between ticks.
#[derive(Default)]
pub struct NodeState {
    /// The driver takes these.
    pub requests: Vec<Request>,
    /// How far into its stream its newest playback is, in s, if it has one.
    pub playback_position: Option<f64>,
    /// How far it has given way. Taking this out makes it whole.
    pub crushing: Option<Crush>,
    /// The fields below tell of the last update alone. Whether a playback has reached its end.
    pub has_finished: bool,
    /// The amplitude of its strongest crack, up to 1, if there was any.
    pub strongest_crack: Option<f32>,
    /// What has happened to its input device.
    pub notices: Vec<Notice>,
    /// Whether it needs an update in the next tick, even if nothing about it changes.
    pub is_busy: bool,
}

impl NodeState {
    /// Asks for `audio` to be played, beside `max_polyphony` less one of those that are playing.
    pub fn play(&mut self, audio: Audio, max_polyphony: usize) {
        let start = if let Audio::Decoder(decoder) = &audio { decoder.start() } else { 0.0 };
        let first = usize::from(matches!(self.requests.first(), Some(Request::Stop)));
        if self.requests.len() - first >= max_polyphony.max(1) {
            self.requests.remove(first);
        }
        self.requests.push(Request::Play(audio));
        self.playback_position = Some(start);
    }

    /// Asks for every playback to end.
    pub fn stop(&mut self) {
        (self.requests, self.playback_position) = (vec![Request::Stop], None);
    }

    /// Whether a playback has been asked for, and the driver has yet to start it.
    pub fn is_starting(&self) -> bool {
        matches!(self.requests.last(), Some(Request::Play(_)))
    }
}

/// The physics body that a node is under.
#[derive(Clone, Debug)]
pub struct BodyAbove {
    /// Whether it sounds as wood through a node that has neither a material nor another sound. A
    /// node's own parent does, unless that is a character.
    pub has_default_material: bool,
    /// What it collides as. `None` while that is not known yet.
    pub shape: Result<Option<Shape>, Problem>,
    /// What a player sees of it, which it rings as in place of that.
    pub visible: Option<VisibleShape>,
    /// Whether its mesh is still being solved.
    pub is_pending: bool,
}

/// What the front end knows of a node in one tick, and its description does not say.
pub struct Surroundings<'a> {
    pub position: Vec3,
    pub rotation: Quat,
    /// When what it starts now is to start, and how long the tick lasts, in s.
    pub time: f64,
    pub duration: f32,
    /// Whether the game has paused this node, and whether it has paused the physics.
    pub is_paused: bool,
    pub is_world_paused: bool,
    /// Whether it has a stream that the description has no name for.
    pub has_stream: bool,
    pub body: Option<BodyAbove>,
    pub files: &'a dyn Files,
    pub feeder: &'a Feeder,
}

impl<'a> Surroundings<'a> {
    /// Those of a node at the origin, with no body, in the engine's current tick.
    pub fn new(engine: &Engine, files: &'a dyn Files, feeder: &'a Feeder) -> Self {
        Self {
            position: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            time: engine.tick_start(),
            duration: (engine.time() - engine.tick_start()) as f32,
            is_paused: false,
            is_world_paused: false,
            has_stream: false,
            body: None,
            files,
            feeder,
        }
    }
}
