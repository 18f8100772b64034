//! The project settings under `clangor/`.

use clangor_engine::Settings;
use clangor_engine::acoustics::{BUDGETS, DEFAULT_BUDGET};
use clangor_engine::device::BUFFERS;
use godot::classes::ProjectSettings;
use godot::prelude::*;
use godot::register::info::PropertyHint;

const OUTPUT: &str = "clangor/output";
const OUTPUT_DEVICE: &str = "clangor/output_device";
const BUS: &str = "clangor/bus";
const DEVICE_BUFFER: &str = "clangor/device_buffer";
const EVENT_DELAY: &str = "clangor/event_delay_ms";
const MAX_VOICES: &str = "clangor/max_voices";
const CHANNELS: &str = "clangor/channels";
const WALL_LAYERS: &str = "clangor/wall_layers";
const ACOUSTICS: &str = "clangor/acoustics";
const ACOUSTICS_BUDGET: &str = "clangor/acoustics_budget";
const SEED: &str = "clangor/seed";

pub fn register() {
    let defaults = Settings::offline(48_000);
    let (delay, voices) = ((1e3 * defaults.event_delay).round(), defaults.max_voices as i64);
    let (mut project, budget) =
        (ProjectSettings::singleton(), (100.0 * f64::from(DEFAULT_BUDGET)).round() / 100.0);
    for (name, default, hint, hint_string) in [
        (OUTPUT, "auto".to_variant(), PropertyHint::ENUM, "auto,device,godot,offline"),
        (OUTPUT_DEVICE, "".to_variant(), PropertyHint::NONE, ""),
        (BUS, "Master".to_variant(), PropertyHint::NONE, ""),
        (
            DEVICE_BUFFER,
            0.to_variant(),
            PropertyHint::ENUM,
            "Automatic:0,128:128,256:256,512:512,1024:1024",
        ),
        (EVENT_DELAY, delay.to_variant(), PropertyHint::RANGE, "0,200,0.5,suffix:ms"),
        (MAX_VOICES, voices.to_variant(), PropertyHint::RANGE, "1,4096,1"),
        (CHANNELS, 2.to_variant(), PropertyHint::RANGE, "1,64,1"),
        (WALL_LAYERS, u32::MAX.to_variant(), PropertyHint::LAYERS_3D_PHYSICS, ""),
        (ACOUSTICS, false.to_variant(), PropertyHint::NONE, ""),
        (
            ACOUSTICS_BUDGET,
            budget.to_variant(),
            PropertyHint::RANGE,
            "0.01,1,0.01,suffix:of a core",
        ),
        (SEED, 0.to_variant(), PropertyHint::NONE, ""),
    ] {
        if !project.has_setting(name) {
            project.set_setting(name, &default);
        }
        project.set_initial_value(name, &default);
        project.set_as_basic(name, true);
        let info: VarDictionary = vdict! {
            "name" => name,
            "type" => default.get_type().ord(),
            "hint" => hint.ord(),
            "hint_string" => hint_string,
        };
        project.add_property_info(&info);
    }
}

fn read(name: &str) -> Variant {
    ProjectSettings::singleton().get_setting_with_override(name)
}

/// The name of the output that was asked for, and where it was asked.
pub fn output() -> (String, &'static str) {
    match std::env::var("CLANGOR_OUTPUT") {
        Ok(name) if !name.trim().is_empty() => (name.trim().to_lowercase(), "CLANGOR_OUTPUT"),
        _ => (read(OUTPUT).to_string().to_lowercase(), OUTPUT),
    }
}

/// The name of the device to play on, or nothing for Godot's.
pub fn output_device() -> String {
    read(OUTPUT_DEVICE).try_to_relaxed::<GString>().unwrap_or_default().to_string().trim().into()
}

pub fn bus() -> StringName {
    StringName::from(&read(BUS).to_string())
}

/// The frames that the device is to take at a time, unless that is left to the engine.
pub fn device_buffer() -> Option<u32> {
    let asked = read(DEVICE_BUFFER);
    let frames = asked
        .try_to_relaxed::<u32>()
        .ok()
        .filter(|frames| *frames == 0 || BUFFERS.contains(frames));
    if frames.is_none() {
        let (least, most) = BUFFERS.into_inner();
        log_error!(
            "Clangor: {DEVICE_BUFFER} is {asked}; set it from {least} to {most}, or to 0 for automatic."
        );
    }
    frames.filter(|&frames| frames > 0)
}

pub fn wall_layers() -> u32 {
    read(WALL_LAYERS).try_to_relaxed::<i64>().map_or(u32::MAX, |layers| layers as u32)
}

/// The share of a core that the level's acoustics may take, if they are on. It `reports` one that is out of range.
pub fn acoustics(reports: bool) -> Option<f32> {
    let asked = read(ACOUSTICS).booleanize().then(|| read(ACOUSTICS_BUDGET))?;
    let budget = asked.try_to_relaxed::<f32>().ok().filter(|share| BUDGETS.contains(share));
    if budget.is_none() && reports {
        let (least, most) = BUDGETS.into_inner();
        log_error!(
            "Clangor: {ACOUSTICS_BUDGET} is {asked}; set it from {least} to {most} of a core. {DEFAULT_BUDGET} is used."
        );
    }
    budget.or(Some(DEFAULT_BUDGET))
}

/// `defaults` with the project's own figures, unless one of those is out of range.
pub fn engine(defaults: Settings) -> Settings {
    let number = |name| read(name).try_to_relaxed::<f64>().unwrap_or(f64::NAN);
    let settings = Settings {
        event_delay: (number(EVENT_DELAY) / 1e3) as f32,
        channels: number(CHANNELS) as usize,
        max_voices: number(MAX_VOICES) as usize,
        seed: read(SEED).try_to_relaxed::<i64>().unwrap_or(0) as u64,
        ..defaults
    };
    settings.check().map(|()| settings).unwrap_or_else(|error| {
        log_error!("Clangor: in the project settings, {error}. The defaults are used.");
        defaults
    })
}
