//! Finds sound devices by the names that people and other programs know them by.

use cpal::traits::{DeviceTrait, HostTrait};

use super::supervisor::failure;
use crate::Error;

/// The host of the default devices. On Linux that is ALSA, which reaches any sound server, and whose
/// thread does nothing but call us.
pub(super) fn default_host() -> Result<cpal::Host, Error> {
    #[cfg(target_os = "linux")]
    return cpal::host_from_id(cpal::HostId::Alsa).map_err(failure);
    #[cfg(not(target_os = "linux"))]
    Ok(cpal::default_host())
}

pub(super) fn default_output() -> Result<cpal::Device, Error> {
    default_host()?.default_output_device().ok_or_else(|| failure("there is no default output"))
}

/// What one output is called.
struct Names {
    /// By the system: a PulseAudio sink's name, or an ALSA device's.
    id: String,
    /// For people.
    title: String,
}

/// The output called `name`, of any host, unless it cannot be opened.
pub(super) fn named_output(name: &str) -> Result<cpal::Device, Error> {
    let hosts = cpal::available_hosts().into_iter().filter_map(|id| cpal::host_from_id(id).ok());
    let (mut devices, names): (Vec<_>, Vec<_>) = hosts
        .filter_map(|host| host.output_devices().ok())
        .flatten()
        .filter_map(|device| {
            let id = device.id().ok()?.id().to_owned();
            let title = device.description().ok()?.name().to_owned();
            Some((device, Names { id, title }))
        })
        .unzip();
    let device =
        best_match(name, &names).map(|index| devices.swap_remove(index)).ok_or_else(|| {
            let known = names.iter().map(|Names { id, title }| format!("{title:?} ({id})"));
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
    [Some(name), id, title].into_iter().flatten().map(str::to_lowercase).find_map(|name| {
        let by_id = outputs.iter().position(|output| output.id.to_lowercase() == name);
        by_id.or_else(|| outputs.iter().position(|output| output.title.to_lowercase() == name))
    })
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
            ("Index", None),
        ] {
            assert_eq!(best_match(name, &outputs), found, "{name}");
        }
    }
}
