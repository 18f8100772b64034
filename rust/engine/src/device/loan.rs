//! Lends the renderer to a stream, and has it back when the stream ends.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use super::channel_order::ChannelOrder;
use super::output_callback::OutputCallback;
use super::supervisor::{StreamHealth, failure};
use crate::{Error, Renderer};

/// A stream that has failed to open lets go of its callback within this time.
const RETURN_TIMEOUT: Duration = Duration::from_secs(1);

/// The renderer in a stream's callback. It goes back to its [`Lender`] when this is dropped.
pub(super) struct BorrowedRenderer {
    /// A stream that only tries a device has none.
    pub renderer: Option<Renderer>,
    owner: Sender<Renderer>,
}

impl Drop for BorrowedRenderer {
    fn drop(&mut self) {
        if let Some(renderer) = self.renderer.take() {
            let _ = self.owner.send(renderer);
        }
    }
}

/// Holds the renderer while no stream has it.
pub(super) struct Lender {
    owner: Sender<Renderer>,
    returned: Receiver<Renderer>,
}

impl Lender {
    pub fn new() -> Self {
        let (owner, returned) = mpsc::channel();
        Self { owner, returned }
    }

    pub fn keep(&self, renderer: Renderer) {
        let _ = self.owner.send(renderer);
    }

    pub fn take(&self) -> Option<Renderer> {
        self.returned.try_recv().ok()
    }

    pub fn lend(&self, renderer: Option<Renderer>) -> BorrowedRenderer {
        BorrowedRenderer { renderer, owner: self.owner.clone() }
    }
}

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
        let renderer = (!self.is_trial).then(|| self.lender.returned.recv_timeout(RETURN_TIMEOUT));
        let borrowed = self.lender.lend(renderer.transpose().map_err(failure)?);
        Ok(OutputCallback::new(borrowed, rate, channels, order, self.may_grow, self.health.clone()))
    }
}
