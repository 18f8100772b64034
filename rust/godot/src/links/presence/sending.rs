//! What a performer sends that is not part of the graph: a body, a voice, contacts and steps.

use clangor_engine::device::Input;
use clangor_engine::{NodeId, Propagation, Sink};
use clangor_interaction::Stance;
use clangor_link::session::event::{Event, Tread};
use clangor_link::session::message::{Grip, Live, Pose, Up};
use clangor_link::voice::{Encoder, tap};
use glam::{Quat, Vec3};
use godot::prelude::*;

use super::sharing::Sharing;
use super::transport::{Feed, Transport};
use crate::convert::{affine, placed, stance};
use crate::editing::targets::is_on_player;
use crate::output::{announce, may_open_inputs};
use crate::rig::Rig;
use crate::runtime;

/// No more contacts than this are sent in a tick, the fastest first.
const MOST_CONTACTS: usize = 16;

#[derive(Clone, PartialEq)]
pub enum VoiceSource {
    Silence,
    Node(InstanceId),
    /// Part of its name, and its channel from 1.
    Device(String, u8),
}

/// Keeps the transport fed with the sound that is asked for.
#[derive(Default)]
pub struct VoiceSender {
    current: Option<(VoiceSource, u32)>,
    /// A node that hears the source, and copies that to the transport.
    listener: Option<NodeId>,
}

impl VoiceSender {
    pub fn update(
        &mut self,
        voice_source: VoiceSource,
        bitrate: u32,
        transport: &Transport,
    ) -> Result<(), clangor_engine::Error> {
        if let Some((Feed::Device(input, _), _)) = &transport.lock().voice {
            input.notices().for_each(|notice| announce(notice, "The microphone"));
        }
        let source = if let VoiceSource::Node(node) = voice_source {
            runtime::with(|runtime| runtime.sources.id(node)).flatten()
        } else {
            None
        };
        let voice_source = if matches!(voice_source, VoiceSource::Node(_)) && source.is_none() {
            VoiceSource::Silence
        } else {
            voice_source
        };
        if self.current.as_ref() == Some(&(voice_source.clone(), bitrate)) {
            return Ok(());
        }
        *self = Self { current: Some((voice_source.clone(), bitrate)), listener: None };
        let old = transport.lock().voice.take();
        // Closing a device waits for its thread.
        old.into_iter().for_each(|voice| crate::services::worker().discard(voice));
        let feed = match (voice_source, source) {
            (VoiceSource::Device(name, channel), _) if may_open_inputs() => Some(Feed::Device(
                Input::start(&name, channel.max(2).into())?,
                usize::from(channel.max(1) - 1),
            )),
            (_, Some(source)) => runtime::with(|runtime| {
                let engine = &mut runtime.engine;
                let (node, (effect, samples)) =
                    (engine.add_node(Vec3::ZERO).ok()?, tap(engine.rate() as usize / 2));
                engine.set_node_world(node, engine.node_world(source));
                engine.set_auto_connect(node, false);
                engine.set_insert(node, Some(effect));
                engine.connect(source, Sink::Node(node), Propagation::COPY);
                self.listener = Some(node);
                Some(Feed::Node(samples, engine.rate()))
            })
            .flatten(),
            _ => None,
        };
        transport.lock().voice = feed.map(|feed| (feed, Encoder::new(bitrate)));
        Ok(())
    }
}

impl Drop for VoiceSender {
    fn drop(&mut self) {
        self.listener.map(|node| runtime::with(|runtime| runtime.engine.remove_node(node)));
    }
}

pub fn pose(Stance { position, rotation }: Stance) -> Pose {
    let ([a, b, c], [x, y, z, w]) = (position.to_array(), rotation.to_array());
    [a, b, c, x, y, z, w]
}

pub fn stance_of(pose: &Pose) -> Stance {
    Stance { position: Vec3::from_slice(pose), rotation: Quat::from_slice(&pose[3..]).normalize() }
}

/// The head and the hands, in the stage's `frame`.
pub fn body(rig: &Rig, frame: Transform3D) -> [Option<Pose>; 3] {
    let parts =
        [Some(rig.head), rig.hands[0].map(|hand| hand.palm), rig.hands[1].map(|hand| hand.palm)];
    parts.map(|part| {
        part.map(|part| pose(stance(frame.affine_inverse() * rig.space * placed(part))))
    })
}

/// The last tick's contacts on shared nodes, and the player's steps.
pub fn events(sharing: &Sharing, frame: Transform3D, rig: Option<&Rig>) -> Vec<Up> {
    let (mut entries, into) = (
        runtime::with(|runtime| runtime.event_log.read()).unwrap_or_default(),
        affine(frame).inverse(),
    );
    let path = |id: InstanceId| {
        sharing
            .nodes
            .iter()
            .find(|member| member.1.0.instance_id_unchecked() == id)
            .map(|member| member.0.clone())
    };
    let mut all = Vec::new();
    entries.contacts.sort_by(|a, b| b.contact.motion.speed().total_cmp(&a.contact.motion.speed()));
    for mut logged in entries.contacts.into_iter().take(MOST_CONTACTS) {
        let paths = logged.nodes.map(|node| node.and_then(path));
        // What is not shared collides on every peer by itself.
        let is_news =
            logged.by_hand || (0..2).any(|side| logged.loose[side] && paths[side].is_some());
        if is_news && paths.iter().any(Option::is_some) {
            all.extend(
                paths
                    .iter()
                    .flatten()
                    .filter(|_| logged.by_hand)
                    .flat_map(|path| sharing.on_same_body(path))
                    .map(|path| Up::Claim(path, Grip::Touch)),
            );
            logged.contact.position = into.transform_point3(logged.contact.position);
            all.push(Up::Live(Live::Event(
                logged.contact.time,
                Box::new(Event::Contact(logged.contact, paths)),
            )));
        }
    }
    for (walker, time, tread) in entries.treads {
        let Ok(walker) = Gd::<Node>::try_from_instance_id(walker) else { continue };
        if is_on_player(&walker)
            || walker
                .get_parent()
                .zip(rig)
                .is_some_and(|(parent, rig)| parent.is_ancestor_of(&rig.camera))
        {
            let tread = Tread { position: into.transform_point3(tread.position), ..tread };
            all.push(Up::Live(Live::Event(time, Box::new(Event::Footfall(tread)))));
        }
    }
    all
}
