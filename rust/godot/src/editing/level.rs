//! Saves what a player has made of a level, and puts it back on to the level's own nodes.

use std::collections::HashMap;

use clangor_engine::Error;
use clangor_engine::scene::{Anchor, Scene};
use clangor_link::parameters::Class;
use clangor_properties::{Kind, Property, tables};
use glam::Affine3A;
use godot::classes::AudioStream;
use godot::prelude::*;

use super::history::{Edit, History};
use super::targets::{is_fixed, is_on_player, subject};
use super::wiring::removal;
use crate::classes::{FootstepSurface, SoundMaterial, SoundNode, mappings_of};
use crate::convert::{affine, from_affine};
use crate::describe::Describe;
use crate::scenes::{self, Loaded, Snapshot, members};
use crate::{colliders, runtime};

/// A file with no anchors is added under a node whose name starts with this.
pub const LOADED: &str = "Loaded_";

/// What a Load may change or remove.
pub fn contents(stage: &Gd<Node>) -> Vec<Gd<Node>> {
    let kinds = [Class::Node, Class::Listener, Class::Room, Class::Connection, Class::Surface];
    let all = runtime::members()
        .into_iter()
        .filter(|member| kinds.contains(&member.1))
        .map(|member| member.0);
    all.filter(|node| stage.is_ancestor_of(node) && !is_on_player(node) && !is_fixed(node))
        .collect()
}

/// Those that are part of a player.
fn on_player() -> impl Iterator<Item = Gd<Node>> {
    runtime::members()
        .into_iter()
        .map(|member| member.0)
        .filter(|node| is_on_player(node) && mappings_of(node).is_some())
}

/// The level as a scene file, with an anchor for every node and surface.
pub fn snapshot(stage: &Gd<Node>, path: &GString) -> Result<Snapshot, Error> {
    let mut all = members(stage);
    all.extend(on_player().filter(|node| !stage.is_ancestor_of(node)));
    scenes::snapshot(
        stage,
        all,
        path,
        Some(&|scene: &mut Scene, named: Vec<(String, Gd<Node>)>| {
            let numbers = |node: &Gd<Node3D>| affine(node.get_transform()).to_cols_array();
            let path = |node: &Gd<Node>| stage.get_path_to(node).to_string();
            for (name, node) in named.into_iter().filter(|member| mappings_of(&member.1).is_some())
            {
                let placed = node.clone().try_cast::<Node3D>().ok();
                let material = node
                    .clone()
                    .try_cast::<SoundNode>()
                    .ok()
                    .and_then(|sound| sound.bind().material.clone());
                scene.anchors.push(Anchor {
                    name,
                    path: path(&node),
                    worn: is_on_player(&node),
                    transform: placed.as_ref().map(numbers),
                    body: placed
                        .as_ref()
                        .and_then(|own| subject(own).filter(|moved| moved != own))
                        .as_ref()
                        .map(numbers),
                    material: material.map(|material| material.bind().description()),
                    ..Anchor::default()
                });
            }
            for surface in contents(stage)
                .into_iter()
                .filter_map(|node| node.try_cast::<FootstepSurface>().ok())
            {
                let path = path(&surface.clone().upcast());
                scene.anchors.push(Anchor::of_floor(path, surface.bind().description()));
            }
        }),
    )
}

/// The edits that make `stage` as the file has it, and whether it has anchors. Without, they add it.
/// A node that `history` holds as deleted is brought back whole.
pub fn restore(
    stage: &Gd<Node>,
    Loaded { mut root, scene, named }: Loaded,
    history: &History,
) -> (Vec<Edit>, bool) {
    if scene.anchors.is_empty() {
        let name = format!("{LOADED}{}", root.get_name());
        root.set_name(&name);
        return (vec![Edit::add(root, stage)], false);
    }
    named.values().for_each(|loaded| repath_mappings(loaded, &named, &scene.anchors));
    let mut restoration =
        Restoration { stage, history, edits: Vec::new(), by_path: HashMap::new() };
    let mut settled = HashMap::new();
    for anchor in &scene.anchors {
        let surface = anchor.surface.as_ref().map(|_| FootstepSurface::new_alloc().upcast());
        surface.as_ref().inspect(|surface| root.clone().add_child(*surface));
        let node = surface
            .as_ref()
            .or(named.get(&anchor.name))
            .and_then(|loaded| restoration.settle(anchor, loaded));
        settled.extend(node.map(|node| (&anchor.name, node)));
    }
    let Restoration { mut edits, by_path, .. } = restoration;
    for ends in scene.connections.iter().map(|connection| &connection.head) {
        for (end, name) in [("source", &ends.source), ("sink", &ends.sink)] {
            let line =
                settled.get(&ends.name).filter(|line| !line.is_inside_tree() || !is_fixed(line));
            edits.extend(
                line.map(|line| Edit::set(line, end, settled.get(name).cloned().to_variant())),
            );
        }
    }
    let kept = Vec::from_iter(by_path.into_values());
    // What was loaded for a node that is still there may hang under one that was not.
    let remade = named.values().filter(|node| kept.contains(node));
    for mut spare in
        Vec::from_iter(remade.flat_map(|node| Vec::from_iter(node.get_children().iter_shared())))
    {
        spare.get_parent().iter_mut().for_each(|parent| parent.remove_child(&spare));
        spare.queue_free();
    }
    root.free();
    let gone = Vec::from_iter(contents(stage).into_iter().filter(|node| !kept.contains(node)));
    (removal(&gone, &kept).into_iter().chain(edits).collect(), true)
}

