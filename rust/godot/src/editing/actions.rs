//! What the built-in actions of a wedge do.

use clangor_engine::{EffectKind, EffectSettings, Material, Phrase, choose};
use godot::prelude::*;

use super::history::{Edit, History, Step};
use super::targets::{FIXED, is_fixed};
use crate::classes::{
    FootstepSurface, SoundConnection, SoundEffect, SoundListener, SoundMaterial, SoundNode,
    find_surface,
};
use crate::runtime::rays::Hit;
use crate::runtime::roster::is_present;
use crate::runtime::walkers::own_surface;
use crate::runtime::{self, physics};
use crate::{scenes, streams};

pub const NAMES: [&str; 15] = [
    "create",
    "delete",
    "source",
    "effect",
    "material",
    "surface",
    "set",
    "toggle",
    "dial",
    "connect",
    "disconnect",
    "undo",
    "redo",
    "save",
    "load",
];
const NO_NODE: &str = "Aim at a node first";

/// What the crosshairs are on.
#[derive(Clone)]
pub struct Aim {
    /// The node or line, with all that is selected along with it.
    pub targets: Vec<Gd<Node>>,
    pub hit: Option<Hit>,
    /// Where a new node goes.
    pub place: Transform3D,
    pub stage: Gd<Node>,
    pub player: Gd<Node3D>,
}

/// What a wedge says to do.
#[derive(Clone)]
pub struct Order {
    pub label: String,
    pub action: String,
    pub argument: String,
    pub value: f32,
}

/// What to tell the player, either way.
pub type Outcome = Result<String, String>;

fn connections() -> Vec<Gd<SoundConnection>> {
    runtime::members_of::<SoundConnection>().into_iter().filter(|it| !is_fixed(it)).collect()
}

fn touches(connection: &Gd<SoundConnection>, node: &Gd<Node>) -> bool {
    let (source, sink) = (connection.bind().get_source(), connection.bind().get_sink());
    let mut ends = source.map(Gd::upcast::<Node>).into_iter().chain(sink.map(Gd::upcast));
    ends.any(|end| end == *node || node.is_ancestor_of(&end))
}

/// Takes `nodes` out, with every connection to them but those that are `spared`.
/// What has a player or a fixed node under it stays.
pub fn removal(nodes: &[Gd<Node>], spared: &[Gd<Node>]) -> Vec<Edit> {
    let nodes = &Vec::from_iter(nodes.iter().filter(|it| !bears_what_stays(it)).cloned());
    let is_lost = |it: &Gd<SoundNode>| {
        nodes.iter().any(|node| node.instance_id() == it.instance_id() || node.is_ancestor_of(it))
    };
    let playing = runtime::members_of::<SoundNode>()
        .into_iter()
        .filter(|it| it.bind().is_playing() && is_lost(it));
    let lines = connections().into_iter().filter(|line| nodes.iter().any(|it| touches(line, it)));
    let lines = lines.map(Gd::upcast).filter(|it| !nodes.contains(it) && !spared.contains(it));
    let removals = lines.chain(nodes.iter().cloned()).filter_map(|it| Edit::remove(&it));
    playing.map(|it| Edit::set(&it, "playing", false)).chain(removals).collect()
}

pub fn bears_what_stays(node: &Gd<Node>) -> bool {
    let below = node.find_children_ex("*").owned(false).done();
    below.iter_shared().any(|it| it.is_class("Camera3D") || it.is_in_group(FIXED))
}

pub fn new_connection(source: &Gd<SoundNode>, sink: &Gd<Node3D>) -> Gd<SoundConnection> {
    let mut connection = SoundConnection::new_alloc();
    connection.set_name(&format!("{}To{}", source.get_name(), sink.get_name()));
    connection.set("source", &source.to_variant());
    connection.set("sink", &sink.to_variant());
    connection
}

pub fn connection_between(
    source: &Gd<SoundNode>,
    sink: &Gd<Node3D>,
) -> Option<Gd<SoundConnection>> {
    connections().into_iter().find(|it| {
        it.bind().get_source().as_ref() == Some(source)
            && it.bind().get_sink().as_ref() == Some(sink)
    })
}

impl Aim {
    fn sounds(&self) -> Result<Vec<Gd<SoundNode>>, String> {
        let all = Vec::from_iter(self.targets.iter().filter_map(|it| it.clone().try_cast().ok()));
        if all.is_empty() { Err(NO_NODE.into()) } else { Ok(all) }
    }

