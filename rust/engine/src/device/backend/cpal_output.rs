//! Plays through cpal, on Linux and macOS.

use std::sync::atomic::Ordering::Relaxed;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};

use crate::Error;
use crate::device::Description;
use crate::device::channel_order::ChannelOrder;
use crate::device::lookup::{may_spin, title};
use crate::device::request::Request;
use crate::device::supervisor::{Stream, failure};

/// Tries floats in the channels, rate and buffer of the `request` first, and then what the device prefers.
pub fn open_output(
    device: &cpal::Device,
    request: &Request,
) -> Result<(Stream, Description), Error> {
    let preferred = device.default_output_config().map_err(failure)?;
    let interface = device.id().map_err(failure)?.host().name();
    let order = if interface == "ALSA" { ChannelOrder::Alsa } else { ChannelOrder::Wav };
    request.health.may_spin.store(may_spin(device), Relaxed);
    let attempt = |channels, format, rate: u32, buffer: u32| {
        // The request is in frames at the engine's rate, and what it means is a time.
        let frames = (buffer * rate).div_ceil(request.rate);
        let buffer_size = if frames > 0 { BufferSize::Fixed(frames) } else { BufferSize::Default };
        let config = StreamConfig { channels, sample_rate: rate, buffer_size };
        let request = Request { may_grow: request.may_grow && buffer > 0, ..*request };
        request.health.buffer.store(buffer, Relaxed);
        let stream = match format {
            SampleFormat::I16 => build::<i16>(device, config, order, &request),
            SampleFormat::U16 => build::<u16>(device, config, order, &request),
            SampleFormat::I24 => build::<cpal::I24>(device, config, order, &request),
            SampleFormat::I32 => build::<i32>(device, config, order, &request),
            _ => build::<f32>(device, config, order, &request),
        }?;
        let (name, interface) = (title(device), interface.into());
        Ok((stream, Description { name, interface, rate, channels, ..Description::default() }))
    };
    // On macOS, asking for another rate would change the device's for every program.
    let first_rate = if cfg!(target_os = "macos") { preferred.sample_rate() } else { request.rate };
    let mut result = attempt(request.channels, SampleFormat::F32, first_rate, request.frames);
    for rate in [first_rate, preferred.sample_rate()] {
        // A driver's own choice can be most of a second, so the least that it takes comes first.
        let least = match preferred.buffer_size() {
            SupportedBufferSize::Range { min, .. } => (min * request.rate).div_ceil(rate),
            SupportedBufferSize::Unknown => 0,
        };
        for buffer in [request.frames.max(least), 0] {
            result = result.or_else(|_| {
                attempt(preferred.channels(), preferred.sample_format(), rate, buffer)
            });
        }
    }
    result
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    order: ChannelOrder,
    request: &Request,
) -> Result<Stream, Error> {
    let mut callback = request.callback(config.sample_rate, config.channels, order)?;
    let play = move |output: &mut [T], _: &cpal::OutputCallbackInfo| callback.fill(output);
    let health = request.health.clone();
    let report = move |error| health.report(error);
    let stream = device.build_output_stream(config, play, report, None).map_err(failure)?;
    stream.play().map_err(failure)?;
    Ok(Box::new(stream))
}
