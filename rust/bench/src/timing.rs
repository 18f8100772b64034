//! Times contestants in turn, so that a change in the machine's speed falls on all alike.

use clangor_dsp::{BLOCK, peak};

pub const RATE: u32 = 48_000;
pub const BLOCK_TIME: f64 = BLOCK as f64 / RATE as f64;
/// Each turn is this many blocks (0.26 s).
const TURN: usize = 96;

/// Renders block number so-and-so, and returns its peak.
pub type Contestant<'a> = &'a mut dyn FnMut(usize) -> f32;

/// The processor time of this process, in s.
pub fn clock() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a timespec that outlives the call.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

pub fn percentile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(share * (sorted.len() - 1) as f64).round() as usize]
}

/// Times are for one block, in s.
#[derive(Clone, Copy)]
pub struct Score {
    /// The mean time of a block in the median turn.
    pub mean: f64,
    /// The 99.9th percentile.
    pub p999: f64,
}

impl Score {
    /// The share of one core.
    pub fn load(&self) -> f64 {
        self.mean / BLOCK_TIME
    }

    /// Returns the time for one sample of one of `count` things, in ns.
    pub fn nanoseconds(&self, count: usize) -> f64 {
        1e9 * self.mean / (count * BLOCK) as f64
    }
}

/// The first four turns are a warm-up.
///
/// # Panics
/// If a contestant is silent for a whole turn, or gives what is not a number.
pub fn time_in_turns<const N: usize>(turns: usize, mut contestants: [Contestant; N]) -> [Score; N] {
    let mut times = [(); N].map(|()| Vec::with_capacity((turns + 4) * TURN));
    for turn in 0..turns + 4 {
        for (number, (contestant, times)) in contestants.iter_mut().zip(&mut times).enumerate() {
            let peaks = Vec::from_iter((turn * TURN..(turn + 1) * TURN).map(|block| {
                let (started, loudest) = (clock(), contestant(block));
                times.push(clock() - started);
                loudest
            }));
            assert!(
                (1e-5..1e9).contains(&peak(&peaks)),
                "contestant {number} made no sound in turn {turn}"
            );
        }
    }
    times.map(|times| {
        let times = &times[4 * TURN..];
        let means =
            Vec::from_iter(times.chunks(TURN).map(|turn| turn.iter().sum::<f64>() / TURN as f64));
        Score { mean: percentile(&means, 0.5), p999: percentile(times, 0.999) }
    })
}
