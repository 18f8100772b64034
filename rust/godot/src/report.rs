//! Gathers `SoundEngine.get_report()`.

use std::sync::LazyLock;

use clangor_engine::report::Report;
use godot::classes::xr_hand_tracker::HandTrackingSource;
use godot::classes::xr_server::TrackerType;
use godot::classes::{AudioServer, Engine, Os, XrHandTracker, XrPositionalTracker};
use godot::prelude::*;

use crate::{runtime, xr};

/// Godot runs programs and reads files to find these out.
static SYSTEM: LazyLock<String> = LazyLock::new(|| {
    let os = Os::singleton();
    // Linux gives an arm64 processor no name, and Godot would print an error.
    let has_name = !cfg!(all(target_os = "linux", target_arch = "aarch64"));
    let names = [os.get_distribution_name(), os.get_version(), os.get_model_name()];
    let names = names.into_iter().chain(has_name.then(|| os.get_processor_name()));
    let names = names.map(|name| name.to_string().trim().to_owned());
    Vec::from_iter(names.filter(|name| !name.is_empty() && name != "GenericDevice")).join(", ")
});

pub fn gather() -> String {
    let (mut report, godot) = (Report::default(), Engine::singleton());
    report.add("System", &*SYSTEM);
    let (version, ticks) =
        (godot.get_version_info().get_or_nil("string"), godot.get_physics_ticks_per_second());
    report.add("Godot", format!("{version}, {ticks} physics ticks a second"));
    let server = AudioServer::singleton();
    let (driver, device, rate) =
        (server.get_driver_name(), server.get_output_device(), server.get_mix_rate());
    let latency = 1e3 * server.get_output_latency();
    report.add("Godot's mixer", format!("{driver} on {device}, {rate} Hz, {latency:.0} ms"));
    let running = runtime::with(|runtime| {
        report.add("Output", runtime.output.name());
        match runtime.output.device() {
            Some(device) => report.add_device(&device, runtime.engine.rate()),
            None => {
                report.add("Buffer", format!("{} frames at a time", runtime.engine.stats().burst))
            }
        }
        report.add_engine(&runtime.engine);
    });
    if running.is_none() {
        report.add("Output", "none; sound plays only in a running game");
    }
    report.add("Headset", headset().unwrap_or("none".into()));
    report.add_list("Trackers", &trackers());
    report.to_string()
}

fn headset() -> Option<String> {
    let interface = xr::interface()?;
    let facts = interface.get_system_info();
    let keys = ["OpenXRSystemName", "XRRuntimeName", "XRRuntimeVersion"];
    let known = keys.into_iter().filter_map(|key| Some(facts.get(key)?.to_string()));
    Some(Vec::from_iter([interface.get_name().to_string()].into_iter().chain(known)).join(", "))
}

fn trackers() -> Vec<String> {
    let Some(server) = xr::server() else { return Vec::new() };
    let describe = |(name, tracker): (Variant, Variant)| {
        let Ok(tracker) = tracker.try_to::<Gd<XrPositionalTracker>>() else {
            return name.to_string();
        };
        let is_tracked =
            tracker.get_pose("default").is_some_and(|pose| pose.get_has_tracking_data());
        let profile =
            tracker.get_tracker_profile().to_string().replace("/interaction_profiles/", "");
        let (is_tracked, detail) = match tracker.try_cast::<XrHandTracker>() {
            Ok(hand) => {
                (hand.get_has_tracking_data(), source(hand.get_hand_tracking_source()).into())
            }
            Err(_) => (is_tracked, profile),
        };
        match (is_tracked, detail.is_empty()) {
            (false, _) => format!("{name} is not tracked"),
            (true, true) => format!("{name} is tracked"),
            (true, false) => format!("{name} is tracked ({detail})"),
        }
    };
    server.get_trackers(TrackerType::ANY.ord()).iter_shared().map(describe).collect()
}

fn source(source: HandTrackingSource) -> &'static str {
    match source {
        HandTrackingSource::UNOBSTRUCTED => "by cameras",
        HandTrackingSource::CONTROLLER => "by a controller",
        _ => "source unknown",
    }
}
