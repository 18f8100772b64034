//! Lends the renderer to a stream, and has it back when the stream ends.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::Renderer;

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

    pub fn wait_and_take(&self) -> Result<Renderer, RecvTimeoutError> {
        self.returned.recv_timeout(RETURN_TIMEOUT)
    }

    pub fn lend(&self, renderer: Option<Renderer>) -> BorrowedRenderer {
        BorrowedRenderer { renderer, owner: self.owner.clone() }
    }
}
