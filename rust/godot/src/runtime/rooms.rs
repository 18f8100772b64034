//! Keeps an engine room in step with each `SoundRoom`, and measures rooms by ray casting.

use clangor_engine::walls::{self, Survey};
use clangor_engine::{ImpulseResponse, RoomId};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::rays::Rays;
use super::roster::{Entry, Roster};
use super::tick::Tick;
use crate::classes::SoundRoom;
use crate::convert::vec3;
use crate::{settings, streams};

#[derive(Default)]
struct State {
    id: Option<RoomId>,
    ticks: u32,
    /// The stream that the response was made from, and the response or what is wrong with it.
    recorded: Option<(Gd<AudioStream>, Result<ImpulseResponse, String>)>,
}

#[derive(Default)]
pub struct Rooms(Roster<SoundRoom, State>);

impl Rooms {
    pub fn welcome(&mut self, node: &Gd<Node>) {
        self.0.welcome(node, |_| Some(State::default()));
    }

    pub fn update(&mut self, tick: &mut Tick) {
        self.0.prune(|_, entry| {
            entry.state.id.into_iter().for_each(|id| tick.engine.remove_room(id))
        });
        for Entry { node, state, complaint } in self.0.iter_mut() {
            let (room, rate) = (node.bind(), tick.engine.rate());
            state.ticks = state.ticks.saturating_add(1);
            // By its second tick, the colliders that came with it are in the physics space.
            if room.auto_measure && state.ticks == 2 {
                tick.afterwards(node, |room| {
                    if !SoundRoom::measure(room.clone()) {
                        godot_warn!(
                            "Clangor: {}: there are no walls around it to measure.",
                            room.get_name()
                        );
                    }
                });
            }
            if state.recorded.as_ref().map(|it| &it.0) != room.impulse_response.as_ref() {
                state.recorded =
                    room.impulse_response.clone().map(|it| (it.clone(), respond(it, rate)));
            }
            let response = state.recorded.as_ref().map(|it| it.1.clone()).transpose();
            let wanted =
                response.and_then(|it| Ok((room.acoustics().map_err(|it| it.to_string())?, it)));
            complaint.set(node, wanted.as_ref().err());
            match (wanted, state.id) {
                (Ok((room, response)), Some(id)) => tick.engine.set_room(id, room, response),
                (Ok((room, response)), None) => {
                    state.id = Some(tick.engine.add_room(room, response))
                }
                (Err(_), _) => {}
            }
        }
    }
}

fn respond(mut stream: Gd<AudioStream>, rate: u32) -> Result<ImpulseResponse, String> {
    // One that is too long is read just far enough to be refused.
    let seconds = stream.get_length().min(f64::from(ImpulseResponse::LONGEST) + 1.0);
    let mut playback = stream
        .instantiate_playback()
        .filter(|_| seconds > 0.0)
        .ok_or("the impulse response has no length; use an audio file")?;
    playback.start();
    let frames = streams::decode(&mut playback, seconds, rate);
    let (left, right): (Vec<_>, Vec<_>) = frames.iter().map(|it| (it.x, it.y)).unzip();
    ImpulseResponse::new([&left, &right], rate).map_err(|error| error.to_string())
}

/// The box of walls around `node`, along its own axes.
pub fn survey(node: &Gd<Node3D>) -> Option<Survey> {
    let world = node.is_inside_tree().then(|| node.get_world_3d())?;
    let mut rays =
        Rays::new(world, Some(settings::wall_layers()).filter(|&it| it != 0).unwrap_or(u32::MAX))?;
    let Transform3D { basis, origin } = node.get_global_transform();
    let axes = basis.to_cols().map(|axis| vec3(axis).normalize_or_zero());
    walls::survey(vec3(origin), axes, rays.at_walls())
}
