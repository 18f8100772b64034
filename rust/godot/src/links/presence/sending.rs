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
use super::wire::{Feed, Wire};
use crate::convert::{affine, placed, stance};
use crate::editing::rig::Rig;
use crate::editing::targets::is_worn;
use crate::output::announce;
use crate::runtime;

/// No more contacts than this are sent in a tick, the fastest first.
const MOST_CONTACTS: usize = 16;

#[derive(Clone, PartialEq)]
pub enum Wish {
    Silence,
    Node(InstanceId),
    /// Part of its name, and its channel from 1.
    Device(String, u8),
}

/// Keeps the wire fed with the sound that is wished for.
#[derive(Default)]
pub struct Mouth {
    current: Option<(Wish, u32)>,
    /// A node that hears the source, and copies that to the wire.
    listener: Option<NodeId>,
}

impl Mouth {
    pub fn update(&mut self, wish: Wish, bitrate: u32, wire: &Wire) -> Result<(), String> {
        if let Some((Feed::Device(input, _), _)) = &wire.lock().voice {
            input.notices().for_each(|notice| announce(notice, "The microphone"));
        }
        let source = if let Wish::Node(node) = wish {
            runtime::with(|it| it.sources.id(node)).flatten()
        } else {
            None
        };
        let wish =
            if matches!(wish, Wish::Node(_)) && source.is_none() { Wish::Silence } else { wish };
        if self.current.as_ref() == Some(&(wish.clone(), bitrate)) {
            return Ok(());
        }
        *self = Self { current: Some((wish.clone(), bitrate)), listener: None };
        let old = wire.lock().voice.take();
        drop(old);
        let feed = match (wish, source) {
            (Wish::Device(name, channel), _) => Some(Feed::Device(
                Input::start(&name, channel.max(2).into()).map_err(|it| it.to_string())?,
                usize::from(channel.max(1) - 1),
            )),
            (_, Some(source)) => runtime::with(|runtime| {
                let engine = &mut runtime.engine;
                let (node, (effect, samples)) =
                    (engine.add_node(Vec3::ZERO).ok()?, tap(engine.rate() as usize / 2));
                engine.set_auto_connect(node, false);
                engine.set_insert(node, Some(effect));
                engine.connect(source, Sink::Node(node), Propagation::COPY);
                self.listener = Some(node);
                Some(Feed::Node(samples, engine.rate()))
            })
            .flatten(),
            _ => None,
        };
        wire.lock().voice = feed.map(|it| (it, Encoder::new(bitrate)));
        Ok(())
    }
}

impl Drop for Mouth {
    fn drop(&mut self) {
        self.listener.map(|node| runtime::with(|it| it.engine.remove_node(node)));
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
    let parts = [Some(rig.head), rig.hands[0].map(|it| it.palm), rig.hands[1].map(|it| it.palm)];
    parts.map(|it| it.map(|it| pose(stance(frame.affine_inverse() * rig.space * placed(it)))))
}

/// The last tick's contacts on shared nodes, and the player's steps.
pub fn events(sharing: &Sharing, frame: Transform3D, rig: Option<&Rig>) -> Vec<Up> {
    let (mut entries, into) =
        (runtime::with(|it| it.journal.read()).unwrap_or_default(), affine(frame).inverse());
    let path = |id: InstanceId| {
        sharing.nodes.iter().find(|it| it.1.0.instance_id_unchecked() == id).map(|it| it.0.clone())
    };
    let mut all = Vec::new();
    entries.contacts.sort_by(|a, b| b.contact.motion.speed().total_cmp(&a.contact.motion.speed()));
    for mut it in entries.contacts.into_iter().take(MOST_CONTACTS) {
        let paths = it.nodes.map(|node| node.and_then(path));
        // What is not shared collides on every peer by itself.
        let is_news = it.by_hand || (0..2).any(|side| it.loose[side] && paths[side].is_some());
        if is_news && paths.iter().any(Option::is_some) {
            all.extend(
                paths
                    .iter()
                    .flatten()
                    .filter(|_| it.by_hand)
                    .flat_map(|path| sharing.with_kin(path))
                    .map(|path| Up::Claim(path, Grip::Touch)),
            );
            it.contact.position = into.transform_point3(it.contact.position);
            all.push(Up::Live(Live::Event(
                it.contact.time,
                Box::new(Event::Contact(it.contact, paths)),
            )));
        }
    }
    for (walker, time, tread) in entries.treads {
        let Ok(walker) = Gd::<Node>::try_from_instance_id(walker) else { continue };
        if is_worn(&walker)
            || walker.get_parent().zip(rig).is_some_and(|(it, rig)| it.is_ancestor_of(&rig.camera))
        {
            let tread = Tread { position: into.transform_point3(tread.position), ..tread };
            all.push(Up::Live(Live::Event(time, Box::new(Event::Footfall(tread)))));
        }
    }
    all
}
