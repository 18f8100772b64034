//! Plays a channel of an input device.

use super::{Context, Source};
use crate::device::LiveInput;
use crate::driver::problem::Problem;
use crate::{Engine, Error};

#[derive(Default)]
pub struct InputSource {
    /// The device and the channel that were last asked for. Channel 0 is none.
    device: String,
    channel: u16,
    input: Option<Result<LiveInput, Error>>,
}

impl Source for InputSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        let (device, channel) = (&node.spec.input_device, node.spec.input_channel);
        if channel != self.channel || (channel > 0 && *device != self.device) {
            self.close(node.engine);
            (self.device, self.channel) = (device.clone(), channel);
            let is_allowed = node.surroundings.files.may_open_inputs(node.engine.is_real_time());
            self.input = channel.checked_sub(1).filter(|_| is_allowed).map(|index| {
                let (input, voice) = LiveInput::start(device, index, node.engine.rate())?;
                node.engine.play(node.id, node.surroundings.time, voice);
                Ok(input)
            });
        }
        let Some(input) = &mut self.input else { return Ok(()) };
        let input = input.as_mut().map_err(|error| error.clone())?;
        node.state.is_busy = true;
        node.state.notices.extend(input.notices());
        Ok(input.pump(node.surroundings.is_paused)?)
    }

    /// Closing a device waits for its thread.
    fn close(&mut self, engine: &mut Engine) {
        if let Some(input) = std::mem::take(self).input {
            engine.worker().discard(input);
        }
    }
}
