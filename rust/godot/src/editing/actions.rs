//! What the built-in actions of a wedge do.

use clangor_engine::{EffectKind, EffectSettings, Material, Phrase, choose};
use godot::prelude::*;

use super::file_job::FileJob;
use super::history::{Edit, History, Step};
use super::refusal::{Outcome, Refusal};
use super::wiring::{
    connection_between, connections, holds_protected_node, new_connection, removal, touches,
};
use crate::classes::{
    FootstepSurface, SoundConnection, SoundEffect, SoundListener, SoundMaterial, SoundNode,
    WedgeAction, find_surface,
};
use crate::rays::Hit;
use crate::runtime::walkers::own_surface;
use crate::tree::is_present;
use crate::{colliders, streams};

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

impl WedgeAction {
    /// Starts the action if it is a save or a load, which end in a later tick.
    pub fn start_file_job(&self, stage: &Gd<Node>, file: &GString) -> Option<FileJob> {
        let file =
            if self.argument.is_empty() { file.clone() } else { GString::from(&self.argument) };
        match self.action.as_str() {
            "save" => Some(FileJob::save(stage, &file)),
            "load" => Some(FileJob::load(&file)),
            _ => None,
        }
    }
}

impl Aim {
    fn sounds(&self) -> Result<Vec<Gd<SoundNode>>, Refusal> {
        let all =
            Vec::from_iter(self.targets.iter().filter_map(|target| target.clone().try_cast().ok()));
        if all.is_empty() { Err(Refusal::NoNode) } else { Ok(all) }
    }

