//! What a node can do to the sound that passes through it.

mod delays;

use std::f32::consts::TAU;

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
}

impl EffectKind {
    /// As files and Godot spell them.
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
pub const LONGEST_DELAY: f32 = 5.0;

/// One of the built-in effects. Each kind reads the fields that name it, and `mix`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EffectSettings {
    pub kind: EffectKind,
    /// From only the input to only the effect.
    pub mix: f32,
    /// Delay, in s.
    pub time: f32,
    /// Delay and flanger.
    pub feedback: f32,
    /// Filters and ring modulator, in Hz.
    pub frequency: f32,
    /// Filters: the quality factor.
    pub resonance: f32,
    /// Flanger: sweeps a second, and their share of 5 ms.
    pub rate: f32,
    pub depth: f32,
    /// Pitch shift.
    pub semitones: f32,
    /// Distortion.
    pub drive_db: f32,
    /// Reverb: the time to fall by 60 dB, in s, and how much of that the treble loses.
    pub decay_time: f32,
    pub damping: f32,
}

impl Default for EffectSettings {
    fn default() -> Self {
        Self {
            kind: EffectKind::Delay,
            mix: 1.0,
            time: 0.25,
            feedback: 0.0,
            frequency: 1000.0,
            resonance: 0.707,
            rate: 0.3,
            depth: 0.7,
            semitones: 7.0,
            drive_db: 20.0,
            decay_time: 2.0,
            damping: 0.4,
        }
    }
}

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
        }
    }

    /// Each number with its name and range.
    pub fn numbers(&mut self) -> [(&'static str, &mut f32, [f32; 2]); 11] {
        [
            ("mix", &mut self.mix, [0.0, 1.0]),
            ("time", &mut self.time, [0.0, LONGEST_DELAY]),
            ("feedback", &mut self.feedback, [-0.99, 0.99]),
            ("frequency", &mut self.frequency, [0.1, 24_000.0]),
            ("resonance", &mut self.resonance, [0.1, 50.0]),
            ("rate", &mut self.rate, [0.0, 50.0]),
            ("depth", &mut self.depth, [0.0, 1.0]),
            ("semitones", &mut self.semitones, [-24.0, 24.0]),
            ("drive_db", &mut self.drive_db, [0.0, 60.0]),
            ("decay_time", &mut self.decay_time, [0.1, 60.0]),
            ("damping", &mut self.damping, [0.0, 0.95]),
        ]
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
        for ((_, now, _), (_, wanted, _)) in
            self.now.numbers().into_iter().zip(self.wanted.numbers())
        {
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
                reverb.set_decay([1.0, 1.0, 1.0 - new.damping].map(|it| it * new.decay_time));
                *block = reverb.process(&dry)[0].map(|it| it * (OUTPUTS as f32).sqrt());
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
