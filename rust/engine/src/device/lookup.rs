//! Finds sound devices by the names that people and other programs know them by.

use cpal::traits::{DeviceTrait, HostTrait};

use super::supervisor::failure;
use super::system;
use crate::Error;

/// cpal lists Android's devices through Java, and panics without a context for that.
const CAN_LIST: bool = !cfg!(target_os = "android");

/// The system's interfaces that can be used, the one for the default devices first. On Linux that is
/// ALSA, which reaches any sound server, and whose thread does nothing but call us.
fn hosts() -> impl Iterator<Item = cpal::Host> {
    #[cfg(target_os = "linux")]
    let ids = [system::has_alsa().then_some(cpal::HostId::Alsa), Some(cpal::HostId::PulseAudio)];
    #[cfg(not(target_os = "linux"))]
    let ids = [cpal::available_hosts().first().copied()];
    ids.into_iter().flatten().filter_map(|id| cpal::host_from_id(id).ok())
}

fn default_host() -> Result<cpal::Host, Error> {
    hosts().next().ok_or_else(|| failure("the system has no sound library or server"))
}

/// What people call the device.
pub(super) fn title(device: &cpal::Device) -> String {
    device.description().map(|description| description.name().to_owned()).unwrap_or_default()
}

/// Whether `device` may be one of ALSA's plug-ins for a sound server. Those say that they are ready
/// before they are, and cpal then asks again without a pause.
#[cfg(not(target_os = "android"))]
pub(super) fn may_spin(device: &cpal::Device) -> bool {
    // Only a device that names its card is sure to be served by the kernel.
    let is_card = |name: &str| name.contains("CARD=") || name.contains("hw:");
    device.id().is_ok_and(|id| id.host().name() == "ALSA" && !is_card(id.id()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Output,
    Input,
}

/// The devices that can be asked for by name. This waits for the system.
pub fn names(direction: Direction) -> Vec<String> {
    let list = || match direction {
        Direction::Output => outputs().iter().map(|(_, names)| names.to_string()).collect(),
        Direction::Input => inputs().iter().map(|device| format!("{:?}", title(device))).collect(),
    };
    system::on_prepared_thread(list).unwrap_or_default()
}

fn inputs() -> Vec<cpal::Device> {
    let host = default_host().ok().filter(|_| CAN_LIST);
    host.and_then(|host| host.input_devices().ok()).into_iter().flatten().collect()
}

/// The input whose title holds `name`, which is in lower case, or the default one if that is empty.
#[cfg(not(target_os = "android"))]
pub(super) fn input(name: &str) -> Result<cpal::Device, Error> {
    if name.is_empty() {
        let default = default_host()?.default_input_device();
        return default.ok_or_else(|| failure("there is no default input"));
    }
    let all = inputs();
    let known = Vec::from_iter(all.iter().map(title)).join(", ");
    let found = all.into_iter().find(|device| title(device).to_lowercase().contains(name));
    found.ok_or_else(|| failure(format!("no input is called {name:?}; there are: {known}")))
}

pub(super) fn default_output() -> Result<cpal::Device, Error> {
    default_host()?.default_output_device().ok_or_else(|| failure("there is no default output"))
}

/// The output that the OpenXR `runtime` of this name adds for its headset, for one that cannot be asked.
pub fn output_of_runtime(runtime: &str) -> Option<&'static str> {
    runtime.contains("WiVRn").then_some("wivrn.sink")
}

/// What one output is called.
struct Names {
    /// By the system: a PulseAudio sink's name, or an ALSA device's.
    id: String,
    /// For people.
    title: String,
}

impl std::fmt::Display for Names {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:?} ({})", self.title, self.id)
    }
}

/// The outputs of every host.
fn outputs() -> Vec<(cpal::Device, Names)> {
    let devices = hosts().filter(|_| CAN_LIST).filter_map(|host| host.output_devices().ok());
    let named = |device: cpal::Device| {
        let names = Names { id: device.id().ok()?.id().into(), title: title(&device) };
        Some((device, names))
    };
    devices.flatten().filter_map(named).collect()
}

/// The output called `name`, unless it cannot be opened.
pub(super) fn named_output(name: &str) -> Result<cpal::Device, Error> {
    let (mut devices, names): (Vec<_>, Vec<_>) = outputs().into_iter().unzip();
    let device =
        best_match(name, &names).map(|index| devices.swap_remove(index)).ok_or_else(|| {
            let known = names.iter().map(Names::to_string);
            let known =
                if names.is_empty() { "none".into() } else { Vec::from_iter(known).join(", ") };
            Error::NoSuchOutput { name: name.into(), known }
        })?;
    // Another program may have it all to itself.
    device.default_output_config().map_err(|cause| failure(format!("{name:?}: {cause}")))?;
    Ok(device)
}

/// Only a whole name counts, in any case, since a part of one may belong to another device.
fn best_match(name: &str, outputs: &[Names]) -> Option<usize> {
    // Godot writes an ALSA device as "id;title", and a Core Audio one as "title (number)".
    let id = name.split_once(';').map(|(id, _)| id);
    let numbered = name.strip_suffix(')').and_then(|name| name.rsplit_once(" ("));
    let title = numbered.filter(|(_, number)| number.parse::<u32>().is_ok()).map(|parts| parts.0);
    // An OpenXR runtime on Windows gives the path of an interface, with the endpoint's id in it.
    let endpoint = name.split('#').find(|part| part.starts_with("{0.0.0."));
    [Some(name), id, title, endpoint].into_iter().flatten().map(str::to_lowercase).find_map(
        |name| {
            let by_id = outputs.iter().position(|output| output.id.to_lowercase() == name);
            by_id.or_else(|| outputs.iter().position(|output| output.title.to_lowercase() == name))
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_is_found_by_what_each_of_godots_drivers_calls_it() {
        let outputs = [
            ("alsa_output.usb-Index.analog-stereo", "Index Analog Stereo"),
            ("plughw:CARD=PCH,DEV=0", "HDA Intel PCH"),
            ("{0.0.0.00000000}.{7a}", "Headphones (Oculus Virtual Audio Device)"),
            ("{0.0.0.00000000}.{7b}", "Headphones"),
        ]
        .map(|(id, title)| Names { id: id.into(), title: title.into() });
        for (name, found) in [
            ("alsa_output.usb-Index.analog-stereo", Some(0)),
            ("index analog stereo", Some(0)),
            ("plughw:CARD=PCH,DEV=0;HDA Intel PCH, ALC892", Some(1)),
            ("Headphones (Oculus Virtual Audio Device)", Some(2)),
            ("Headphones (73)", Some(3)),
            ("Headphones (Unplugged)", None),
            (r"\\?\SWD#MMDEVAPI#{0.0.0.00000000}.{7A}#{e6327cad-dcec}", Some(2)),
            ("Index", None),
        ] {
            assert_eq!(best_match(name, &outputs), found, "{name}");
        }
    }
}
