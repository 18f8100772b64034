//! Keeps our own thread on the device that the project or Godot has chosen.

use std::time::{Duration, Instant};

use clangor_engine::device::{self, Choice, Description, Device, Notice, Relay};
use clangor_engine::{Error, Renderer};
use godot::classes::AudioServer;
use godot::prelude::*;

use super::mixer::Mixer;
use crate::settings;

/// Godot has no signal for a change of device, and asking can take its mixer's lock.
const POLL: Duration = Duration::from_millis(100);
const IS_ANDROID: bool = cfg!(target_os = "android");

/// The devices that the project's setting and `AudioServer.output_device` name, unless they name the
/// default. If Godot's does, the headset's takes its place.
#[derive(PartialEq)]
pub struct Names {
    own: Option<String>,
    godot: Option<String>,
    headset: Option<String>,
}

impl Names {
    pub fn read() -> Self {
        let [own, godot] =
            [settings::output_device(), AudioServer::singleton().get_output_device().to_string()]
                // Android routes the sound itself, and has no names.
                .map(|name| {
                    Some(name).filter(|name| !name.is_empty() && name != "Default" && !IS_ANDROID)
                });
        let headset = godot.is_none().then(super::headset::output).flatten();
        Self { own, godot, headset }
    }

    /// The rate of the first that is there, or else of the default device.
    pub fn rate(&self) -> Option<u32> {
        let named = self.in_order().find_map(|name| device::preferred_rate_of(name).ok());
        named.or_else(|| device::preferred_rate().ok())
    }

    fn in_order(&self) -> impl Iterator<Item = &String> {
        self.own.iter().chain(&self.godot).chain(&self.headset)
    }

    /// Godot's mixer is on Godot's device, so of those that are missing it can stand in for that alone.
    fn choice(&self, mixer: &Option<Relay>) -> Choice {
        let relay = mixer.clone().filter(|_| self.godot.is_some());
        Choice { names: self.in_order().cloned().collect(), relay, fallback: mixer.clone() }
    }
}

pub struct ChosenDevice {
    device: Device,
    names: Names,
    polled: Instant,
    /// Godot's mixer, if it may play in place of a device that we cannot open.
    relay: Option<Relay>,
    /// This is started when it is first needed.
    mixer: Option<Mixer>,
    tree: Gd<SceneTree>,
}

impl ChosenDevice {
    pub fn open(
        renderer: Renderer,
        names: Names,
        may_use_godot: bool,
        tree: &Gd<SceneTree>,
    ) -> Result<Self, Error> {
        let relay =
            may_use_godot.then(|| Relay::new(AudioServer::singleton().get_mix_rate() as u32));
        let device =
            Device::with_choice(renderer, settings::device_buffer(), names.choice(&relay))?;
        Ok(Self { device, names, polled: Instant::now(), relay, mixer: None, tree: tree.clone() })
    }

    pub fn description(&self) -> Option<Description> {
        self.device.description()
    }

    /// Call this in every tick. Returns whether the sound now goes through Godot's mixer, on `bus`.
    pub fn follow(&mut self, bus: &StringName) -> bool {
        if self.polled.elapsed() >= POLL {
            self.polled = Instant::now();
            if std::mem::replace(&mut self.names, Names::read()) != self.names {
                self.device.choose(self.names.choice(&self.relay));
            }
        }
        for notice in self.device.notices() {
            match notice {
                Notice::Lost(error) if self.relay.is_some() => {
                    log_warning!("Clangor: {error}. Godot's mixer plays until one is back.")
                }
                other => super::notices::announce(other, "Sound"),
            }
        }
        for error in self.device.missing() {
            log_warning!("Clangor: {error}. Godot's device or the default one plays instead.");
        }
        let relay = self.relay.as_ref().filter(|_| self.device.is_relayed());
        if let Some(relay) = relay.filter(|_| self.mixer.is_none()).cloned() {
            self.mixer = Some(Mixer::start(relay, &self.tree, bus));
        }
        relay.is_some()
    }
}
