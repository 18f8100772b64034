//! What every part of the renderer knows about the block that it is rendering.

/// A route that comes or goes during a sound fades over this many blocks.
pub(super) const FADE_BLOCKS: u32 = 6;

/// What is the same for everything in one block.
pub(super) struct BlockContext {
    /// The engine's time at the end of the block, in s.
    pub time: f64,
    pub rate: f32,
    /// The share of the way that a smoothed value goes.
    pub smoothing: f32,
    /// The length of one of the world's units.
    pub metres: f32,
}

/// Takes one off `blocks`, and gives the gains at the start and the end of this block of a smooth fade
/// over the last `length` of them.
pub(super) fn countdown(blocks: &mut u32, length: u32) -> [f32; 2] {
    let from = std::mem::replace(blocks, blocks.saturating_sub(1));
    [from, *blocks]
        .map(|left| (left as f32 / length as f32).min(1.0))
        .map(|share| share * share * (3.0 - 2.0 * share))
}
