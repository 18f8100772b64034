//! Plays a scene on an engine, with no Godot.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Quat, Vec3};

use super::parameters::Member;
use super::{Access, Entry, Lines, Place, Scene};
use crate::files::audio::AudioFile;
use crate::files::sofa;
use crate::{
    Change, Clip, ConnectionId, Engine, Error, Format, ImpulseResponse, Layout, ListenerId,
    MappingKind, NodeId, Phrase, Repeat, RoomId, Sink,
};

/// A stream is held in memory, and so may be at most this long, in s.
const LONGEST_STREAM: f32 = 3.0 * 3600.0;

pub struct Player {
    scene: Scene,
    names: HashMap<String, Member>,
    nodes: Vec<(NodeId, Option<Clip>)>,
    listeners: Vec<ListenerId>,
    rooms: Vec<(RoomId, Option<ImpulseResponse>)>,
    connections: Vec<ConnectionId>,
    /// Every file that it has read.
    pub inputs: Vec<PathBuf>,
    time: f64,
}

impl Player {
    /// Reads the scene's files and adds it to `engine`. With no listener, one is put at the origin.
    ///
    /// # Errors
    /// Gives the line and the cause. A file that cannot be read leaves `engine` as it was.
    pub fn new(scene: Scene, access: &Access, engine: &mut Engine) -> Result<Self, Error> {
        scene.check()?;
        let (rate, mut inputs) = (engine.rate(), Vec::new());
        let mut find = |lines: &Lines, key, name: &str| {
            let path = (!name.is_empty()).then(|| access.resolve(name)).transpose();
            let path = path.map_err(|cause| scene.fault(lines, key, cause))?;
            inputs.extend(path.clone());
            Ok::<_, Error>(path)
        };
        let (mut streams, mut decoded) = (Vec::new(), HashMap::<PathBuf, Arc<[f32]>>::new());
        for Entry { body, lines, .. } in &scene.nodes {
            if let Some(name) = body.stream.strip_prefix(Phrase::PREFIX) {
                let phrase = Phrase::preset(name).map_err(|it| scene.fault(lines, "stream", it))?;
                streams.push(body.autoplay.then(|| phrase.render(rate).into()));
                continue;
            }
            let path = find(lines, "stream", &body.stream)?;
            if let Some(path) = path.as_ref().filter(|path| !decoded.contains_key(*path)) {
                let samples =
                    AudioFile::open(path, rate).and_then(|it| it.read_all(None, LONGEST_STREAM));
                decoded.insert(
                    path.clone(),
                    samples.map_err(|it| scene.fault(lines, "stream", it))?.into(),
                );
            }
            streams.push(path.filter(|_| body.autoplay).map(|path| decoded[&path].clone()));
        }
        let mut layouts = Vec::new();
        for Entry { body, lines, .. } in &scene.listeners {
            let path = find(lines, "hrtf_file", &body.hrtf_file)?
                .filter(|_| body.format == Format::Binaural);
            let own = path.map(|path| sofa::open(&path, rate)).transpose();
            let own = own.map_err(|cause| scene.fault(lines, "hrtf_file", cause))?;
            layouts.push(
                own.map_or_else(|| body.layout(), |it| Ok(Layout::Binaural(Some(it.into()))))?,
            );
        }
        let mut responses = Vec::new();
        for Entry { head, lines, .. } in &scene.rooms {
            let read = |path: PathBuf| {
                let side =
                    |at| AudioFile::open(&path, rate)?.read_all(Some(at), ImpulseResponse::LONGEST);
                ImpulseResponse::new([&side(0)?, &side(1)?], rate)
            };
            let response =
                find(lines, "impulse_response", &head.impulse_response)?.map(read).transpose();
            responses
                .push(response.map_err(|cause| scene.fault(lines, "impulse_response", cause))?);
        }
        let names = scene.members().map(|(name, member)| (name.to_owned(), member)).collect();
        let (nodes, listeners, rooms, connections) = Default::default();
        let mut player =
            Self { scene, names, nodes, listeners, rooms, connections, inputs, time: 0.0 };
        player.map(engine, 0.0);
        player.add(engine, streams, layouts, responses)?;
        Ok(player)
    }

