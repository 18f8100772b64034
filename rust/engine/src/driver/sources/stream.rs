//! Plays a node's stream.

use clangor_properties::Description;

use super::{Context, Source};
use crate::driver::feeder::{Feed, decode_all};
use crate::driver::problem::Problem;
use crate::driver::state::{Audio, Request};
use crate::spec::NodeSpec;
use crate::{Clip, Repeat, Voice};

enum Playback {
    /// It is decoded as it plays.
    Fed(Feed),
    /// It is held in memory.
    Held(Clip),
}

#[derive(Default)]
pub struct StreamSource(Option<Playback>);

/// `value` if the property called `name` may have it, and otherwise `fallback`.
fn valid(name: &str, value: f32, fallback: f32) -> f32 {
    let is_valid = value == fallback
        || NodeSpec::TABLE.property(name).is_some_and(|row| row.check(value).is_ok());
    if is_valid { value } else { fallback }
}

fn start(audio: Audio, pitch: f32, node: &Context) -> (Playback, Box<dyn Voice>) {
    let (rate, length) = (node.engine.rate(), valid("loop_length", node.spec.loop_length, 0.0));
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
            let (feed, voice) =
                node.surroundings.feeder.start(decoder, pitch, node.surroundings.duration);
            return (Playback::Fed(feed), voice);
        }
    };
    (Playback::Held(clip), voice)
}

impl Source for StreamSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        if self.0.is_none() && node.state.request.is_none() {
            return Ok(());
        }
        let pitch = valid("pitch_scale", node.spec.pitch_scale, 1.0);
        let is_paused = node.surroundings.is_paused || node.spec.stream_paused;
        let mut new_voice = None;
        match node.state.request.take() {
            Some(Request::Play(audio)) => {
                (self.0, new_voice) = Some(start(audio, pitch, node)).unzip()
            }
            Some(Request::Stop) => self.0 = None,
            None => {}
        }
        match &self.0 {
            Some(Playback::Fed(feed)) => {
                if let Some(progress) = feed.poll(is_paused, pitch) {
                    node.state.playback_position = progress.position;
                    node.state.has_finished = progress.has_ended;
                }
            }
            Some(Playback::Held(clip)) => {
                clip.set_paused(is_paused);
                clip.set_speed(pitch);
                node.state.playback_position = clip.position() / f64::from(node.engine.rate());
            }
            None => {}
        }
        // Only now, so that one which starts paused makes no sound at all.
        if let Some(voice) = new_voice {
            node.engine.play(node.id, node.surroundings.time, voice);
        }
        self.0.take_if(|_| node.state.has_finished);
        node.state.is_busy |= self.0.is_some();
        Ok(())
    }
}
