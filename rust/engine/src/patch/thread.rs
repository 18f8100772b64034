//! The thread that loads and runs one patch in real time.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use super::bridge::PatchEnd;
use crate::{Effect, Worker};

const POLL: Duration = Duration::from_millis(1);
/// A patch that has not ended after so many polls hangs, and is left behind.
const POLLS_TO_END: usize = 200;

/// Dropping this ends the thread, and has the worker wait for that.
pub(super) struct PatchThread {
    /// The thread goes on for as long as the sender lives.
    running: Option<(Sender<()>, JoinHandle<()>)>,
    worker: Worker,
}

impl PatchThread {
    /// The thread ends at once if `load` gives nothing.
    pub fn start<T: Effect>(
        load: impl FnOnce() -> Option<T> + Send + 'static,
        mut bridge: PatchEnd,
        worker: Worker,
    ) -> std::io::Result<Self> {
        let (running, stop) = mpsc::channel();
        let work = move || {
            let Some(mut patch) = load() else { return };
            while stop.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                bridge.serve(&mut patch);
            }
        };
        let thread = std::thread::Builder::new().name("clangor patch".into()).spawn(work)?;
        Ok(Self { running: Some((running, thread)), worker })
    }
}

impl Drop for PatchThread {
    fn drop(&mut self) {
        let Some((running, thread)) = self.running.take() else { return };
        drop(running);
        self.worker.spawn(move || {
            let polls = (0..POLLS_TO_END).take_while(|_| !thread.is_finished());
            polls.for_each(|_| std::thread::sleep(POLL));
        });
    }
}
