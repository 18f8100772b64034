//! What a node can do to the sound that passes through it.

mod delays;

use std::f32::consts::TAU;

use clangor_macros::description;
use clangor_properties::{Description, tables};
use serde::{Deserialize, Serialize};

use self::delays::{Echo, PitchShift};
use crate::filter::{StateVariable, Tuning};
use crate::reverb::{OUTPUTS, Reverb};
use crate::{BLOCK, Block, decibels_to_gain, smoothing};

/// An effect. It is built on the game thread, and none of these may allocate, free, lock or log.
pub trait Effect: Send {
    /// Replaces `block` with what comes out.
    fn process(&mut self, block: &mut Block);

    /// How long it can be silent and then sound again with no input, in s.
    fn memory(&self) -> f32 {
        0.0
    }

    /// As [`Self::memory`], if it is never tuned again.
    fn final_memory(&self) -> f32 {
        self.memory()
    }

    /// Takes new settings, as a glide.
    fn tune(&mut self, _settings: &EffectSettings) {}
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EffectKind {
    #[default]
    Delay,
    LowPass,
    HighPass,
    BandPass,
    Flanger,
    RingModulator,
    PitchShift,
    Distortion,
    Reverb,
    Tremolo,
}

impl EffectKind {
    /// The first nine kinds, as files and Godot spell them.
    #[deprecated = "use clangor_properties::tables::EFFECT_KINDS, which lists every kind"]
    pub const NAMES: [&str; 9] = [
        "delay",
        "low_pass",
        "high_pass",
        "band_pass",
        "flanger",
        "ring_modulator",
        "pitch_shift",
        "distortion",
        "reverb",
    ];
}

/// The longest [`EffectSettings::time`], in s.
pub const LONGEST_DELAY: f32 = tables::LONGEST_DELAY;

/// One of the built-in effects. Each kind reads the fields that name it, and `mix`.
#[description(SOUND_EFFECT)]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EffectSettings {}

impl EffectSettings {
    /// Settings with which `kind` is plainly heard.
    pub fn typical(kind: EffectKind) -> Self {
        let plain = Self { kind, ..Self::default() };
        match kind {
            EffectKind::Delay => Self { mix: 0.5, time: 0.375, feedback: 0.45, ..plain },
            EffectKind::LowPass => Self { frequency: 500.0, ..plain },
            EffectKind::HighPass => Self { frequency: 2000.0, ..plain },
            EffectKind::BandPass => Self { frequency: 1000.0, resonance: 3.0, ..plain },
            EffectKind::Flanger => Self { mix: 0.5, feedback: 0.6, ..plain },
            EffectKind::RingModulator => Self { frequency: 160.0, ..plain },
            EffectKind::PitchShift => Self { semitones: 7.0, ..plain },
            EffectKind::Distortion => plain,
            EffectKind::Reverb => Self { mix: 0.6, decay_time: 3.0, ..plain },
            EffectKind::Tremolo => Self { rate: 5.0, ..plain },
        }
    }

