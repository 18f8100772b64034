//! Keeps an engine listener in step with each `SoundListener`, or else with the current camera.

use clangor_engine::{Engine, ListenerId};
use godot::classes::Camera3D;
use godot::prelude::*;

use super::roster::{Roster, is_present, made};
use super::tick::Tick;
use crate::classes::SoundListener;
use crate::convert::{pose, vec3};

#[derive(Default)]
pub struct Listeners {
    roster: Roster<SoundListener, ListenerId>,
    cameras: Roster<Camera3D, ()>,
    /// The listener that stands in, and the camera that it follows.
    stand_in: Option<(ListenerId, Option<Gd<Camera3D>>)>,
}

impl Listeners {
    pub fn welcome(&mut self, node: &Gd<Node>, tick: &mut Tick) {
        self.roster.welcome(node, |it| {
            made(node, tick.engine.add_listener(vec3(it.get_global_position())))
        });
        self.cameras.welcome(node, |_| Some(()));
    }

    pub fn id(&self, node: InstanceId) -> Option<ListenerId> {
        self.roster.get(node).map(|entry| entry.state)
    }

    pub fn update(&mut self, tree: &Gd<SceneTree>, tick: &mut Tick) {
        self.roster.prune(|_, entry| tick.engine.remove_listener(entry.state));
        self.cameras.prune(|_, _| {});
        let old = self.stand_in.take().map(|(id, _)| id);
        if self.roster.is_empty() {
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
        own.map(|entry| (entry.state, entry.node.get_global_transform())).chain(camera)
    }
}
