//! Convolution with a long impulse response, with no delay.

use fft_convolver::TwoStageFFTConvolver;

use crate::{BLOCK, Block};

/// The size of the later partitions. Larger ones cost less on average, but come as a longer burst.
const TAIL_BLOCK: usize = 32 * BLOCK;

/// A clone starts from the same state, and saves transforming the response again.
#[derive(Clone, Debug)]
pub struct Convolver {
    inner: TwoStageFFTConvolver<f32>,
    length: usize,
}

impl Convolver {
    pub fn new(response: &[f32]) -> Self {
        let mut inner = TwoStageFFTConvolver::default();
        inner.init(BLOCK, TAIL_BLOCK, response).expect("the block sizes are valid");
        Self { inner, length: response.len() }
    }

    /// How long it goes on after its input, in samples.
    pub fn tail(&self) -> usize {
        self.length + 3 * TAIL_BLOCK
    }

    pub fn process(&mut self, input: &Block) -> Block {
        let mut output = [0.0; BLOCK];
        self.inner.process(input, &mut output).map_or([0.0; BLOCK], |()| output)
    }
}
