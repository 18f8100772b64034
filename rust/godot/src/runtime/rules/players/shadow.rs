//! Plays what a player plays, a second time.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Instant;

use clangor_engine::driver::{Audio, NodeState, Request};
use godot::classes::{AudioServer, AudioStream};
use godot::prelude::*;

use super::Player;
use crate::streams::{self, Playback};

/// How much Godot mixes at a time when it has no sound device, in s.
const DUMMY_BUFFER: f32 = 0.1;

pub struct Shadow {
    /// The player's playbacks, the newest last.
    seen: VecDeque<InstanceId>,
    /// How many of them have reached their end, and what counts that.
    finished: Rc<Cell<usize>>,
    on_finished: Callable,
    /// When the player was last looked at.
    looked: Instant,
    /// A randomizer and a copy of it. Taking turns from the original would change its order.
    copy: Option<(InstanceId, Gd<AudioStream>)>,
}

impl Shadow {
    pub fn begin(player: &mut Player) -> Self {
        let finished = Rc::new(Cell::new(0));
        let count = finished.clone();
        let on_finished =
            Callable::from_fn("finish_adopted_stream", move |_| count.set(count.get() + 1));
        player.connect("finished", &on_finished);
        Self { seen: VecDeque::new(), finished, on_finished, looked: Instant::now(), copy: None }
    }

    pub fn end(self, player: &mut Player) {
        if player.is_instance_valid() {
            player.disconnect("finished", &self.on_finished);
        }
    }

    /// Whether what it played last has ended by itself. It is a moment behind here, and will too.
    pub fn has_finished(&self) -> bool {
        self.finished.get() > 0
    }

    /// Asks `state` to start and stop as the player has, in a tick of `duration` seconds.
    pub fn follow(
        &mut self,
        player: &mut Player,
        is_playing: bool,
        duration: f32,
        state: &mut NodeState,
    ) {
        let Some(newest) = is_playing.then(|| player.get_stream_playback()).flatten() else {
            if !self.seen.is_empty() && !self.has_finished() {
                state.stop();
            }
            self.looked = Instant::now();
            return self.seen.clear();
        };
        let waited = std::mem::replace(&mut self.looked, Instant::now()).elapsed().as_secs_f32();
        // One that Godot has let go of without its finishing has been stopped.
        let count = self.seen.len();
        self.seen.retain(|playback| playback.lookup_validity());
        let (gone, finished) = (count - self.seen.len(), self.finished.get());
        self.finished.set(if count == 0 { 0 } else { finished.saturating_sub(gone) });
        if gone > finished {
            state.requests.push(Request::KeepNewest(self.seen.len()));
        }
        if self.seen.contains(&newest.instance_id()) {
            return;
        }
        let polyphony = player.get_max_polyphony().max(1) as usize;
        self.seen.push_back(newest.instance_id());
        self.seen.drain(..self.seen.len().saturating_sub(polyphony));
        if self.seen.len() == 1 {
            self.finished.set(0);
        }
        // Godot may have played this much of one that was started from its beginning.
        let server = AudioServer::singleton();
        let buffer = (server.get_time_since_last_mix() + server.get_time_to_next_mix()) as f32;
        let buffer = if server.get_driver_name() == "Dummy" { DUMMY_BUFFER } else { buffer };
        let head_start = (waited.max(duration) + buffer) * player.get_pitch_scale();
        let from = Some(player.get_playback_position()).filter(|&from| from > head_start);
        let start = |stream| Playback::start(&stream, from.unwrap_or(0.0).into());
        if let Some(playback) = self.stream(player).and_then(start) {
            state.play(Audio::Decoder(Box::new(playback)), polyphony);
        }
    }

    fn stream(&mut self, player: &Player) -> Option<Gd<AudioStream>> {
        let stream = player.get_stream()?;
        if let Ok(looping) = player.get("parameters/looping").try_to::<bool>() {
            return Some(streams::looped(stream, looping));
        }
        if !stream.is_class("AudioStreamRandomizer") {
            return Some(stream);
        }
        self.copy.take_if(|(original, _)| *original != stream.instance_id());
        Some(
            self.copy
                .get_or_insert_with(|| (stream.instance_id(), stream.duplicate_resource()))
                .1
                .clone(),
        )
    }
}
