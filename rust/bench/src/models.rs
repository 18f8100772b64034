//! The audio thread's work.

use clangor_dsp::impact::{ContactLaw, Strike};
use clangor_dsp::modal::MAX_MODES;
use clangor_dsp::phism::{CONTROL, Phism};
use clangor_dsp::random::Random;
use clangor_dsp::resonator::{Excitation, Resonator};
use clangor_dsp::{BLOCK, mix, peak};
use clangor_engine::{Phrase, Surface};

use crate::Report;
use crate::peers::{OpenAl, Stk};
use crate::scenes::{Play, Scene, TICK, modes, place};
use crate::timing::{RATE, Score, time_in_turns};

fn compare(report: &mut Report, key: &str, unit: &str, [ours, theirs]: [f64; 2], own: Score) {
    report.note(&format!("{key}_ns"), ours, &format!("ns a {unit}-sample"));
    report.note(&format!("{key}_peer_ns"), theirs, &format!("ns a {unit}-sample"));
    report.note(&format!("{key}_p999_ms"), 1e3 * own.p999, "ms a block");
}

pub fn binaural(report: &mut Report) {
    const SOURCES: usize = 256;
    let (mut scene, peer) = (
        Scene::new(SOURCES, Play::Loops),
        OpenAl::new(SOURCES, &Phrase::preset("noise").unwrap().render(RATE)),
    );
    let mut theirs = |block: usize| {
        (0..if block.is_multiple_of(TICK) { SOURCES } else { 0 })
            .for_each(|index| peer.move_source(index, place(index, block)));
        peer.render()
    };
    let scores = time_in_turns(60, [&mut |block| scene.advance(block), &mut theirs]);
    scene.check();
    compare(
        report,
        "binaural",
        "source",
        scores.map(|score| score.nanoseconds(SOURCES)),
        scores[0],
    );
    report.note(
        "binaural_vs_openal",
        scores[1].mean / scores[0].mean,
        &format!("times as fast as {}", peer.version()),
    );
}

/// Bodies that are each struck once in `period` blocks.
fn ringing(count: usize, decay: f32, period: usize) -> impl FnMut(usize) -> f32 {
    let mut bodies = Vec::from_iter(
        (0..count).map(|index| Resonator::new(&modes(index, decay), RATE as f32, Random::new(1))),
    );
    let law = ContactLaw { stiffness: 1e9, exponent: 1.5, dissipation: 0.5 };
    let blow = Excitation::Strike(
        Strike { mass: 0.05, speed: 1.0, law, grit: 0.1, shapes: [0.3; MAX_MODES] },
        None,
    );
    move |block| {
        let (mut sum, mut own) = ([0.0; BLOCK], [0.0; BLOCK]);
        for body in &mut bodies {
            if block.is_multiple_of(period) {
                body.excite(0, blow);
            }
            body.render(&mut own);
            mix(&mut sum, &own);
        }
        peak(&sum)
    }
}

pub fn modal(report: &mut Report) {
    const MODES: usize = 2048;
    // Once a second, so that no mode has died away by the next blow.
    const PERIOD: usize = 384;
    let peer = Stk::new(MODES / Stk::MODES, 0);
    let scores = time_in_turns(
        40,
        [&mut ringing(MODES / 32, 1.0, PERIOD), &mut |block| {
            peer.ring(block.is_multiple_of(PERIOD))
        }],
    );
    compare(report, "modal", "mode", scores.map(|score| score.nanoseconds(MODES)), scores[0]);
    report.note("modal_vs_stk", scores[1].mean / scores[0].mean, "times as fast as ModalBar");
}

pub fn phism(report: &mut Report) {
    const LAYERS: usize = 64;
    let (gravel, peer) = (&Surface::preset("gravel").unwrap().layers.grains, Stk::new(0, LAYERS));
    // As many to a footfall as the preset has.
    let layers = Vec::from_iter(
        gravel
            .iter()
            .cycle()
            .take(LAYERS)
            .map(|layer| clangor_dsp::phism::Layer { chance: 1.0, ..*layer }),
    );
    let mut feet = Vec::from_iter(
        (0..)
            .zip(layers.chunks(gravel.len()))
            .map(|(at, chunk)| Phism::new(chunk, RATE as f32, Random::new(at), Random::new(at))),
    );
    let mut ours = |_| {
        let mut block = [0.0; BLOCK];
        feet.iter_mut().for_each(|foot| {
            block
                .as_chunks_mut::<CONTROL>()
                .0
                .iter_mut()
                .for_each(|period| foot.render(1.0, period))
        });
        peak(&block)
    };
    let scores = time_in_turns(60, [&mut ours, &mut |_| peer.shake()]);
    compare(report, "phism", "layer", scores.map(|score| score.nanoseconds(LAYERS)), scores[0]);
    report.note("phism_vs_stk", scores[1].mean / scores[0].mean, "times as fast as Shakers");
}

pub fn scenes(report: &mut Report) {
    let mut scenes =
        [(512, Play::Blows), (32, Play::Friction)].map(|(count, play)| Scene::new(count, play));
    let [bodies, rubbed] = &mut scenes;
    let scores =
        time_in_turns(40, [&mut |block| bodies.advance(block), &mut |block| rubbed.advance(block)]);
    for ((key, score), scene) in ["scene", "friction"].into_iter().zip(scores).zip(&scenes) {
        scene.check();
        report.note(&format!("{key}_load"), score.load(), "of a core");
        report.note(&format!("{key}_p999_ms"), 1e3 * scene.slowest_render(), "ms a block");
    }
}

/// 5,000 bodies are struck at once, twice a second.
pub fn avalanche(report: &mut Report) {
    let mut scene = Scene::new(5000, Play::Avalanche);
    let [score] = time_in_turns(20, [&mut |block| scene.advance(block)]);
    assert!(scene.engine.stats().dropped > 5000);
    report.note("avalanche_load", score.load(), "of a core");
    report.note("avalanche_p999_ms", 1e3 * scene.slowest_render(), "ms a block");
}

/// The dearest second of the forty after a scene's last blow, over one in which it is struck.
pub fn tails(report: &mut Report) {
    let (mut loud, mut fading) = (Scene::new(128, Play::Blows), Scene::new(128, Play::Blows));
    let second = |scene: &mut Scene, number: usize| {
        let started = crate::timing::clock();
        (375 * number..375 * (number + 1))
            .for_each(|block| assert!(scene.advance(block).is_finite()));
        crate::timing::clock() - started
    };
    second(&mut fading, 0);
    second(&mut loud, 0);
    fading.play = Play::Rest;
    let ratios = (1..40).map(|number| second(&mut fading, number) / second(&mut loud, number));
    report.note("tails_vs_loud", ratios.fold(0.0, f64::max), "times the cost, at worst");
}
