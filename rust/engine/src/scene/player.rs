//! Plays a scene on an engine, with no Godot.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use clangor_properties::Kind;
use clangor_properties::tables::{SOUND_LISTENER, SOUND_NODE};
use glam::{Affine3A, Quat, Vec3};

use super::assets::Assets;
use super::edit::EditError;
use super::parameters::Member;
use super::transport::Transport;
use super::wall::Walls;
use super::{Access, Entry, Place, Scene};
use crate::device::Notice;
use crate::driver::{
    ConnectionDriver, Feeder, ListenerDriver, NodeDriver, NodeState, Problem, RoomDriver,
    Surroundings,
};
use crate::{Change, Engine, Error, Job, ListenerId, MappingKind, Sink};

/// One node of the scene.
struct PlayingNode {
    driver: NodeDriver,
    state: NodeState,
    transport: Transport,
    /// What was wrong at its last update. Each problem is reported once.
    problem: Option<Problem>,
}

/// Plays a [`Scene`] through the same drivers as Godot's nodes have.
pub struct Player {
    scene: Scene,
    pub access: Access,
    assets: Assets,
    feeder: Feeder,
    names: HashMap<String, Member>,
    /// These are in the scene's order.
    nodes: Vec<PlayingNode>,
    listeners: Vec<ListenerDriver>,
    rooms: Vec<RoomDriver>,
    walls: Walls,
    connections: Vec<ConnectionDriver>,
    /// What listens while the scene has no listener.
    default_listener: Option<ListenerDriver>,
    /// Every file that it has read.
    pub inputs: Vec<PathBuf>,
    time: f64,
}

/// Takes the `drivers` out, each by the name of its place.
fn by_name<'a, T>(
    places: impl Iterator<Item = &'a Place>,
    drivers: &mut Vec<T>,
) -> BTreeMap<&'a String, T> {
    places.map(|place| &place.name).zip(drivers.drain(..)).collect()
}

/// Whether setting `key` can start a stream, read a file, or break a mapping or a layout, so that the
/// whole scene has to be checked.
fn needs_check(member: Member, key: &str) -> bool {
    let (table, starts_stream) = match member {
        Member::Node(_) => (&SOUND_NODE, ["autoplay", "loop", "loop_length"].contains(&key)),
        Member::Listener(_) => (&SOUND_LISTENER, false),
        Member::Room(_) | Member::Connection(_) => return false,
    };
    let is_plain = |kind| {
        matches!(kind, Kind::Flag | Kind::Number | Kind::Direction | Kind::Color | Kind::Curve)
    };
    starts_stream || table.property(key).is_some_and(|property| !is_plain(property.kind))
}

