//! Crushes the nodes that have a `SoundCrumple`.

use clangor_engine::Crush;
use clangor_physics::BodyKey;
use godot::prelude::*;

use super::{Source, Sources};
use crate::classes::SoundNode;
use crate::runtime::roster::Entry;
use crate::runtime::tick::Tick;

/// A foot crushes what lies this close to it along the floor, and no higher than this, in m.
const UNDERFOOT: f32 = 0.25;

impl Sources {
    /// Presses on the nodes under `body` hard enough to crush them by `amount`.
    pub fn squeeze(&self, body: BodyKey, amount: f32) {
        self.under(body).for_each(|entry| entry.node.clone().bind_mut().crush(amount));
    }

    /// Puts a foot of `strength` down at `place`.
    pub fn tread(&self, place: Vector3, strength: f32) {
        for Entry { node, .. } in self.roster.iter().filter(|entry| entry.state.is_crushable) {
            let offset = node.get_global_position() - place;
            if offset.x.hypot(offset.z) < UNDERFOOT && offset.y.abs() < UNDERFOOT {
                node.clone().bind_mut().crush(strength);
            }
        }
    }

    /// The amplitude of the strongest crack of `body` in this tick, up to 1.
    pub fn cracking(&self, body: BodyKey) -> f32 {
        self.under(body).fold(0.0, |most, entry| entry.state.cracking.max(most))
    }
}

/// Lets the node give way for one tick. Returns what is wrong with its settings.
pub(super) fn advance(
    sound: &mut SoundNode,
    state: &mut Source,
    tick: &mut Tick,
) -> Option<String> {
    (state.cracking, state.is_crushable) = (0.0, sound.crumple.is_some());

    let crumple = match sound.crumple.as_ref()?.bind().describe() {
        Ok(crumple) => crumple,
        Err(error) => return Some(format!("in its crumple, {error}")),
    };
    let pressure = sound.pressure;
    let crush = sound.crushing.get_or_insert_with(|| Crush::new(tick.engine.random()));
    crush.press(pressure);
    let span = if tick.simulated > 0.0 { tick.duration } else { 0.0 };
    if let Some(cracks) = crush.advance(crumple, span, tick.engine.rate() as f32) {
        let progress = crush.progress();
        state.cracking = cracks.strongest;

        tick.engine.play(state.id, tick.start(), cracks.voice);
        tick.afterwards(&state.node, move |node| node.signals().crushed().emit(progress));
    }
    None
}
