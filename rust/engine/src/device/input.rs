//! Samples from an input device, for the game thread to collect.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, FromSample, Sample, SampleFormat, SizedSample, StreamConfig};
use rtrb::{Consumer, Producer, RingBuffer};

use super::lookup::default_host;
use super::supervisor::{Notice, StreamHealth, Supervisor, failure};
use crate::Error;

/// What an input delivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub channels: usize,
    /// In Hz.
    pub rate: u32,
}

type Opened = (Format, Consumer<f32>);

/// An input that is recording. Dropping this closes it.
pub struct Input {
    supervisor: Supervisor,
    opened: Receiver<Opened>,
    current: Option<Opened>,
}

impl Input {
    /// Opens the first `channels` channels of the device whose name holds `name`, or of the default
    /// one if that is empty.
    pub fn start(name: &str, channels: u16) -> Result<Self, Error> {
        let (name, (sender, opened)) = (name.to_lowercase(), mpsc::channel());
        let supervisor = Supervisor::start(move |mut watchdog| {
            loop {
                let open = |health: &_| open(&name, channels.max(1), &sender, health);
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

fn open(
    name: &str,
    channels: u16,
    sender: &Sender<Opened>,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, Error> {
    let host = default_host()?;
    let device = if name.is_empty() {
        host.default_input_device().ok_or_else(|| failure("there is no default input"))?
    } else {
        let title = |device: &cpal::Device| {
            device
                .description()
                .map(|description| description.name().to_owned())
                .unwrap_or_default()
        };
        let all: Vec<_> = host.input_devices().map_err(failure)?.collect();
        let known = all.iter().map(title).collect::<Vec<_>>().join(", ");
        let found = all.into_iter().find(|device| title(device).to_lowercase().contains(name));
        found.ok_or_else(|| failure(format!("no input is called {name:?}; there are: {known}")))?
    };
    let preferred = device.default_input_config().map_err(failure)?;
    let attempt = |opened_channels: u16, format, buffer_size| {
        let config = StreamConfig {
            channels: opened_channels,
            sample_rate: preferred.sample_rate(),
            buffer_size,
        };
        let wanted = channels.min(opened_channels).into();
        match format {
            SampleFormat::I16 => build::<i16>(&device, config, wanted, sender, health),
            SampleFormat::I24 => build::<cpal::I24>(&device, config, wanted, sender, health),
            SampleFormat::I32 => build::<i32>(&device, config, wanted, sender, health),
            _ => build::<f32>(&device, config, wanted, sender, health),
        }
    };
    attempt(channels, SampleFormat::F32, BufferSize::Fixed(128))
        .or_else(|_| attempt(preferred.channels(), preferred.sample_format(), BufferSize::Default))
}

fn build<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    channels: usize,
    sender: &Sender<Opened>,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, Error>
where
    f32: FromSample<T>,
{
    let format = Format { channels, rate: config.sample_rate };
    let (mut callback, samples) = InputCallback::new(format, config.channels, health.clone());
    let record = move |input: &[T], _: &cpal::InputCallbackInfo| callback.take(input);
    let errors = health.clone();
    let stream = device
        .build_input_stream(config, record, move |error| errors.report(error), None)
        .map_err(failure)?;
    stream.play().map_err(failure)?;
    let _ = sender.send((format, samples));
    Ok(stream)
}

/// What the audio thread runs for an input device.
struct InputCallback {
    ring: Producer<f32>,
    health: Arc<StreamHealth>,
    /// How many channels are kept, and how many the device has.
    channels: usize,
    stride: usize,
}

impl InputCallback {
    /// Returns the game thread's end as well.
    fn new(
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
    fn take<T: Sample>(&mut self, input: &[T])
    where
        f32: FromSample<T>,
    {
        self.health.called();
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
