//! Keeps an engine room in step with each `SoundRoom`.

use clangor_engine::driver::{Decoder, RoomDriver};
use clangor_engine::{Engine, Error, ImpulseResponse, Job};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::tick::Tick;
use crate::classes::SoundRoom;
use crate::registry::{Entry, Registry};
use crate::streams::Playback;
use crate::worlds::world_of;

#[derive(Default)]
struct State {
    driver: RoomDriver,
    ticks: u32,
    /// The stream that the driver's impulse response is made from.
    recording: Option<Gd<AudioStream>>,
}

#[derive(Default)]
pub struct Rooms(Registry<SoundRoom, State>);

impl Rooms {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.0.register(node, |_| Some(State::default()));
    }

    pub fn update(&mut self, tick: &mut Tick) {
        self.0.prune(|_, entry| entry.state.driver.remove(tick.engine));
        self.0.update_each("this room", |Entry { node, state, problem_log }| {
            let room = node.bind();
            state.ticks = state.ticks.saturating_add(1);
            // By its second tick, the colliders that came with it are in the physics space.
            if room.auto_measure && state.ticks == 2 {
                tick.defer(node, |room| {
                    if !SoundRoom::measure(room.clone()) {
                        log_warning!(
                            "Clangor: {}: there are no walls around it to measure.",
                            room.get_name()
                        );
                    }
                });
            }
            if state.recording != room.impulse_response {
                state.recording.clone_from(&room.impulse_response);
                state.driver.set_response(prepare(state.recording.as_ref(), tick.engine));
            }
            state.driver.set_world(world_of(node));
            let (description, pose) = room.placed();
            let outcome =
                state.driver.update(tick.engine, &description, pose.translation, pose.rotation);
            problem_log.set(node, outcome.err());
        });
    }
}

/// Has the worker decode `recording` and make it ready for convolution.
fn prepare(
    recording: Option<&Gd<AudioStream>>,
    engine: &Engine,
) -> Job<Result<Option<ImpulseResponse>, Error>> {
    let Some(stream) = recording else { return Job::ready(Ok(None)) };
    let (playback, rate) = (Playback::start(stream, 0.0), engine.rate());
    engine.worker().spawn(move || {
        let length = playback.as_ref().and_then(Playback::length);
        let (mut playback, length) = playback.zip(length).ok_or(Error::EndlessResponse)?;
        // One that is too long is read just far enough to be refused.
        let frames =
            playback.read_stereo(length.min(f64::from(ImpulseResponse::LONGEST) + 1.0), rate);
        let (left, right): (Vec<_>, Vec<_>) = frames.into_iter().map(<(f32, f32)>::from).unzip();
        ImpulseResponse::new([&left, &right], rate).map(Some)
    })
}
