//! Works out the acoustics of a scene that is not running, for the editor to draw.

use std::rc::Rc;

use clangor_engine::acoustics::{DEFAULT_BUDGET, Edit, Request, Sink, Solid, Solver, Source};
use godot::prelude::*;

use super::{Lining, Outlines, Part, Sketch, is_on_layers, stands_in_the_way};
use crate::classes::SoundNode;
use crate::convert::{affine, vec3};
use crate::describe::Describe;
use crate::rules::{Book, Judge, SoundRules, own_voice};
use crate::{colliders, settings};

/// What is heard at `ear` of the nodes under `root`, which is in the tree. It takes as long as loading the level does.
pub fn preview(root: &Gd<Node>, ear: Vector3) -> Sketch {
    let nodes = Vec::from_iter(
        [root.clone()]
            .into_iter()
            .chain(root.find_children_ex("*").owned(false).done().iter_shared()),
    );
    let rules = nodes
        .iter()
        .filter_map(|node| node.clone().try_cast::<SoundRules>().ok()?.bind().settings());
    let (mut judge, mut outlines, layers) =
        (Judge::new(rules.map(Book::new).collect()), Outlines::default(), settings::wall_layers());
    let (mut solids, mut sources) = (Vec::new(), Vec::new());
    for node in nodes.into_iter().filter_map(|node| node.try_cast::<Node3D>().ok()) {
        if let Ok(sound) = node.clone().try_cast::<SoundNode>() {
            let is_wall_voice = colliders::body_above(&sound)
                .is_some_and(|body| own_voice(&body) == Some(sound.clone()));
            sources.extend((!is_wall_voice).then(|| Source {
                sink: 0,
                position: vec3(sound.get_global_position()),
                level: 1.0,
            }));
        } else if stands_in_the_way(&node.clone().upcast(), 1.0) && is_on_layers(&node, layers) {
            let own = own_voice(&node).map(|voice| {
                voice
                    .bind()
                    .material
                    .as_ref()
                    .map(|own| own.bind().description())
                    .unwrap_or_default()
            });
            let lining =
                Lining::new(own.as_ref(), judge.rule_on(Some(&node)).map(Rc::new).as_ref());
            for mut part in Part::all(&node) {
                let Some((frame, _)) = part.place() else { continue };
                part.refresh(&mut outlines);
                solids.push(Edit::Set(Solid {
                    transform: affine(frame),
                    pieces: part.pieces(frame, &lining, &mut outlines),
                }));
            }
        }
    }
    let request = Request {
        budget: DEFAULT_BUDGET,
        edits: (0..).zip(solids).collect(),
        sinks: [(0, Sink { position: vec3(ear), is_listener: true, has_reverb: true })].into(),
        sources: (0..).zip(sources).collect(),
        wants_drawing: true,
        ..Request::default()
    };
    Sketch::of(&Solver::default().settle(request).drawing.unwrap_or_default())
}
