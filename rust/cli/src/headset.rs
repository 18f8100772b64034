//! The head and the hands, from an OpenXR session that draws nothing.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clangor_engine::scene::{Member, Player};
use clangor_engine::{Engine, device};
use clangor_link::osc::{PlayerStage, Stage};
use clangor_link::parameters::Value;
use glam::{Quat, Vec3};
use openxr as xr;

const LOADERS: [&str; 4] =
    ["libopenxr_loader.so.1", "libopenxr_loader.so", "libopenxr_loader.dylib", "openxr_loader.dll"];
const HANDS: [(&str, &str); 2] =
    [("left_hand", "/user/hand/left"), ("right_hand", "/user/hand/right")];
/// Each kind of controller, with its trigger.
const PROFILES: [(&str, &str); 5] = [
    ("khr/simple_controller", "select/click"),
    ("oculus/touch_controller", "trigger/value"),
    ("valve/index_controller", "trigger/value"),
    ("htc/vive_controller", "trigger/value"),
    ("microsoft/motion_controller", "trigger/value"),
];

pub struct Headset {
    /// The head's, and then each hand's.
    spaces: Vec<(xr::Space, xr::Path)>,
    room: xr::Space,
    trigger: xr::Action<f32>,
    actions: xr::ActionSet,
    session: xr::Session<xr::Headless>,
    instance: xr::Instance,
    is_running: bool,
    /// Where the scene had each listener before it was tracked. That is the middle of the room.
    origins: HashMap<String, (Vec3, Quat)>,
    /// The last valid position of each space.
    positions: [Vec3; 3],
}

/// The pose of something that is tracked. If only its rotation is, it stays at its `last` position.
/// What a runtime has not marked as valid can be anything.
fn valid_pose(found: xr::SpaceLocation, last: &mut Vec3) -> Option<(Vec3, Quat)> {
    let xr::Posef { position: xr::Vector3f { x, y, z }, orientation: turn } = found.pose;
    let (position, rotation) =
        (Vec3::new(x, y, z), Quat::from_xyzw(turn.x, turn.y, turn.z, turn.w));
    let has = |flag| found.location_flags.contains(flag);
    if has(xr::SpaceLocationFlags::POSITION_VALID) && position.is_finite() {
        *last = position;
    }
    let is_turned = has(xr::SpaceLocationFlags::ORIENTATION_VALID) && rotation.length().is_normal();
    is_turned.then(|| (*last, rotation.normalize()))
}

fn instance() -> Result<xr::Instance> {
    // SAFETY: this is the system's OpenXR loader, which conforms to the specification.
    let entry =
        LOADERS.iter().find_map(|name| unsafe { xr::Entry::load_from(name.as_ref(), &()) }.ok());
    let entry =
        entry.context("there is no OpenXR loader. On Debian, install libopenxr-loader1; on Windows, put openxr_loader.dll beside this program")?;
    let absent = |cause| {
        anyhow!(
            "no OpenXR runtime answers ({cause}); start Monado or SteamVR, or name one in XR_RUNTIME_JSON"
        )
    };
    let (offered, mut wanted) =
        (entry.enumerate_extensions().map_err(absent)?, xr::ExtensionSet::default());
    ensure!(
        offered.mnd_headless,
        "this OpenXR runtime cannot track without drawing (it lacks XR_MND_headless). Use Monado, WiVRn or \
         SteamVR, or open the scene in Godot with SoundEngine.load_scene(), which works with any runtime"
    );
    wanted.mnd_headless = true;
    #[cfg(windows)]
    {
        wanted.oculus_audio_device_guid = offered.oculus_audio_device_guid;
    }
    #[cfg(not(windows))]
    let (clock, name) = (
        &mut wanted.khr_convert_timespec_time,
        (offered.khr_convert_timespec_time, "XR_KHR_convert_timespec_time"),
    );
    #[cfg(windows)]
    let (clock, name) = (
        &mut wanted.khr_win32_convert_performance_counter_time,
        (
            offered.khr_win32_convert_performance_counter_time,
            "XR_KHR_win32_convert_performance_counter_time",
        ),
    );
    ensure!(name.0, "the OpenXR runtime lacks {}, which --xr needs", name.1);
    *clock = true;
    let application = xr::ApplicationInfo { application_name: "Clangor", ..Default::default() };
    entry.create_instance(&application, &wanted, &[], &()).map_err(absent)
}

