//! Keeps an engine listener in step with each `SoundListener`, or else with the current camera.

use clangor_engine::driver::{ListenerDriver, Problem};
use clangor_engine::{Engine, ListenerId};
use godot::classes::Camera3D;
use godot::prelude::*;

use super::tick::Tick;
use crate::classes::SoundListener;
use crate::convert::{pose, vec3};
use crate::describe::Describe;
use crate::files::ProjectFiles;
use crate::problem_log::or_report;
use crate::registry::{Entry, Registry};
use crate::tree::is_present;

#[derive(Default)]
pub struct Listeners {
    registry: Registry<SoundListener, ListenerDriver>,
    cameras: Registry<Camera3D, ()>,
    /// What listens while no `SoundListener` does, and the camera that it follows.
    default_listener: Option<(ListenerDriver, Option<Gd<Camera3D>>)>,
}

fn configure(
    Entry { node, state, problem_log }: &mut Entry<SoundListener, ListenerDriver>,
    engine: &mut Engine,
) {
    let spec = node.bind().describe().map_err(Problem::from);
    problem_log.set(node, spec.and_then(|spec| state.update(engine, &spec, &ProjectFiles)).err());
    if let Some(needed) = state.take_shortage(engine) {
        godot_warn!(
            "Clangor: {}: it needs {needed} channels, and the output has {}. Raise clangor/channels, or set first_channel to 0 and record it.",
            node.get_name(),
            engine.channels()
        );
    }
}

impl Listeners {
    pub fn register(&mut self, node: &Gd<Node>, engine: &mut Engine) {
        self.registry.register(node, |listener| {
            or_report(node, ListenerDriver::new(engine, vec3(listener.get_global_position())))
        });
        self.cameras.register(node, |_| Some(()));
    }

    /// As [`Self::id`], even before the first tick that it is in the tree for.
    pub fn prepare(&mut self, node: &Gd<Node>, engine: &mut Engine) -> Option<ListenerId> {
        is_present(node).then(|| self.register(node, engine))?;
        configure(self.registry.get_mut(node.instance_id())?, engine);
        self.id(node.instance_id())
    }

    pub fn id(&self, node: InstanceId) -> Option<ListenerId> {
        self.registry.get(node).map(|entry| entry.state.id())
    }

    /// The listener that is nearest to `place`, and where it is.
    pub fn nearest(&self, place: Vector3) -> Option<(ListenerId, Vector3)> {
        let heads = self.heads().map(|(driver, transform)| (driver.id(), transform.origin));
        let nearest =
            heads.min_by(|a, b| a.1.distance_to(place).total_cmp(&b.1.distance_to(place)));
        nearest.or(self.default_listener.as_ref().map(|(driver, _)| (driver.id(), Vector3::ZERO)))
    }

    pub fn update(&mut self, tree: &Gd<SceneTree>, tick: &mut Tick) {
        self.registry.prune(|_, entry| entry.state.remove(tick.engine));
        self.cameras.prune(|_, _| {});
        self.registry.update_each("this listener", |entry| configure(entry, tick.engine));
        let old = self.default_listener.take().map(|(driver, _)| driver);
        // One that only records leaves the camera listening.
        if !self.registry.iter().any(|entry| entry.state.is_on_output()) {
            // A headset's camera is often in a viewport of its own.
            let elsewhere = || {
                self.cameras
                    .iter()
                    .map(|entry| &entry.node)
                    .find(|camera| camera.is_current())
                    .cloned()
            };
            let camera = tree.get_root().and_then(|root| root.get_camera_3d()).or_else(elsewhere);
            let position =
                camera.as_ref().map_or(Vector3::ZERO, |camera| camera.get_global_position());
            let driver = old.or_else(|| ListenerDriver::new(tick.engine, vec3(position)).ok());
            self.default_listener = driver.map(|driver| (driver, camera));
        } else if let Some(mut driver) = old {
            driver.remove(tick.engine);
        }
        for (driver, transform) in self.heads() {
            driver.place(tick.engine, vec3(transform.origin), pose(transform).rotation);
        }
    }

    /// Called for every frame that is drawn, since a head turns between ticks.
    pub fn turn(&self, engine: &mut Engine) {
        self.heads().for_each(|(driver, transform)| driver.turn(engine, pose(transform).rotation));
    }

    fn heads(&self) -> impl Iterator<Item = (&ListenerDriver, Transform3D)> {
        let own = self.registry.iter().filter(|entry| is_present(&entry.node));
        let camera = self.default_listener.iter().filter_map(|(driver, camera)| {
            Some((
                driver,
                camera.as_ref().filter(|camera| is_present(camera))?.get_global_transform(),
            ))
        });
        own.map(|entry| (&entry.state, entry.node.get_global_transform())).chain(camera)
    }
}
