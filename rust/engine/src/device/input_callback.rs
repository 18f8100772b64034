//! What the audio thread runs for an input device.

use std::sync::Arc;

use cpal::{FromSample, Sample};
use rtrb::{Consumer, Producer, RingBuffer};

use super::supervisor::StreamHealth;

/// What an input delivers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub channels: usize,
    /// In Hz.
    pub rate: u32,
}

pub(super) type Opened = (Format, Consumer<f32>);

/// Passes what a device records on to the game thread.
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