impl Headset {
    pub fn open() -> Result<Self> {
        let instance = instance()?;
        let system = instance
            .system(xr::FormFactor::HEAD_MOUNTED_DISPLAY)
            .context("the OpenXR runtime has no headset")?;
        // SAFETY: a headless session has no graphics handles to get wrong.
        let (session, ..) = unsafe {
            instance.create_session::<xr::Headless>(system, &xr::headless::SessionCreateInfo {})
        }?;
        let sides = [instance.string_to_path(HANDS[0].1)?, instance.string_to_path(HANDS[1].1)?];
        let actions = instance.create_action_set("clangor", "Clangor", 0)?;
        let aim = actions.create_action::<xr::Posef>("aim", "Hand", &sides)?;
        let trigger = actions.create_action::<f32>("trigger", "Trigger", &sides)?;
        for (profile, button) in PROFILES {
            let mut bindings = Vec::new();
            for (_, hand) in HANDS {
                bindings.push(xr::Binding::new(
                    &aim,
                    instance.string_to_path(&format!("{hand}/input/aim/pose"))?,
                ));
                bindings.push(xr::Binding::new(
                    &trigger,
                    instance.string_to_path(&format!("{hand}/input/{button}"))?,
                ));
            }
            let profile = instance.string_to_path(&format!("/interaction_profiles/{profile}"))?;
            // A runtime need not know every controller.
            let _ = instance.suggest_interaction_profile_bindings(profile, &bindings);
        }
        session.attach_action_sets(&[&actions])?;
        let room =
            session.create_reference_space(xr::ReferenceSpaceType::LOCAL, xr::Posef::IDENTITY)?;
        let mut spaces = vec![(
            session.create_reference_space(xr::ReferenceSpaceType::VIEW, xr::Posef::IDENTITY)?,
            xr::Path::NULL,
        )];
        for side in sides {
            spaces.push((aim.create_space(&session, side, xr::Posef::IDENTITY)?, side));
        }
        Ok(Self {
            spaces,
            room,
            trigger,
            actions,
            session,
            instance,
            is_running: false,
            origins: HashMap::new(),
            positions: [Vec3::ZERO; 3],
        })
    }

    /// The system's name for the headset's sound output, if that is known.
    pub fn sound_output(&self) -> Option<String> {
        #[cfg(windows)]
        if let Some(extension) = &self.instance.exts().oculus_audio_device_guid {
            let mut name = [0; 128];
            // SAFETY: the buffer has the size that the extension specifies.
            let outcome = unsafe {
                (extension.get_audio_output_device_guid)(
                    self.instance.as_raw(),
                    name.as_mut_ptr().cast(),
                )
            };
            let name = String::from_utf16_lossy(name.split(|&letter| letter == 0).next()?);
            return (outcome.into_raw() >= 0 && !name.is_empty()).then_some(name);
        }
        device::output_of_runtime(&self.instance.properties().ok()?.runtime_name).map(String::from)
    }

    /// The names of the runtime and of the headset.
    pub fn name(&self) -> Result<String> {
        let runtime = self.instance.properties()?;
        let system = self.instance.system(xr::FormFactor::HEAD_MOUNTED_DISPLAY)?;
        let system = self.instance.system_properties(system)?.system_name;
        Ok(format!("{system}, {}, {}", runtime.runtime_name, runtime.runtime_version))
    }

