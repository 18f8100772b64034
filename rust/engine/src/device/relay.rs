//! Lends the renderer to another program's mixer, which is on a device that we cannot open.

use std::sync::{Arc, Mutex};

use super::converter::RateConverter;
use crate::Renderer;

/// A host's own mixer, standing in for a device. Its clones are handles on the same one.
#[derive(Clone)]
pub struct Relay {
    rate: u32,
    /// Both sides only ever try this, so neither waits for the other or has to wake it.
    lent: Arc<Mutex<Option<(Renderer, RateConverter)>>>,
}

impl Relay {
    /// For a mixer that runs at `rate`, in Hz.
    pub fn new(rate: u32) -> Self {
        Self { rate: rate.max(1), lent: Arc::default() }
    }

    /// Overwrites `output` with the next frames, or with silence while a device has the renderer. It
    /// does not allocate, free, wait or log.
    pub fn render(&self, output: &mut [[f32; 2]]) {
        match self.lent.try_lock().as_deref_mut() {
            Ok(Some((renderer, converter))) => {
                converter.render(renderer, output.as_flattened_mut())
            }
            _ => output.fill([0.0; 2]),
        }
    }

    /// Takes the renderer out of `slot`, unless the mixer is in [`Self::render`] just now.
    pub(super) fn try_lend(&self, slot: &mut Option<Renderer>) {
        if let Ok(mut lent) = self.lent.try_lock() {
            *lent = slot.take().map(|renderer| {
                let converter = RateConverter::new(renderer.rate(), self.rate, 2);
                (renderer, converter)
            });
        }
    }

    /// Gives the renderer back, unless the mixer is in [`Self::render`] just now.
    pub(super) fn try_recall(&self) -> Option<Renderer> {
        self.lent.try_lock().ok()?.take().map(|(renderer, _)| renderer)
    }
}

#[cfg(test)]
mod tests {
    use clangor_measure::Sound;
    use glam::Vec3;

    use super::*;
    use crate::allocation_check::without_allocating;
    use crate::{Clip, Engine, Repeat, Settings};

    #[test]
    fn a_mixer_at_another_rate_plays_in_tune_until_the_renderer_is_recalled() {
        let (mut engine, renderer) = Engine::new(Settings::real_time(48_000)).unwrap();
        engine.add_listener(Vec3::ZERO).unwrap();
        let tone = Sound::tone(1000.0, 0.5, 1.0, 48e3).samples;
        let (_clip, voice) = Clip::new(tone.into(), Repeat::Loop);
        let node = engine.add_node(Vec3::NEG_Z).unwrap();
        engine.play(node, 0.0, voice);
        engine.end_tick();
        let (relay, mut frames) = (Relay::new(44_100), vec![[0.0; 2]; 22_050]);
        relay.try_lend(&mut Some(renderer));
        without_allocating(|| frames.chunks_mut(512).for_each(|chunk| relay.render(chunk)));
        let heard = Sound::stereo(&frames, 44_100.0)[0].during(0.1..0.5);
        assert!(heard.rms_db() > -30.0);
        assert!(heard.windowed_spectrum().outside_db(980.0..1020.0) < -50.0);

        assert!(relay.try_recall().is_some());
        without_allocating(|| relay.render(&mut frames));
        assert!(frames.iter().all(|frame| *frame == [0.0; 2]));
    }
}
