//! Records through cpal.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig};

use crate::Error;
use crate::device::input_callback::{Format, InputCallback, Opened};
use crate::device::lookup;
use crate::device::supervisor::{Stream, StreamHealth, failure};

pub fn open_input(
    name: &str,
    channels: u16,
    health: &Arc<StreamHealth>,
) -> Result<(Stream, Opened), Error> {
    let device = lookup::input(name)?;
    health.may_spin.store(lookup::may_spin(&device), Relaxed);
    let preferred = device.default_input_config().map_err(failure)?;
    let attempt = |opened_channels: u16, format, buffer_size| {
        let config = StreamConfig {
            channels: opened_channels,
            sample_rate: preferred.sample_rate(),
            buffer_size,
        };
        let wanted = channels.min(opened_channels).into();
        match format {
            SampleFormat::I16 => build::<i16>(&device, config, wanted, health),
            SampleFormat::I24 => build::<cpal::I24>(&device, config, wanted, health),
            SampleFormat::I32 => build::<i32>(&device, config, wanted, health),
            _ => build::<f32>(&device, config, wanted, health),
        }
    };
    attempt(channels, SampleFormat::F32, BufferSize::Fixed(128))
        .or_else(|_| attempt(preferred.channels(), preferred.sample_format(), BufferSize::Default))
}

fn build<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    channels: usize,
    health: &Arc<StreamHealth>,
) -> Result<(Stream, Opened), Error>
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
    Ok((Box::new(stream), (format, samples)))
}
