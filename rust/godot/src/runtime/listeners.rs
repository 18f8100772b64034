//! Keeps an engine listener in step with each `SoundListener`, or else with the current camera.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

use clangor_dsp::hrtf::Hrtf;
use clangor_engine::files::sofa;
use clangor_engine::scene::ListenerSpec;
use clangor_engine::{Engine, Error, Format, Layout, ListenerId};
use godot::classes::Camera3D;
use godot::prelude::*;

use super::roster::{Entry, Roster, is_present, made};
use super::tick::Tick;
use crate::classes::SoundListener;
use crate::convert::{pose, vec3};
use crate::files;

/// What decides a listener's layout and channels.
#[derive(PartialEq)]
struct Outlet {
    format: Format,
    directions: Vec<[f32; 2]>,
    microphone_factor: f32,
    ambisonic_order: usize,
    first_channel: usize,
}

impl Outlet {
    fn of(spec: &ListenerSpec) -> Self {
        let &ListenerSpec { format, microphone_factor, ambisonic_order, first_channel, .. } = spec;
        Self {
            format,
            directions: spec.directions.clone(),
            microphone_factor,
            ambisonic_order,
            first_channel,
        }
    }
}

struct State {
    id: ListenerId,
    /// What the engine has.
    outlet: Option<Outlet>,
    /// The SOFA file that was last asked for, how far it is read, and what is wrong with it.
    file: String,
    reading: Option<JoinHandle<Result<Hrtf, Error>>>,
    trouble: Option<String>,
    /// The last that could be read.
    hrtf: Option<Arc<Hrtf>>,
}

#[derive(Default)]
pub struct Listeners {
    roster: Roster<SoundListener, State>,
    cameras: Roster<Camera3D, ()>,
    /// The listener that stands in, and the camera that it follows.
    stand_in: Option<(ListenerId, Option<Gd<Camera3D>>)>,
}

impl State {
    /// Compiles a SOFA file on a thread of its own, which an engine that is not `real_time` waits for.
    fn load(&mut self, file: &str, rate: u32, real_time: bool) {
        if file != self.file {
            (self.file, self.reading, self.trouble) = (file.into(), None, None);
            if file.is_empty() {
                (self.hrtf, self.outlet) = (None, None);
                return;
            }
            let (name, bytes) = (PathBuf::from(file), files::read(&file.into()));
            let work = move || sofa::from_bytes(&name, &bytes?, rate);
            self.reading = std::thread::Builder::new()
                .spawn(work)
                .map_err(|it| self.trouble = Some(it.to_string()))
                .ok();
        }
        match self
            .reading
            .take_if(|thread| !real_time || thread.is_finished())
            .map(JoinHandle::join)
        {
            Some(Ok(Ok(hrtf))) => (self.hrtf, self.outlet) = (Some(hrtf.into()), None),
            Some(Ok(Err(error))) => {
                self.trouble = Some(format!("{error}. It keeps the ears that it had"))
            }
            Some(Err(_)) => self.trouble = Some(format!("{file} could not be compiled")),
            None => {}
        }
    }

    /// Returns what is wrong.
    fn configure(&mut self, listener: &SoundListener, engine: &mut Engine) -> Result<(), String> {
        let spec = listener.describe().map_err(|error| error.to_string())?;
        self.load(&spec.hrtf_file, engine.rate(), engine.is_real_time());
        let (outlet, first_channel) = (Some(Outlet::of(&spec)), spec.first_channel);
        if outlet != self.outlet {
            let layout = match spec.layout().map_err(|error| error.to_string())? {
                Layout::Binaural(_) => Layout::Binaural(self.hrtf.clone()),
                other => other,
            };
            let last = first_channel + layout.channels() - 1;
            self.outlet = outlet;
            engine
                .set_layout(self.id, layout, first_channel.checked_sub(1))
                .map_err(|it| it.to_string())?;
            if first_channel > 0 && last > engine.channels() {
                godot_warn!(
                    "Clangor: {}: it needs {last} channels, and the output has {}. Raise clangor/channels, or set first_channel to 0 and record it.",
                    listener.base().get_name(),
                    engine.channels()
                );
            }
        }
        let sensitivity = spec.sensitivity();
        engine.set_listener_sensitivity(self.id, &sensitivity);
        sensitivity.check().map_err(|error| error.to_string())?;
        self.trouble.clone().map_or(Ok(()), Err)
    }
}

