//! Draws what nodes and connections are asked to show. This runs between ticks, since adding a child
//! or seeking an animation can run a script.

mod node;

use std::cell::RefCell;

use clangor_interaction::display::activity;
use godot::classes::MeshInstance3D;
use godot::prelude::*;

pub use self::node::NODE_RADIUS;
use self::node::NodeDisplays;
use crate::classes::{SoundConnection, SoundNode};
use crate::describe::Describe;
use crate::parts::{self, HiddenChild, glowing, instance};
use crate::registry::{Entry, Registry};
use crate::tree::is_present;

const LINE_COLOUR: Color = Color::from_rgb(0.55, 1.0, 0.8);
/// How long an arrow takes from source to sink, in s.
const JOURNEY: f32 = 2.0;

/// Arrows travel along it while its source sounds, and stand dim while that is silent.
#[derive(Default)]
struct Line {
    rod: HiddenChild<MeshInstance3D>,
    arrows: [HiddenChild<MeshInstance3D>; 4],
    travelled: f32,
}

#[derive(Default)]
struct Displays {
    nodes: Registry<SoundNode, NodeDisplays>,
    lines: Registry<SoundConnection, Line>,
}

thread_local! {
    static DISPLAYS: RefCell<Displays> = RefCell::default();
}

pub fn forget_all() {
    drop(DISPLAYS.take());
}

/// After a tick of `duration` seconds, with the nodes that came before it or may have displays.
pub fn update(arrivals: &[Gd<Node>], duration: f32) {
    let Displays { mut nodes, mut lines } = DISPLAYS.take();
    for node in arrivals.iter().filter(|node| is_present(node)) {
        nodes.register(node, |sound| {
            sound.bind().needs_update_each_tick().then(NodeDisplays::default)
        });
        lines.register(node, |_| Some(Line::default()));
    }
    nodes.prune(|_, _| {});
    lines.prune(|_, _| {});
    nodes.update_each("its display", |Entry { node, state, problem_log }| {
        if !is_present(node) {
            return;
        }
        let shown = node.bind().describe();
        match &shown {
            Ok(shown) if node.bind().shows_anything() => state.update(node, shown),
            _ => *state = NodeDisplays::default(),
        }
        let problem = node::scrub(node)
            .err()
            .map(|error| error.to_string())
            .or(shown.err().map(|error| error.to_string()));
        if is_present(node) {
            problem_log.set(node, problem);
        }
    });
    lines.update_each("its line", |Entry { node, state, .. }| {
        if is_present(node) {
            state.update(node, duration);
        }
    });
    DISPLAYS.set(Displays { nodes, lines });
}

impl Line {
    fn update(&mut self, node: &Gd<SoundConnection>, duration: f32) {
        let ends = Some(node.bind())
            .filter(|connection| connection.show_line)
            .and_then(|connection| connection.get_source().zip(connection.get_sink()));
        let Some((source, sink)) =
            ends.filter(|(source, sink)| is_present(source) && is_present(sink))
        else {
            *self = Self::default();
            return;
        };
        let (from, to) = (source.get_global_position(), sink.get_global_position());
        let flow = activity(source.bind().held_level_db);
        let colour = LINE_COLOUR.with_alpha(0.3 + 0.7 * flow);
        self.travelled =
            (self.travelled + if flow > 0.0 { duration / JOURNEY } else { 0.0 }).fract();
        let lay = |part: &mut HiddenChild<MeshInstance3D>, radii: [f32; 2], from, to| {
            let make = || instance(Some(&parts::rod(radii[0], radii[1])), &glowing(colour));
            if let Some(rod) = part.keep(node, true, make) {
                parts::tint(rod, colour);
                parts::stretch(rod, from, to);
            }
        };
        lay(&mut self.rod, [0.003; 2], from, to);
        let count = self.arrows.len() as f32;
        for (index, arrow) in self.arrows.iter_mut().enumerate() {
            let tail = from.lerp(to, (self.travelled + (index as f32 + 0.5) / count).fract());
            lay(arrow, [0.018, 0.0], tail, tail.move_toward(to, 0.06));
        }
    }
}
