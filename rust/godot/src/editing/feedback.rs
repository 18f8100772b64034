//! What makes a menu usable with the eyes shut: a tick, a note and a voice.

use clangor_engine::{Clip, NodeId, Phrase, Repeat};
use godot::classes::display_server::Feature;
use godot::classes::{AudioStream, DisplayServer, TranslationServer};
use godot::prelude::*;

use crate::convert::vec3;
use crate::runtime;
use crate::streams::Playback;

/// A wedge's own sound is cut after this long, in s.
const LONGEST: f64 = 2.0;
/// From the top, clockwise, in semitones.
const SCALE: [f64; 5] = [0.0, 3.0, 5.0, 7.0, 10.0];

#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "there is no voice to speak with; turn on audio/general/text_to_speech, and on Linux install speech-dispatcher"
)]
pub struct NoVoice;

pub enum Cue {
    Note(f64),
    Own(Gd<AudioStream>),
}

impl Cue {
    pub const BACK: Self = Self::Note(-12.0);
    pub const DONE: Self = Self::Note(27.0);
    pub const REFUSED: Self = Self::Note(-17.0);
    pub const TARGET: Self = Self::Note(31.0);

    pub fn of_wedge(index: usize) -> Self {
        Self::Note(SCALE[index % 5] + 12.0 * (index / 5 % 3) as f64)
    }
}

#[derive(Default)]
pub struct Feedback {
    node: Option<NodeId>,
    clip: Option<Clip>,
    voice: Option<GString>,
}

impl Feedback {
    pub fn sound(&mut self, cue: Cue, place: Vector3, world: u64, volume_db: f32) {
        // A script's stream may call the runtime, so this comes first.
        let (semitones, playback) = match cue {
            Cue::Note(semitones) => (semitones, None),
            Cue::Own(stream) => (0.0, Playback::start(&stream, 0.0)),
        };
        runtime::with(|runtime| {
            let (now, rate, engine) =
                (runtime.engine.time(), runtime.engine.rate(), &mut runtime.engine);
            self.node = self.node.or_else(|| engine.add_node(vec3(place)).ok());
            let (clip, voice) = match playback {
                Some(mut playback) => Clip::decoded_by(
                    engine.worker(),
                    move || playback.read_mono(LONGEST, rate).into(),
                    Repeat::Once,
                ),
                None => Clip::new(Phrase::cue(semitones).render(rate).into(), Repeat::Once),
            };
            if let Some(node) = self.node {
                engine.set_node_world(node, world);
                engine.place_node(node, vec3(place), now);
                engine.set_volume(node, volume_db);
                engine.play(node, now, voice);
            }
            self.clip = Some(clip);
        });
    }

    /// Says `text` in place of whatever is being said. Returns why it cannot.
    pub fn speak(&mut self, text: &str) -> Result<(), NoVoice> {
        let mut display = DisplayServer::singleton();
        if self.voice.is_none() && display.has_feature(Feature::TEXT_TO_SPEECH) {
            let language = TranslationServer::singleton().get_locale().left(2);
            let voices = [language, GString::new()]
                .map(|language| display.tts_get_voices_for_language(&language));
            self.voice = voices.iter().find_map(|voices| voices.get(0));
        }
        let voice = self.voice.as_ref().ok_or(NoVoice)?;
        display.tts_speak_ex(text, voice).interrupt(true).done();
        Ok(())
    }

    pub fn release(&mut self) {
        if let Some(node) = self.node.take() {
            runtime::with(|runtime| runtime.engine.remove_node(node));
        }
    }
}
