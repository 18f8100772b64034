//! A walker's floor microphones.

use clangor_engine::device::{Format, Input};
use clangor_engine::{FORCE_RATE, ForceWriter, Worker};
use clangor_interaction::{Heard, Microphones};
use godot::prelude::*;

use crate::classes::FootstepWalker;
use crate::output::{announce, may_open_inputs};

#[derive(Default)]
pub struct StepMicrophones {
    /// The device's name and the number of channels that were asked for, and the input if it started.
    input: Option<((GString, u8), Option<Input>)>,
    follower: Option<(Format, Microphones)>,
    /// Where the force of the step that is being heard goes, and how many values it has had.
    writers: Vec<ForceWriter>,
    written: usize,
}

impl StepMicrophones {
    /// The force since the last tick, or `None` while nothing is listening.
    pub fn poll(&mut self, walker: &FootstepWalker, worker: &Worker) -> Option<Vec<Heard>> {
        let wanted =
            (walker.microphone_device.clone(), walker.microphone_channels.clamp(0, 4) as u8);
        if self.input.as_ref().is_none_or(|(current, _)| *current != wanted) {
            self.close(worker);
            let input = (wanted.1 > 0 && may_open_inputs())
                .then(|| Input::start(&wanted.0.to_string(), wanted.1.into()));
            let input = input.and_then(|started| {
                started.inspect_err(|error| log_error!("Clangor: {error}.")).ok()
            });
            self.input = Some((wanted, input));
        }
        let input = self.input.as_mut()?.1.as_mut()?;
        input.notices().for_each(|notice| announce(notice, "Listening for steps"));
        let Some((format, samples)) = input.read() else {
            self.writers.clear();
            return None;
        };
        self.follower.take_if(|(current, _)| *current != format);
        let fresh = || (format, Microphones::new(format.channels, format.rate as f32));
        Some(self.follower.get_or_insert_with(fresh).1.listen(&samples))
    }

    /// Closing a device waits for its thread, so the worker does it.
    pub fn close(&mut self, worker: &Worker) {
        if let Some((_, Some(input))) = std::mem::take(self).input {
            worker.discard(input);
        }
    }

    /// Ends the step that is being heard, and sends the force from now on to `writers`.
    pub fn begin(&mut self, writers: Vec<ForceWriter>) {
        (self.writers, self.written) = (writers, 0);
    }

    pub fn write(&mut self, force: f32) {
        self.written += 1;
        let lasts = (self.written as f32) < Microphones::LONGEST_STEP * FORCE_RATE;
        self.writers.retain_mut(|writer| lasts && writer.write(force));
    }
}
