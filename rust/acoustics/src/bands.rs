//! The three bands, and the laws that give a level in each.

use std::f32::consts::TAU;

use glam::Vec3;

/// A figure for the bass, the middle and the treble, in `x`, `y` and `z`.
pub type Bands = Vec3;

/// The middle of each band, in Hz.
pub const FREQUENCIES: Bands = Vec3::new(250.0, 1000.0, 4000.0);
/// In m/s.
pub(crate) const SPEED_OF_SOUND: f32 = 343.0;
/// What air takes from the energy, per metre (ISO 9613-1, at 20 °C and 50%).
pub(crate) const AIR: Bands = Vec3::new(0.0003, 0.0011, 0.0068);

/// An edge that just touches the line of sight takes this much, in dB.
pub(crate) const GRAZING_LOSS: f32 = 5.0;
/// No wall takes more than this, in dB, since sound also goes round it through the structure.
const MOST_WALL_LOSS: f32 = 55.0;

/// The share of the power that is left after a `loss` in dB.
pub(crate) fn power(loss: Bands) -> Bands {
    (loss * (-std::f32::consts::LN_10 / 10.0)).exp()
}

/// How many half wavelengths a way is longer than the straight line, by `detour` metres.
fn fresnel_numbers(detour: f32) -> Bands {
    2.0 * detour.max(0.0) * FREQUENCIES / SPEED_OF_SOUND
}

/// The loss in the shadow of an edge, in dB: `5 + 20·log(x / tanh x)` with `x = √(2πN)`. Kurze and
/// Anderson, "Sound attenuation by barriers", 1971.
pub(crate) fn shadow_loss(detour: f32) -> Bands {
    fresnel_numbers(detour).map(|number| {
        let x = (TAU * number).sqrt().max(1e-3);
        GRAZING_LOSS + 20.0 * (x / x.tanh()).log10()
    })
}

/// The loss beside an edge that is out of the line of sight, in dB. It ends at `N = −0.2`, as in
/// Maekawa, "Noise reduction by screens", 1968.
pub(crate) fn lit_loss(detour: f32) -> Bands {
    fresnel_numbers(detour).map(|number| GRAZING_LOSS * (1.0 - (number / 0.2).sqrt()).max(0.0))
}

/// The share of the power that passes a wall of `mass` kg/m², by the mass law for sound from all sides:
/// a loss of `20·log(mass × frequency) − 47` dB.
pub(crate) fn transmission(mass: f32) -> Bands {
    let ratio = mass * FREQUENCIES / 224.0;
    (1.0 + ratio * ratio).recip().max(power(Bands::splat(MOST_WALL_LOSS)))
}

/// How much of an edge's loss an obstacle `width` metres wide has. Longer waves pass it by.
pub(crate) fn breadth(width: f32) -> Bands {
    let half_waves = 0.5 * SPEED_OF_SOUND / FREQUENCIES;
    width * width / (width * width + half_waves * half_waves)
}
