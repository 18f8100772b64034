//! Keeps a bus of the engine for each of Godot's that a node names, and follows Godot's mixing desk.

use clangor_engine::driver::{Outlet, Route, Strip};
use clangor_engine::{BusId, BusReader, Engine, NodeId};
use godot::classes::AudioServer;
use godot::prelude::*;

use super::mixer::{Feed, Mixer};
use crate::settings;

/// A player that is no longer needed plays out for this long, and is freed after twice that, in s.
const PLAY_OUT: f64 = 0.6;

struct Bus {
    name: StringName,
    id: BusId,
    /// The bus of Godot's that it is handed to, and the player that does that.
    diversion: Option<(StringName, Mixer)>,
}

/// The first is the engine's main bus, which "Master" stands for.
pub struct Buses {
    all: Vec<Bus>,
    /// What the setting `clangor/bus` names.
    main: StringName,
    /// Players whose diversion has ended, and when it did.
    spent: Vec<(Mixer, f64)>,
}

struct Diverted(BusReader, u32);

impl Feed for Diverted {
    fn fill(&mut self, output: &mut [[f32; 2]]) {
        self.0.read(output, self.1);
    }
}

/// Godot's buses. An effect that is turned off counts only if `counts_idle_effects`.
fn read_desk(counts_idle_effects: bool) -> Vec<Strip> {
    let server = AudioServer::singleton();
    let strip = |bus| {
        let mut effects = 0..AudioServer::singleton().get_bus_effect_count(bus);
        let is_at_work = |effect| {
            !server.is_bus_bypassing_effects(bus) && server.is_bus_effect_enabled(bus, effect)
        };
        Strip {
            volume_db: server.get_bus_volume_db(bus),
            is_muted: server.is_bus_mute(bus),
            is_soloed: server.is_bus_solo(bus),
            has_effects: effects.any(|effect| counts_idle_effects || is_at_work(effect)),
            send: server.get_bus_index(&server.get_bus_send(bus)).max(0) as usize,
        }
    };
    (0..server.get_bus_count()).map(strip).collect()
}

impl Buses {
    pub fn new() -> Self {
        let master = Bus { name: "Master".into(), id: BusId::MAIN, diversion: None };
        Self { all: vec![master], main: settings::bus(), spent: Vec::new() }
    }

    /// Sends `node` to the bus called `name`.
    pub fn send(&mut self, engine: &mut Engine, node: NodeId, name: &StringName) {
        let known = self.all.iter().find(|bus| bus.name == *name).map(|bus| bus.id);
        let id = known.unwrap_or_else(|| self.add(engine, name));
        engine.set_node_bus(node, id);
    }

    fn add(&mut self, engine: &mut Engine, name: &StringName) -> BusId {
        if name.is_empty() || *name == self.main {
            return BusId::MAIN;
        }
        if AudioServer::singleton().get_bus_index(name) < 0 {
            let main = &self.main;
            log_warning!("Clangor: there is no bus \"{name}\". Until you add it, {main} is used.");
        }
        let id = engine.add_bus().unwrap_or_else(|error| {
            log_error!("Clangor: the bus \"{name}\" is not followed: {error}.");
            BusId::MAIN
        });
        self.all.push(Bus { name: name.clone(), id, diversion: None });
        id
    }

    /// Call this in every tick, after the nodes have been sent to their buses. `outlet` is given
    /// the number of Clangor's own bus.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        outlet: impl Fn(usize) -> Outlet,
        tree: &Gd<SceneTree>,
    ) {
        let (server, now) = (AudioServer::singleton(), engine.time());
        let main = server.get_bus_index(&self.main).max(0) as usize;
        let (desk, outlet) = (read_desk(false), outlet(main));
        // A game that turns an effect on and off would otherwise move the sound in time with it.
        let has_diversion = self.all.iter().any(|bus| bus.diversion.is_some());
        let idle_desk = has_diversion.then(|| read_desk(true));
        let (master, others) = self.all.split_at_mut(1);
        let others = others.iter_mut().filter(|bus| bus.id != BusId::MAIN);
        for bus in master.iter_mut().chain(others) {
            let found = usize::try_from(server.get_bus_index(&bus.name)).ok();
            let index = found.filter(|_| bus.id != BusId::MAIN).unwrap_or(main);
            let own_desk = idle_desk.as_ref().filter(|_| bus.diversion.is_some()).unwrap_or(&desk);
            let route = Route::of(own_desk, index, outlet);
            // A recording holds a diverted bus too, at this gain.
            let plain = || Route::of(&desk, index, Outlet::Apart);
            if let Route::Gain(gain) = if route == Route::Diverted { plain() } else { route } {
                engine.set_bus_gain(bus.id, gain);
            }
            let target = (route == Route::Diverted)
                .then(|| StringName::from(&server.get_bus_name(index as i32)));
            if bus.diversion.as_ref().map(|(name, _)| name) == target.as_ref() {
                continue;
            }
            if let Some((_, player)) = bus.diversion.take() {
                engine.undivert_bus(bus.id);
                self.spent.push((player, now));
            }
            bus.diversion = target.and_then(|target| {
                let feed = Diverted(engine.divert_bus(bus.id).ok()?, server.get_mix_rate() as u32);
                Some((target.clone(), Mixer::start(feed, tree, &target)))
            });
        }
        self.spent.retain_mut(|(player, since)| {
            let (is_over, is_forgotten) = (now > *since + PLAY_OUT, now > *since + 2.0 * PLAY_OUT);
            if is_forgotten {
                player.free();
            } else if is_over {
                player.stop();
            }
            !is_forgotten
        });
    }
}
