//! Plays what a player plays, a second time.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use clangor_engine::driver::{Audio, NodeState};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::Player;
use crate::streams::{self, Playback};

/// A playback that is no further in than this when it is first seen, in s, was started from its beginning.
const BEGINNING: f32 = 0.12;

pub struct Shadow {
    /// The player's latest playbacks, the newest last. None while it is stopped.
    seen: VecDeque<InstanceId>,
    /// Whether the newest has reached its end, and what says so.
    has_finished: Rc<Cell<bool>>,
    on_finished: Callable,
    /// A randomizer and a copy of it. Taking turns from the original would change its order.
    copy: Option<(InstanceId, Gd<AudioStream>)>,
}

impl Shadow {
    pub fn begin(player: &mut Player) -> Self {
        let has_finished = Rc::new(Cell::new(false));
        let flag = has_finished.clone();
        let on_finished = Callable::from_fn("finish_adopted_stream", move |_| flag.set(true));
        player.connect("finished", &on_finished);
        Self { seen: VecDeque::new(), has_finished, on_finished, copy: None }
    }

    pub fn end(self, player: &mut Player) {
        if player.is_instance_valid() {
            player.disconnect("finished", &self.on_finished);
        }
    }

    pub fn has_finished(&self) -> bool {
        self.has_finished.get()
    }

    /// Asks `state` to start and stop as the player has.
    pub fn follow(&mut self, player: &mut Player, is_playing: bool, state: &mut NodeState) {
        let Some(newest) = is_playing.then(|| player.get_stream_playback()).flatten() else {
            // One that has ended by itself is a moment behind here, and ends by itself too.
            if !self.seen.is_empty() && !self.has_finished() {
                state.stop();
            }
            return self.seen.clear();
        };
        self.has_finished.set(false);
        if self.seen.contains(&newest.instance_id()) {
            return;
        }
        let polyphony = player.get_max_polyphony().max(1) as usize;
        self.seen.drain(..self.seen.len().saturating_sub(polyphony));
        self.seen.push_back(newest.instance_id());
        let from = Some(player.get_playback_position()).filter(|&from| from > BEGINNING);
        let stream = self.stream(player);
        if let Some(playback) =
            stream.and_then(|stream| Playback::start(&stream, from.unwrap_or(0.0).into()))
        {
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
