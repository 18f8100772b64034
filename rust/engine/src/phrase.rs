//! Short synthesised loops, so that a node can sound with no audio file.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use clangor_dsp::filter::{StateVariable, Tuning};
use clangor_dsp::peak;
use clangor_dsp::random::Random;
use serde::Deserialize;

use crate::Error;
use crate::presets::Presets;

static PRESETS: LazyLock<Presets<Phrase>> =
    LazyLock::new(|| Presets::parse("phrase", include_str!("../presets/phrases.toml")));

/// Every phrase has this RMS level (−20 dBFS), unless its peak would pass the second.
const LEVEL: f32 = 0.1;
const CEILING: f32 = 0.7;

/// One timbre, and the notes that it plays.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Phrase {
    /// In s.
    pub length: f64,
    /// In Hz.
    pub frequency: f64,
    /// Each one's frequency over the first's, and its amplitude.
    pub partials: Vec<[f64; 2]>,
    /// A band of noise: its amplitude, its centre in Hz and its quality factor.
    pub noise: [f32; 3],
    /// How long a note swells, in s, and how fast its first partial decays, in 1/s.
    pub attack: f64,
    pub decay: f64,
    /// A note starts this much higher, as a drum's skin does.
    pub bend: f64,
    /// The loop is cut into as many equal steps. Each is a pitch in semitones, or NaN for a rest.
    /// With none it is one steady sound.
    pub steps: Vec<f64>,
}

impl Phrase {
    /// Where a file's name is expected, this and a preset's name can stand.
    pub const PREFIX: &str = "phrase:";

    pub fn preset(name: &str) -> Result<&'static Self, Error> {
        PRESETS.get(name)
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }

    /// One short note, `semitones` over the A above middle C.
    pub fn cue(semitones: f64) -> Self {
        let (partials, steps) = (vec![[1.0, 1.0], [4.0, 0.2]], vec![semitones]);
        Self {
            length: 0.16,
            frequency: 440.0,
            partials,
            attack: 0.002,
            decay: 60.0,
            steps,
            ..Self::default()
        }
    }

    /// One round. What rings on past its end is heard at its start, so it loops with no seam.
    pub fn render(&self, rate: u32) -> Vec<f32> {
        let rate = f64::from(rate);
        let mut samples = vec![0.0; (self.length * rate).round() as usize];
        let (count, mut random) = (samples.len(), Random::new(1));
        if self.steps.is_empty() {
            self.add_note(&mut samples, 0, 1.0, rate, &mut random);
        }
        for (step, semitones) in self.steps.iter().enumerate().filter(|step| !step.1.is_nan()) {
            let start = step * count / self.steps.len();
            self.add_note(&mut samples, start, (semitones / 12.0).exp2(), rate, &mut random);
        }
        let power = samples.iter().map(|sample| sample * sample).sum::<f32>() / count as f32;
        let gain = (LEVEL / power.sqrt()).min(CEILING / peak(&samples));
        samples.into_iter().map(|sample| sample * gain).collect()
    }

    fn add_note(
        &self,
        samples: &mut [f32],
        start: usize,
        pitch: f64,
        rate: f64,
        random: &mut Random,
    ) {
        let (count, is_steady) = (samples.len(), self.steps.is_empty());
        // A note is over once it has fallen by 80 dB.
        let mut add = |decay: f64, sound: &mut dyn FnMut(f64) -> f64| {
            let (fall, mut level) = ((-decay / rate).exp(), 1.0);
            for at in 0..if is_steady { count } else { (9.2 / decay * rate) as usize } {
                let time = at as f64 / rate;
                let swell = if time < self.attack { time / self.attack } else { 1.0 };
                samples[(start + at) % count] += (level * swell * sound(time)) as f32;
                level *= fall;
            }
        };
        for &[ratio, amplitude] in &self.partials {
            let wanted = self.frequency * pitch * ratio;
            let frequency =
                if is_steady { (wanted * self.length).round() / self.length } else { wanted };
            let (mut phase, mut bend, relax) = (0.0f64, self.bend, (-40.0 / rate).exp());
            if frequency * (1.0 + bend) < 0.45 * rate {
                add(self.decay * ratio.sqrt(), &mut |_| {
                    (phase, bend) =
                        ((phase + frequency * (1.0 + bend) / rate).fract(), bend * relax);
                    amplitude * f64::from(((TAU * phase) as f32).sin())
                });
            }
        }
        let [amplitude, centre, quality] = self.noise;
        if amplitude > 0.0 {
            let centre = (centre * pitch as f32).min(0.4 * rate as f32);
            let tuning = Tuning::band_pass(centre, quality, rate as f32);
            let mut filter = StateVariable::default();
            add(2.0 * self.decay, &mut |_| {
                (amplitude * filter.step(&tuning, random.signed())).into()
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use clangor_measure::Sound;

    use super::*;

    #[test]
    fn every_phrase_is_audible_and_loops_without_a_step() {
        for (name, rate) in Phrase::preset_names().flat_map(|name| [(name, 16_000), (name, 48_000)])
        {
            let samples = Phrase::preset(name).unwrap().render(rate);
            let steepest =
                samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
            assert!((samples[0] - samples[samples.len() - 1]).abs() <= 1.01 * steepest, "{name}");
            let sound = Sound::new(samples, rate as f32);
            assert!((-32.0..-19.9).contains(&sound.rms_db()) && sound.peak_db() < -3.0, "{name}");
        }
        let tone = Sound::new(Phrase::preset("tone").unwrap().render(44_100), 44_100.0);
        assert!(tone.windowed_spectrum().outside_db(430.0..450.0) < -60.0);
    }
}
