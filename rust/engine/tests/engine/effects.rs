//! Each effect, against what defines it.

use EffectKind::*;

use super::*;

fn of(kind: EffectKind) -> EffectSettings {
    EffectSettings { kind, ..Default::default() }
}

fn through(sound: &Sound, chain: &[EffectSettings], seconds: f32) -> Sound {
    let mut rig = Rig::mono();
    let node = rig.add_source(sound, Vec3::X, Propagation::COPY);
    rig.engine.set_effects(node, chain).unwrap();
    rig.wait(seconds + 0.05);
    Sound::new(rig.left().samples.split_off(LATENCY), RATE)
}

fn tone(frequency: f32) -> Sound {
    Sound::tone(frequency, 0.25, 1.0, RATE)
}

#[test]
fn a_delay_repeats_after_its_input_has_ended() {
    let echo = EffectSettings { time: 0.7, feedback: 0.5, ..of(Delay) };
    let heard = through(&Sound::new([0.5], RATE), &[echo], 2.2).samples;
    let clicks: Vec<_> = heard.into_iter().enumerate().filter(|sample| sample.1 != 0.0).collect();
    assert_eq!(clicks, [(33_600, 0.5), (67_200, 0.25), (100_800, 0.125)]);
}

#[test]
fn the_filters_are_second_order() {
    // Butterworth's response is 1 / (1 + r⁴) in power, and a band-pass 1 / (1 + Q²(r − 1/r)²).
    for (kind, frequency, expected) in [
        (LowPass, 1000.0, -3.01),
        (LowPass, 2000.0, -12.3),
        (HighPass, 250.0, -24.1),
        (BandPass, 1000.0, 0.0),
        (BandPass, 500.0, -3.27),
    ] {
        let gain = through(&tone(frequency), &[of(kind)], 1.0).during(0.2..0.8).rms_db()
            - tone(frequency).rms_db();
        assert!((gain - expected).abs() < 0.15, "{kind:?} at {frequency} Hz: {gain} dB");
    }
}

#[test]
fn a_chain_runs_in_order_and_a_ring_modulator_leaves_the_sum_and_the_difference() {
    let (ring, low) = (
        EffectSettings { frequency: 3000.0, ..of(RingModulator) },
        EffectSettings { frequency: 600.0, ..of(LowPass) },
    );
    let [passed, stopped] =
        [[low, ring], [ring, low]].map(|chain| through(&tone(200.0), &chain, 1.0).during(0.2..0.8));
    let [below, middle, above] =
        [2800.0, 3000.0, 3200.0].map(|at| passed.windowed_spectrum().band_db(at - 50.0..at + 50.0));
    assert!((below - above).abs() < 0.1 && middle < below - 60.0);
    assert!(stopped.rms_db() < passed.rms_db() - 24.0);
}

#[test]
fn a_flanger_sweeps_a_notch_through_a_tone() {
    // The delay is 0.5 ms at the start, which cancels 1 kHz, and passes 1 ms after 0.1024 turns.
    let heard =
        through(&tone(1000.0), &[EffectSettings { rate: 0.25, depth: 1.0, ..of(Flanger) }], 1.0);
    let start = 0.02;
    assert!(heard.during(0.005..0.02).rms_db() < -45.0);
    assert!((heard.during(0.4 - start..0.42 - start).rms_db() - tone(1000.0).rms_db()).abs() < 0.3);
}

#[test]
fn a_pitch_shift_is_in_tune_and_clean() {
    for (frequency, semitones) in
        [(440.0, 7.0), (440.0, -12.0), (130.0, 12.0), (1000.0, -24.0), (300.0, 24.0f32)]
    {
        let heard =
            through(&tone(frequency), &[EffectSettings { semitones, ..of(PitchShift) }], 1.0)
                .during(0.3..0.9);
        let (spectrum, expected) =
            (heard.windowed_spectrum(), frequency * (semitones / 12.0).exp2());
        assert!((spectrum.strongest(20.0..20e3) / expected - 1.0).abs() < 0.005, "{semitones}");
        assert!(spectrum.outside_db(expected - 15.0..expected + 15.0) < -25.0, "{semitones}");
        assert!((heard.rms_db() - tone(frequency).rms_db()).abs() < 0.5);
    }
}

#[test]
fn hard_distortion_makes_a_square_wave() {
    let heard = through(&tone(200.0), &[EffectSettings { drive_db: 50.0, ..of(Distortion) }], 1.0);
    let spectrum = heard.during(0.2..0.8).windowed_spectrum();
    let [first, second, third] =
        [200.0, 400.0, 600.0].map(|at| spectrum.band_db(at - 50.0..at + 50.0));
    assert!((first - third - 9.54).abs() < 0.2 && second < first - 60.0);
}

#[test]
fn the_reverb_effect_keeps_its_time() {
    let heard =
        through(&Sound::new([0.5], RATE), &[EffectSettings { decay_time: 1.5, ..of(Reverb) }], 2.5);
    assert!((heard.decay_time(1000.0) / 1.5 - 1.0).abs() < 0.1);
}

#[test]
fn changing_effects_does_not_click() {
    let mut rig = Rig::mono();
    let node = rig.add_source(&Sound::tone(200.0, 0.25, 3.0, RATE), Vec3::X, Propagation::COPY);
    let delay = |time| vec![EffectSettings { time, ..of(Delay) }];
    let filter = |frequency, mix| vec![EffectSettings { frequency, mix, ..of(LowPass) }];
    for chain in [
        delay(0.001),
        delay(0.1137),
        filter(3000.0, 1.0),
        filter(100.0, 1.0),
        filter(100.0, 0.0),
        vec![],
    ] {
        rig.wait(0.4);
        rig.engine.set_effects(node, &chain).unwrap();
    }
    rig.wait(0.4);
    for step in 1..=6 {
        let dirt = splatter(&rig.left().during(0.4 * step as f32 - 0.15..0.4 * step as f32 + 0.2));
        assert!(dirt < -55.0, "{dirt} dB at step {step}");
    }
}

#[test]
fn a_caller_can_bring_an_effect_and_a_broken_one_does_no_harm() {
    struct Scale(f32);
    impl Effect for Scale {
        fn process(&mut self, block: &mut clangor_dsp::Block) {
            *block = block.map(|sample| sample * self.0);
        }
    }
    let mut rig = Rig::mono();
    for scale in [0.5, f32::NAN] {
        let node = rig.add_source(&tone(500.0), Vec3::X, Propagation::COPY);
        rig.engine.set_own_effects(node, vec![Box::new(Scale(scale))]);
    }
    rig.wait(1.0);
    assert!((rig.left().during(0.2..0.8).rms_db() - tone(500.0).rms_db() + 6.02).abs() < 0.01);
}

#[test]
fn a_tremolo_dips_by_its_depth_at_its_rate() {
    let heard =
        through(&tone(1000.0), &[EffectSettings { rate: 5.0, depth: 0.5, ..of(Tremolo) }], 1.0);
    let level =
        |time: f32| heard.during(time - 0.002..time + 0.002).rms_db() - tone(1000.0).rms_db();
    // Its cycle begins when it is set, and not when the tone does.
    let times = (10..400).map(|step| 0.0005 * step as f32);
    let dip = times.min_by(|&first, &second| level(first).total_cmp(&level(second))).unwrap();
    for (later, expected) in [(0.0, -6.02), (0.1, 0.0), (0.15, -2.5), (0.8, -6.02)] {
        let found = level(dip + later);
        assert!((found - expected).abs() < 0.1, "{found} dB at {later} s after a dip");
    }
}
