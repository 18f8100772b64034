//! Follows each viewport's world, and finds the cameras and `AudioListener3D`s that listen.

use clangor_engine::driver::Viewpoint;
use godot::classes::{Camera3D, Viewport, XrCamera3D, XrOrigin3D};
use godot::prelude::*;

use crate::registry::{Entry, Registry};
use crate::tree::ancestor;
use crate::worlds::{self, world_in};

/// The node that a viewport hears from.
pub struct Head {
    pub viewport: InstanceId,
    pub node: Gd<Node3D>,
    pub world: u64,
}

#[derive(Default)]
pub struct Viewports {
    /// Each with its world at the last tick.
    all: Registry<Viewport, Option<InstanceId>>,
    headsets: Registry<XrCamera3D, ()>,
}

fn world_id(viewport: &Gd<Viewport>) -> Option<InstanceId> {
    viewport.find_world_3d().map(|world| world.instance_id())
}

impl Viewports {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.all.register(node, |viewport| Some(world_id(viewport)));
        self.headsets.register(node, |_| Some(()));
    }

    /// Those that have been given another world since the last call. Godot has no signal for that.
    pub fn take_moved(&mut self) -> Vec<Gd<Node>> {
        worlds::refresh();
        self.all.prune(|_, _| {});
        self.headsets.prune(|_, _| {});
        let has_moved = |Entry { node, state, .. }: &mut Entry<Viewport, _>| {
            (std::mem::replace(state, world_id(node)) != *state).then(|| node.clone().upcast())
        };
        self.all.iter_mut().filter_map(has_moved).collect()
    }

    /// Those that listen, where the worlds in `served` have a `SoundListener`.
    pub fn heads(&self, served: &[u64]) -> Vec<Head> {
        let (views, mut heads): (Vec<_>, Vec<_>) =
            self.all.iter().filter_map(|entry| self.view(&entry.node)).unzip();
        let chosen = Viewpoint::choose(&views, served);
        chosen.into_iter().rev().map(|index| heads.swap_remove(index)).collect()
    }

    fn view(&self, viewport: &Gd<Viewport>) -> Option<(Viewpoint, Head)> {
        let (is_enabled, uses_xr) = (viewport.is_audio_listener_3d(), viewport.is_using_xr());
        let worn = uses_xr.then(|| self.worn_camera(viewport)).flatten();
        let camera = worn.or_else(|| viewport.get_camera_3d());
        let is_tracked =
            camera.clone().is_some_and(|camera| camera.try_cast::<XrCamera3D>().is_ok());
        let (listener, size) = (viewport.get_audio_listener_3d(), viewport.get_visible_rect().size);
        let view = Viewpoint {
            world: world_in(viewport),
            is_enabled,
            is_headset: uses_xr || (is_tracked && is_enabled),
            has_listener: listener.is_some(),
            is_root: viewport.get_parent().is_none(),
            area: (size.x * size.y) as u64,
        };
        let node = listener.map(Gd::upcast).or(camera.map(Gd::upcast))?;
        Some((view, Head { viewport: viewport.instance_id(), node, world: view.world }))
    }

    /// A headset shows the view from the current origin, whichever camera is current.
    fn worn_camera(&self, viewport: &Gd<Viewport>) -> Option<Gd<Camera3D>> {
        let is_worn = |camera: &&Gd<XrCamera3D>| {
            camera.get_viewport().as_ref() == Some(viewport)
                && ancestor::<XrOrigin3D>(camera).is_some_and(|origin| origin.is_current())
        };
        let cameras = || self.headsets.iter().map(|entry| &entry.node);
        let current = cameras()
            .filter(|camera| camera.is_current())
            .find(|camera| camera.get_viewport().as_ref() == Some(viewport));
        current.or_else(|| cameras().find(is_worn)).map(|camera| camera.clone().upcast())
    }
}
