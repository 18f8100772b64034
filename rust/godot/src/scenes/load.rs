//! Builds nodes from a scene file.

use std::collections::HashMap;

use clangor_engine::scene::{Entry, Place, Scene};
use godot::prelude::*;

use super::read::SceneFiles;
use super::walls;
use crate::classes::{SoundConnection, SoundListener, SoundMapping, SoundNode, SoundRoom};
use crate::describe::filled;

pub struct Loaded {
    /// It holds all of the scene, and is not in the tree.
    pub root: Gd<Node3D>,
    pub scene: Scene,
    /// By their names in the file.
    pub named: HashMap<String, Gd<Node>>,
}

pub fn build(
    SceneFiles { scene, streams, patches, hrtfs, responses, meshes }: SceneFiles,
) -> Loaded {
    let mut placed = Vec::<Gd<Node3D>>::new();
    for ((Entry { head, body, .. }, stream), patch) in scene.nodes.iter().zip(streams).zip(patches)
    {
        let mut node = filled(filled(SoundNode::new_alloc(), body), &head.shown);
        node.bind_mut().stream = stream;
        node.bind_mut().patch = patch;
        node.bind_mut().crush(body.crush);
        placed.push(node.upcast());
    }
    for (entry, file) in scene.listeners.iter().zip(hrtfs) {
        let mut listener = filled(SoundListener::new_alloc(), &entry.body);
        listener.bind_mut().hrtf_file = file;
        placed.push(listener.upcast());
    }
    for (entry, response) in scene.rooms.iter().zip(responses) {
        let mut room = filled(SoundRoom::new_alloc(), &entry.body);
        room.bind_mut().impulse_response = response;
        placed.push(room.upcast());
    }
    placed.extend(
        scene.walls.iter().zip(meshes).map(|(wall, mesh)| walls::body(&wall.body, mesh).upcast()),
    );
    let places =
        scene.places().map(|place| place.0).chain(scene.walls.iter().map(|wall| &wall.head));
    for (Place { name, position, rotation_degrees, .. }, node) in places.zip(&mut placed) {
        node.set_name(if name.is_empty() { "Wall" } else { name });
        node.set_position(Vector3::from_array(*position));
        node.set_rotation_degrees(Vector3::from_array(*rotation_degrees));
    }
    assemble(scene, placed.into_iter().map(Gd::upcast).collect())
}

/// `placed` are in the order of [`Scene::places`], and then of the walls.
fn assemble(scene: Scene, mut placed: Vec<Gd<Node>>) -> Loaded {
    let walls = placed.split_off(placed.len() - scene.walls.len());
    let mut root = Node3D::new_alloc();
    root.set_name(&GString::from(
        &*scene.path.file_stem().unwrap_or("Scene".as_ref()).to_string_lossy(),
    ));
    let mut named: HashMap<_, _> =
        scene.places().map(|place| place.0.name.clone()).zip(placed).collect();
    let own = scene.places().map(|(place, _)| (place, named[place.name.as_str()].clone()));
    for (place, node) in own.chain(scene.walls.iter().map(|wall| &wall.head).zip(walls)) {
        let mut parent =
            named.get(place.parent.as_str()).cloned().unwrap_or_else(|| root.clone().upcast());
        parent.add_child_ex(&node).force_readable_name(true).done();
    }
    for Entry { head, body, .. } in &scene.connections {
        let mut connection = filled(SoundConnection::new_alloc(), body);
        if !head.name.is_empty() {
            connection.set_name(&head.name);
        }
        connection.bind_mut().show_line = head.show_line;
        connection.set("source", &named[head.source.as_str()].to_variant());
        connection.set("sink", &named[head.sink.as_str()].to_variant());
        root.add_child_ex(&connection).force_readable_name(true).done();
        named.insert(head.name.clone(), connection.upcast());
    }
    for Entry { head, body, .. } in &scene.mappings {
        let (mut mapping, mut target) =
            (filled(SoundMapping::new_gd(), body), named[head.target.as_str()].clone());
        if !head.source.is_empty() {
            mapping.bind_mut().source = target.get_path_to(&named[head.source.as_str()]);
        }
        let mut all: crate::classes::Mappings = target.get("mappings").to();
        all.push(Some(&mapping));
        target.set("mappings", &all.to_variant());
    }
    // So that it can be packed as a Godot scene.
    for mut node in root.find_children_ex("*").owned(false).done().iter_shared() {
        node.set_owner(&root);
    }
    Loaded { root, scene, named }
}
