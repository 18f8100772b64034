//! Samples from an input device, for the game thread to collect.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use cpal::{FromSample, Sample};
use rtrb::{Consumer, Producer, RingBuffer};

use super::backend::open_input;
use super::supervisor::{Notice, StreamHealth, Supervisor};
use crate::Error;

/// What an input delivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub channels: usize,
    /// In Hz.
    pub rate: u32,
}

pub(super) type Opened = (Format, Consumer<f32>);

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

/// What the audio thread runs for an input device.
pub(super) struct InputCallback {
    ring: Producer<f32>,
    health: Arc<StreamHealth>,
    /// How many channels are kept, and how many the device has.
    channels: usize,
    stride: usize,
}

impl InputCallback {
    /// Returns the game thread's end as well.
    pub fn new(
        format: Format,
        device_channels: u16,
        health: Arc<StreamHealth>,
    ) -> (Self, Consumer<f32>) {
        // Half a second. After a longer stall, what was heard meanwhile is stale anyway.
        let (ring, samples) = RingBuffer::new(format.rate as usize / 2 * format.channels);
        let stride = device_channels.max(1).into();
        (Self { ring, health, channels: format.channels, stride }, samples)
    }

    /// Passes on the frames that there is room for. It does not allocate, free, lock or log.
    pub fn take<T: Sample>(&mut self, input: &[T])
    where
        f32: FromSample<T>,
    {
        self.health.called(input.len() / self.stride);
        for frame in input.chunks_exact(self.stride) {
            if let Ok(chunk) = self.ring.write_chunk_uninit(self.channels) {
                chunk.fill_from_iter(frame.iter().map(|&sample| f32::from_sample(sample)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocation_check::without_allocating;

    #[test]
    fn nothing_is_allocated_while_frames_arrive_overflow_or_have_no_reader() {
        let format = Format { channels: 2, rate: 8000 };
        let (mut callback, mut samples) = InputCallback::new(format, 3, Arc::default());
        let input = [16_384i16, -8192, 99].repeat(3000);
        without_allocating(|| (0..2).for_each(|_| callback.take(&input)));
        let taken = Vec::from_iter(std::iter::from_fn(|| samples.pop().ok()));
        assert_eq!(taken, [0.5, -0.25].repeat(4000));
        drop(samples);
        without_allocating(|| callback.take(&input));
    }
}
