//! A floor, which may be a blend of two surfaces.

use clangor_macros::description;

/// What a floor is made of, by the names of its surfaces.
#[description(FOOTSTEP_SURFACE)]
#[derive(Clone, Debug, PartialEq)]
pub struct FloorSpec {}

impl FloorSpec {
    /// Each surface's name and its gain, the stronger first. Their powers add up to one.
    pub fn mixture(&self) -> Vec<(String, f32)> {
        let is_blended = self.blend > 0.0 && !self.blend_preset.is_empty();
        let blend = if is_blended { self.blend.min(1.0) } else { 0.0 };
        let mut parts = vec![
            (self.preset.clone(), (1.0 - blend).sqrt()),
            (self.blend_preset.clone(), blend.sqrt()),
        ];
        parts.retain(|(_, gain)| *gain > 0.0);
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        parts
    }
}