    /// Those that have `property`, and its path on them. "connection:" leads from a node to the
    /// connections that leave it.
    pub fn owners<'a>(&self, property: &'a str) -> (Vec<Gd<Node>>, &'a str) {
        let (mut all, own) = (self.targets.clone(), property.strip_prefix("connection:"));
        if own.is_some() {
            let leaves = |line: &Gd<SoundConnection>| {
                line.bind().get_source().is_some_and(|it| self.targets.contains(&it.upcast()))
            };
            all.extend(connections().into_iter().filter(leaves).map(Gd::upcast));
        }
        let path = own.unwrap_or(property);
        all.retain(|it| is_present(it) && !it.get_indexed(path).is_nil());
        (all, path)
    }

    /// Sets `property` on all its owners. A node that has no connection gets one to the player.
    pub fn setting(&self, property: &str, value: &Variant) -> Result<Vec<Edit>, String> {
        let ((mut owners, path), mut edits) = (self.owners(property), Vec::new());
        if owners.is_empty() && path != property {
            let sounds = self.sounds()?;
            let listeners =
                self.player.find_children_ex("*").type_("SoundListener").owned(false).done();
            let ears = listeners.front().and_then(|it| it.try_cast::<SoundListener>().ok());
            let ears = ears.ok_or("Connect it to something first")?.upcast();
            for line in sounds.iter().map(|it| new_connection(it, &ears)) {
                owners.push(line.clone().upcast());
                edits.push(Edit::add(line, &self.stage));
            }
        }
        owners.retain(|it| it.get_indexed(path).get_type() == value.get_type());
        if owners.is_empty() {
            return Err(if self.targets.is_empty() {
                NO_NODE.into()
            } else {
                format!("It has no {path}")
            });
        }
        edits.extend(owners.iter().map(|it| Edit::set(it, path, value.clone())));
        Ok(edits)
    }

    fn create(&self, source: &str) -> Result<Vec<Edit>, String> {
        let stream = (!source.is_empty()).then(|| stream(source)).transpose()?;
        let mut node = SoundNode::new_alloc();
        node.set_name("Sound");
        for flag in ["autoplay", "show_radiation", "show_label"] {
            node.set(flag, &true.to_variant());
        }
        node.bind_mut().stream = stream;
        let frame = self.stage.clone().try_cast::<Node3D>().map(|it| it.get_global_transform());
        node.set_transform(frame.unwrap_or_default().affine_inverse() * self.place);
        Ok(vec![Edit::add(node, &self.stage)])
    }

    fn source(&self, name: &str) -> Result<Vec<Edit>, String> {
        let (sounds, is_live) = (self.sounds()?, name == "microphone");
        let stream = (!is_live && name != "none").then(|| stream(name)).transpose()?;
        // Phrases are all in one tempo, and so start in step.
        let is_phrase = Phrase::preset(name).is_ok();
        let length = stream.as_ref().filter(|_| is_phrase).map_or(0.0, |it| it.get_length() as f32);
        let edits = sounds.iter().flat_map(|it| {
            let edits = [
                Edit::set(it, "input_channel", u8::from(is_live)),
                Edit::set(it, "autoplay", true),
                Edit::set(it, "loop_length", length),
                Edit::set(it, "stream", stream.to_variant()),
            ];
            Edit::restarting(it, edits, stream.is_some())
        });
        Ok(edits.collect())
    }

    fn effect(&self, name: &str) -> Result<Vec<Edit>, String> {
        let kind = (name != "none").then(|| choose::<EffectKind>("the effect", name)).transpose();
        let settings = kind.map_err(|it| it.to_string())?.map(EffectSettings::typical);
        let effect = || SoundEffect::from_chain(settings.as_slice()).to_variant();
        Ok(self.sounds()?.iter().map(|it| Edit::set(it, "effect", effect())).collect())
    }

    fn material(&self, name: &str) -> Result<Vec<Edit>, String> {
        let material = Material::preset(name).map_err(|it| it.to_string())?;
        let mut sounds = self.sounds().unwrap_or_default();
        sounds.retain(|it| physics::body_above(it).is_some());
        let mut edits = Vec::new();
        if sounds.is_empty() {
            let body = self
                .hit
                .as_ref()
                .and_then(|it| it.collider.clone())
                .filter(|_| self.targets.is_empty());
            let body = body.ok_or("Aim at something solid")?;
            sounds.push(SoundNode::new_alloc());
            edits.push(Edit::add(sounds[0].clone(), &body));
        }
        edits.extend(
            sounds.iter().map(|it| Edit::set(it, "material", SoundMaterial::of(&material))),
        );
        Ok(edits)
    }

    fn surface(&self, name: &str) -> Result<Vec<Edit>, String> {
        find_surface(&name.into()).map_err(|it| it.to_string())?;
        let hit = self.hit.as_ref().filter(|it| it.normal.y > 0.3);
        let (hit, floor) =
            hit.and_then(|it| Some((it, it.collider.as_ref()?))).ok_or("Aim at a floor")?;
        let old = own_surface(hit);
        let surface = old.clone().unwrap_or_else(FootstepSurface::new_alloc);
        let added = old.is_none().then(|| Edit::add(surface.clone(), floor));
        Ok(added
            .into_iter()
            .chain([Edit::set(&surface, "preset", name), Edit::set(&surface, "blend", 0.0)])
            .collect())
    }

    fn connect(&self, source: &Gd<SoundNode>) -> Result<Vec<Edit>, String> {
        let sinks = self.targets.iter().filter_map(|it| it.clone().try_cast::<Node3D>().ok());
        let sinks = Vec::from_iter(sinks.filter(|it| it.instance_id() != source.instance_id()));
        let fresh = sinks.iter().filter(|sink| connection_between(source, sink).is_none());
        let edits = Vec::from_iter(fresh.map(|sink| {
            let mut line = new_connection(source, sink);
            line.bind_mut().show_line = true;
            Edit::add(line, &self.stage)
        }));
        match (edits.is_empty(), sinks.is_empty()) {
            (false, _) => Ok(edits),
            (_, true) => Err("Not connected".into()),
            _ => Err("They are connected already".into()),
        }
    }

    fn disconnect(&self) -> Result<Vec<Edit>, String> {
        let mut lines = connections();
        lines.retain(|line| {
            self.targets
                .iter()
                .any(|it| it.instance_id() == line.instance_id() || touches(line, it))
        });
        let edits = Vec::from_iter(lines.iter().filter_map(Edit::remove));
        if edits.is_empty() {
            Err("Aim at a line, or a node that has one".into())
        } else {
            Ok(edits)
        }
    }

    /// Carries out `order`. `source` is the first end of a connection that is being made.
    pub fn perform(
        &self,
        Order { label, action, argument, value }: &Order,
        source: &mut Option<Gd<SoundNode>>,
        history: &History,
        file: &GString,
    ) -> Outcome {
        let file = if argument.is_empty() { file.clone() } else { argument.into() };
        let edits = match (action.as_str(), source.take().filter(is_present)) {
            ("create", _) => self.create(argument)?,
            ("delete", _) if self.targets.is_empty() => return Err(NO_NODE.into()),
            ("delete", _) if self.targets.iter().any(bears_what_stays) => {
                return Err("It carries you, or something fixed".into());
            }
            ("delete", _) => removal(&self.targets, &[]),
            ("source", _) => self.source(argument)?,
            ("effect", _) => self.effect(argument)?,
            ("material", _) => self.material(argument)?,
            ("surface", _) => self.surface(argument)?,
            ("set", _) => self.setting(argument, &value.to_variant())?,
            ("toggle", _) => {
                let on = self.is_on(argument) != Some(true);
                history.commit(Step {
                    name: label.clone(),
                    edits: self.setting(argument, &on.to_variant())?,
                });
                return Ok(format!("{label} {}", if on { "on" } else { "off" }));
            }
            ("connect", None) => {
                let from = source.insert(self.sounds()?.swap_remove(0));
                return Ok(format!("From {}: now pick it on another", from.get_name()));
            }
            ("connect", Some(from)) => self.connect(&from)?,
            ("disconnect", _) => self.disconnect()?,
            ("undo", _) => {
                return history
                    .undo()
                    .map(|it| format!("Undone: {it}"))
                    .ok_or("Nothing to undo".into());
            }
            ("redo", _) => {
                return history
                    .redo()
                    .map(|it| format!("Redone: {it}"))
                    .ok_or("Nothing to redo".into());
            }
            ("save", _) => {
                scenes::save_level(&self.stage, &file).map_err(|it| format!("Cannot save {it}"))?;
                return Ok("Saved".into());
            }
            ("load", _) => {
                scenes::restore(&self.stage, &file, history)
                    .map_err(|it| format!("Cannot load {it}"))?
                    .0
            }
            _ => Vec::new(),
        };
        history.commit(Step { name: label.clone(), edits });
        Ok(format!("{label}: done"))
    }

    /// Whether the first owner has the flag `property` on.
    pub fn is_on(&self, property: &str) -> Option<bool> {
        self.read(property)?.try_to().ok()
    }

    pub fn read(&self, property: &str) -> Option<Variant> {
        let (owners, path) = self.owners(property);
        Some(owners.first()?.get_indexed(path))
    }
}

/// A phrase by its name, or an audio resource by its path.
fn stream(name: &str) -> Result<Gd<godot::classes::AudioStream>, String> {
    if name.contains("://") {
        return try_load(name).map_err(|_| format!("{name} is not an audio file"));
    }
    streams::phrase(name).map_err(|it| it.to_string())
}
