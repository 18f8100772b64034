//! Carries blocks from the audio thread to a patch's thread and back, with a constant delay.

use clangor_dsp::{BLOCK, Block};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::Effect;
use crate::device::BUFFERS;

/// How long a patch's sound takes in real time, in s. It covers two of Godot's mixer buffers.
const DELAY: f32 = 0.024;

/// The audio thread's end. Blocks are numbered, so a late one is left out and the delay stays.
pub(super) struct AudioEnd {
    input: Producer<(u64, Block)>,
    output: Consumer<(u64, Block)>,
    number: u64,
    /// In blocks.
    delay: u64,
}

/// The end that the patch's thread has.
pub(super) struct PatchEnd {
    input: Consumer<(u64, Block)>,
    output: Producer<(u64, Block)>,
}

pub(super) fn bridge(rate: u32) -> (AudioEnd, PatchEnd) {
    // At a low rate, a device's largest buffer is the longer of the two.
    let least = *BUFFERS.end() as usize / BLOCK + 1;
    let delay = least.max((DELAY * rate as f32 / BLOCK as f32).ceil() as usize);
    let ((to_patch, from_audio), (to_audio, from_patch)) =
        (RingBuffer::new(4 * delay), RingBuffer::new(4 * delay));
    (
        AudioEnd { input: to_patch, output: from_patch, number: 0, delay: delay as u64 },
        PatchEnd { input: from_audio, output: to_audio },
    )
}

impl Effect for AudioEnd {
    fn process(&mut self, block: &mut Block) {
        // A patch that could not be loaded lets the sound by.
        if self.output.is_abandoned() {
            return;
        }
        self.number += 1;
        let _ = self.input.push((self.number + self.delay, std::mem::replace(block, [0.0; BLOCK])));
        while self.output.peek().is_ok_and(|(due, _)| *due <= self.number) {
            if let Some((_, done)) = self.output.pop().ok().filter(|(due, _)| *due == self.number) {
                *block = done;
            }
        }
    }
}

impl PatchEnd {
    /// Runs `patch` on the blocks that have arrived, and on no more than the ring holds.
    pub fn serve(&mut self, patch: &mut impl Effect) {
        for _ in 0..self.input.buffer().capacity() {
            let Ok((due, mut block)) = self.input.pop() else { return };
            patch.process(&mut block);
            let _ = self.output.push((due, block));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::allocation_check::without_allocating;

    struct Invert;

    impl Effect for Invert {
        fn process(&mut self, block: &mut Block) {
            *block = block.map(|sample| -sample);
        }
    }

    #[test]
    fn the_audio_thread_allocates_nothing_whether_the_patch_is_prompt_late_or_gone() {
        let (mut audio, mut patch) = bridge(48_000);
        let mut process = |number: i16| {
            let mut block = [f32::from(number); BLOCK];
            without_allocating(|| audio.process(&mut block));
            block[0]
        };
        // 24 ms are nine blocks. From block 100 to 200 the patch hangs, and the ring overflows.
        for number in 1..300 {
            let heard = process(number);
            match number {
                10..=108 | 210.. => assert_eq!(heard, f32::from(9 - number)),
                ..=9 | 109..=200 => assert_eq!(heard, 0.0, "at {number}"),
                _ => {}
            }
            if !(100..200).contains(&number) {
                patch.serve(&mut Invert);
            }
        }
        drop(patch);
        assert_eq!(process(300), 300.0);
    }
}
