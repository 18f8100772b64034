//! Saves what a player has made of a level, and puts it back on to the level's own nodes.

use clangor_engine::Error;
use clangor_engine::scene::{Anchor, Scene};
use godot::classes::ClassDb;
use godot::prelude::*;

use super::load::{Loaded, build};
use super::save::{members, save_with};
use crate::classes::{FootstepSurface, SoundConnection, SoundMaterial, SoundNode, mappings_of};
use crate::editing::actions::removal;
use crate::editing::history::Edit;
use crate::editing::targets::subject;

/// What a scene file does not hold, or holds in another form, stays as the level has it.
const KEPT: [&str; 7] =
    ["material", "crumple", "mappings", "animation_player", "animation", "source", "sink"];

fn surfaces(stage: &Gd<Node>) -> Vec<Gd<FootstepSurface>> {
    let all = stage.find_children_ex("*").type_("FootstepSurface").owned(false).done();
    all.iter_shared().filter_map(|it| it.try_cast().ok()).collect()
}

/// Saves a scene file with an anchor for every node and surface that is not part of the `player`.
pub fn save_level(stage: &Gd<Node>, player: &Gd<Node3D>, path: &GString) -> Result<(), Error> {
    save_with(
        stage,
        path,
        Some(&|scene: &mut Scene, named: Vec<(String, Gd<Node>)>| {
            let path = |node: &Gd<Node>| stage.get_path_to(node).to_string();
            for (name, node) in named.iter().filter(|it| mappings_of(&it.1).is_some()) {
                let moved = node
                    .clone()
                    .try_cast()
                    .ok()
                    .filter(|_| !player.is_ancestor_of(node))
                    .and_then(|it| subject(&it));
                let material = node
                    .clone()
                    .try_cast::<SoundNode>()
                    .ok()
                    .and_then(|it| it.bind().material.clone());
                scene.anchors.push(Anchor {
                    name: name.clone(),
                    path: path(node),
                    transform: moved
                        .map(|it| crate::convert::affine(it.get_transform()).to_cols_array()),
                    material: material.map(|it| it.bind().describe()),
                    surface: None,
                });
            }
            for surface in surfaces(stage) {
                let (path, own) = (path(&surface.clone().upcast()), surface.bind());
                scene.anchors.push(Anchor {
                    path,
                    surface: Some((own.preset.to_string(), own.blend)),
                    ..Anchor::default()
                });
            }
        }),
    )
}

