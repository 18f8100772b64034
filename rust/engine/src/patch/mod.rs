//! A Pure Data patch as a node's source or effect (Wozniewski, section 6.3.3).
//!
//! Pd locks and allocates as it runs, so the audio thread never enters it. Each patch loads and runs
//! on a thread of its own, a fixed time ahead of the ear. Offline there is no such thread or delay.

mod libpd;
mod source;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use clangor_dsp::{BLOCK, Block};
use rtrb::{Consumer, Producer, RingBuffer};

use self::libpd::Instance;
use crate::device::BUFFERS;
use crate::{Effect, Engine, Error, NodeId};

/// Values by the names of the `[receive]` objects that get them.
pub type PatchParameters = BTreeMap<String, f32>;

/// How long a patch's sound takes in real time, in s. It covers two of Godot's mixer buffers.
const DELAY: f32 = 0.024;
const POLL: Duration = Duration::from_millis(1);

/// A patch's text, and where its abstractions and sound files are.
pub struct PatchFile {
    pub path: PathBuf,
    pub text: String,
    pub folder: PathBuf,
}

impl PatchFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let text = crate::files::text::decode(path, crate::files::text::open(path)?)?;
        Ok(Self { path: path.into(), text, folder: path.parent().unwrap_or(path).into() })
    }
}

/// A patch with the two ends that are its own.
struct LoadedPatch {
    instance: Instance,
    values: Receiver<(String, f32)>,
    problems: Sender<String>,
}

impl LoadedPatch {
    fn load(
        file: &PatchFile,
        rate: u32,
        values: Receiver<(String, f32)>,
        problems: Sender<String>,
    ) -> Result<Self, String> {
        // Pd looks for abstractions here first, so nothing else may be here.
        let folder = tempfile::tempdir().map_err(|cause| cause.to_string())?;
        let wrapped = folder.path().join("clangor patch.pd");
        std::fs::write(&wrapped, &file.text).map_err(|cause| cause.to_string())?;
        let (instance, missing) = Instance::open(&wrapped, &file.folder, rate)?;
        match missing.first() {
            Some(object) => Err(format!("Pd has no object [{object}]")),
            None => Ok(Self { instance, values, problems }),
        }
    }
}

impl Effect for LoadedPatch {
    fn process(&mut self, block: &mut Block) {
        for (name, value) in self.values.try_iter() {
            if !self.instance.send(&name, value) {
                let _ = self.problems.send(format!("it has no [receive {name}]"));
            }
        }
        self.instance.process(block);
    }
}

/// The audio thread's end. Blocks are numbered, so a late one is left out and the delay stays.
struct Bridge {
    input: Producer<(u64, Block)>,
    output: Consumer<(u64, Block)>,
    number: u64,
    delay: u64,
}

impl Effect for Bridge {
    fn process(&mut self, block: &mut Block) {
        // A patch that could not be loaded lets the sound by.
        if self.output.is_abandoned() {
            return;
        }
        self.number += 1;
        let _ = self.input.push((self.number + self.delay, std::mem::replace(block, [0.0; BLOCK])));
        while self.output.peek().is_ok_and(|next| next.0 <= self.number) {
            if let Some((_, done)) = self.output.pop().ok().filter(|next| next.0 == self.number) {
                *block = done;
            }
        }
    }
}

/// Controls a patch that a node has. Dropping this ends its thread.
pub struct Patch {
    path: PathBuf,
    values: Sender<(String, f32)>,
    sent: PatchParameters,
    problems: Receiver<String>,
    /// The thread goes on for as long as the sender lives.
    worker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Patch {
    /// Puts the patch before the effects of `node`.
    ///
    /// # Errors
    /// Says what is wrong with the text. In real time, what Pd finds comes from [`Self::problem`].
    pub fn start(file: PatchFile, engine: &mut Engine, node: NodeId) -> Result<Self, Error> {
        let (path, rate) = (file.path.clone(), engine.rate());
        let file = PatchFile {
            text: source::wrap(&file.text).map_err(|cause| Error::file(&path, cause))?,
            ..file
        };
        let ((values, wanted), (tell, problems)) = (mpsc::channel(), mpsc::channel());
        let mut patch = Self { path, values, sent: PatchParameters::new(), problems, worker: None };
        if !engine.is_real_time() {
            let running = LoadedPatch::load(&file, rate, wanted, tell)
                .map_err(|cause| Error::file(&patch.path, cause))?;
            engine.set_insert(node, Some(Box::new(running)));
            return Ok(patch);
        }
        // At a low rate, a device's largest buffer is the longer of the two.
        let least = *BUFFERS.end() as usize / BLOCK + 1;
        let delay = least.max((DELAY * rate as f32 / BLOCK as f32).ceil() as usize);
        let ((input, mut inbox), (mut outbox, output)) =
            (RingBuffer::new(4 * delay), RingBuffer::new(4 * delay));
        let (alive, stop) = mpsc::channel();
        let work = move || match LoadedPatch::load(&file, rate, wanted, tell.clone()) {
            Err(cause) => drop(tell.send(cause)),
            Ok(mut running) => {
                while stop.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    for (number, mut block) in
                        std::iter::from_fn(|| inbox.pop().ok()).take(4 * delay)
                    {
                        running.process(&mut block);
                        let _ = outbox.push((number, block));
                    }
                }
            }
        };
        let thread = std::thread::Builder::new().name("clangor patch".into()).spawn(work);
        patch.worker = Some((alive, thread.map_err(|cause| Error::file(&patch.path, cause))?));
        engine.set_insert(
            node,
            Some(Box::new(Bridge { input, output, number: 0, delay: delay as u64 })),
        );
        Ok(patch)
    }

    /// Sends those of `parameters` that have changed, and are finite.
    pub fn tune(&mut self, parameters: &PatchParameters) {
        for (name, &value) in parameters.iter().filter(|parameter| parameter.1.is_finite()) {
            if self.sent.get(name) != Some(&value) {
                self.sent.insert(name.clone(), value);
                let _ = self.values.send((name.clone(), value));
            }
        }
    }

    /// The last thing to have gone wrong since the last call.
    pub fn problem(&self) -> Option<Error> {
        self.problems.try_iter().last().map(|cause| Error::file(&self.path, cause))
    }
}

impl Drop for Patch {
    /// A patch that hangs is left behind, so that it does not hang its owner too.
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.worker.take() {
            drop(alive);
            (0..200).take_while(|_| !thread.is_finished()).for_each(|_| std::thread::sleep(POLL));
        }
    }
}
