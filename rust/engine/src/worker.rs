//! Threads for work that would stall a frame: decoding, files, and waiting for other threads.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Condvar, Mutex};
use std::thread::JoinHandle;

use crate::error::Error;
use crate::panics;
use crate::sync::lock;

/// With two, one long job does not hold up all the short ones.
const THREADS: usize = 2;

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Box<dyn FnOnce() + Send>>,
    threads: Vec<JoinHandle<()>>,
    /// Whether jobs are done by their caller: offline, and once the engine is gone.
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    has_changed: Condvar,
    pending: AtomicU32,
}

/// Does slow work away from the game's tick. Get it from [`Engine::worker`](crate::Engine::worker).
///
/// Offline, each job is done before [`Worker::spawn`] returns, so that a seed gives the same samples.
#[derive(Clone)]
pub struct Worker(Arc<Shared>);

/// The result of a job, once it is ready. Dropping this lets the job run on.
pub struct Job<T>(Receiver<Result<T, Error>>);

impl<T> Job<T> {
    /// A job whose result is known already.
    pub fn ready(value: T) -> Self {
        let (sender, result) = mpsc::channel();
        let _ = sender.send(Ok(value));
        Self(result)
    }

    /// Returns the result if it is ready, and never waits. A job that panicked gives an error.
    pub fn try_take(&mut self) -> Option<Result<T, Error>> {
        self.0.try_recv().ok()
    }

    /// Empties `slot` and returns the result, if the job in it has finished.
    pub fn take_from(slot: &mut Option<Self>) -> Option<Result<T, Error>> {
        slot.as_mut()?.try_take().inspect(|_| *slot = None)
    }
}

impl Worker {
    /// A worker with no threads, whose jobs are done at once by their caller.
    pub fn immediate() -> Self {
        Self::new(false)
    }

    pub(crate) fn new(has_threads: bool) -> Self {
        let queue = Mutex::new(Queue { is_closed: !has_threads, ..Queue::default() });
        Self(Arc::new(Shared { queue, ..Shared::default() }))
    }

    /// Starts `work`. Jobs start in order, and may finish in any.
    pub fn spawn<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Job<T> {
        let ((sender, result), shared) = (mpsc::channel(), self.0.clone());
        shared.pending.fetch_add(1, SeqCst);
        let job = move || {
            // Nobody may want the result any more.
            let _ = sender.send(panics::catch(work));
            shared.pending.fetch_sub(1, SeqCst);
        };
        let mut queue = lock(&self.0.queue);
        if !queue.is_closed && queue.threads.len() < THREADS.min(self.pending() as usize) {
            let shared = self.0.clone();
            let builder = std::thread::Builder::new().name("clangor worker".into());
            queue.threads.extend(builder.spawn(move || serve(&shared)));
        }
        if queue.threads.is_empty() {
            drop(queue);
            job();
        } else {
            queue.jobs.push_back(Box::new(job));
            self.0.has_changed.notify_one();
        }
        Job(result)
    }

    /// Drops something whose drop may wait, as that of a sound device does.
    pub fn discard(&self, value: impl Send + 'static) {
        self.spawn(move || drop(value));
    }

    /// How many jobs have not finished.
    pub fn pending(&self) -> u32 {
        self.0.pending.load(SeqCst)
    }

    /// Waits for every job, and ends the threads. Later jobs are done by their caller.
    pub(crate) fn close(&self) {
        let threads = {
            let mut queue = lock(&self.0.queue);
            queue.is_closed = true;
            std::mem::take(&mut queue.threads)
        };
        self.0.has_changed.notify_all();
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}

fn serve(shared: &Shared) {
    loop {
        let is_idle = |queue: &mut Queue| queue.jobs.is_empty() && !queue.is_closed;
        let queue = shared.has_changed.wait_while(lock(&shared.queue), is_idle);
        let Some(job) = queue.ok().and_then(|mut queue| queue.jobs.pop_front()) else { return };
        job();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_waits_is_pending_and_holds_up_neither_its_caller_nor_the_next() {
        let (worker, (release, gate), (tell, done)) =
            (Worker::new(true), mpsc::channel::<()>(), mpsc::channel());
        let mut slow = worker.spawn(move || gate.recv().is_ok());
        assert!(slow.try_take().is_none() && worker.pending() == 1);
        worker.spawn(move || tell.send(()));
        done.recv().unwrap();
        release.send(()).unwrap();
        worker.close();
        assert!(matches!(slow.try_take(), Some(Ok(true))) && worker.pending() == 0);
    }

    #[test]
    fn offline_a_job_is_done_at_once_and_a_panic_is_its_error() {
        let worker = Worker::immediate();
        assert!(matches!(worker.spawn(|| 7).try_take(), Some(Ok(7))));
        let error = worker.spawn(|| panic!("too wide")).try_take().unwrap().unwrap_err();
        assert!(error.to_string().contains("too wide") && worker.pending() == 0, "{error}");
    }
}
