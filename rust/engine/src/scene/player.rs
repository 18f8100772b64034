//! Plays a scene on an engine, with no Godot.

use std::collections::HashMap;
use std::path::PathBuf;

use glam::{Quat, Vec3};

use super::assets::Assets;
use super::parameters::Member;
use super::sounding::Sounding;
use super::{Access, Entry, ListenerSpec, Place, Scene};
use crate::{Change, ConnectionId, Engine, Error, Layout, ListenerId, MappingKind, RoomId, Sink};

/// Setting any of these starts or stops something, may read a file, or may break a mapping.
const STARTING: [&str; 13] = [
    "effect",
    "stream",
    "autoplay",
    "loop",
    "loop_length",
    "patch",
    "input_channel",
    "input_device",
    "format",
    "directions",
    "microphone_factor",
    "ambisonic_order",
    "first_channel",
];

pub struct Player {
    scene: Scene,
    pub access: Access,
    assets: Assets,
    names: HashMap<String, Member>,
    /// These are in the scene's order.
    nodes: Vec<Sounding>,
    listeners: Vec<ListenerId>,
    rooms: Vec<RoomId>,
    connections: Vec<ConnectionId>,
    /// What listens while the scene has no listener.
    stand_in: Option<ListenerId>,
    /// Every file that it has read.
    pub inputs: Vec<PathBuf>,
    time: f64,
}

/// What decides a listener's channels.
fn outlet(spec: &ListenerSpec) -> impl PartialEq + use<> {
    (
        spec.format,
        spec.hrtf_file.clone(),
        spec.directions.clone(),
        spec.microphone_factor,
        spec.ambisonic_order,
        spec.first_channel,
    )
}

