//! Samples from an input device, for the game thread to collect.

use std::sync::mpsc::{self, Receiver};

use super::backend::open_input;
use super::input_callback::{Format, Opened};
use super::supervisor::{Notice, Supervisor};
use crate::Error;

/// An input that is recording. Dropping this closes it.
pub struct Input {
    supervisor: Supervisor,
    opened: Receiver<Opened>,
    current: Option<Opened>,
}

impl Input {
    /// Opens the first `channels` channels of the device whose name holds `name`, or of the default
    /// one if that is empty. Android gives its inputs no names, and chooses one itself.
    pub fn start(name: &str, channels: u16) -> Result<Self, Error> {
        let (name, (sender, opened)) = (name.to_lowercase(), mpsc::channel());
        let supervisor = Supervisor::start(move |mut watchdog| {
            loop {
                let open = |health: &_| {
                    let (stream, samples) = open_input(&name, channels.max(1), health)?;
                    let _ = sender.send(samples);
                    Ok(stream)
                };
                watchdog.run_stream(open, || false)?;
                watchdog.wait(|_| {})?;
            }
        })?;
        Ok(Self { supervisor, opened, current: None })
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.supervisor.notices.try_iter()
    }

    /// The interleaved frames that have come since the last call. `None` while there is no device.
    pub fn read(&mut self) -> Option<(Format, Vec<f32>)> {
        self.current = self.opened.try_iter().last().or(self.current.take());
        let (format, samples) =
            self.current.as_mut().filter(|(_, samples)| !samples.is_abandoned())?;
        let whole = samples.slots() / format.channels * format.channels;
        Some((*format, samples.read_chunk(whole).ok()?.into_iter().collect()))
    }
}