    /// Eleven of its numbers, each with its name and range.
    #[deprecated = "use Description::numbers_mut, which gives every number"]
    pub fn numbers(&mut self) -> [(&'static str, &mut f32, [f32; 2]); 11] {
        self.numbers_at([
            "mix",
            "time",
            "feedback",
            "frequency",
            "resonance",
            "rate",
            "depth",
            "semitones",
            "drive_db",
            "decay_time",
            "damping",
        ])
    }

    /// The numbers have to be in their ranges.
    pub fn build(&self, rate: f32) -> Box<dyn Effect> {
        let model = match self.kind {
            EffectKind::Delay => Model::Delay(Echo::new(LONGEST_DELAY, self.time, rate)),
            EffectKind::Flanger => Model::Flanger(Echo::new(0.01, 0.0, rate), 0.0),
            EffectKind::LowPass => Model::Filter(Tuning::low_pass, Default::default()),
            EffectKind::HighPass => Model::Filter(Tuning::high_pass, Default::default()),
            EffectKind::BandPass => Model::Filter(Tuning::band_pass, Default::default()),
            EffectKind::RingModulator => Model::Ring(0.0),
            EffectKind::PitchShift => Model::Pitch(PitchShift::new(rate)),
            EffectKind::Distortion => Model::Distortion(0.0),
            EffectKind::Reverb => Model::Reverb(Box::new(Reverb::new(0.02, [1.0; 3], rate))),
            EffectKind::Tremolo => Model::Tremolo(0.0),
        };
        Box::new(BuiltIn { model, now: *self, wanted: *self, rate })
    }
}

enum Model {
    Delay(Echo),
    /// With the phase of its sweep, in turns.
    Flanger(Echo, f32),
    Filter(fn(f32, f32, f32) -> Tuning, StateVariable),
    /// The phase of the carrier, in turns.
    Ring(f32),
    Pitch(PitchShift),
    /// The last driven sample.
    Distortion(f64),
    Reverb(Box<Reverb>),
    /// The phase of its dips, in turns.
    Tremolo(f64),
}

struct BuiltIn {
    model: Model,
    now: EffectSettings,
    wanted: EffectSettings,
    rate: f32,
}

impl Effect for BuiltIn {
    fn process(&mut self, block: &mut Block) {
        let (old, dry, rate) = (self.now, *block, self.rate);
        let share = smoothing(BLOCK as f32 / rate, 0.02);
        for ((_, now, _), (_, wanted, _)) in self.now.numbers_mut().zip(self.wanted.numbers_mut()) {
            let next = *now + share * (*wanted - *now);
            *now = if next == *now || (next - *wanted).abs() < 1e-6 { *wanted } else { next };
        }
        let new = &self.now;
        let glide = |from: f32, to: f32, index: usize| {
            from + (to - from) * (index + 1) as f32 / BLOCK as f32
        };
        for (index, sample) in block.iter_mut().enumerate() {
            let feedback = glide(old.feedback, new.feedback, index);
            *sample = match &mut self.model {
                Model::Delay(echo) => echo.repeat(*sample, self.wanted.time * rate, feedback),
                Model::Flanger(echo, phase) => {
                    *phase = (*phase + new.rate / rate).fract();
                    let depth = glide(old.depth, new.depth, index);
                    let time = 0.0005 + 0.0025 * depth * (1.0 - (TAU * *phase).cos());
                    0.5 * (*sample + echo.sweep(*sample, time * rate, feedback))
                }
                Model::Ring(phase) => {
                    *phase = (*phase + new.frequency / rate).fract();
                    *sample * (TAU * *phase).sin()
                }
                Model::Tremolo(phase) => {
                    *phase = (*phase + f64::from(new.rate / rate)).fract();
                    let dip = 0.5 * (1.0 - (TAU * *phase as f32).cos());
                    *sample * (1.0 - glide(old.depth, new.depth, index) * dip)
                }
                Model::Pitch(shift) => shift.step(*sample, new.semitones),
                Model::Distortion(last) => {
                    let drive = decibels_to_gain(glide(old.drive_db, new.drive_db, index));
                    saturate(last, f64::from(drive * *sample)) / drive.powf(0.35)
                }
                Model::Filter(..) | Model::Reverb(_) => break,
            };
        }
        match &mut self.model {
            Model::Filter(tuning, filter) => {
                for (index, run) in block.chunks_mut(8).enumerate() {
                    let frequency = glide(old.frequency, new.frequency, 8 * index);
                    let tuning =
                        tuning(frequency, glide(old.resonance, new.resonance, 8 * index), rate);
                    run.iter_mut().for_each(|sample| *sample = filter.step(&tuning, *sample));
                }
                filter.settle();
            }
            Model::Reverb(reverb) => {
                reverb.set_decay([1.0, 1.0, 1.0 - new.damping].map(|share| share * new.decay_time));
                *block = reverb.process(&dry)[0].map(|sample| sample * (OUTPUTS as f32).sqrt());
            }
            _ => {}
        }
        for (index, (sample, dry)) in block.iter_mut().zip(dry).enumerate() {
            let mix = glide(old.mix, new.mix, index);
            *sample = mix * *sample + (1.0 - mix) * dry;
        }
    }

    fn memory(&self) -> f32 {
        if matches!(self.model, Model::Delay(_)) { LONGEST_DELAY } else { 0.2 }
    }

    fn final_memory(&self) -> f32 {
        0.2 + if matches!(self.model, Model::Delay(_)) { self.wanted.time } else { 0.0 }
    }

    fn tune(&mut self, settings: &EffectSettings) {
        self.wanted = *settings;
    }
}

/// The mean of `x / √(1 + x²)` between the `last` input and this, which aliases far less than the
/// curve itself (Parker, Zavalishin and Le Bivic, 2016).
fn saturate(last: &mut f64, input: f64) -> f32 {
    let last = std::mem::replace(last, input);
    ((input + last) / (input.hypot(1.0) + last.hypot(1.0))) as f32
}