/// The edits that make `stage` as the file has it. With a file that has no anchors, they add it.
pub fn restore(stage: &Gd<Node>, player: &Gd<Node3D>, path: &GString) -> Result<Vec<Edit>, Error> {
    let Loaded { root, scene, mut named } = build(path, &[])?;
    if scene.anchors.is_empty() {
        return Ok(vec![Edit::add(root, stage)]);
    }
    let (mut edits, mut kept) = (Vec::new(), Vec::new());
    // Nodes that the level lacks are found by path too, once they are made.
    let mut made = Vec::<(String, Gd<Node>)>::new();
    for anchor in &scene.anchors {
        let find = |path: &str| {
            let own = made.iter().find(|it| it.0 == path).map(|it| it.1.clone());
            own.or_else(|| {
                stage.get_node_or_null(path).filter(|it| it == stage || stage.is_ancestor_of(it))
            })
        };
        let twin = match (named.get(&anchor.name), &anchor.surface) {
            (_, Some(_)) => FootstepSurface::new_alloc().upcast(),
            (Some(twin), _) => twin.clone(),
            _ => continue,
        };
        let (above, name) = anchor.path.rsplit_once('/').unwrap_or((".", &anchor.path));
        let (old, parent) =
            (find(&anchor.path).filter(|it| it.get_class() == twin.get_class()), find(above));
        let node = match old.clone() {
            Some(old) if player.is_ancestor_of(&old) => old,
            Some(old) if anchor.surface.is_some() => old,
            Some(old) => {
                edits.extend(differences(&twin, &old));
                old
            }
            None => {
                let mut node = twin.clone();
                node.set_owner(Gd::null_arg());
                node.get_parent().iter_mut().for_each(|it| it.remove_child(&node));
                node.set_name(name);
                made.push((anchor.path.clone(), node.clone()));
                edits.push(Edit::add(node.clone(), parent.as_ref().unwrap_or(stage)));
                node
            }
        };
        if let Some((preset, blend)) = &anchor.surface {
            edits.extend([
                Edit::set(&node, "preset", preset.as_str()),
                Edit::set(&node, "blend", *blend),
            ]);
            old.inspect(|_| twin.clone().free());
        } else if !player.is_ancestor_of(&node) {
            edits.extend(placing(anchor, &node, parent.filter(|_| old.is_none())));
        }
        named.insert(anchor.name.clone(), node.clone());
        kept.push(node);
    }
    for ends in scene.connections.iter().map(|it| &it.head) {
        if let Some(line) = named.get(&ends.name).filter(|it| kept.contains(it)) {
            for (end, name) in [("source", &ends.source), ("sink", &ends.sink)] {
                let node = named.get(name).filter(|it| kept.contains(it)).cloned();
                line.clone().cast::<SoundConnection>().set(end, &node.to_variant());
            }
        }
    }
    let mut gone = members(stage);
    gone.retain(|it| mappings_of(it).is_some());
    gone.extend(surfaces(stage).into_iter().map(Gd::upcast));
    gone.retain(|it| {
        !kept.contains(it)
            && it != stage
            && !player.is_ancestor_of(it)
            && !it.is_ancestor_of(player)
    });
    // What was loaded for a node that is still there may hang under one that was not.
    for mut spare in kept
        .iter()
        .filter(|it| !it.is_inside_tree())
        .flat_map(|it| it.get_children().iter_shared().collect::<Vec<_>>())
    {
        spare.get_parent().iter_mut().for_each(|it| it.remove_child(&spare));
        spare.queue_free();
    }
    root.free();
    Ok(removal(&gone).into_iter().chain(edits).collect())
}

/// Sets the material and the place. A node that is not yet in the level is to go under `parent`.
fn placing(anchor: &Anchor, node: &Gd<Node>, parent: Option<Gd<Node>>) -> Vec<Edit> {
    let mut edits = Vec::new();
    if let Ok(sound) = node.clone().try_cast::<SoundNode>()
        && sound.bind().material.as_ref().map(|it| it.bind().describe()) != anchor.material
    {
        edits.push(Edit::set(
            node,
            "material",
            anchor.material.as_ref().map(SoundMaterial::of).to_variant(),
        ));
    }
    let Ok(own) = node.clone().try_cast::<Node3D>() else { return edits };
    let body = parent.filter(crate::runtime::physics::is_body);
    edits.extend(body.as_ref().map(|_| Edit::set(node, "transform", Transform3D::IDENTITY)));
    let moved = body.map_or_else(|| subject(&own), |it| it.try_cast().ok());
    if let Some((moved, numbers)) = moved.zip(anchor.transform) {
        let transform = crate::convert::from_affine(glam::Affine3A::from_cols_array(&numbers));
        edits.push(Edit::set(&moved, "transform", transform));
    }
    edits
}

/// The edits that give `node` the settings of its `twin`.
fn differences(twin: &Gd<Node>, node: &Gd<Node>) -> Vec<Edit> {
    let own = ClassDb::singleton()
        .class_get_property_list_ex(&StringName::from(&twin.get_class()))
        .no_inheritance(true)
        .done();
    let names = own.iter_shared().map(|it| it.get_or_nil("name").to_string());
    // A stream that the file could not hold stays.
    let is_made_live = |name: &str| {
        let stream = node.get(name).try_to::<Gd<godot::classes::AudioStream>>();
        twin.get(name).is_nil() && stream.is_ok_and(|it| it.get_length() <= 0.0)
    };
    let mut changed = Vec::from_iter(names.filter(|name| {
        !KEPT.contains(&name.as_str()) && twin.get(name) != node.get(name) && !is_made_live(name)
    }));
    // The stream starts as the other properties say.
    changed.sort_by_key(|name| name == "stream");
    changed.iter().map(|name| Edit::set(node, name, twin.get(name))).collect()
}
