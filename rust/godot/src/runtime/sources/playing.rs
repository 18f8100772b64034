//! Plays each node's stream and device input.

use clangor_engine::device::LiveInput;
use clangor_engine::scene::LONGEST_LOOP;
use clangor_engine::{Clip, Error, NodeId, Repeat};
use godot::prelude::*;

use crate::classes::{Request, SoundNode};
use crate::output::announce;
use crate::runtime::feeder::{Feed, Feeder};
use crate::runtime::tick::Tick;
use crate::streams;

enum Stream {
    Fed(Feed),
    Locked(Clip),
}

#[derive(Default)]
pub(super) struct Playing {
    stream: Option<Stream>,
    /// The device and channel that were asked for, and the input or why there is none.
    input: Option<((GString, u8), Result<LiveInput, String>)>,
}

impl Playing {
    pub fn has_stream(&self) -> bool {
        self.stream.is_some()
    }

    /// Returns what is wrong.
    pub fn update(
        &mut self,
        node: &Gd<SoundNode>,
        sound: &mut SoundNode,
        id: NodeId,
        feeder: &Feeder,
        tick: &mut Tick,
    ) -> Option<String> {
        let is_idle = self.stream.is_none() && sound.request.is_none() && sound.input_channel == 0;
        let (paused, rate) = (!is_idle && !node.can_process(), tick.engine.rate());
        let pitch = Error::check("pitch_scale", sound.pitch_scale, 0.01..=16.0);
        let length = Error::check("loop_length", sound.loop_length, 0.0..=LONGEST_LOOP);
        let (speed, locked) = (*pitch.as_ref().unwrap_or(&1.0), *length.as_ref().unwrap_or(&0.0));
        match sound.request.take() {
            Some(Request::Play(mut playback)) => {
                let (stream, voice) = if locked > 0.0 {
                    let own =
                        sound.stream.as_ref().map(|it| it.get_length()).filter(|&it| it > 0.0);
                    let seconds = own.unwrap_or(f64::INFINITY).min(locked.into());
                    let samples = streams::decode_mono(&mut playback, seconds, rate);
                    let (clip, voice) = Clip::new(samples.into(), Repeat::locked(locked, rate));
                    (Stream::Locked(clip), voice)
                } else {
                    let (feed, voice) = feeder.start(playback, speed, tick.duration);
                    (Stream::Fed(feed), voice)
                };
                tick.engine.play(id, tick.start(), voice);
                self.stream = Some(stream);
            }
            Some(Request::Stop) => self.stream = None,
            None => {}
        }
        let mut ended = false;
        match &self.stream {
            Some(Stream::Fed(feed)) => {
                let progress = feed.poll(paused, speed);
                ended = progress.is_some_and(|it| it.ended);
                progress.inspect(|it| sound.playback_position = it.position);
            }
            Some(Stream::Locked(clip)) => {
                clip.set_paused(paused);
                sound.playback_position = clip.position() / f64::from(rate);
            }
            None => {}
        }
        if ended {
            (self.stream, sound.playback) = (None, None);
        }
        let input = self.listen(sound, id, paused, tick);
        if ended {
            tick.afterwards(node, |node| node.signals().finished().emit());
        }
        pitch.and(length).err().map(|error| error.to_string()).or(input)
    }

    fn listen(
        &mut self,
        node: &SoundNode,
        id: NodeId,
        paused: bool,
        tick: &mut Tick,
    ) -> Option<String> {
        let wanted =
            (node.input_channel > 0).then(|| (node.input_device.clone(), node.input_channel));
        if self.input.as_ref().map(|it| &it.0) != wanted.as_ref() {
            self.input = wanted.map(|(device, channel)| {
                let started = LiveInput::start(
                    &device.to_string(),
                    u16::from(channel) - 1,
                    tick.engine.rate(),
                );
                let input = started.map(|(input, voice)| {
                    tick.engine.play(id, tick.start(), voice);
                    input
                });
                ((device, channel), input.map_err(|error| error.to_string()))
            });
        }
        match &mut self.input.as_mut()?.1 {
            Ok(input) => {
                input.notices().for_each(|notice| announce(notice, "The input"));
                input.pump(paused).err().map(|error| error.to_string())
            }
            Err(problem) => Some(problem.clone()),
        }
    }
}