impl Player {
    /// Reads the scene's files and adds it to `engine`. With no listener, one is put at the origin.
    ///
    /// # Errors
    /// Gives the line and the cause.
    pub fn new(scene: Scene, access: &Access, engine: &mut Engine) -> Result<Self, Error> {
        let (assets, names, nodes, listeners, rooms, connections, stand_in, inputs) =
            Default::default();
        let (empty, access) = (Scene::default(), access.clone());
        let mut player = Self {
            scene: empty,
            access,
            assets,
            names,
            nodes,
            listeners,
            rooms,
            connections,
            stand_in,
            inputs,
            time: 0.0,
        };
        player.replace(scene, engine).map(|()| player)
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Goes over to `scene`. What has the same name in both plays on.
    ///
    /// # Errors
    /// Gives the line and the cause. A fault in the scene or in an audio file changes nothing.
    pub fn replace(&mut self, scene: Scene, engine: &mut Engine) -> Result<(), Error> {
        scene.check()?;
        self.assets = self.assets.updated(&scene, &self.access, engine.rate(), &mut self.inputs)?;
        let old = std::mem::replace(&mut self.scene, scene);
        self.names = self.scene.members().map(|(name, member)| (name.to_owned(), member)).collect();
        let mut nodes = HashMap::<_, _>::from_iter(
            old.nodes.iter().map(|it| &it.head.place.name).zip(self.nodes.drain(..)),
        );
        let heads = old.listeners.iter().zip(self.listeners.drain(..));
        let mut listeners = HashMap::<_, _>::from_iter(
            heads.map(|(it, id)| (&it.head.name, (id, outlet(&it.body)))),
        );
        let mut rooms = HashMap::<_, _>::from_iter(
            old.rooms.iter().map(|it| &it.head.place.name).zip(self.rooms.drain(..)),
        );
        self.map(engine, 0.0);

        let mut outcome = Ok(());
        for Entry { head, body, lines } in &self.scene.nodes {
            let fresh = || engine.add_node(self.pose(&head.place).0).map(Sounding::new);
            let mut node = nodes.remove(&head.place.name).map_or_else(fresh, Ok)?;
            outcome = outcome.and(
                node.start(body, &self.assets, engine)
                    .map_err(|it| self.scene.fault(lines, "patch", it)),
            );
            self.nodes.push(node);
        }
        for Entry { head, body, .. } in &self.scene.listeners {
            let (id, had) = listeners.remove(&head.name).unzip();
            let id = id.map_or_else(|| engine.add_listener(self.pose(head).0), Ok)?;
            if had != Some(outlet(body)) {
                let layout = match body.layout()? {
                    Layout::Binaural(_) => {
                        Layout::Binaural(self.assets.hrtfs.get(&body.hrtf_file).cloned())
                    }
                    other => other,
                };
                engine.set_layout(id, layout, body.first_channel.checked_sub(1))?;
            }
            self.listeners.push(id);
        }
        if self.listeners.is_empty() && self.stand_in.is_none() {
            self.stand_in = Some(engine.add_listener(Vec3::ZERO)?);
        }
        for Entry { head, body, .. } in &self.scene.rooms {
            let room = body.acoustics(Vec3::ZERO, Quat::IDENTITY)?;
            self.rooms.push(
                rooms.remove(&head.place.name).unwrap_or_else(|| engine.add_room(room, None)),
            );
        }
        self.connections.drain(..).for_each(|id| engine.disconnect(id));
        for Entry { head, body, .. } in &self.scene.connections {
            let [source, sink] = [&head.source, &head.sink].map(|name| match self.names[name] {
                Member::Node(at) => Some(Sink::Node(self.nodes[at].id)),
                Member::Listener(at) => Some(Sink::Listener(self.listeners[at])),
                _ => None,
            });
            if let (Some(Sink::Node(source)), Some(sink)) = (source, sink) {
                self.connections.push(engine.connect(source, sink, *body));
            }
        }
        nodes.into_values().for_each(|node| engine.remove_node(node.id));
        let replaced = self.stand_in.take_if(|_| !self.listeners.is_empty());
        listeners
            .into_values()
            .map(|it| it.0)
            .chain(replaced)
            .for_each(|id| engine.remove_listener(id));
        rooms.into_values().for_each(|id| engine.remove_room(id));
        outcome
    }

    /// As [`Self::replace`], for a scene whose names of files mean others.
    pub fn replace_from(
        &mut self,
        scene: Scene,
        access: Access,
        engine: &mut Engine,
    ) -> Result<(), Error> {
        scene.check()?;
        let assets = Assets::default().updated(&scene, &access, engine.rate(), &mut self.inputs)?;
        self.replace(Scene::default(), engine)?;
        (self.assets, self.access) = (assets, access);
        self.replace(scene, engine)
    }

    /// Sets a key of the file, or a number by its path. Ranges are the caller's to check.
    pub fn set(
        &mut self,
        member: Member,
        key: &str,
        value: toml::Value,
        engine: &mut Engine,
    ) -> Result<(), String> {
        if !STARTING.contains(&key) {
            return self.scene.assign(member, key, value);
        }
        let mut scene = self.scene.clone();
        scene.assign(member, key, value)?;
        self.replace(scene, engine).map_err(|it| it.to_string())
    }

    /// Each node of the scene, with the level that it has just emitted, in dBFS.
    pub fn levels(&self, engine: &Engine) -> Vec<(&str, f32)> {
        let names = self.scene.nodes.iter().map(|it| it.head.place.name.as_str());
        names.zip(self.nodes.iter().map(|it| engine.level(it.id))).collect()
    }

    /// Each listener of the scene, with its name.
    pub fn listeners(&self) -> impl Iterator<Item = (&str, ListenerId)> {
        self.scene
            .listeners
            .iter()
            .map(|it| it.head.name.as_str())
            .zip(self.listeners.iter().copied())
    }

    /// In the world.
    fn pose(&self, place: &Place) -> (Vec3, Quat) {
        let (origin, turn) = match self.names.get(&place.parent) {
            Some(&Member::Node(at)) => self.pose(&self.scene.nodes[at].head.place),
            Some(&Member::Listener(at)) => self.pose(&self.scene.listeners[at].head),
            Some(&Member::Room(at)) => self.pose(&self.scene.rooms[at].head.place),
            _ => (Vec3::ZERO, Quat::IDENTITY),
        };
        (origin + turn * Vec3::from(place.position), turn * place.rotation())
    }

    /// Runs one of the engine's ticks, of `duration` seconds.
    ///
    /// # Errors
    /// Says what has gone wrong with a patch or an input. All the rest has been done.
    pub fn tick(&mut self, engine: &mut Engine, duration: f64) -> Result<(), Error> {
        engine.begin_tick(duration);
        self.time += duration;
        self.map(engine, duration as f32);
        let mut problem = None;
        for (at, Entry { head, body, .. }) in self.scene.nodes.iter().enumerate() {
            let ((position, rotation), id) = (self.pose(&head.place), self.nodes[at].id);
            let [radiation, sensitivity] = body.directivities(rotation);
            engine.move_node(id, position);
            engine.set_volume(id, body.volume_db);
            engine.set_auto_connect(id, body.auto_connect);
            engine.set_radiation(id, &radiation);
            engine.set_sensitivity(id, &sensitivity);
            problem = problem
                .or(engine.set_effects(id, &body.effect).err())
                .or(self.nodes[at].keep_up(body));
        }
        for (Entry { head, body, .. }, &id) in self.scene.listeners.iter().zip(&self.listeners) {
            let (position, rotation) = self.pose(head);
            engine.move_listener(id, position);
            engine.turn_listener(id, rotation);
            engine.set_listener_sensitivity(id, &body.sensitivity());
        }
        for (Entry { head, body, .. }, &id) in self.scene.rooms.iter().zip(&self.rooms) {
            let (position, rotation) = self.pose(&head.place);
            let response = self.assets.responses.get(&head.impulse_response).cloned();
            body.acoustics(position, rotation)
                .into_iter()
                .for_each(|it| engine.set_room(id, it, response.clone()));
        }
        for (connection, &id) in self.scene.connections.iter().zip(&self.connections) {
            engine.set_propagation(id, connection.body);
        }
        engine.end_tick();
        problem.map_or(Ok(()), Err)
    }

    fn map(&mut self, engine: &Engine, duration: f32) {
        let mappings = std::mem::take(&mut self.scene.mappings);
        for Entry { head, body, .. } in &mappings {
            let target = self.names[&head.target];
            let source = if head.source.is_empty() { target } else { self.names[&head.source] };
            let input = match (body.kind, source) {
                (MappingKind::Level, Member::Node(at)) => {
                    self.nodes.get(at).map_or(-120.0, |it| engine.level(it.id))
                }
                _ => self.scene.parameter(source, &body.source_property).map_or(0.0, |it| *it.1),
            };
            match (body.evaluate(input, self.time, duration), self.scene.place_mut(target)) {
                (Change::Position(position), Some(place)) => place.position = position.into(),
                (Change::Turn(turn), Some(place)) => place.set_rotation(place.rotation() * turn),
                (Change::Value(value), _) => self
                    .scene
                    .parameter(target, &body.target_property)
                    .into_iter()
                    .for_each(|it| *it.1 = value),
                _ => {}
            }
        }
        self.scene.mappings = mappings;
    }
}
