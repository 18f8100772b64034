//! Scenes on the engine and the renderer, as a game has them.

use std::sync::Arc;

use clangor_dsp::modal::Mode;
use clangor_dsp::{BLOCK, peak};
use clangor_engine::*;
use glam::{Quat, Vec3};

use crate::timing::{BLOCK_TIME, RATE, clock, percentile};

/// The game ticks once in so many blocks (94 Hz).
pub const TICK: usize = 4;

/// Source `index` circles the head at walking pace, 1.5 to 9.5 m away, and sways in and out.
pub fn place(index: usize, block: usize) -> Vec3 {
    let (time, own) = ((block as f64 * BLOCK_TIME) as f32, index as f32 * 0.618 % 1.0);
    let (radius, turn) = (2.0 + 7.0 * own, 2.4 * index as f32);
    let (across, ahead) = (turn + 1.4 / radius * time).sin_cos();
    Vec3::new(across, 0.3 * (own - 0.5), ahead) * (radius + 0.5 * (time + turn).sin())
}

pub fn modes(index: usize, decay: f32) -> Vec<Mode> {
    let mode = |number: f32| Mode {
        frequency: (150.0 + index as f32 % 97.0) * number.powf(1.15),
        decay: decay * (1.0 + 0.05 * number),
        gain: 1.0 / number.sqrt(),
    };
    (1..=32u8).map(|number| mode(number.into())).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Play {
    Loops,
    /// Each body is struck twice a second.
    Blows,
    /// All are struck at once, twice a second, with the usual number of voices.
    Avalanche,
    Friction,
    Rest,
}

pub struct Scene {
    pub engine: Engine,
    renderer: Renderer,
    nodes: Vec<NodeId>,
    clips: Vec<Clip>,
    pub play: Play,
    /// What the renderer alone took for each block, in s.
    renders: Vec<f64>,
}

impl Scene {
    pub fn new(count: usize, play: Play) -> Self {
        let max_voices = if play == Play::Avalanche { 512 } else { count.max(512) };
        let (mut engine, renderer) =
            Engine::new(Settings { max_voices, ..Settings::offline(RATE) }).unwrap();
        engine.add_listener(Vec3::ZERO).unwrap();
        let nodes =
            Vec::from_iter((0..count).map(|index| engine.add_node(place(index, 0)).unwrap()));
        let (noise, mut clips) =
            (Arc::<[f32]>::from(Phrase::preset("noise").unwrap().render(RATE)), Vec::new());
        for (index, &node) in nodes.iter().enumerate() {
            if play == Play::Loops {
                let (clip, voice) = Clip::new(noise.clone(), Repeat::Loop);
                engine.play(node, index as f64 * 1e-4, voice);
                clips.push(clip);
            } else {
                let material = Material { modes: modes(index, 3.0), ..Material::default() };
                engine.set_body(
                    node,
                    Some(
                        Body::new(material, Shape::Box { size: Vec3::new(0.3, 0.03, 0.1) })
                            .unwrap(),
                    ),
                );
            }
        }
        if play == Play::Blows {
            let room = Room { size: [22.0, 6.0, 22.0], ..Room::default() };
            engine.add_room(room.acoustics(Vec3::ZERO, Quat::IDENTITY).unwrap(), None);
        }
        let mut scene =
            Self { engine, renderer, nodes, clips, play: Play::Rest, renders: Vec::new() };
        // Until the renderer has been told of every node, blows would be shed.
        (0..TICK * count.div_ceil(1024)).for_each(|block| _ = scene.advance(block));
        Self { play, ..scene }
    }

    fn tick(&mut self, block: usize) {
        let (engine, duration) = (&mut self.engine, TICK as f64 * BLOCK_TIME);
        engine.begin_tick(duration);
        for (index, &node) in self.nodes.iter().enumerate() {
            let position = place(index, block);
            engine.move_node(node, position);
            match self.play {
                Play::Blows if (block / TICK + index).is_multiple_of(47) => {
                    engine.knock(node, Vec3::new(0.07, 0.015, 0.02), Vec3::Y, 1.0)
                }
                Play::Avalanche if (block / TICK).is_multiple_of(47) => engine.knock(
                    node,
                    Vec3::X * 0.07,
                    Vec3::Y,
                    0.5 + (index + block) as f32 * 0.37 % 1.0,
                ),
                Play::Friction => {
                    let side = Side {
                        node: Some(node),
                        finish: Finish::PLAIN,
                        point: Vec3::X * 0.07,
                        normal: Vec3::Y,
                        radius: 0.05,
                    };
                    let slip = 0.02 + 0.01 * index as f32;
                    let motion = Motion::Sustained {
                        load: 5.0,
                        slip,
                        roll: 0.0,
                        duration: 1.5 * duration as f32,
                    };
                    engine.contact(&Contact {
                        time: engine.tick_start(),
                        position,
                        mass: 0.5,
                        sides: [side, Side { node: None, ..side }],
                        motion,
                    });
                }
                _ => {}
            }
        }
        engine.end_tick();
    }

    /// Both threads' work for one block. Returns its peak.
    pub fn advance(&mut self, block: usize) -> f32 {
        if block.is_multiple_of(TICK) {
            self.tick(block);
        }
        let mut frames = [[0.0; 2]; BLOCK];
        let started = clock();
        self.renderer.render(&mut frames);
        self.renders.push(clock() - started);
        peak(frames.as_flattened())
    }

    /// The 99.9th percentile of the audio thread's time for a block, in s.
    pub fn slowest_render(&self) -> f64 {
        percentile(&self.renders, 0.999)
    }

    /// # Panics
    /// Unless every node is sounding, and nothing has been shed.
    pub fn check(&self) {
        let stats = self.engine.stats();
        assert!(stats.voices as usize == self.nodes.len() && stats.dropped == 0, "{stats:?}");
        assert!(self.clips.iter().all(|clip| clip.position() > 0.0));
    }
}