impl Listeners {
    pub fn welcome(&mut self, node: &Gd<Node>, engine: &mut Engine) {
        self.roster.welcome(node, |it| {
            let id = made(node, engine.add_listener(vec3(it.get_global_position())))?;
            let (outlet, file, reading, trouble, hrtf) = Default::default();
            Some(State { id, outlet, file, reading, trouble, hrtf })
        });
        self.cameras.welcome(node, |_| Some(()));
    }

    /// As [`Self::id`], even before the first tick that it is in the tree for.
    pub fn prepare(&mut self, node: &Gd<SoundListener>, engine: &mut Engine) -> Option<ListenerId> {
        is_present(node).then(|| self.welcome(&node.clone().upcast(), engine))?;
        let Entry { state, complaint, .. } = self.roster.get_mut(node.instance_id())?;
        complaint.set(node, state.configure(&node.bind(), engine).err());
        Some(state.id)
    }

    pub fn id(&self, node: InstanceId) -> Option<ListenerId> {
        self.roster.get(node).map(|entry| entry.state.id)
    }

    /// The listener that is nearest to `place`, and where it is.
    pub fn nearest(&self, place: Vector3) -> Option<(ListenerId, Vector3)> {
        let heads = self.heads().map(|(id, transform)| (id, transform.origin));
        let nearest =
            heads.min_by(|a, b| a.1.distance_to(place).total_cmp(&b.1.distance_to(place)));
        nearest.or(self.stand_in.as_ref().map(|it| (it.0, Vector3::ZERO)))
    }

    pub fn update(&mut self, tree: &Gd<SceneTree>, tick: &mut Tick) {
        self.roster.prune(|_, entry| tick.engine.remove_listener(entry.state.id));
        self.cameras.prune(|_, _| {});
        for Entry { node, state, complaint } in self.roster.iter_mut() {
            complaint.set(node, state.configure(&node.bind(), tick.engine).err());
        }
        let old = self.stand_in.take().map(|(id, _)| id);
        // One that only records leaves the camera listening.
        if self
            .roster
            .iter()
            .all(|it| it.state.outlet.as_ref().is_some_and(|outlet| outlet.first_channel == 0))
        {
            // A headset's camera is often in a viewport of its own.
            let elsewhere =
                || self.cameras.iter().map(|it| &it.node).find(|it| it.is_current()).cloned();
            let camera = tree.get_root().and_then(|root| root.get_camera_3d()).or_else(elsewhere);
            let position =
                camera.as_ref().map_or(Vector3::ZERO, |camera| camera.get_global_position());
            self.stand_in = old
                .or_else(|| tick.engine.add_listener(vec3(position)).ok())
                .map(|id| (id, camera));
        } else if let Some(id) = old {
            tick.engine.remove_listener(id);
        }
        for (id, transform) in self.heads() {
            tick.engine.move_listener(id, vec3(transform.origin));
        }
        self.turn(tick.engine);
    }

    /// Also called for every frame that is drawn, since a head turns between ticks.
    pub fn turn(&self, engine: &mut Engine) {
        for (id, transform) in self.heads() {
            engine.turn_listener(id, pose(transform).rotation);
        }
    }

    fn heads(&self) -> impl Iterator<Item = (ListenerId, Transform3D)> {
        let own = self.roster.iter().filter(|entry| is_present(&entry.node));
        let camera = self.stand_in.iter().filter_map(|(id, camera)| {
            Some((*id, camera.as_ref().filter(|camera| is_present(camera))?.get_global_transform()))
        });
        own.map(|entry| (entry.state.id, entry.node.get_global_transform())).chain(camera)
    }
}
