//! Changes the rate of a stream by a ratio that may drift.

use crate::cubic;
use crate::filter::{StateVariable, Tuning};

#[derive(Clone, Debug, Default)]
pub struct Resampler {
    /// The last four samples, and how far past the second of them the next one to make lies.
    recent: [f32; 4],
    phase: f32,
    smoothing: [StateVariable; 2],
}

impl Resampler {
    /// Takes `samples`, and `emit`s one for every `step` of them. What is not finite is silence.
    pub fn process(
        &mut self,
        samples: impl IntoIterator<Item = f32>,
        step: f32,
        mut emit: impl FnMut(f32),
    ) {
        // A fourth-order Butterworth takes out what the slower rate cannot hold.
        let tunings = (step > 1.2).then(|| {
            [0.541, 1.307].map(|quality| Tuning::low_pass(19_200.0 / step, quality, 48_000.0))
        });
        for sample in samples {
            let mut sample = if sample.is_finite() { sample } else { 0.0 };
            for (filter, tuning) in self.smoothing.iter_mut().zip(tunings.iter().flatten()) {
                sample = filter.step(tuning, sample);
            }
            self.recent = [self.recent[1], self.recent[2], self.recent[3], sample];
            while self.phase < 1.0 {
                emit(cubic(self.recent, self.phase));
                self.phase += step;
            }
            self.phase -= 1.0;
        }
        self.smoothing.iter_mut().for_each(StateVariable::settle);
    }
}
