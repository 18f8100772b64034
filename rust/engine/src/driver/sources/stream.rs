//! Plays a node's stream, several times at once if the node allows that.

use std::collections::VecDeque;
use std::sync::Arc;

use clangor_properties::Description;

use super::stream_filter::StreamFilter;
use super::{Context, Source};
use crate::driver::feeder::{Feed, decode_all};
use crate::driver::problem::Problem;
use crate::driver::state::{Audio, Request};
use crate::spec::NodeSpec;
use crate::{Clip, Engine, Repeat, Voice};

enum Playback {
    /// It is decoded as it plays.
    Fed(Feed),
    /// It is held in memory.
    Held(Clip),
}

impl Playback {
    fn steer(&self, is_paused: bool, pitch: f32) {
        match self {
            Self::Fed(feed) => feed.steer(is_paused, pitch),
            Self::Held(clip) => {
                clip.set_paused(is_paused);
                clip.set_speed(pitch);
            }
        }
    }

    /// In s.
    fn position(&self, engine: &Engine) -> f64 {
        match self {
            Self::Fed(feed) => feed.position(),
            Self::Held(clip) => clip.position() / f64::from(engine.rate()),
        }
    }
}

#[derive(Default)]
pub struct StreamSource {
    /// The oldest comes first.
    playbacks: VecDeque<Playback>,
    filter: Option<Arc<StreamFilter>>,
}

/// `value` if the property called `name` may have it, and otherwise `fallback`.
fn valid(name: &str, value: f32, fallback: f32) -> f32 {
    let is_valid = value == fallback
        || NodeSpec::TABLE.property(name).is_some_and(|row| row.check(value).is_ok());
    if is_valid { value } else { fallback }
}

fn tune(filter: &StreamFilter, Context { engine, id, spec, .. }: &Context) {
    let deepest = valid("attenuation_filter_db", spec.attenuation_filter_db, 0.0);
    let depth =
        if deepest < 0.0 { deepest * (1.0 - engine.nearest_gain(*id).min(1.0)) } else { 0.0 };
    let cutoff = valid("attenuation_filter_cutoff_hz", spec.attenuation_filter_cutoff_hz, 5000.0);
    filter.set(valid("stream_volume_db", spec.stream_volume_db, 0.0), cutoff, depth);
}

fn start(audio: Audio, pitch: f32, length: f32, node: &Context) -> (Playback, Box<dyn Voice>) {
    let rate = node.engine.rate();
    let repeat = match node.spec.looping {
        _ if length > 0.0 => Repeat::locked(length, rate),
        true => Repeat::Loop,
        false => Repeat::Once,
    };
    let (clip, voice) = match audio {
        Audio::Samples(samples) => Clip::new(samples, repeat),
        Audio::Decoder(mut decoder) if length > 0.0 => {
            let decode = move || decode_all(&mut *decoder, length.into(), rate).into();
            Clip::decoded_by(node.engine.worker(), decode, repeat)
        }
        Audio::Decoder(decoder) => {
            let (feed, voice) = node.surroundings.feeder.start(node.engine, decoder, pitch);
            return (Playback::Fed(feed), voice);
        }
    };
    (Playback::Held(clip), voice)
}

impl Source for StreamSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        if self.playbacks.is_empty() && node.state.requests.is_empty() {
            return Ok(());
        }
        let pitch = valid("pitch_scale", node.spec.pitch_scale, 1.0);
        let is_paused = node.surroundings.is_paused || node.spec.stream_paused;
        let filter = self.filter.get_or_insert_default();
        tune(filter, node);
        let count = self.playbacks.len();
        self.playbacks
            .retain(|playback| !matches!(playback, Playback::Fed(feed) if feed.has_ended()));
        node.state.has_finished = self.playbacks.len() < count;
        self.playbacks.iter().for_each(|playback| playback.steer(is_paused, pitch));
        for request in std::mem::take(&mut node.state.requests) {
            let audio = match request {
                Request::Play(audio) => audio,
                Request::Stop => {
                    self.playbacks.clear();
                    node.state.has_finished = false;
                    continue;
                }
                Request::KeepNewest(count) => {
                    self.playbacks.drain(..self.playbacks.len().saturating_sub(count));
                    continue;
                }
            };
            let length = valid("loop_length", node.spec.loop_length, 0.0);
            // Two locked loops would be one, twice as loud.
            let most = if length > 0.0 { 1 } else { node.spec.max_polyphony.max(1) };
            self.playbacks.drain(..(self.playbacks.len() + 1).saturating_sub(most));
            // One that was replaced before its end was known has not finished.
            node.state.has_finished &= most > 1;
            let (playback, voice) = start(audio, pitch, length, node);
            // This comes first, so that one which starts paused makes no sound at all.
            playback.steer(is_paused, pitch);
            node.engine.play(
                node.id,
                node.surroundings.time,
                filter.apply_to(voice, node.engine.rate()),
            );
            self.playbacks.push_back(playback);
        }
        node.state.playback_position =
            self.playbacks.back().map(|newest| newest.position(node.engine));
        node.state.is_busy |= !self.playbacks.is_empty();
        Ok(())
    }

    fn suspend(&mut self, _engine: &mut Engine) {
        self.playbacks.iter().for_each(|playback| match playback {
            Playback::Fed(feed) => feed.pause(),
            Playback::Held(clip) => clip.set_paused(true),
        });
    }
}
