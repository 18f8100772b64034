//! Takes a player's sound from a muted bus of its own.

use clangor_engine::NodeId;
use clangor_engine::device::JitterBuffer;
use godot::classes::audio_server::SpeakerMode;
use godot::classes::{AudioEffectCapture, AudioServer};
use godot::prelude::*;

use super::Player;
use crate::runtime::tick::Tick;

/// The bus is listened to for this long after the player has stopped, in s.
const PLAY_OUT: f64 = 0.3;

pub struct Capture {
    bus: StringName,
    effect: Gd<AudioEffectCapture>,
    buffer: Option<JitterBuffer>,
    until: f64,
}

impl Capture {
    /// `None` if Godot's mixer keeps another time than the engine, or mixes more than two channels.
    pub fn begin(player: &Player, tick: &mut Tick) -> Option<Self> {
        if !tick.engine.is_real_time()
            || AudioServer::singleton().get_speaker_mode() != SpeakerMode::STEREO
        {
            let path = player.get_path();
            log_warning!(
                "Clangor: {path} is left to Godot. A stream that a script steers is adopted only in real time and in stereo."
            );
            return None;
        }
        let (bus, mut effect) = (
            StringName::from(&format!("Clangor {}", player.instance_id())),
            AudioEffectCapture::new_gd(),
        );
        effect.set_buffer_length(0.25);
        Some(Self { bus, effect, buffer: None, until: 0.0 })
    }

    pub fn bus(&self) -> &StringName {
        &self.bus
    }

    pub fn has_bus(&self) -> bool {
        AudioServer::singleton().get_bus_index(&self.bus) >= 0
    }

    /// Adds the bus after the tick, since that can run a script. A game that loads a bus layout drops it.
    pub fn keep_bus(&self, tick: &mut Tick) {
        let name = GString::from(&self.bus);
        tick.defer(&self.effect, move |effect| {
            let mut server = AudioServer::singleton();
            if server.get_bus_index(&StringName::from(&name)) < 0 {
                let index = server.get_bus_count();
                server.add_bus();
                server.set_bus_name(index, &name);
                server.set_bus_mute(index, true);
                server.add_bus_effect(index, &effect);
            }
        });
    }

    pub fn end(self, tick: &mut Tick) {
        tick.defer(&self.effect.clone(), move |_| {
            let mut server = AudioServer::singleton();
            let index = server.get_bus_index(&self.bus);
            if index > 0 {
                server.remove_bus(index);
            }
        });
    }

    pub fn is_sounding(&mut self, is_playing: bool, tick: &mut Tick) -> bool {
        let now = tick.start();
        if is_playing {
            self.until = now + PLAY_OUT;
        }
        if now >= self.until {
            self.buffer = None;
            self.effect.clear_buffer();
        }
        now < self.until
    }

    /// Plays what has been captured since the last tick through `node`.
    pub fn pump(&mut self, node: NodeId, tick: &mut Tick) {
        if !self.has_bus() {
            return;
        }
        let buffer = self.buffer.get_or_insert_with(|| {
            let (buffer, voice) = JitterBuffer::new(tick.engine.rate());
            tick.engine.play(node, tick.engine.tick_start(), voice);
            buffer
        });
        let count = self.effect.get_frames_available();
        let frames = self.effect.get_buffer(count);
        let samples =
            Vec::from_iter(frames.as_slice().iter().map(|frame| (frame.x + frame.y) / 2.0));
        buffer.push(&samples, AudioServer::singleton().get_mix_rate());
    }
}
