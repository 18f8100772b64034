use std::sync::atomic::Ordering::Relaxed;

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use clangor_dsp::BLOCK;
use clangor_dsp::random::Random;
use clangor_link::voice::{Encoder, Frame, playout};
use clangor_measure::Sound;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

struct Link {
    loss: f32,
    /// In s, at a given time.
    jitter: fn(f64) -> f64,
    /// The sender's clock over the receiver's.
    pace: f64,
    rate: u32,
}

const CLEAN: Link = Link { loss: 0.0, jitter: |_| 0.0, pace: 1.0, rate: 48_000 };

/// What is heard, the share that was concealed, and how long frames wait at the end, in s.
fn carry(sound: &Sound, link: Link) -> (Sound, f32, f32) {
    let (mut encoder, mut random, mut flying) =
        (Encoder::new(96_000), Random::new(7), Vec::<(f64, Frame)>::new());
    for (index, block) in sound.samples.chunks(BLOCK).enumerate() {
        let sent = ((index + 1) * BLOCK) as f64 / f64::from(sound.rate) / link.pace;
        for frame in encoder.encode(block.iter().copied(), sound.rate as u32) {
            let arrives = sent + (link.jitter)(sent) * f64::from(random.unit());
            flying.extend((random.unit() >= link.loss).then_some((arrives, frame)));
        }
    }
    flying.sort_by(|a, b| b.0.total_cmp(&a.0));
    let ((mut inlet, mut voice), mut heard) = (playout(link.rate), Vec::new());
    while !flying.is_empty() {
        let (now, mut block) = (heard.len() as f64 / f64::from(link.rate), [0.0; BLOCK]);
        std::iter::from_fn(|| flying.pop_if(|(due, _)| *due <= now))
            .for_each(|(_, frame)| inlet.push(&frame));
        assert_no_alloc(|| voice.render(&mut block));
        heard.extend(block);
    }
    assert_eq!(violation_count(), 0);
    let [played, concealed] =
        [&inlet.health.played, &inlet.health.concealed].map(|count| count.load(Relaxed) as f32);
    (
        Sound::new(heard, link.rate as f32),
        concealed / (played + concealed),
        inlet.health.buffered.load(Relaxed) as f32 / 1e6,
    )
}

fn tone(seconds: f32, rate: f32) -> Sound {
    Sound::tone(440.0, 0.25, seconds, rate)
}

#[test]
fn a_clean_link_keeps_pitch_and_level_at_any_two_rates() {
    for (from, rate) in [(48e3, 48_000), (44.1e3, 16_000), (96e3, 44_100), (16e3, 96_000)] {
        let (heard, concealed, _) = carry(&tone(4.0, from), Link { rate, ..CLEAN });
        let (heard, spectrum) =
            (heard.during(3.0..3.9), heard.during(3.0..3.9).windowed_spectrum());
        assert!(
            (heard.rms_db() + 15.05).abs() < 0.3 && concealed < 0.01,
            "{} {concealed}",
            heard.rms_db()
        );
        assert!(
            (spectrum.strongest(50.0..7e3) - 440.0).abs() < 0.9
                && spectrum.outside_db(420.0..460.0) < -35.0
        );
    }
}

#[test]
fn loss_and_jitter_leave_no_gap() {
    let (heard, concealed, buffered) =
        carry(&tone(60.0, 48e3), Link { loss: 0.05, jitter: |_| 0.02, ..CLEAN });
    let gap = heard.during(0.1..59.9).longest_gap(-27.0);
    println!("gap {gap}, concealed {concealed}, buffered {buffered}");
    assert!(gap <= 0.01 && (0.045..0.07).contains(&concealed) && buffered < 0.016);
}

#[test]
fn the_buffer_shrinks_again_and_drift_is_made_up_for_without_concealing() {
    let mut sound = tone(8.0, 48e3);
    sound.samples[..7 * 48_000].fill(0.0);
    let (heard, ..) =
        carry(&sound, Link { jitter: |time| if time < 2.0 { 0.08 } else { 0.0 }, ..CLEAN });
    assert!((7.005..7.018).contains(&heard.onset(-30.0).unwrap()), "{:?}", heard.onset(-30.0));
    for pace in [0.9997, 1.0003] {
        let mut sound = tone(120.0, 48e3);
        sound.samples[..119 * 48_000].fill(0.0);
        let (heard, concealed, _) = carry(&sound, Link { pace, ..CLEAN });
        let delay = heard.onset(-30.0).unwrap() - (119.0 / pace) as f32;
        assert!((0.005..0.018).contains(&delay) && concealed < 0.0005, "{delay} {concealed}");
    }
}