/// Makes the paths in the mappings of `loaded` those of the level, and not of the file's flatter tree.
fn repath_mappings(loaded: &Gd<Node>, named: &HashMap<String, Gd<Node>>, anchors: &[Anchor]) {
    let path = |node: &Gd<Node>| {
        anchors
            .iter()
            .find(|anchor| named.get(&anchor.name) == Some(node))
            .map(|anchor| &anchor.path)
    };
    for mut mapping in mappings_of(loaded).unwrap_or_default() {
        let source = mapping.bind().source_for(loaded).ok().filter(|source| source != loaded);
        if let Some((from, to)) = path(loaded).zip(source.as_ref().and_then(path)) {
            mapping.bind_mut().source =
                NodePath::from(&format!("{}{to}", "../".repeat(from.split('/').count())));
        }
    }
}

struct Restoration<'a> {
    stage: &'a Gd<Node>,
    history: &'a History,
    edits: Vec<Edit>,
    /// All that the file has an anchor for, whether or not it is in the level yet.
    by_path: HashMap<&'a str, Gd<Node>>,
}

impl<'a> Restoration<'a> {
    fn find(&self, path: &str) -> Option<Gd<Node>> {
        let own = || {
            self.stage
                .get_node_or_null(path)
                .filter(|node| node == self.stage || self.stage.is_ancestor_of(node))
        };
        self.by_path.get(path).cloned().or_else(own)
    }

    /// Finds or makes the node for `anchor`, and gives it the settings of `loaded`.
    fn settle(&mut self, anchor: &'a Anchor, loaded: &Gd<Node>) -> Option<Gd<Node>> {
        let (above, name) = anchor.path.rsplit_once('/').unwrap_or((".", &anchor.path));
        let is_alike = |node: &Gd<Node>| node.get_class() == loaded.get_class();
        if anchor.worn {
            return on_player().filter(is_alike).min_by_key(|node| node.get_name() != name);
        }
        let (old, parent) = (
            self.find(&anchor.path).filter(is_alike),
            self.find(above).unwrap_or(self.stage.clone()),
        );
        let node = old
            .clone()
            .or_else(|| self.history.deleted(&parent, name).filter(is_alike))
            .unwrap_or_else(|| {
                let mut node = loaded.clone();
                node.set_owner(Gd::null_arg());
                node.get_parent().iter_mut().for_each(|parent| parent.remove_child(&node));
                node.set_name(name);
                node
            });
        self.by_path.insert(&anchor.path, node.clone());
        if old.as_ref().is_some_and(|node| is_fixed(node) || is_on_player(node)) {
            return old;
        }
        self.edits.extend(old.is_none().then(|| Edit::add(node.clone(), &parent)));
        if let Ok(floor) = node.clone().try_cast::<FootstepSurface>() {
            let wanted = anchor.floor(floor.bind().description())?;
            let mut scratch =
                crate::describe::filled(FootstepSurface::new_alloc(), &wanted).upcast::<Node>();
            let names = tables::FOOTSTEP_SURFACE.properties.iter().map(|property| property.name);
            self.edits.extend(names.map(|name| Edit::set(&node, name, scratch.get(name))));
            scratch.queue_free();
        } else {
            self.edits.extend(differences(loaded, &node));
        }
        let material = node.clone().try_cast::<SoundNode>().map(|sound| {
            sound.bind().material.as_ref().map(|material| material.bind().description())
        });
        if material.is_ok_and(|material| material != anchor.material) {
            self.edits.push(Edit::set(
                &node,
                "material",
                anchor.material.as_ref().map(SoundMaterial::of).to_variant(),
            ));
        }
        let mut above = std::iter::successors(Some(parent), |node| node.get_parent());
        for (moved, numbers) in
            [(Some(node.clone()), anchor.transform), (above.find(colliders::is_body), anchor.body)]
        {
            let transform = numbers.map(|numbers| from_affine(Affine3A::from_cols_array(&numbers)));
            self.edits.extend(
                moved
                    .zip(transform)
                    .map(|(moved, transform)| Edit::set(&moved, "transform", transform)),
            );
        }
        Some(node)
    }
}

/// The edits that give `node` the settings of the one that was `loaded` for it.
fn differences(loaded: &Gd<Node>, node: &Gd<Node>) -> Vec<Edit> {
    let Some(table) = tables::of_class(&loaded.get_class().to_string()) else { return Vec::new() };
    // A stream that the file could not hold stays.
    let is_made_live = |name: &str| {
        loaded.get(name).is_nil()
            && node
                .get(name)
                .try_to::<Gd<AudioStream>>()
                .is_ok_and(|stream| stream.get_length() <= 0.0)
    };
    // What a scene file does not hold stays as the level has it. Connections get their ends later.
    let is_restored = |property: &&Property| match property.kind {
        Kind::Node(_) => false,
        // The first version of the format has no crumples.
        Kind::Resource("SoundCrumple") => !loaded.get(property.name).is_nil(),
        _ => table.files_hold(property),
    };
    let names = table.properties.iter().filter(is_restored).map(|property| property.name);
    let changed = names.filter(|&name| loaded.get(name) != node.get(name) && !is_made_live(name));
    let edits = Vec::from_iter(changed.map(|name| Edit::set(node, name, loaded.get(name))));
    match node.clone().try_cast::<SoundNode>() {
        Ok(sound) if loaded != node && (!is_made_live("stream") || !node.is_inside_tree()) => {
            let plays = loaded.get("autoplay").booleanize()
                && (is_made_live("stream") || !loaded.get("stream").is_nil());
            Edit::restarting(&sound, edits, plays)
        }
        _ => edits,
    }
}
