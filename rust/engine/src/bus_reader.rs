//! The far end of a diverted bus: a ring that another mixer reads, at its own rate and pace.

use std::collections::VecDeque;

use clangor_dsp::limiter::CEILING;
use clangor_dsp::resampler::Resampler;
use clangor_dsp::{SILENCE, peak, smoothing};
use rtrb::{Consumer, Producer, RingBuffer};

/// The ring holds this much, in s.
const CAPACITY: f32 = 0.5;
/// Frames go through the resamplers so many at a time.
const CHUNK: usize = 16;
/// The reader's rate is taken to be within this factor of the renderer's.
const WIDEST_RATIO: f32 = 32.0;
/// The sound fades over so many frames before the ring runs dry, and after.
const FADE: usize = 96;
/// So many frames are kept beyond what is known to be needed.
const SLACK: usize = 64;
/// The reserve is judged by its lowest level in this time, in s.
const WINDOW: f32 = 0.5;
/// A reserve that is off is put right over this time, in s, by a change of speed of at most 5 cents.
const CORRECTION_TIME: f32 = 4.0;
const MOST_CORRECTION: f32 = 0.003;
/// The time constant of a change of speed, in s.
const GLIDE: f32 = 0.1;
/// A reserve that is too long by this much, in s, is skipped.
const LONGEST_EXCESS: f32 = 0.05;
/// Each time that the ring runs dry adds so many frames to the reserve, up to a limit. Each window in
/// which it does not takes some off again.
const CAUTION_STEP: usize = 256;
const MOST_CAUTION: usize = 4096;
const CAUTION_DECAY: usize = 2;

/// Gives the sound of a bus that [`Engine::divert_bus`](crate::Engine::divert_bus) has taken off the
/// output.
///
/// It keeps a reserve of one call's frames and 160 more, at the lowest point of whatever pattern the
/// renderer and its caller run in. One call is what two clocks slip by when their turns change order.
/// Dropping it frees, so that belongs on another thread than the mixer's.
pub struct BusReader {
    ring: Consumer<[f32; 2]>,
    /// The renderer's, in Hz.
    rate: f32,
    resamplers: [Resampler; 2],
    /// What each has made, and the caller has not yet taken.
    made: [VecDeque<f32>; 2],
    /// Whether it takes frames from the ring, and the frames of silence that come first.
    is_playing: bool,
    lead_in: usize,
    /// From 0 to [`FADE`].
    fade: usize,
    /// Frames to leave out once it has faded.
    skip: usize,
    /// Whether the last frames that it took were silent.
    is_quiet: bool,
    /// The frames in the ring after the last call, and the fewest in this window.
    left: usize,
    lowest: usize,
    /// The time played in this window, in s, and whether a whole one has passed without a gap.
    elapsed: f32,
    is_steady: bool,
    caution: usize,
    /// The share by which it plays too fast, and that which it glides to.
    correction: f32,
    wanted_correction: f32,
}

impl BusReader {
    pub(crate) fn new(rate: u32) -> (Producer<[f32; 2]>, Self) {
        let (producer, ring) = RingBuffer::new((CAPACITY * rate as f32) as usize);
        let reader = Self {
            ring,
            rate: rate as f32,
            resamplers: Default::default(),
            made: [(); 2].map(|()| VecDeque::with_capacity(2 * CHUNK * WIDEST_RATIO as usize)),
            is_playing: false,
            lead_in: 0,
            fade: 0,
            skip: 0,
            is_quiet: true,
            left: 0,
            lowest: usize::MAX,
            elapsed: 0.0,
            is_steady: false,
            caution: 0,
            correction: 0.0,
            wanted_correction: 0.0,
        };
        (producer, reader)
    }

    /// Whether the bus is no longer diverted to this reader, and all its sound has been read.
    pub fn has_ended(&self) -> bool {
        self.ring.is_abandoned() && self.fade == 0 && self.ring.slots() <= FADE
    }

    /// Overwrites `output` with the next frames, at `rate` Hz. It does not allocate, free or lock.
    pub fn read(&mut self, output: &mut [[f32; 2]], rate: u32) {
        let ratio = (self.rate / rate as f32).clamp(WIDEST_RATIO.recip(), WIDEST_RATIO);
        let call = (output.len() as f32 * ratio) as usize;
        let reserve = call + FADE + SLACK + self.caution;
        self.start_if_fed(reserve);
        let step = ratio * (1.0 + self.correction);
        for frame in output {
            while self.made[0].is_empty() {
                self.convert_chunk(step);
            }
            *frame = self.made.each_mut().map(|made| made.pop_front().unwrap_or(0.0));
        }
        if self.is_playing {
            self.steer(reserve, call);
        }
        self.left = self.ring.slots();
    }

