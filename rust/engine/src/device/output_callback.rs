//! What the audio thread runs for an output device.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clangor_dsp::BLOCK;
use cpal::{FromSample, Sample};

use super::channel_order::ChannelOrder;
use super::converter::RateConverter;
use super::loan::BorrowedRenderer;
use super::supervisor::StreamHealth;
use super::underruns::UnderrunDetector;

/// Gives a device the renderer's frames in its own rate, channels and sample format.
pub(super) struct OutputCallback {
    borrowed: BorrowedRenderer,
    health: Arc<StreamHealth>,
    detector: UnderrunDetector,
    opened: Instant,
    /// Whether frequent underruns should lead to a larger buffer.
    may_grow: bool,
    order: ChannelOrder,
    /// How many channels the device has, and how many are rendered for it.
    channels: usize,
    width: usize,
    converter: RateConverter,
    samples: Vec<f32>,
}

impl OutputCallback {
    pub fn new(
        borrowed: BorrowedRenderer,
        device_rate: u32,
        channels: u16,
        order: ChannelOrder,
        may_grow: bool,
        health: Arc<StreamHealth>,
    ) -> Self {
        let channels = usize::from(channels.max(1));
        let renderer = borrowed.renderer.as_ref();
        let (rate, own) =
            renderer.map_or((1, 2), |renderer| (renderer.rate(), renderer.channels()));
        // A device with one channel gets the mean of the first two.
        let width = if channels == 1 { own.min(2) } else { channels };
        Self {
            borrowed,
            health,
            detector: UnderrunDetector::new(device_rate),
            opened: Instant::now(),
            may_grow,
            order,
            channels,
            width,
            converter: RateConverter::new(rate, device_rate, width),
            samples: vec![0.0; BLOCK * channels.max(2)],
        }
    }

    /// Overwrites the interleaved `output`. It does not allocate, free, lock or log.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, output: &mut [T]) {
        let (channels, width) = (self.channels, self.width);
        let frames = output.len() / channels;
        self.health.called(frames);
        let Some(renderer) = &mut self.borrowed.renderer else {
            return output.fill(T::EQUILIBRIUM);
        };
        let is_reported = self.health.has_underrun.swap(false, Relaxed);
        if self.detector.detect(self.opened.elapsed().as_secs_f64(), frames, is_reported) {
            renderer.shared.underruns.fetch_add(1, Relaxed);
            let should_grow = self.may_grow && self.detector.needs_larger_buffer();
            self.health.needs_larger_buffer.store(should_grow, Relaxed);
        }
        let (buffer, mask) =
            (self.health.buffer.load(Relaxed), renderer.shared.speakers.load(Relaxed));
        renderer.shared.buffer.store(if buffer > 0 { buffer } else { frames as u32 }, Relaxed);
        for run in output.chunks_mut(BLOCK * channels) {
            let samples = &mut self.samples[..run.len() / channels * width];
            self.converter.render(renderer, samples);
            self.order.arrange(samples, width, mask);
            for (slot, group) in run.iter_mut().zip(samples.chunks(width / channels)) {
                *slot = T::from_sample(group.iter().sum::<f32>() / group.len() as f32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use clangor_measure::Sound;
    use glam::Vec3;

    use super::*;
    use crate::allocation_check::without_allocating;
    use crate::device::loan::Lender;
    use crate::{Clip, Engine, Repeat, Settings};

    /// The callback of a device at `rate` with so many `channels`, for an engine that plays 1 kHz.
    fn open(own_rate: u32, rate: u32, channels: u16) -> (Engine, Clip, OutputCallback) {
        let (mut engine, renderer) = Engine::new(Settings::real_time(own_rate)).unwrap();
        engine.add_listener(Vec3::ZERO).unwrap();
        let tone = Sound::tone(1000.0, 0.5, 1.0, own_rate as f32).samples;
        let (clip, voice) = Clip::new(tone.into(), Repeat::Loop);
        let node = engine.add_node(Vec3::NEG_Z).unwrap();
        engine.play(node, 0.0, voice);
        engine.end_tick();
        let (borrowed, order) = (Lender::new().lend(Some(renderer)), ChannelOrder::Wav);
        (engine, clip, OutputCallback::new(borrowed, rate, channels, order, true, Arc::default()))
    }

    fn assert_plays<T: Sample + FromSample<f32>>(own_rate: u32, rate: u32, channels: usize)
    where
        f32: FromSample<T>,
    {
        let (_engine, _clip, mut callback) = open(own_rate, rate, channels as u16);
        let mut output = vec![T::EQUILIBRIUM; rate as usize / 2 * channels];
        let mut rest = &mut output[..];
        for frames in [1, 85, 128, 1024, 4099].into_iter().cycle() {
            let Some(buffer) = rest.split_off_mut(..frames * channels) else { break };
            without_allocating(|| callback.fill(buffer));
        }
        without_allocating(|| callback.fill(rest));
        let first = output.into_iter().step_by(channels).map(f32::from_sample);
        let sound = Sound::new(first, rate as f32).during(0.1..0.5);
        let outside = sound.windowed_spectrum().outside_db(950.0..1050.0);
        assert!(
            sound.rms_db() > -30.0 && outside < -50.0,
            "{outside} dB at {own_rate} to {rate} Hz"
        );
    }

    #[test]
    fn nothing_is_allocated_in_any_format_or_for_any_number_of_channels() {
        for channels in [1, 2, 6] {
            assert_plays::<f32>(48_000, 48_000, channels);
        }
        assert_plays::<i16>(48_000, 48_000, 2);
        assert_plays::<u16>(48_000, 48_000, 2);
        assert_plays::<cpal::I24>(48_000, 48_000, 2);
        assert_plays::<i32>(48_000, 48_000, 2);
    }

    #[test]
    fn nothing_is_allocated_while_the_rate_is_converted() {
        for (own_rate, rate) in
            [(48_000, 44_100), (44_100, 48_000), (16_000, 384_000), (192_000, 8000)]
        {
            assert_plays::<f32>(own_rate, rate, 1);
            assert_plays::<f32>(own_rate, rate, 2);
        }
    }

    #[test]
    fn nothing_is_allocated_while_underruns_are_counted() {
        let (engine, _clip, mut callback) = open(48_000, 48_000, 2);
        for _ in 0..5 {
            // A second has gone by since the last call.
            callback.opened -= Duration::from_secs(1);
            without_allocating(|| {
                callback.health.report(cpal::ErrorKind::Xrun.into());
                callback.fill(&mut [0.0f32; 256]);
            });
        }
        assert_eq!((engine.stats().underruns, engine.stats().buffer), (3, 128));
        assert!(callback.health.needs_larger_buffer.load(Relaxed));
    }
}
