//! The engine's side of recordings, of the output and of single listeners.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};

use super::Engine;
use crate::recorder::Recorder;
use crate::renderer::{Command, ListenerCommand};
use crate::{Error, ListenerId};

#[derive(Default)]
pub(super) struct Recordings {
    output: Option<Recorder>,
    /// Each entry holds a recorder, but for the moment in which that fails.
    listeners: BTreeMap<ListenerId, Option<Recorder>>,
    /// The files that the worker is completing, and where it says how that went.
    finishing: Vec<(PathBuf, Receiver<Result<(), Error>>)>,
    errors: Vec<Error>,
}

impl Recordings {
    /// There is nobody left to tell of a failure.
    pub fn finish_all(&mut self) {
        let listeners = std::mem::take(&mut self.listeners).into_values().flatten();
        listeners.chain(self.output.take()).for_each(|recorder| drop(recorder.finish()));
    }

    /// Waits for the worker if it is completing `path`, since two writers would damage the file.
    fn wait_for(&mut self, path: &Path) {
        for (_, outcome) in self.finishing.extract_if(.., |(finishing, _)| finishing == path) {
            self.errors.extend(outcome.recv().ok().and_then(Result::err));
        }
    }

    /// Notes how the files that the worker has completed turned out.
    fn collect_finished(&mut self) {
        self.finishing.retain(|(_, outcome)| match outcome.try_recv() {
            Ok(outcome) => {
                self.errors.extend(outcome.err());
                false
            }
            Err(cause) => cause == TryRecvError::Empty,
        });
    }
}

impl Engine {
    /// Records the output to a 32-bit float WAV file, after finishing any other recording of it.
    pub fn start_recording(&mut self, path: &Path) -> Result<(), Error> {
        self.stop_recording()?;
        self.recordings.wait_for(path);
        let (recorder, tap) =
            Recorder::create(path, self.channels(), self.channel_mask(), &self.settings)?;
        self.recordings.output = Some(recorder);
        self.outbox.send(Command::Record(Some(tap)));
        Ok(())
    }

    /// The file is complete when this returns.
    pub fn stop_recording(&mut self) -> Result<(), Error> {
        let Some(recorder) = self.recordings.output.take() else { return Ok(()) };
        self.outbox.send(Command::Record(None));
        recorder.finish()
    }

    /// As [`Self::start_recording`], for one listener and with the channels that it has now.
    pub fn start_listener_recording(&mut self, id: ListenerId, path: &Path) -> Result<(), Error> {
        self.stop_listener_recording(id)?;
        let Some(layout) = self.listeners.get(id).map(|listener| &listener.layout) else {
            return Ok(());
        };
        self.recordings.wait_for(path);
        let (recorder, tap) =
            Recorder::create(path, layout.channels(), layout.channel_mask(), &self.settings)?;
        self.recordings.listeners.insert(id, Some(recorder));
        self.send_to_listener(id, ListenerCommand::Record(Some(tap)));
        Ok(())
    }

    /// The file is complete when this returns.
    pub fn stop_listener_recording(&mut self, id: ListenerId) -> Result<(), Error> {
        self.take_listener_recorder(id).map_or(Ok(()), Recorder::finish)
    }

    /// Why a recording has stopped by itself, once. What was written until then is kept.
    pub fn take_recording_error(&mut self) -> Option<Error> {
        self.recordings.collect_finished();
        self.recordings.errors.pop()
    }

    fn take_listener_recorder(&mut self, id: ListenerId) -> Option<Recorder> {
        let recorder = self.recordings.listeners.remove(&id)??;
        self.send_to_listener(id, ListenerCommand::Record(None));
        Some(recorder)
    }

    pub(super) fn finish_recording_on_worker(&mut self, id: ListenerId) {
        let Some(recorder) = self.take_listener_recorder(id) else { return };
        let (sender, outcome) = mpsc::channel();
        self.recordings.finishing.push((recorder.path().into(), outcome));
        self.worker.spawn(move || sender.send(recorder.finish()).is_ok());
    }

    /// Writes the recordings if offline, and stops those that have failed.
    pub(super) fn update_recordings(&mut self) {
        let recordings = &mut self.recordings;
        recordings.collect_finished();
        recordings.listeners.retain(|id, recorder| {
            if let Err(error) = Recorder::update(recorder) {
                recordings.errors.push(error);
                self.outbox.send(Command::Listener(id.0.slot, ListenerCommand::Record(None)));
            }
            recorder.is_some()
        });
        if let Err(error) = Recorder::update(&mut recordings.output) {
            recordings.errors.push(error);
            self.outbox.send(Command::Record(None));
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::Settings;

    #[test]
    fn what_goes_wrong_with_the_recording_of_a_removed_listener_is_reported() {
        let (mut engine, _renderer) = Engine::new(Settings::real_time(16_000)).unwrap();
        let (listener, folder) =
            (engine.add_listener(Vec3::ZERO).unwrap(), tempfile::tempdir().unwrap());
        let (recorder, mut tap) =
            Recorder::create(&folder.path().join("own.wav"), 1, 0, &engine.settings).unwrap();
        engine.recordings.listeners.insert(listener, Some(recorder));
        // This is more than the ring holds.
        tap.write(&vec![0.0; 200_000]);
        engine.remove_listener(listener);
        engine.worker.close();
        let error = engine.take_recording_error().unwrap().to_string();
        assert!(error.contains("own.wav: 200000 frames are missing"), "{error}");
        assert!(engine.take_recording_error().is_none());
    }
}
