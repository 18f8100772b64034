//! The ways in which the renderer gets called.

mod buses;
mod chosen;
mod headset;
mod mixer;
mod movie;
mod notices;
mod sleep;

use std::sync::Once;

use clangor_engine::device::Description;
use clangor_engine::driver::Outlet;
use clangor_engine::{Engine, Error, Renderer, Settings};
use godot::classes::{AudioServer, DisplayServer, Os};
use godot::prelude::*;

pub use self::buses::Buses;
use self::chosen::{ChosenDevice, Names};
use self::mixer::Mixer;
use self::movie::Movie;
pub use self::notices::announce;
use crate::settings;

const DEFAULT_RATE: u32 = 48_000;

pub enum Output {
    /// Our own audio thread, and the bus to play on if Godot's mixer has to stand in.
    Device(ChosenDevice, StringName),
    /// Godot's mixer, with the device that it stands in for, if it does.
    Godot(Option<(ChosenDevice, StringName)>),
    /// The physics ticks. The count is of the frames rendered so far.
    Offline(Box<Renderer>, u64),
    /// The same, for Godot's mixer to collect.
    Movie(Box<Renderer>, u64, Movie),
}

impl Output {
    /// Starts an engine on the output that the settings ask for.
    pub fn open(tree: &Gd<SceneTree>) -> Result<(Engine, Self), Error> {
        let (name, place) = settings::output();
        if name == "offline" {
            let (engine, renderer) =
                Engine::new(settings::engine(Settings::offline(DEFAULT_RATE)))?;
            return Ok((engine, Self::Offline(Box::new(renderer), 0)));
        }
        if !["auto", "device", "godot"].contains(&name.as_str()) {
            log_error!("Clangor: {place} is {name:?}; set it to auto, device, godot or offline.");
        }
        let bus = settings::bus();
        if AudioServer::singleton().get_bus_index(&bus) < 0 {
            log_warning!(
                "Clangor: there is no bus \"{bus}\"; add it or change clangor/bus. Master is used."
            );
        }
        // Movie Maker records Godot's mixer alone.
        if movie::is_filming() {
            let rate = movie::rate(tree);
            let (engine, renderer) = Engine::new(settings::engine(Settings::offline(rate)))?;
            return Ok((
                engine,
                Self::Movie(Box::new(renderer), 0, Movie::start(rate, tree, &bus)),
            ));
        }
        sleep::watch(tree);
        let names = Names::read();
        let device_rate = match name.as_str() {
            "device" => Some(names.rate().unwrap_or(DEFAULT_RATE)),
            _ if name == "godot" || is_server() => None,
            _ => names.rate(),
        };
        let rate = device_rate.unwrap_or_else(|| AudioServer::singleton().get_mix_rate() as u32);
        let (engine, renderer) = Engine::new(settings::engine(Settings::real_time(rate)))?;
        let output = if device_rate.is_some() {
            Self::Device(ChosenDevice::open(renderer, names, name != "device", tree)?, bus)
        } else {
            Mixer::start(renderer, tree, &bus);
            Self::Godot(None)
        };
        Ok((engine, output))
    }

    /// Where the sound goes now.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Device(..) => "device",
            Self::Godot(_) | Self::Movie(..) => "godot",
            Self::Offline(..) => "offline",
        }
    }

    /// The device that our own thread plays on, while it does.
    pub fn device(&self) -> Option<Description> {
        if let Self::Device(device, _) = self { device.description() } else { None }
    }

    /// How it stands to Godot's buses, of which the one numbered `main` is Clangor's.
    pub fn outlet(&self, main: usize) -> Outlet {
        match self {
            Self::Device(..) => Outlet::Beside,
            Self::Godot(_) | Self::Movie(..) => Outlet::Bus(main),
            Self::Offline(..) => Outlet::Apart,
        }
    }

    /// Follows a change of device, which can move the sound into Godot's mixer or out of it.
    fn follow_device(&mut self) {
        *self = match std::mem::replace(self, Self::Godot(None)) {
            Self::Device(mut device, bus) | Self::Godot(Some((mut device, bus))) => {
                if device.follow(&bus) {
                    Self::Godot(Some((device, bus)))
                } else {
                    Self::Device(device, bus)
                }
            }
            other => other,
        };
    }

    /// Called after each tick.
    pub fn keep_up(&mut self, engine: &mut Engine, gain: f32) {
        self.follow_device();
        engine.set_master_gain(gain);
        match self {
            Self::Device(..) | Self::Godot(_) => {}
            Self::Offline(renderer, rendered) => drop(render_tick(renderer, rendered, engine)),
            Self::Movie(renderer, rendered, movie) => {
                movie.push(render_tick(renderer, rendered, engine))
            }
        }
    }
}

/// The frames from the count in `rendered` to the end of the tick.
fn render_tick(renderer: &mut Renderer, rendered: &mut u64, engine: &Engine) -> Vec<[f32; 2]> {
    let due = (engine.time() * f64::from(engine.rate())).round() as u64;
    let mut frames = vec![[0.0; 2]; (due - std::mem::replace(rendered, due)) as usize];
    renderer.render(&mut frames);
    frames
}

/// Whether Godot has neither a display nor sound, as with `--headless` and in a dedicated server.
fn is_server() -> bool {
    DisplayServer::singleton().get_name() == "headless"
        && AudioServer::singleton().get_driver_name() == "Dummy"
}

/// Call this before opening an input. A server opens one only if it has been told to use devices.
///
/// On Android it asks the player's consent, once. The input keeps trying, and starts when that is given.
pub fn may_open_inputs() -> bool {
    static ASK: Once = Once::new();
    if cfg!(target_os = "android") {
        ASK.call_once(|| _ = Os::singleton().request_permission("RECORD_AUDIO"));
    }
    !is_server() || settings::output().0 == "device"
}
