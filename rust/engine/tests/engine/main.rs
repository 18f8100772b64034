//! The engine and its renderer, driven offline. Every render runs under a checking allocator.

mod acoustics;
mod attenuation;
mod backlog;
mod buses;
mod contacts;
mod effects;
mod features;
mod graph;
mod hrtf;
mod layouts;
mod memory;
mod overload;
mod real_time;
mod release;
mod rooms;
mod sightlines;
mod stalls;
mod teleports;
mod textures;
mod worlds;

use clangor_engine::*;
use clangor_measure::Sound;
use glam::Vec3;

#[global_allocator]
static ALLOCATOR: memory::CountingAllocator = memory::CountingAllocator;

const RATE: f32 = 48_000.0;

/// An engine with a listener at the origin, and all that it has played.
struct Rig {
    engine: Engine,
    renderer: Renderer,
    listener: ListenerId,
    frames: Vec<[f32; 2]>,
}

impl Rig {
    fn new() -> Self {
        Self::with(Settings::offline(RATE as u32))
    }

    fn with(settings: Settings) -> Self {
        let (mut engine, renderer) = Engine::new(settings).unwrap();
        let listener = engine.add_listener(Vec3::ZERO).unwrap();
        Self { engine, renderer, listener, frames: Vec::new() }
    }

    fn add_bar(&mut self, material: &str, position: Vec3) -> NodeId {
        let (node, size) = (self.engine.add_node(position).unwrap(), Vec3::new(0.3, 0.012, 0.04));
        let body = Body::new(Material::preset(material).unwrap(), Shape::Box { size });
        self.engine.set_body(node, Some(body.unwrap()));
        node
    }

    fn add_player(&mut self, sound: &Sound, position: Vec3) -> NodeId {
        let node = self.engine.add_node(position).unwrap();
        let (mut writer, voice) = stream::stream(sound.samples.len());
        writer.write(sound.samples.iter().copied());
        self.engine.play(node, self.engine.time(), voice);
        node
    }

    /// Runs ticks of 1/60 s. `act` gets the time at the end of each.
    fn run(&mut self, seconds: f32, mut act: impl FnMut(&mut Engine, f32)) {
        for _ in 0..(seconds * 60.0).round() as usize {
            self.engine.begin_tick(1.0 / 60.0);
            let time = self.engine.time();
            act(&mut self.engine, time as f32);
            self.engine.end_tick();
            self.render_until((time * f64::from(self.engine.rate())).round() as usize, 85);
        }
    }

    fn wait(&mut self, seconds: f32) {
        self.run(seconds, |_, _| {});
    }

    fn render_until(&mut self, end: usize, buffer: usize) {
        let start = self.frames.len();
        self.frames.resize(end, [0.0; 2]);
        let before = assert_no_alloc::violation_count();
        assert_no_alloc::assert_no_alloc(|| {
            self.frames[start..].chunks_mut(buffer).for_each(|run| self.renderer.render(run));
        });
        assert_eq!(assert_no_alloc::violation_count(), before, "the renderer allocated or freed");
    }

    fn ears(&self) -> [Sound; 2] {
        Sound::stereo(&self.frames, self.engine.rate() as f32)
    }

    fn left(&self) -> Sound {
        let [left, _] = self.ears();
        left
    }
}

impl Rig {
    /// With a listener that is one omnidirectional microphone, so that the left channel is the
    /// sound at its place.
    fn mono() -> Self {
        let mut rig = Self::new();
        let omni = Layout::Microphones(vec![Directivity::default()]);
        rig.engine.set_layout(rig.listener, omni, Some(0)).unwrap();
        rig
    }

    /// A player that the listener hears through `propagation`.
    fn add_source(&mut self, sound: &Sound, position: Vec3, propagation: Propagation) -> NodeId {
        let node = self.add_player(sound, position);
        self.engine.connect(node, Sink::Listener(self.listener), propagation);
        node
    }
}

/// The frames from the start of the output to a sound that was played at time zero.
const LATENCY: usize = 960 + 72;

/// What a 200 Hz tone has above 2 kHz, in dB: a click would show here.
fn splatter(sound: &Sound) -> f32 {
    sound.windowed_spectrum().outside_db(0.0..2000.0)
}

fn knock(engine: &mut Engine, node: NodeId, speed: f32) {
    engine.knock(node, Vec3::new(0.03, 0.006, 0.01), Vec3::Y, speed);
}
