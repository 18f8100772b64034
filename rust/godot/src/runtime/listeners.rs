//! Keeps an engine listener in step with each `SoundListener`, or else with the cameras that listen.

use std::collections::HashMap;

use clangor_engine::driver::{ListenerDriver, Problem};
use clangor_engine::{Engine, ListenerId};
use godot::prelude::*;

use super::frames::Smoother;
use super::tick::Tick;
use super::viewports::{Head, Viewports};
use crate::classes::SoundListener;
use crate::convert::{pose, vec3};
use crate::describe::Describe;
use crate::files::ProjectFiles;
use crate::problem_log::or_report;
use crate::registry::{Entry, Registry};
use crate::tree::is_present;
use crate::worlds::{self, world_of};

#[derive(Default)]
pub struct Listeners {
    registry: Registry<SoundListener, ListenerDriver>,
    /// What listens where no `SoundListener` does.
    defaults: Vec<DefaultListener>,
    /// For each node that listens.
    smoothers: HashMap<InstanceId, Smoother>,
}

struct DefaultListener {
    driver: ListenerDriver,
    /// With none, it stays where it is, in the main world.
    head: Option<Head>,
}

fn configure(
    Entry { node, state, problem_log }: &mut Entry<SoundListener, ListenerDriver>,
    engine: &mut Engine,
) {
    engine.set_listener_world(state.id(), world_of(node));
    let spec = node.bind().describe().map_err(Problem::from);
    problem_log.set(node, spec.and_then(|spec| state.update(engine, &spec, &ProjectFiles)).err());
    if let Some(needed) = state.take_shortage(engine) {
        log_warning!(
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

    /// The listener in `world` that is nearest to `place`, and where it is.
    pub fn nearest(&self, place: Vector3, world: u64) -> Option<(ListenerId, Vector3)> {
        let heads = self.heads().filter(|(_, node)| world_of(node) == world);
        let nearest = heads
            .map(|(driver, node)| (driver.id(), node.get_global_position()))
            .min_by(|a, b| a.1.distance_to(place).total_cmp(&b.1.distance_to(place)));
        let headless = self.defaults.iter().find(|own| own.head.is_none() && world == worlds::MAIN);
        nearest.or(headless.map(|own| (own.driver.id(), Vector3::ZERO)))
    }

    /// The nodes that listen.
    pub fn nodes(&self) -> Vec<Gd<Node3D>> {
        self.heads().map(|(_, node)| node).collect()
    }

    pub fn update(&mut self, viewports: &Viewports, tick: &mut Tick) {
        self.registry.prune(|_, entry| entry.state.remove(tick.engine));
        self.registry.update_each("this listener", |entry| configure(entry, tick.engine));
        // One that only records leaves the camera listening.
        let playing = self.registry.iter().filter(|entry| entry.state.is_on_output());
        let served = Vec::from_iter(playing.map(|entry| world_of(&entry.node)));
        let mut heads = Vec::from_iter(viewports.heads(&served).into_iter().map(Some));
        if heads.is_empty() && served.is_empty() {
            heads.push(None);
        }
        self.assign(heads, tick.engine);
        let mut smoothers = HashMap::new();
        for (driver, node) in self.heads() {
            let (transform, id) = (node.get_global_transform(), node.instance_id());
            let mut smoother = self.smoothers.get(&id).copied().unwrap_or_default();
            let position = smoother.place(&node, vec3(transform.origin));
            driver.place(tick.engine, position, pose(transform).rotation);
            smoothers.insert(id, smoother);
        }
        self.smoothers = smoothers;
    }

    /// Gives each of `heads` a listener: its viewport's if that has one, or else one that is left over,
    /// so that a cut to another camera leaves no gap.
    fn assign(&mut self, heads: Vec<Option<Head>>, engine: &mut Engine) {
        let viewport = |head: &Option<Head>| head.as_ref().map(|head| head.viewport);
        let (mut kept, mut spare): (Vec<_>, Vec<_>) = (self.defaults.drain(..))
            .partition(|old| heads.iter().any(|head| viewport(head) == viewport(&old.head)));
        for head in heads {
            let own = kept.iter().position(|old| viewport(&old.head) == viewport(&head));
            let old = own.map(|index| kept.swap_remove(index)).or_else(|| spare.pop());
            let fresh = || {
                let place = head.as_ref().map(|head| head.node.get_global_position());
                ListenerDriver::new(engine, vec3(place.unwrap_or_default())).ok()
            };
            let Some(driver) = old.map(|old| old.driver).or_else(fresh) else { continue };
            let world = head.as_ref().map_or(worlds::MAIN, |head| head.world);
            engine.set_listener_world(driver.id(), world);
            self.defaults.push(DefaultListener { driver, head });
        }
        spare.iter_mut().for_each(|old| old.driver.remove(engine));
    }

    /// Called for every frame that is drawn, since a head turns between ticks.
    pub fn turn(&self, engine: &mut Engine) {
        for (driver, node) in self.heads() {
            driver.turn(engine, pose(node.get_global_transform()).rotation);
        }
    }

    fn heads(&self) -> impl Iterator<Item = (&ListenerDriver, Gd<Node3D>)> {
        let own = self.registry.iter().filter(|entry| is_present(&entry.node));
        let defaults = self.defaults.iter().filter_map(|own| {
            let head = own.head.as_ref().filter(|head| is_present(&head.node))?;
            Some((&own.driver, head.node.clone()))
        });
        own.map(|entry| (&entry.state, entry.node.clone().upcast())).chain(defaults)
    }
}
