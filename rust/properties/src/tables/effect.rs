//! The table of `SoundEffect`.

use super::LONGEST_DELAY;
use crate::property::*;
use crate::table::Table;

/// The built-in effects, as files, OSC and Godot spell them.
pub const EFFECT_KINDS: &[&str] = &[
    "delay",
    "low_pass",
    "high_pass",
    "band_pass",
    "flanger",
    "ring_modulator",
    "pitch_shift",
    "distortion",
    "reverb",
    "tremolo",
];

pub const SOUND_EFFECT: Table = Table {
    class: "SoundEffect",
    description: Some("EffectSettings"),
    is_in_files: true,
    properties: &[
        choice("kind", EFFECT_KINDS)
            .rust_type("EffectKind")
            .accessors("set")
            .means("Chooses what this effect does. The inspector shows only the numbers that the kind uses."),
        number("mix", 1.0, SHARE)
            .shared()
            .means("Blends the effect with its input. At 0 only the input is heard, and at 1 only the effect."),
        number("time", 0.25, [0.0, LONGEST_DELAY])
            .step(0.001)
            .unit(Unit::SECONDS)
            .used_by(&["delay"])
            .shared()
            .means("Sets the time between echoes, in seconds."),
        number("feedback", 0.0, [-0.99, 0.99])
            .used_by(&["delay", "flanger"])
            .shared()
            .means("Sets the share of the delayed sound that goes round again. A negative share inverts it."),
        number("frequency", 1000.0, [0.1, 24_000.0])
            .step(0.1)
            .logarithmic()
            .unit(Unit::HERTZ)
            .used_by(&["low_pass", "high_pass", "band_pass", "ring_modulator"])
            .shared()
            .means("Sets the cut-off or centre of the second-order filter, or the carrier of the ring modulator, in hertz."),
        number("resonance", 0.707, [0.1, 50.0])
            .step(0.001)
            .logarithmic()
            .used_by(&["low_pass", "high_pass", "band_pass"])
            .shared()
            .means("Sets the filter's quality factor, Q. A higher one rings more at `frequency`."),
        number("rate", 0.3, [0.0, 50.0])
            .unit(Unit::HERTZ)
            .used_by(&["flanger", "tremolo"])
            .shared()
            .means("Sets how often the flanger sweeps or the tremolo dips, in hertz."),
        number("depth", 0.7, SHARE)
            .used_by(&["flanger", "tremolo"])
            .shared()
            .means("Sets how far the flanger sweeps, as a share of 5 ms, or the share of the amplitude that the tremolo takes away."),
        number("semitones", 7.0, [-24.0, 24.0])
            .unit(Unit::new("st", "semitones"))
            .used_by(&["pitch_shift"])
            .shared()
            .means("Shifts the pitch by this many semitones. An octave delays the sound by up to 60 ms."),
        number("drive_db", 20.0, [0.0, 60.0])
            .step(0.1)
            .unit(Unit::DECIBELS)
            .used_by(&["distortion"])
            .shared()
            .means("Sets the gain into the distortion, in decibels."),
        number("decay_time", 2.0, [0.1, 60.0])
            .logarithmic()
            .unit(Unit::SECONDS)
            .used_by(&["reverb"])
            .shared()
            .means("Sets the time in which the reverb falls by 60 dB, in seconds."),
        number("damping", 0.4, [0.0, 0.95])
            .used_by(&["reverb"])
            .shared()
            .means("Shortens the reverb's treble by this share of `decay_time`."),
        new("next", Kind::Resource("SoundEffect"))
            .only_in_godot()
            .means("Sets the effect that the sound goes through after this one."),
    ],
};
