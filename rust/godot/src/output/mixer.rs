//! The renderer as an `AudioStream` on one of Godot's buses.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use clangor_engine::Renderer;
use clangor_engine::device::Relay;
use godot::classes::native::AudioFrame;
use godot::classes::node::{InternalMode, ProcessMode};
use godot::classes::{AudioStreamPlayback, AudioStreamPlayer, IAudioStream, IAudioStreamPlayback};
use godot::meta::conv::RawPtr;
use godot::prelude::*;

/// Where the mixer gets its frames.
pub trait Feed: Send + 'static {
    /// Overwrites `output` with the next ones.
    fn fill(&mut self, output: &mut [[f32; 2]]);
}

impl Feed for Renderer {
    fn fill(&mut self, output: &mut [[f32; 2]]) {
        self.render(output);
    }
}

impl Feed for Relay {
    fn fill(&mut self, output: &mut [[f32; 2]]) {
        self.render(output);
    }
}

/// A hidden player. Dropping this leaves it playing.
pub struct Mixer {
    player: Gd<AudioStreamPlayer>,
    /// Whether Godot's mixer is known to have let go of it.
    is_unused: Rc<Cell<bool>>,
}

impl Mixer {
    /// Plays `feed` through a hidden player under the root, for as long as the tree lives.
    pub fn start(feed: impl Feed, tree: &Gd<SceneTree>, bus: &StringName) -> Self {
        let mixes = Arc::new(AtomicU64::new(0));
        let playback =
            Gd::from_object(ClangorPlayback { feed: Box::new(feed), mixes: mixes.clone() });
        let stream = Gd::from_object(ClangorStream { playback: Cell::new(Some(playback)) });
        let mut player = AudioStreamPlayer::new_alloc();
        player.set_name("ClangorOutput");
        player.set_stream(&stream);
        player.set_bus(bus);
        player.set_autoplay(true);
        player.set_process_mode(ProcessMode::ALWAYS);
        let is_unused = Rc::new(Cell::new(false));
        let (mut stopped, may_go) = (player.clone(), is_unused.clone());
        player.signals().tree_exiting().connect(move || {
            stopped.stop();
            if !may_go.get() {
                wait_until_unused(&mixes);
            }
        });
        let arguments = vslice![player, false, InternalMode::BACK];
        if let Some(mut root) = tree.get_root() {
            root.call_deferred("add_child", arguments);
        }
        Self { player, is_unused }
    }

    pub fn stop(&mut self) {
        if self.player.is_instance_valid() {
            self.player.stop();
        }
    }

    /// Frees a player that was stopped a while ago.
    pub fn free(&mut self) {
        self.is_unused.set(true);
        if self.player.is_instance_valid() {
            self.player.queue_free();
        }
    }
}

/// Godot's mixer outlives this library, and calls a stopped stream once more to fade it out.
fn wait_until_unused(mixes: &AtomicU64) {
    let seen = Cell::new(mixes.load(Relaxed));
    for _ in 0..10 {
        std::thread::sleep(Duration::from_millis(60));
        if seen.replace(mixes.load(Relaxed)) == seen.get() {
            return;
        }
    }
}

#[derive(GodotClass)]
#[class(base = AudioStream, no_init, internal)]
struct ClangorStream {
    playback: Cell<Option<Gd<ClangorPlayback>>>,
}

#[godot_api]
impl IAudioStream for ClangorStream {
    fn instantiate_playback(&self) -> Option<Gd<AudioStreamPlayback>> {
        self.playback.take().map(Gd::upcast)
    }
}

/// Once it plays, only the mixer binds this, so the lock around it is never contended.
#[derive(GodotClass)]
#[class(base = AudioStreamPlayback, no_init, internal)]
struct ClangorPlayback {
    feed: Box<dyn Feed>,
    mixes: Arc<AtomicU64>,
}

#[godot_api]
impl IAudioStreamPlayback for ClangorPlayback {
    unsafe fn mix_rawptr(&mut self, buffer: RawPtr<*mut AudioFrame>, _: f32, frames: i32) -> i32 {
        // SAFETY: Godot passes room for `frames` frames, each a left and a right `f32`, and nothing
        // else touches it during the call.
        let output =
            unsafe { std::slice::from_raw_parts_mut(buffer.ptr().cast(), frames.max(0) as usize) };
        self.feed.fill(output);
        self.mixes.fetch_add(1, Relaxed);
        frames
    }

    fn start(&mut self, _from: f64) {}

    fn stop(&mut self) {}

    fn is_playing(&self) -> bool {
        true
    }

    fn get_playback_position(&self) -> f64 {
        0.0
    }
}