    /// Where the head and each hand are in the room, of those that are tracked.
    pub fn locate(&mut self) -> Result<[Option<(Vec3, Quat)>; 3]> {
        self.poll_events()?;
        let mut poses = [None; 3];
        if self.is_running {
            self.session.sync_actions(&[(&self.actions).into()])?;
            let now = self.instance.now()?;
            for (index, (space, _)) in self.spaces.iter().enumerate() {
                poses[index] =
                    valid_pose(space.locate(&self.room, now)?, &mut self.positions[index]);
            }
        }
        Ok(poses)
    }

    fn poll_events(&mut self) -> Result<()> {
        let mut buffer = xr::EventDataBuffer::new();
        while let Some(event) = self.instance.poll_event(&mut buffer)? {
            let xr::Event::SessionStateChanged(change) = event else { continue };
            match change.state() {
                xr::SessionState::READY => {
                    self.is_running = self
                        .session
                        .begin(xr::ViewConfigurationType::PRIMARY_STEREO)
                        .map(|_| true)?
                }
                xr::SessionState::STOPPING => {
                    self.is_running = self.session.end().map(|_| false)?
                }
                xr::SessionState::EXITING | xr::SessionState::LOSS_PENDING => {
                    bail!("it has ended the session")
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Moves the scene's first listener and its hands. Returns each that is tracked, with its pose.
    pub fn follow(
        &mut self,
        player: &mut Player,
        engine: &mut Engine,
    ) -> Result<Vec<(String, [f32; 7])>> {
        self.track(player, engine).context("the OpenXR runtime has gone")
    }

    fn track(
        &mut self,
        player: &mut Player,
        engine: &mut Engine,
    ) -> Result<Vec<(String, [f32; 7])>> {
        let poses = self.locate()?;
        let Some(head) = player
            .scene()
            .listeners
            .first()
            .map(|listener| listener.head.clone())
            .filter(|_| self.is_running)
        else {
            return Ok(Vec::new());
        };
        let (origin, turn) = *self
            .origins
            .entry(head.name.clone())
            .or_insert((head.position.into(), head.rotation()));
        let (mut stage, mut tracked) = (PlayerStage { player, engine }, Vec::new());
        let names = [head.name.as_str(), HANDS[0].0, HANDS[1].0];
        for ((name, (_, side)), pose) in names.into_iter().zip(&self.spaces).zip(poses) {
            let Some((position, rotation)) = pose else { continue };
            let [a, b, c] = (origin + turn * position).to_array();
            let [x, y, z, w] = (turn * rotation).to_array();
            tracked.push((name.to_owned(), [a, b, c, x, y, z, w]));
            let member =
                stage.player.scene().members().find(|(own, _)| *own == name).map(|(_, id)| id);
            // What the scene lacks is only reported.
            let _ = member.map(|member| {
                stage.set(&member, "pose", Value::Numbers(vec![a, b, c, x, y, z, w]))
            });
            if let Some(node @ Member::Node(_)) = member {
                let _ = stage.set(
                    &node,
                    "state",
                    Value::Number(self.trigger.state(&self.session, *side)?.current_state),
                );
            }
        }
        Ok(tracked)
    }
}

#[cfg(test)]
mod tests {
    use xr::SpaceLocationFlags as Flags;

    use super::*;

    #[test]
    fn only_what_the_runtime_marks_as_valid_is_used() {
        let (both, mut last) = (Flags::ORIENTATION_VALID | Flags::POSITION_VALID, Vec3::ZERO);
        for (location_flags, x, w, expected) in [
            (both, 1.0, 1.0, Some(1.0)),
            (Flags::ORIENTATION_VALID, 9e9, 1.0, Some(1.0)),
            (both, f32::NAN, 1.0, Some(1.0)),
            (both, 2.0, 0.0, None),
            (Flags::EMPTY, 3.0, 1.0, None),
        ] {
            let mut pose = xr::Posef::IDENTITY;
            (pose.position.x, pose.orientation.w) = (x, w);
            let found = valid_pose(xr::SpaceLocation { location_flags, pose }, &mut last);
            assert_eq!(found.map(|(position, _)| position.x), expected, "{location_flags:?}");
        }
    }
}
