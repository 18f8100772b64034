//! Feeds Movie Maker, whose mixer runs once for each frame and not by the clock.
//!
//! The ticks render, as they do offline, and the mixer collects what they have made. It asks for more
//! than they have reached, so the sound starts after a lead of silence that covers the most it can be ahead.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use godot::classes::{AudioServer, Engine, ProjectSettings};
use godot::prelude::*;

use super::mixer::{Feed, Mixer};

/// Godot mixes this many frames at a time.
const MIX_BLOCK: usize = 512;

#[derive(Default)]
struct Queue {
    frames: VecDeque<[f32; 2]>,
    has_lead: bool,
}

/// Only the main thread uses it, since that is the one that mixes a movie.
#[derive(Clone, Default)]
pub struct Movie(Arc<Mutex<Queue>>);

pub fn is_filming() -> bool {
    !Engine::singleton().get_write_movie_path().is_empty()
}

/// The movie's sample rate, which the mixer is given only once the first scene has loaded.
pub fn rate(tree: &Gd<SceneTree>) -> u32 {
    let is_running = tree.get_root().is_some_and(|root| root.is_inside_tree());
    let setting = ProjectSettings::singleton().get_setting("editor/movie_writer/mix_rate");
    let planned = setting.try_to_relaxed().ok().filter(|_| !is_running);
    planned.unwrap_or_else(|| AudioServer::singleton().get_mix_rate() as u32)
}

impl Movie {
    pub fn start(rate: u32, tree: &Gd<SceneTree>, bus: &StringName) -> Self {
        let movie = Self::default();
        Mixer::start(movie.clone(), tree, bus);
        let (waiting, root) = (movie.clone(), tree.get_root());
        // By then all the frame's ticks have run.
        tree.signals().process_frame().connect(move || {
            let mut queue = waiting.queue();
            if let Some(root) = root.as_ref().filter(|_| !queue.has_lead) {
                let frame = root.get_process_delta_time() / Engine::singleton().get_time_scale();
                queue.add_lead(frame, rate.into());
            }
        });
        movie
    }

    pub fn push(&self, frames: Vec<[f32; 2]>) {
        self.queue().frames.extend(frames);
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    /// Call this after the ticks of a picture that lasts `frame` seconds.
    fn add_lead(&mut self, frame: f64, rate: f64) {
        if self.frames.is_empty() || !frame.is_normal() {
            return;
        }
        let godot = Engine::singleton();
        let tick = 1.0 / f64::from(godot.get_physics_ticks_per_second());
        // The jitter fix gives each picture the same number of ticks if it can. If it cannot, they fall
        // behind by up to one, and by the share of one that it may hold back.
        let (ticks, held_back) = (frame / tick, godot.get_physics_jitter_fix());
        let is_even = (ticks - ticks.round()).abs() < 1e-4 && held_back > 0.0;
        let behind = if is_even { 0.0 } else { tick * (1.0 + held_back) };
        let needed = ((frame + behind) * rate).round() as usize + MIX_BLOCK;
        (self.frames.len()..needed).for_each(|_| self.frames.push_front([0.0; 2]));
        self.has_lead = true;
    }
}

impl Feed for Movie {
    fn fill(&mut self, output: &mut [[f32; 2]]) {
        let mut queue = self.queue();
        let has_lead = queue.has_lead;
        output
            .fill_with(|| has_lead.then(|| queue.frames.pop_front()).flatten().unwrap_or_default());
    }
}
