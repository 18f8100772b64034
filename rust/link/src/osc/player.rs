//! A scene that plays without Godot, as OSC sees it.

use std::path::Path;

use clangor_engine::scene::{self, Ends, Entry, NodePlace, Place, Player, RoomPlace, Scene};
use clangor_engine::{CrumpleSpec, Engine, Phrase};
use clangor_properties::Kind;
use glam::Quat;

use super::{Member, Stage};
use crate::parameters::{Class, Value};

pub struct PlayerStage<'a> {
    pub player: &'a mut Player,
    pub engine: &'a mut Engine,
}

impl PlayerStage<'_> {
    fn edit(&mut self, change: impl FnOnce(&mut Scene)) -> Result<(), String> {
        let mut scene = self.player.scene().clone();
        change(&mut scene);
        self.player.replace(scene, self.engine).map_err(|error| error.to_string())
    }

    fn name(&self, member: &scene::Member) -> String {
        self.player
            .scene()
            .members()
            .find(|named| named.1 == *member)
            .map_or("", |named| named.0)
            .into()
    }

    fn assign(
        &mut self,
        member: &scene::Member,
        key: &str,
        value: impl serde::Serialize,
    ) -> Result<(), String> {
        self.player.set(
            *member,
            key,
            toml::Value::try_from(value).map_err(|error| error.to_string())?,
            self.engine,
        )
    }
}

impl Stage for PlayerStage<'_> {
    type Id = scene::Member;

    fn members(&self) -> Vec<Member<Self::Id>> {
        let scene = self.player.scene();
        let ids = std::collections::HashMap::<_, _>::from_iter(scene.members());
        let members = scene.members().map(|(name, id)| {
            let (class, ends) = match id {
                scene::Member::Node(_) => (Class::Node, None),
                scene::Member::Listener(_) => (Class::Listener, None),
                scene::Member::Room(_) => (Class::Room, None),
                scene::Member::Connection(at) => {
                    let Ends { source, sink, .. } = &scene.connections[at].head;
                    (Class::Connection, Some([ids[source.as_str()], ids[sink.as_str()]]))
                }
            };
            Member { id, name: name.into(), class, ends }
        });
        members.collect()
    }

    fn create(&mut self, name: &str, class: Class) -> Result<(), String> {
        let place = Place { name: name.into(), ..Place::default() };
        self.edit(|scene| match class {
            Class::Listener => scene.listeners.push(Entry { head: place, ..Entry::default() }),
            Class::Room => scene.rooms.push(Entry {
                head: RoomPlace { place, ..RoomPlace::default() },
                ..Entry::default()
            }),
            _ => scene.nodes.push(Entry {
                head: NodePlace { place, ..NodePlace::default() },
                ..Entry::default()
            }),
        })
    }

    fn destroy(&mut self, members: &[Member<Self::Id>]) -> Result<(), String> {
        self.edit(|scene| {
            let mut places = (0..).map(scene::Member::Connection);
            scene.connections.retain(|_| {
                places.next().is_some_and(|id| members.iter().all(|gone| gone.id != id))
            });
            members
                .iter()
                .filter(|gone| gone.ends.is_none())
                .for_each(|gone| scene.remove(&gone.name));
            scene.drop_loose_mappings();
        })
    }

    fn connect(&mut self, source: &Self::Id, sink: &Self::Id) -> Result<(), String> {
        let head = Ends { source: self.name(source), sink: self.name(sink), ..Ends::default() };
        self.edit(|scene| scene.connections.push(Entry { head, ..Entry::default() }))
    }

    /// The listeners stay.
    fn clear(&mut self) -> Result<(), String> {
        self.edit(|scene| {
            scene.listeners.iter_mut().for_each(|listener| listener.head.parent.clear());
            *scene = Scene {
                listeners: std::mem::take(&mut scene.listeners),
                path: scene.path.clone(),
                ..Scene::default()
            };
        })
    }

    fn save(&mut self, file: &Path) -> Result<(), String> {
        let (mut scene, there) = (self.player.scene().clone(), self.player.access.moved_to(file));
        // They would put back in Godot what has been changed here.
        scene.anchors.clear();
        // A name that would mean another file from the new folder is written out in full.
        for name in scene.file_names_mut() {
            if let Some(path) = self
                .player
                .access
                .resolve(name)
                .ok()
                .filter(|path| there.resolve(name).as_ref() != Ok(path))
            {
                *name = path.to_string_lossy().into();
            }
        }
        scene.save(file).map_err(|error| error.to_string())
    }

    fn load(&mut self, file: &Path) -> Result<(), String> {
        let scene = Scene::open(file).map_err(|error| error.to_string())?;
        self.player
            .replace_from(scene, self.player.access.moved_to(file), self.engine)
            .map_err(|error| error.to_string())
    }

    fn set(&mut self, member: &Self::Id, key: &str, value: Value) -> Result<(), String> {
        let class = match member {
            scene::Member::Node(_) => Class::Node,
            scene::Member::Listener(_) => Class::Listener,
            scene::Member::Room(_) => Class::Room,
            scene::Member::Connection(_) => Class::Connection,
        };
        let kind = class.table().property(key).map(|property| property.kind);
        match (key, value) {
            ("pose", Value::Numbers(all)) => {
                let rotation = Some(Quat::from_slice(&all[3..]))
                    .filter(|rotation| rotation.length().is_normal());
                let mut place = Place::default();
                place.set_rotation(rotation.ok_or("a quaternion cannot be all zeros")?);
                self.assign(member, "position", &all[..3])?;
                self.assign(member, "rotation_degrees", place.rotation_degrees)
            }
            ("playing", Value::Flag(on)) => self
                .assign(member, "autoplay", false)
                .and_then(|()| self.assign(member, "autoplay", on)),
            ("stream", Value::Text(name)) if name.starts_with(Phrase::PREFIX) => {
                self.assign(member, key, name).and_then(|()| self.assign(member, "loop", true))
            }
            ("crumple", Value::Text(preset)) => self.edit(|scene| {
                if let &scene::Member::Node(at) = member {
                    let crumple = &mut scene.nodes[at].body.crumple;
                    let old = crumple.take().unwrap_or_default();
                    *crumple = (preset != "none").then_some(CrumpleSpec { preset, ..old });
                }
            }),
            (_, Value::Numbers(all)) if kind == Some(Kind::Angles) => {
                self.assign(member, key, all.as_chunks::<2>().0)
            }
            (_, Value::Number(number)) if kind == Some(Kind::Whole) => {
                self.assign(member, key, number as i64)
            }
            (_, Value::Flag(is_on)) => self.assign(member, key, is_on),
            (_, Value::Number(number)) => self.assign(member, key, number),
            (_, Value::Numbers(numbers)) => self.assign(member, key, numbers),
            (_, Value::Text(text)) => self.assign(member, key, text),
            (_, Value::Chain(chain)) => self.assign(member, key, chain),
            (_, Value::Material(_) | Value::Named(_)) => Err(format!("only Godot has {key}")),
        }
    }
}
