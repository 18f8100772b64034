//! The three ways in which the renderer gets called.

mod mixer;

use clangor_dsp::decibels_to_gain;
use clangor_engine::device::{self, Device, Notice};
use clangor_engine::{Engine, Error, Renderer, Settings};
use godot::classes::{self, AudioServer};
use godot::prelude::*;

use self::mixer::Mixer;
use crate::settings;

const DEFAULT_RATE: u32 = 48_000;

pub enum Output {
    /// Our own audio thread. It follows the volume of a bus.
    Device(Device, StringName),
    /// Godot's mixer.
    Godot(Mixer),
    /// The physics ticks. The count is of the frames rendered so far.
    Offline(Box<Renderer>, u64),
}

impl Output {
    /// Starts an engine on the output that the settings ask for.
    pub fn open(tree: &Gd<SceneTree>) -> Result<(Engine, Self), Error> {
        let (name, place) = settings::output();
        let device_rate = match name.as_str() {
            "offline" => {
                let (engine, renderer) =
                    Engine::new(settings::engine(Settings::offline(DEFAULT_RATE)))?;
                return Ok((engine, Self::Offline(Box::new(renderer), 0)));
            }
            "godot" => None,
            "device" => Some(device::preferred_rate().unwrap_or(DEFAULT_RATE)),
            _ => {
                if name != "auto" {
                    godot_error!(
                        "Clangor: {place} is {name:?}; set it to auto, device, godot or offline."
                    );
                }
                // Movie Maker records Godot's mixer alone.
                let filming = !classes::Engine::singleton().get_write_movie_path().is_empty();
                (!filming && !cfg!(target_os = "android"))
                    .then(device::preferred_rate)
                    .and_then(Result::ok)
            }
        };
        let rate = device_rate.unwrap_or_else(|| AudioServer::singleton().get_mix_rate() as u32);
        let (engine, renderer) = Engine::new(settings::engine(Settings::real_time(rate)))?;
        let bus = settings::bus();
        if AudioServer::singleton().get_bus_index(&bus) < 0 {
            godot_warn!(
                "Clangor: there is no bus \"{bus}\"; add it or change clangor/bus. Master is used."
            );
        }
        let output = match device_rate {
            Some(_) => Self::Device(Device::with_buffer(renderer, settings::device_buffer())?, bus),
            None => Self::Godot(Mixer::start(renderer, tree, &bus)),
        };
        Ok((engine, output))
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Device(..) => "device",
            Self::Godot(_) => "godot",
            Self::Offline(..) => "offline",
        }
    }

    /// Called after each tick.
    pub fn keep_up(&mut self, engine: &mut Engine, gain: f32) {
        let bus = if let Self::Device(_, bus) = self { gain_through(bus) } else { 1.0 };
        engine.set_master_gain(gain * bus);
        match self {
            Self::Device(device, _) => {
                device.notices().for_each(|notice| announce(notice, "Sound"))
            }
            Self::Godot(_) => {}
            Self::Offline(renderer, rendered) => {
                let due = (engine.time() * f64::from(engine.rate())).round() as u64;
                renderer.render(&mut vec![[0.0; 2]; (due - *rendered) as usize]);
                *rendered = due;
            }
        }
    }
}

/// Prints a change in the device that `user` depends on.
pub fn announce(notice: Notice, user: &str) {
    match notice {
        Notice::Lost(error) => godot_warn!("Clangor: {error}. {user} resumes when one is back."),
        Notice::Restored => godot_print!("Clangor: the sound device is back."),
    }
}

/// The gain from `bus` through every bus that it sends to.
fn gain_through(bus: &StringName) -> f32 {
    let server = AudioServer::singleton();
    let (mut index, mut gain) = (server.get_bus_index(bus).max(0), 1.0);
    loop {
        gain *= if server.is_bus_mute(index) {
            0.0
        } else {
            decibels_to_gain(server.get_bus_volume_db(index))
        };
        if index == 0 {
            return gain;
        }
        // A bus can send only to one on its left; anything else goes to Master.
        index = Some(server.get_bus_index(&server.get_bus_send(index)))
            .filter(|next| (0..index).contains(next))
            .unwrap_or(0);
    }
}
