//! What a backend is given to open an output with.

use std::sync::Arc;

use super::channel_order::ChannelOrder;
use super::loan::Lender;
use super::output_callback::OutputCallback;
use super::supervisor::{StreamHealth, failure};
use crate::Error;

/// What a backend is asked to open.
pub(super) struct Request<'a> {
    /// The renderer's.
    pub rate: u32,
    pub channels: u16,
    /// The frames to render ahead. A backend takes the least it can that is no less.
    pub frames: u32,
    /// Whether frequent underruns should lead to a larger buffer.
    pub may_grow: bool,
    /// Whether the stream is only to show that the device works, and plays silence.
    pub is_trial: bool,
    pub lender: &'a Lender,
    pub health: &'a Arc<StreamHealth>,
}

impl Request<'_> {
    /// What the audio thread is to run, for a stream at `rate` with so many `channels`.
    pub fn callback(
        &self,
        rate: u32,
        channels: u16,
        order: ChannelOrder,
    ) -> Result<OutputCallback, Error> {
        let renderer = (!self.is_trial).then(|| self.lender.wait_and_take());
        let borrowed = self.lender.lend(renderer.transpose().map_err(failure)?);
        Ok(OutputCallback::new(borrowed, rate, channels, order, self.may_grow, self.health.clone()))
    }
}
