use clangor_engine::{EffectKind, EffectSettings, Error, choose};
use godot::prelude::*;
use godot::register::info::{PropertyInfo, PropertyUsageFlags};

/// No chain is longer, unless it is a circle.
const LONGEST_CHAIN: usize = 32;

/// What a SoundNode does to all that it emits. Its numbers glide when they change.
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundEffect {
    /// The inspector shows only the numbers that this kind uses.
    #[var(set, hint = ENUM, hint_string = "delay,low_pass,high_pass,band_pass,flanger,ring_modulator,pitch_shift,distortion,reverb")]
    #[export]
    #[init(val = "delay".into())]
    kind: GString,
    /// From only the input to only the effect.
    #[export(range = (0.0, 1.0, 0.01))]
    #[init(val = EffectSettings::default().mix)]
    mix: f32,
    /// Of the delay.
    #[export(range = (0.0, 5.0, 0.001, suffix = "s"))]
    #[init(val = EffectSettings::default().time)]
    time: f32,
    /// The share that goes round again.
    #[export(range = (-0.99, 0.99, 0.01))]
    feedback: f32,
    /// Of the filter, or of the ring modulator's carrier.
    #[export(range = (0.1, 24000.0, 0.1, exp, suffix = "Hz"))]
    #[init(val = EffectSettings::default().frequency)]
    frequency: f32,
    /// The filter's quality factor.
    #[export(range = (0.1, 50.0, 0.001, exp))]
    #[init(val = EffectSettings::default().resonance)]
    resonance: f32,
    /// Sweeps a second.
    #[export(range = (0.0, 50.0, 0.01, suffix = "Hz"))]
    #[init(val = EffectSettings::default().rate)]
    rate: f32,
    /// The share of 5 ms that the sweep covers.
    #[export(range = (0.0, 1.0, 0.01))]
    #[init(val = EffectSettings::default().depth)]
    depth: f32,
    /// How far the pitch moves.
    #[export(range = (-24.0, 24.0, 0.01, suffix = "st"))]
    #[init(val = EffectSettings::default().semitones)]
    semitones: f32,
    /// The gain into the distortion.
    #[export(range = (0.0, 60.0, 0.1, suffix = "dB"))]
    #[init(val = EffectSettings::default().drive_db)]
    drive_db: f32,
    /// The time to fall by 60 dB.
    #[export(range = (0.1, 60.0, 0.01, exp, suffix = "s"))]
    #[init(val = EffectSettings::default().decay_time)]
    decay_time: f32,
    /// How much of the decay time the treble loses.
    #[export(range = (0.0, 0.95, 0.01))]
    #[init(val = EffectSettings::default().damping)]
    damping: f32,
    /// The effect that the sound goes through after this one.
    #[export]
    pub next: Option<Gd<SoundEffect>>,
    base: Base<Resource>,
}

impl SoundEffect {
    /// `first` and all that follow it. A circle comes out too long to be accepted.
    pub fn chain(first: &Option<Gd<Self>>) -> Result<Vec<EffectSettings>, Error> {
        let all = std::iter::successors(first.clone(), |it| it.bind().next.clone());
        all.take(LONGEST_CHAIN + 1).map(|it| it.bind().describe()).collect()
    }

    /// The first of a new chain.
    pub fn from_chain(chain: &[EffectSettings]) -> Option<Gd<Self>> {
        chain.iter().rev().fold(None, |next, settings| {
            let mut effect = crate::scenes::filled(Self::new_gd(), settings);
            effect.bind_mut().next = next;
            Some(effect)
        })
    }

    fn describe(&self) -> Result<EffectSettings, Error> {
        let &Self {
            mix,
            time,
            feedback,
            frequency,
            resonance,
            rate,
            depth,
            semitones,
            drive_db,
            decay_time,
            damping,
            ..
        } = self;
        let kind = choose("the effect's kind", &self.kind.to_string())?;
        Ok(EffectSettings {
            kind,
            mix,
            time,
            feedback,
            frequency,
            resonance,
            rate,
            depth,
            semitones,
            drive_db,
            decay_time,
            damping,
        })
    }
}

#[godot_api]
impl IResource for SoundEffect {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        use EffectKind::*;
        let users: &[_] = match property.property_name.to_string().as_str() {
            "time" => &[Delay],
            "feedback" => &[Delay, Flanger],
            "frequency" => &[LowPass, HighPass, BandPass, RingModulator],
            "resonance" => &[LowPass, HighPass, BandPass],
            "rate" | "depth" => &[Flanger],
            "semitones" => &[PitchShift],
            "drive_db" => &[Distortion],
            "decay_time" | "damping" => &[Reverb],
            _ => return,
        };
        if self.describe().is_ok_and(|it| !users.contains(&it.kind)) {
            property.usage = PropertyUsageFlags::STORAGE;
        }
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
