//! Another performer: a head, two hands, a name, a voice and four feet.

use clangor_engine::{NodeId, Surface};
use clangor_link::session::event::Tread;
use clangor_link::session::message::Pose;
use godot::classes::base_material_3d::BillboardMode;
use godot::classes::{BoxMesh, Label3D, Mesh, MeshInstance3D, SphereMesh, StandardMaterial3D};
use godot::prelude::*;

use super::mirror::LOCAL;
use super::sending::stance_of;
use crate::classes::SoundNode;
use crate::convert::{placed, stance};
use crate::editing::targets::FIXED;
use crate::parts::{HiddenChild, label};
use crate::runtime::Runtime;
use crate::worlds;

/// Playing together gets hard past this, in s.
pub const TOO_LATE: f32 = 0.05;
/// A pose is approached with this time constant, in s.
const EASING: f32 = 0.04;
const PARTS: [&str; 3] = ["Head", "Left", "Right"];

#[derive(Default)]
pub struct Avatar {
    pub root: HiddenChild<Node3D>,
    /// Whether its voice has been started, and whether it has been warned of.
    pub speaks: bool,
    pub is_late: bool,
    feet: [Option<NodeId>; 4],
    voice: Option<InstanceId>,
    bus: StringName,
}

fn solid(mesh: Gd<Mesh>, colour: Color, place: Vector3) -> Gd<MeshInstance3D> {
    let (mut solid, mut material) = (MeshInstance3D::new_alloc(), StandardMaterial3D::new_gd());
    material.set_albedo(colour);
    material.set_roughness(0.45);
    solid.set_mesh(&mesh);
    solid.set_material_override(&material);
    solid.set_position(place);
    solid
}

fn make(peer: i32) -> Gd<Node3D> {
    let (mut root, colour) =
        (Node3D::new_alloc(), Color::from_hsv((f64::from(peer) * 0.618).fract(), 0.5, 0.95));
    root.set_as_top_level(true);
    [LOCAL, FIXED].into_iter().for_each(|group| root.add_to_group(group));
    for (name, radius) in PARTS.into_iter().zip([0.11, 0.04, 0.04]) {
        let (mut part, mut ball) = (Node3D::new_alloc(), SphereMesh::new_gd());
        ball.set_radius(radius);
        ball.set_height(2.2 * radius);
        let mut shape = solid(ball.upcast(), colour, Vector3::ZERO);
        shape.set_name("Shape");
        part.set_name(name);
        part.hide();
        part.add_child(&shape);
        root.add_child(&part);
        if name == PARTS[0] {
            let (mut visor, mut voice, mut title) =
                (BoxMesh::new_gd(), SoundNode::new_alloc(), label(0.0011));
            visor.set_size(Vector3::new(0.18, 0.075, 0.09));
            shape.add_child(&solid(
                visor.upcast(),
                Color::from_rgb(0.08, 0.09, 0.12),
                Vector3::new(0.0, 0.02, -0.075),
            ));
            voice.set_name("Voice");
            title.set_name("Title");
            title.set_billboard_mode(BillboardMode::ENABLED);
            title.set_position(Vector3::UP * 0.24);
            part.add_child(&voice);
            shape.add_child(&title);
        }
    }
    root
}

impl Avatar {
    /// Returns the node that its voice leaves from.
    pub fn show(
        &mut self,
        (parent, frame, is_drawn): (&Gd<Node>, Transform3D, bool),
        (peer, name, latency): (i32, &str, f32),
        poses: [Option<Pose>; 3],
        duration: f32,
    ) -> Option<InstanceId> {
        let root = self.root.keep(parent, true, || make(peer))?;
        root.set_transform(frame);
        for (name, pose) in PARTS.into_iter().zip(poses) {
            let Some(mut part) = root.try_get_node_as::<Node3D>(name) else { continue };
            if let Some(pose) = pose {
                let share = if part.is_visible() { 1.0 - (-duration / EASING).exp() } else { 1.0 };
                let (mut now, aim) = (stance(part.get_transform()), stance_of(&pose));
                now.position = now.position.lerp(aim.position, share);
                now.rotation = now.rotation.slerp(aim.rotation, share);
                part.set_transform(placed(now));
            }
            part.set_visible(pose.is_some());
            part.try_get_node_as::<Node3D>("Shape")
                .into_iter()
                .for_each(|mut shape| shape.set_visible(is_drawn));
        }
        if let Some(mut title) = root.try_get_node_as::<Label3D>("Head/Shape/Title") {
            let warning = if latency > TOO_LATE { ", too slow to play in time" } else { "" };
            title.set_text(&format!("{name}\n{:.0} ms{warning}", 1e3 * latency));
            title.set_modulate(if latency > TOO_LATE {
                Color::from_rgb(1.0, 0.45, 0.35)
            } else {
                Color::WHITE
            });
        }
        self.voice = root.get_node_or_null("Head/Voice").map(|voice| voice.instance_id());
        self.voice
    }

    /// Chooses the audio bus of its voice and its steps.
    pub fn send_to(&mut self, bus: &StringName) {
        let voice = self.voice.and_then(|id| Gd::<SoundNode>::try_from_instance_id(id).ok());
        if let Some(mut voice) = voice.filter(|voice| voice.bind().bus != *bus) {
            voice.set("bus", &bus.to_variant());
        }
        self.bus = bus.clone();
    }

    /// Plays `tread`, whose position is in the world, at `time`.
    pub fn step(&mut self, tread: &Tread, surface: &Surface, time: f64, runtime: &mut Runtime) {
        let Runtime { engine, buses, .. } = runtime;
        let foot = &mut self.feet[usize::from(tread.print)];
        *foot = foot.or_else(|| engine.add_node(tread.position).ok());
        if let Some((node, wearer)) = foot.zip(tread.wearer()) {
            let voice = wearer.voice(
                surface,
                tread.footfall,
                tread.gain,
                engine.rate() as f32,
                engine.random(),
            );
            buses.send(engine, node, &self.bus);
            let root = self.root.get().filter(|root| root.is_inside_tree());
            engine.set_node_world(node, root.map_or(worlds::MAIN, |root| worlds::world_of(root)));
            engine.place_node(node, tread.position, time);
            engine.play(node, time, voice);
        }
    }
}

impl Drop for Avatar {
    fn drop(&mut self) {
        for node in self.feet.into_iter().flatten() {
            crate::runtime::with(|runtime| runtime.engine.release_node(node));
        }
    }
}