    /// Those that have `property`, and its path on them. "connection:" leads from a node to the
    /// connections that leave it.
    pub fn owners<'a>(&self, property: &'a str) -> (Vec<Gd<Node>>, &'a str) {
        let (mut all, own) = (self.targets.clone(), property.strip_prefix("connection:"));
        if own.is_some() {
            let leaves = |line: &Gd<SoundConnection>| {
                line.bind()
                    .get_source()
                    .is_some_and(|source| self.targets.contains(&source.upcast()))
            };
            all.extend(connections().into_iter().filter(leaves).map(Gd::upcast));
        }
        let path = own.unwrap_or(property);
        all.retain(|owner| is_present(owner) && !owner.get_indexed(path).is_nil());
        (all, path)
    }

    /// Sets `property` on all its owners. A node that has no connection gets one to the player.
    pub fn setting(&self, property: &str, value: &Variant) -> Result<Vec<Edit>, Refusal> {
        let ((mut owners, path), mut edits) = (self.owners(property), Vec::new());
        if owners.is_empty() && path != property {
            let sounds = self.sounds()?;
            let listeners =
                self.player.find_children_ex("*").type_("SoundListener").owned(false).done();
            let ears =
                listeners.front().and_then(|listener| listener.try_cast::<SoundListener>().ok());
            let ears = ears.ok_or(Refusal::NoConnection)?.upcast();
            for line in sounds.iter().map(|sound| new_connection(sound, &ears)) {
                owners.push(line.clone().upcast());
                edits.push(Edit::add(line, &self.stage));
            }
        }
        owners.retain(|owner| owner.get_indexed(path).get_type() == value.get_type());
        if owners.is_empty() {
            return Err(if self.targets.is_empty() {
                Refusal::NoNode
            } else {
                Refusal::NoProperty(path.into())
            });
        }
        edits.extend(owners.iter().map(|owner| Edit::set(owner, path, value.clone())));
        Ok(edits)
    }

    fn create(&self, source: &str) -> Result<Vec<Edit>, Refusal> {
        let stream = (!source.is_empty()).then(|| stream(source)).transpose()?;
        let mut node = SoundNode::new_alloc();
        node.set_name("Sound");
        for flag in ["autoplay", "show_radiation", "show_label"] {
            node.set(flag, &true.to_variant());
        }
        node.bind_mut().stream = stream;
        let frame =
            self.stage.clone().try_cast::<Node3D>().map(|stage| stage.get_global_transform());
        node.set_transform(frame.unwrap_or_default().affine_inverse() * self.place);
        Ok(vec![Edit::add(node, &self.stage)])
    }

    fn source(&self, name: &str) -> Result<Vec<Edit>, Refusal> {
        let (sounds, is_live) = (self.sounds()?, name == "microphone");
        let stream = (!is_live && name != "none").then(|| stream(name)).transpose()?;
        // Phrases are all in one tempo, and so start in step.
        let is_phrase = Phrase::preset(name).is_ok();
        let length =
            stream.as_ref().filter(|_| is_phrase).map_or(0.0, |stream| stream.get_length() as f32);
        let edits = sounds.iter().flat_map(|sound| {
            let edits = [
                Edit::set(sound, "input_channel", u8::from(is_live)),
                Edit::set(sound, "autoplay", true),
                Edit::set(sound, "loop_length", length),
                Edit::set(sound, "stream", stream.to_variant()),
            ];
            Edit::restarting(sound, edits, stream.is_some())
        });
        Ok(edits.collect())
    }

    fn effect(&self, name: &str) -> Result<Vec<Edit>, Refusal> {
        let kind = (name != "none").then(|| choose::<EffectKind>("the effect", name)).transpose();
        let settings = kind?.map(EffectSettings::typical);
        let effect = || SoundEffect::from_chain(settings.as_slice()).to_variant();
        Ok(self.sounds()?.iter().map(|sound| Edit::set(sound, "effect", effect())).collect())
    }

    fn material(&self, name: &str) -> Result<Vec<Edit>, Refusal> {
        let material = Material::preset(name)?;
        let mut sounds = self.sounds().unwrap_or_default();
        sounds.retain(|sound| colliders::body_above(sound).is_some());
        let mut edits = Vec::new();
        if sounds.is_empty() {
            let body = self
                .hit
                .as_ref()
                .and_then(|hit| hit.collider.clone())
                .filter(|_| self.targets.is_empty());
            let body = body.ok_or(Refusal::NoBody)?;
            sounds.push(SoundNode::new_alloc());
            edits.push(Edit::add(sounds[0].clone(), &body));
        }
        edits.extend(
            sounds.iter().map(|sound| Edit::set(sound, "material", SoundMaterial::of(&material))),
        );
        Ok(edits)
    }

    fn surface(&self, name: &str) -> Result<Vec<Edit>, Refusal> {
        find_surface(&name.into())?;
        let hit = self.hit.as_ref().filter(|hit| hit.normal.y > 0.3);
        let (hit, floor) =
            hit.and_then(|hit| Some((hit, hit.collider.as_ref()?))).ok_or(Refusal::NoFloor)?;
        let old = own_surface(hit);
        let surface = old.clone().unwrap_or_else(FootstepSurface::new_alloc);
        let added = old.is_none().then(|| Edit::add(surface.clone(), floor));
        Ok(added
            .into_iter()
            .chain([Edit::set(&surface, "preset", name), Edit::set(&surface, "blend", 0.0)])
            .collect())
    }

    fn connect(&self, source: &Gd<SoundNode>) -> Result<Vec<Edit>, Refusal> {
        let sinks =
            self.targets.iter().filter_map(|target| target.clone().try_cast::<Node3D>().ok());
        let sinks = Vec::from_iter(sinks.filter(|sink| sink.instance_id() != source.instance_id()));
        let fresh = sinks.iter().filter(|sink| connection_between(source, sink).is_none());
        let edits = Vec::from_iter(fresh.map(|sink| {
            let mut line = new_connection(source, sink);
            line.bind_mut().show_line = true;
            Edit::add(line, &self.stage)
        }));
        match (edits.is_empty(), sinks.is_empty()) {
            (false, _) => Ok(edits),
            (_, true) => Err(Refusal::NoSink),
            _ => Err(Refusal::AlreadyConnected),
        }
    }

    fn disconnect(&self) -> Result<Vec<Edit>, Refusal> {
        let mut lines = connections();
        lines.retain(|line| {
            self.targets
                .iter()
                .any(|target| target.instance_id() == line.instance_id() || touches(line, target))
        });
        let edits = Vec::from_iter(lines.iter().filter_map(Edit::remove));
        if edits.is_empty() { Err(Refusal::NoLine) } else { Ok(edits) }
    }

    /// Carries out any action but a save or a load. `source` is the first end of a connection that is being made.
    pub fn perform(
        &self,
        WedgeAction { label, action, argument, value }: &WedgeAction,
        source: &mut Option<Gd<SoundNode>>,
        history: &History,
    ) -> Outcome {
        let edits = match (action.as_str(), source.take().filter(is_present)) {
            ("create", _) => self.create(argument)?,
            ("delete", _) if self.targets.is_empty() => return Err(Refusal::NoNode),
            ("delete", _) if self.targets.iter().any(holds_protected_node) => {
                return Err(Refusal::Protected);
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
                    .map(|name| format!("Undone: {name}"))
                    .ok_or(Refusal::NothingToUndo);
            }
            ("redo", _) => {
                return history
                    .redo()
                    .map(|name| format!("Redone: {name}"))
                    .ok_or(Refusal::NothingToRedo);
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
fn stream(name: &str) -> Result<Gd<godot::classes::AudioStream>, Refusal> {
    if name.contains("://") {
        return try_load(name).map_err(|_| Refusal::NotAudio(name.into()));
    }
    Ok(streams::phrase(name, streams::rate())?)
}