    /// What has come since the last call has to last until more does, so it starts late enough to have
    /// `reserve` left then.
    fn start_if_fed(&mut self, reserve: usize) {
        let waiting = self.ring.slots();
        if waiting == self.ring.buffer().capacity() && self.fade == 0 {
            // Nobody has been reading, and this is long past.
            return self.discard(waiting);
        }
        if !self.is_playing && self.fade == 0 && waiting > self.left {
            (self.is_playing, self.lead_in) = (true, reserve.saturating_sub(self.left));
            (self.lowest, self.elapsed, self.wanted_correction) = (usize::MAX, 0.0, 0.0);
        }
    }

    fn discard(&mut self, frames: usize) {
        if let Ok(chunk) = self.ring.read_chunk(frames.min(self.ring.slots())) {
            chunk.commit_all();
        }
    }

    fn convert_chunk(&mut self, step: f32) {
        let frames: [[f32; 2]; CHUNK] = std::array::from_fn(|_| self.next_frame());
        self.is_quiet = peak(frames.as_flattened()) < SILENCE;
        for (side, (resampler, made)) in self.resamplers.iter_mut().zip(&mut self.made).enumerate()
        {
            // Interpolation can overshoot the limiter's ceiling.
            let emit = |sample: f32| made.push_back(sample.clamp(-CEILING, CEILING));
            resampler.process(frames.iter().map(|frame| frame[side]), step, emit);
        }
    }

    fn next_frame(&mut self) -> [f32; 2] {
        if self.lead_in > 0 {
            self.lead_in -= 1;
            return [0.0; 2];
        }
        if self.is_playing && self.ring.slots() <= FADE {
            let lesson = CAUTION_STEP * usize::from(std::mem::take(&mut self.is_steady));
            (self.is_playing, self.caution) = (false, MOST_CAUTION.min(self.caution + lesson));
        }
        if self.fade == 0 && self.skip > 0 {
            let frames = std::mem::take(&mut self.skip);
            self.discard(frames);
        }
        let is_open = self.is_playing && self.skip == 0;
        self.fade = if is_open { FADE.min(self.fade + 1) } else { self.fade.saturating_sub(1) };
        if self.fade == 0 {
            return [0.0; 2];
        }
        let share = self.fade as f32 / FADE as f32;
        let gain = share * share * (3.0 - 2.0 * share);
        self.ring.pop().unwrap_or_default().map(|sample| sample * gain)
    }

    /// Keeps the lowest level of the ring from `reserve` to one `call` above that.
    fn steer(&mut self, reserve: usize, call: usize) {
        self.lowest = self.lowest.min(self.ring.slots() + self.lead_in);
        let (duration, gap) = (call as f32 / self.rate, self.wanted_correction - self.correction);
        self.correction += if gap.abs() < 1e-7 { gap } else { gap * smoothing(duration, GLIDE) };
        self.elapsed += duration;
        if self.elapsed < WINDOW {
            return;
        }
        let lowest = std::mem::replace(&mut self.lowest, usize::MAX);
        (self.elapsed, self.is_steady) = (0.0, true);
        self.caution = self.caution.saturating_sub(CAUTION_DECAY);
        let excess = lowest.saturating_sub(reserve);
        let error = if excess > SLACK && self.is_silent_for(excess) {
            self.discard(excess);
            0.0
        } else if excess as f32 > LONGEST_EXCESS * self.rate {
            self.skip = excess;
            0.0
        } else {
            lowest as f32 - lowest.clamp(reserve - SLACK, reserve + call) as f32
        };
        self.wanted_correction =
            (error / (CORRECTION_TIME * self.rate)).clamp(-MOST_CORRECTION, MOST_CORRECTION);
    }

    fn is_silent_for(&mut self, frames: usize) -> bool {
        self.is_quiet
            && self.ring.read_chunk(frames).is_ok_and(|chunk| {
                let (first, second) = chunk.as_slices();
                peak(first.as_flattened()).max(peak(second.as_flattened())) < SILENCE
            })
    }
}
