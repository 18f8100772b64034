use clangor_engine::{EffectSettings, Error};
use clangor_macros::godot_properties;
use clangor_properties::tables::SOUND_EFFECT;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::describe::{Describe, field, filled};

/// No chain is longer, unless it is a circle.
const LONGEST_CHAIN: usize = 32;

/// Processes all the sound that a SoundNode emits. Its numbers glide when they change.
#[godot_properties(EffectSettings)]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundEffect {
    base: Base<Resource>,
}

impl SoundEffect {
    /// `first` and all that follow it. A circle comes out too long to be accepted.
    pub fn chain(first: &Option<Gd<Self>>) -> Result<Vec<EffectSettings>, Error> {
        let all = std::iter::successors(first.clone(), |effect| effect.bind().next.clone());
        all.take(LONGEST_CHAIN + 1).map(|effect| effect.bind().describe()).collect()
    }

    /// The first of a new chain.
    pub fn from_chain(chain: &[EffectSettings]) -> Option<Gd<Self>> {
        chain.iter().rev().fold(None, |next, settings| {
            let mut effect = filled(Self::new_gd(), settings);
            effect.bind_mut().next = next;
            Some(effect)
        })
    }
}

field!(
    Option<Gd<SoundEffect>>,
    Vec<EffectSettings>,
    |first, _| SoundEffect::chain(first)?,
    |chain| SoundEffect::from_chain(chain)
);

#[godot_api]
impl IResource for SoundEffect {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::hide_if_unused(property, &SOUND_EFFECT, &self.kind);
    }
}

#[godot_api]
impl SoundEffect {
    #[func]
    fn set_kind(&mut self, kind: GString) {
        self.kind = kind;
        self.base_mut().notify_property_list_changed();
    }
}
