//! Puts surround channels where a device expects them.
//!
//! The renderer has them in the order of a WAV file, as WASAPI, PulseAudio and AAudio do: front,
//! centre, bass, rear, side. ALSA has the rear pair before the centre and the bass.

const QUAD: u32 = 0x33;
const FIVE_ONE: u32 = 0x3f;
const SEVEN_ONE: u32 = 0x63f;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ChannelOrder {
    Wav,
    #[cfg_attr(any(windows, target_os = "android"), allow(dead_code))]
    Alsa,
}

impl ChannelOrder {
    /// Rearranges `frames` of `width` channels, whose first ones are for the loudspeakers in `mask`.
    /// Channels that are numbered and not named, such as those of ambisonics, stay as they are.
    pub fn arrange(self, frames: &mut [f32], width: usize, mask: u32) {
        let are_pairs_swapped = match self {
            Self::Alsa => mask == FIVE_ONE || mask == SEVEN_ONE,
            Self::Wav => mask == QUAD,
        };
        if are_pairs_swapped && width >= 6 {
            frames.chunks_exact_mut(width).for_each(|frame| frame[2..6].rotate_left(2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_named_loudspeakers_move() {
        for (order, mask, expected) in [
            (ChannelOrder::Alsa, SEVEN_ONE, [0, 1, 4, 5, 2, 3, 6, 7]),
            (ChannelOrder::Alsa, QUAD, [0, 1, 2, 3, 4, 5, 6, 7]),
            (ChannelOrder::Alsa, 0, [0, 1, 2, 3, 4, 5, 6, 7]),
            (ChannelOrder::Wav, FIVE_ONE, [0, 1, 2, 3, 4, 5, 6, 7]),
            (ChannelOrder::Wav, QUAD, [0, 1, 4, 5, 2, 3, 6, 7]),
        ] {
            let mut frame: [f32; 8] = std::array::from_fn(|channel| channel as f32);
            order.arrange(&mut frame, 8, mask);
            assert_eq!(frame.map(|channel| channel as u8), expected, "{order:?}, {mask:x}");
        }
    }
}