    fn add(
        &mut self,
        engine: &mut Engine,
        streams: Vec<Option<Arc<[f32]>>>,
        layouts: Vec<Layout>,
        responses: Vec<Option<ImpulseResponse>>,
    ) -> Result<(), Error> {
        for (Entry { head, body, .. }, stream) in self.scene.nodes.iter().zip(streams) {
            let id = engine.add_node(self.pose(&head.place).0)?;
            let repeat = match (body.loop_length, body.looping) {
                (0.0, false) => Repeat::Once,
                (0.0, true) => Repeat::Loop,
                (length, _) => Repeat::locked(length, engine.rate()),
            };
            let (clip, voice) = stream.map(|samples| Clip::new(samples, repeat)).unzip();
            voice.into_iter().for_each(|voice| engine.play(id, engine.time(), voice));
            engine.set_auto_connect(id, body.auto_connect);
            self.nodes.push((id, clip));
        }
        for (Entry { head, body, .. }, layout) in self.scene.listeners.iter().zip(layouts) {
            let id = engine.add_listener(self.pose(head).0)?;
            engine.set_layout(id, layout, body.first_channel.checked_sub(1))?;
            self.listeners.push(id);
        }
        if self.listeners.is_empty() {
            engine.add_listener(Vec3::ZERO)?;
        }
        for (Entry { head, body, .. }, response) in self.scene.rooms.iter().zip(responses) {
            let (position, rotation) = self.pose(&head.place);
            self.rooms.push((
                engine.add_room(body.acoustics(position, rotation)?, response.clone()),
                response,
            ));
        }
        for Entry { head, body, .. } in &self.scene.connections {
            let [source, sink] = [&head.source, &head.sink].map(|name| match self.names[name] {
                Member::Node(at) => Some(Sink::Node(self.nodes[at].0)),
                Member::Listener(at) => Some(Sink::Listener(self.listeners[at])),
                _ => None,
            });
            if let (Some(Sink::Node(source)), Some(sink)) = (source, sink) {
                self.connections.push(engine.connect(source, sink, *body));
            }
        }
        Ok(())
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
    pub fn tick(&mut self, engine: &mut Engine, duration: f64) -> Result<(), Error> {
        engine.begin_tick(duration);
        self.time += duration;
        self.map(engine, duration as f32);
        for (Entry { head, body, .. }, (id, clip)) in self.scene.nodes.iter().zip(&self.nodes) {
            let (position, rotation) = self.pose(&head.place);
            let [radiation, sensitivity] = body.directivities(rotation);
            engine.move_node(*id, position);
            engine.set_volume(*id, body.volume_db);
            engine.set_radiation(*id, &radiation);
            engine.set_sensitivity(*id, &sensitivity);
            engine.set_effects(*id, &body.effect)?;
            clip.iter().for_each(|clip| clip.set_speed(body.pitch_scale));
        }
        for (Entry { head, body, .. }, &id) in self.scene.listeners.iter().zip(&self.listeners) {
            let (position, rotation) = self.pose(head);
            engine.move_listener(id, position);
            engine.turn_listener(id, rotation);
            engine.set_listener_sensitivity(id, &body.sensitivity());
        }
        for (Entry { head, body, .. }, (id, response)) in self.scene.rooms.iter().zip(&self.rooms) {
            let (position, rotation) = self.pose(&head.place);
            engine.set_room(*id, body.acoustics(position, rotation)?, response.clone());
        }
        for (connection, &id) in self.scene.connections.iter().zip(&self.connections) {
            engine.set_propagation(id, connection.body);
        }
        engine.end_tick();
        Ok(())
    }

    fn map(&mut self, engine: &Engine, duration: f32) {
        let mappings = std::mem::take(&mut self.scene.mappings);
        for Entry { head, body, .. } in &mappings {
            let target = self.names[&head.target];
            let source = if head.source.is_empty() { target } else { self.names[&head.source] };
            let input = match (body.kind, source) {
                (MappingKind::Level, Member::Node(at)) => {
                    self.nodes.get(at).map_or(-120.0, |it| engine.level(it.0))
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
