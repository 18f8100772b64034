//! Starts and stops the stream of a scene's node, as a script does in Godot.

use super::NodeSpec;
use super::assets::Assets;
use crate::driver::{Audio, NodeState};

/// The stream that a node was last started with, whether that loops, and the length of its loop.
#[derive(Default)]
pub(super) struct Transport(Option<(String, bool, f32)>);

impl Transport {
    /// A node of a scene plays while `autoplay` is on, and starts again when its stream changes.
    pub fn follow(&mut self, spec: &NodeSpec, assets: &Assets, state: &mut NodeState) {
        let wanted = spec.autoplay.then(|| (spec.stream.clone(), spec.looping, spec.loop_length));
        if std::mem::replace(&mut self.0, wanted) == self.0 {
            return;
        }
        state.stop();
        if let Some(samples) = assets.streams.get(&spec.stream).filter(|_| spec.autoplay) {
            state.play(Audio::Samples(samples.clone()), 1);
        }
    }
}