impl Player {
    /// Reads the scene's files and adds it to `engine`. With no listener, one is put at the origin.
    ///
    /// # Errors
    /// Gives the line and the cause.
    pub fn new(scene: Scene, access: &Access, engine: &mut Engine) -> Result<Self, Error> {
        let mut player = Self {
            scene: Scene::default(),
            access: access.clone(),
            assets: Assets::default(),
            feeder: Feeder::new(engine),
            names: HashMap::new(),
            nodes: Vec::new(),
            listeners: Vec::new(),
            rooms: Vec::new(),
            walls: Walls::default(),
            connections: Vec::new(),
            default_listener: None,
            inputs: Vec::new(),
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
        let mut nodes = by_name(old.nodes.iter().map(|node| &node.head.place), &mut self.nodes);
        let mut listeners =
            by_name(old.listeners.iter().map(|listener| &listener.head), &mut self.listeners);
        let mut rooms = by_name(old.rooms.iter().map(|room| &room.head.place), &mut self.rooms);
        self.map(engine, 0.0);

        for Entry { head, body, .. } in &self.scene.nodes {
            let mut node = match nodes.remove(&head.place.name) {
                Some(node) => node,
                None => {
                    let (state, transport, problem) = Default::default();
                    let driver = NodeDriver::new(engine, self.pose(&head.place).0)?;
                    PlayingNode { driver, state, transport, problem }
                }
            };
            node.transport.follow(body, &self.assets, &mut node.state);
            self.nodes.push(node);
        }
        for Entry { head, .. } in &self.scene.listeners {
            let add = || ListenerDriver::new(engine, self.pose(head).0);
            self.listeners.push(listeners.remove(&head.name).map_or_else(add, Ok)?);
        }
        if self.listeners.is_empty() && self.default_listener.is_none() {
            self.default_listener = Some(ListenerDriver::new(engine, Vec3::ZERO)?);
        }
        for Entry { head, .. } in &self.scene.rooms {
            let mut room = rooms.remove(&head.place.name).unwrap_or_default();
            room.set_response(Job::ready(Ok(self
                .assets
                .responses
                .get(&head.impulse_response)
                .cloned())));
            self.rooms.push(room);
        }
        self.connections.drain(..).for_each(|mut connection| connection.remove(engine));
        self.connections.resize_with(self.scene.connections.len(), ConnectionDriver::default);
        let outcome = self.update(engine, engine.time(), 0.0);

        nodes.values_mut().for_each(|node| node.driver.remove(engine));
        let replaced = self.default_listener.take_if(|_| !self.listeners.is_empty());
        listeners.into_values().chain(replaced).for_each(|mut listener| listener.remove(engine));
        rooms.values_mut().for_each(|room| room.remove(engine));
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
        self.edit(member, key, value, engine).map_err(|error| error.to_string())
    }

    fn edit(
        &mut self,
        member: Member,
        key: &str,
        value: toml::Value,
        engine: &mut Engine,
    ) -> Result<(), EditError> {
        if !needs_check(member, key) {
            return self.scene.assign(member, key, value);
        }
        let mut scene = self.scene.clone();
        scene.assign(member, key, value)?;
        Ok(self.replace(scene, engine)?)
    }

    /// Each node of the scene, with the level that it has just emitted, in dBFS.
    pub fn levels(&self, engine: &Engine) -> Vec<(&str, f32)> {
        let names = self.scene.nodes.iter().map(|node| node.head.place.name.as_str());
        names.zip(self.nodes.iter().map(|node| engine.level(node.driver.id()))).collect()
    }

    /// Each listener of the scene, with its name.
    pub fn listeners(&self) -> impl Iterator<Item = (&str, ListenerId)> {
        let names = self.scene.listeners.iter().map(|listener| listener.head.name.as_str());
        names.zip(self.listeners.iter().map(ListenerDriver::id))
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
        let outcome = self.update(engine, engine.tick_start(), duration as f32);
        engine.end_tick();
        outcome
    }

    /// Hands every driver its description. Returns the first problem that is new.
    fn update(&mut self, engine: &mut Engine, time: f64, duration: f32) -> Result<(), Error> {
        let mut outcome = Ok(());
        for (at, Entry { head, body, lines }) in self.scene.nodes.iter().enumerate() {
            let (position, rotation) = self.pose(&head.place);
            let plain = Surroundings::new(engine, &self.assets, &self.feeder);
            let surroundings = Surroundings { position, rotation, time, duration, ..plain };
            let PlayingNode { driver, state, problem, .. } = &mut self.nodes[at];
            let known =
                std::mem::replace(problem, driver.update(engine, body, &surroundings, state).err());
            let lost = state.notices.drain(..).find_map(|notice| match notice {
                Notice::Lost(error) => Some(error),
                Notice::Restored => None,
            });
            let new = problem.clone().filter(|_| *problem != known).map(|problem| match problem {
                Problem::Engine(error) => error,
                Problem::Patch(error) => self.scene.fault(lines, "patch", error),
                other => self.scene.fault(lines, "", other),
            });
            outcome = outcome.and(lost.or(new).map_or(Ok(()), Err));
        }
        // The scene has been checked, so a fault below is a mapping's, and passes as that moves on.
        for (at, Entry { head, body, .. }) in self.scene.listeners.iter().enumerate() {
            let (position, rotation) = self.pose(head);
            let _ = self.listeners[at].update(engine, body, &self.assets);
            self.listeners[at].place(engine, position, rotation);
        }
        for (at, Entry { head, body, .. }) in self.scene.rooms.iter().enumerate() {
            let (position, rotation) = self.pose(&head.place);
            let _ = self.rooms[at].update(engine, body, position, rotation);
        }
        for (Entry { head, body, .. }, driver) in
            self.scene.connections.iter().zip(&mut self.connections)
        {
            let [source, sink] = [&head.source, &head.sink].map(|name| match self.names[name] {
                Member::Node(at) => Some(Sink::Node(self.nodes[at].driver.id())),
                Member::Listener(at) => Some(Sink::Listener(self.listeners[at].id())),
                _ => None,
            });
            let source = if let Some(Sink::Node(source)) = source { Some(source) } else { None };
            driver.update(engine, source.zip(sink), *body);
        }
        let mut walls = std::mem::take(&mut self.walls);
        let placed = self.scene.walls.iter().map(|Entry { head, body, .. }| {
            let (position, rotation) = self.pose(head);
            (body, Affine3A::from_rotation_translation(rotation, position))
        });
        outcome = outcome.and(walls.update(placed, &self.assets.meshes, engine));
        self.walls = walls;
        outcome
    }

    fn map(&mut self, engine: &Engine, duration: f32) {
        let mappings = std::mem::take(&mut self.scene.mappings);
        for Entry { head, body, .. } in &mappings {
            let target = self.names[&head.target];
            let source = if head.source.is_empty() { target } else { self.names[&head.source] };
            let input = match (body.kind, source) {
                (MappingKind::Level, Member::Node(at)) => {
                    self.nodes.get(at).map_or(-120.0, |node| engine.level(node.driver.id()))
                }
                _ => self
                    .scene
                    .parameter(source, &body.source_property)
                    .map_or(0.0, |number| *number),
            };
            match (body.evaluate(input, self.time, duration), self.scene.place_mut(target)) {
                (Change::Position(position), Some(place)) => place.position = position.into(),
                (Change::Turn(turn), Some(place)) => place.set_rotation(place.rotation() * turn),
                (Change::Value(value), _) => self
                    .scene
                    .parameter(target, &body.target_property)
                    .into_iter()
                    .for_each(|number| *number = value),
                _ => {}
            }
        }
        self.scene.mappings = mappings;
    }
}
