//! One tick of a `SoundManipulator`: what is targeted, and where what is held goes.

mod mouse_control;

use clangor_interaction::manipulation::{head_focus, refocused};
use clangor_interaction::selection::{Candidate, Technique};
use clangor_interaction::{Confirmation, Hand, Manipulator, Manner};
use glam::Affine3A;
use godot::classes::RigidBody3D;
use godot::prelude::*;

pub use self::mouse_control::MouseControl;
use super::history::{Edit, Step};
use super::targets::{GRABBED, Targets, find, subject};
use crate::classes::{SoundBody, SoundNode};
use crate::convert::{affine, from_affine};
use crate::overlays::{Mark, Markers};
use crate::rig::Rig;
use crate::tree::is_present;

/// Something that is being moved.
struct Held {
    node: Gd<Node3D>,
    /// Where it was, in the player's frame and in its parent's.
    start: Affine3A,
    before: Transform3D,
    /// Whether it is a body that was frozen for this.
    thaws: bool,
}

/// What the node has to do once nothing is bound.
#[derive(Default)]
pub struct Changes {
    pub edits: Vec<Edit>,
    pub finished: Vec<Step>,
    pub selection_changed: bool,
    pub grabbed: Vec<Gd<Node3D>>,
    pub released: Vec<Gd<Node3D>>,
}

#[derive(Default)]
pub struct Grabbing {
    pub manipulator: Manipulator,
    pub mouse_control: MouseControl,
    announced: Vec<i64>,
    held: Vec<Held>,
    /// The number of the hold that they are in.
    hold: u64,
    /// Each factor as it was before the roll that is going on.
    focused: Vec<Edit>,
    head_focus: Option<f32>,
    markers: Markers,
}

/// The factor that a roll changes.
fn factor_of(node: &Gd<Node3D>) -> String {
    let facing = node
        .clone()
        .try_cast::<SoundNode>()
        .map(|sound| sound.bind().display_direction.to_string());
    format!("{}_factor", facing.unwrap_or("sensitivity".into()))
}

impl Grabbing {
    pub fn selection(&self) -> Vec<Gd<Node3D>> {
        self.manipulator.selection.iter().copied().filter_map(find).collect()
    }

    /// `hands` are those that are free to take part.
    pub fn advance(
        &mut self,
        (node, stage, rig): (&Gd<Node3D>, &Gd<Node>, &Rig),
        mut hands: [Option<Hand>; 2],
        mut manner: Manner,
        duration: f32,
    ) -> Changes {
        let mut targets = Targets::new(rig, stage);
        if rig.by_mouse {
            manner.technique = Technique::Ray;
            hands = self.mouse_control.hands(rig, &mut manner);
        }
        for (hand, reach) in hands.iter().zip(&mut manner.reach) {
            let Some(ray) = hand.map(|hand| manner.technique.ray(rig.head.position, &hand)) else {
                continue;
            };
            let (hit, clear) = targets.cast(ray, *reach);
            *reach = if manner.technique == Technique::FramingHands { *reach } else { clear };
            // All of a body can be aimed at, and not only its middle.
            if let Some((id, hit)) = hit.as_ref().and_then(|hit| Some((targets.voice(hit)?, hit))) {
                let moves = find(id).and_then(|node| subject(&node)).is_some();
                for own in targets.all.iter_mut().filter(|candidate| candidate.id == id && moves) {
                    own.radius = own.radius.max(own.position.distance(rig.local(hit.position)));
                }
            }
        }
        self.manipulator.advance(rig.head, hands, &targets.all, &manner, duration);
        let wheel_focus = if rig.by_mouse {
            self.mouse_control.apply_wheel(rig, &mut self.manipulator)
        } else {
            None
        };

        let mut changes = Changes::default();
        if self.announced != self.manipulator.selection {
            self.announced.clone_from(&self.manipulator.selection);
            changes.selection_changed = true;
        }
        self.carry(rig, &mut changes);
        self.focus(wheel_focus.or(self.manipulator.focus), &mut changes);
        self.mark(node, rig, &hands, &targets.all, &manner);
        changes
    }

    fn carry(&mut self, rig: &Rig, changes: &mut Changes) {
        let is_new = std::mem::replace(&mut self.hold, self.manipulator.holds) != self.hold;
        let Some(hold) = self.manipulator.hold.filter(|_| !is_new || self.held.is_empty()) else {
            return self.let_go(changes);
        };
        if self.held.is_empty() {
            let mut all = Vec::from_iter(self.selection().iter().filter_map(subject));
            all.retain(|node| !node.is_ancestor_of(&rig.root));
            for node in
                all.iter().filter(|node| !all.iter().any(|other| other.is_ancestor_of(*node)))
            {
                if self.held.iter().all(|held| held.node != *node) {
                    let start = rig.frame().inverse() * affine(node.get_global_transform());
                    let thaws = node.get("freeze") == false.to_variant();
                    changes.edits.extend(thaws.then(|| Edit::set(node, "freeze", true)));
                    node.clone().add_to_group(GRABBED);
                    changes.grabbed.push(node.clone());
                    self.held.push(Held {
                        node: node.clone(),
                        start,
                        before: node.get_transform(),
                        thaws,
                    });
                }
            }
        }
        for Held { node, start, .. } in self.held.iter().filter(|held| is_present(&held.node)) {
            let mut wanted = from_affine(rig.frame() * hold.motion() * *start);
            // Godot's own physics cannot scale a body.
            if node.clone().try_cast::<RigidBody3D>().is_ok() {
                wanted.basis = wanted.basis.orthonormalized();
            }
            changes
                .edits
                .extend(wanted.is_finite().then(|| Edit::set(node, "global_transform", wanted)));
        }
    }

    /// Leaves what is held where it is, at rest.
    pub fn let_go(&mut self, changes: &mut Changes) {
        let mut edits = Vec::new();
        for Held { node, before, thaws, .. } in
            self.held.drain(..).filter(|held| held.node.is_instance_valid())
        {
            if thaws {
                changes.edits.push(Edit::set(&node, "freeze", false));
                let is_body =
                    node.clone().try_cast::<SoundBody>().is_ok() || node.is_class("RigidBody3D");
                let still = ["linear_velocity", "angular_velocity"]
                    .map(|velocity| Edit::set(&node, velocity, Vector3::ZERO));
                changes.edits.extend(still.into_iter().filter(|_| is_body));
            }
            edits.extend(
                (!affine(before).abs_diff_eq(affine(node.get_transform()), 1e-4))
                    .then(|| Edit::set(&node, "transform", before)),
            );
            node.clone().remove_from_group(GRABBED);
            changes.released.push(node);
        }
        changes.finished.push(Step { name: "Move".into(), edits });
    }

    /// Ends all that the hands were doing.
    pub fn stop(&mut self) -> Changes {
        let mut changes = Changes::default();
        self.let_go(&mut changes);
        self.focus(None, &mut changes);
        changes.selection_changed = !std::mem::take(&mut self.announced).is_empty();
        (self.manipulator, self.markers) = Default::default();
        changes
    }

    fn focus(&mut self, change: Option<f32>, changes: &mut Changes) {
        let Some(change) = change else {
            return changes
                .finished
                .push(Step { name: "Focus".into(), edits: std::mem::take(&mut self.focused) });
        };
        let is_first = self.focused.is_empty();
        for node in self.selection().iter().filter(|_| change != 0.0) {
            let property = factor_of(node);
            let factor = node.get(&property).try_to().unwrap_or(0.0);
            self.focused.extend(is_first.then(|| Edit::set(node, &property, factor)));
            changes.edits.push(Edit::set(node, &property, refocused(factor, change)));
        }
    }

    /// Sets the factor of `node` from the roll of the head, whenever that changes.
    pub fn roll_head(&mut self, rig: &Rig, node: &Gd<Node3D>) -> Option<Edit> {
        let focus = head_focus(rig.head.roll());
        let changed = self.head_focus.replace(focus).unwrap_or(0.0) != focus;
        changed.then(|| Edit::set(node, &factor_of(node), refocused(0.0, focus)))
    }

    fn mark(
        &mut self,
        node: &Gd<Node3D>,
        rig: &Rig,
        hands: &[Option<Hand>; 2],
        all: &[Candidate],
        manner: &Manner,
    ) {
        let gazes = [0, 1].map(|side| self.manipulator.targets(side));
        let dwells = f32::from(manner.confirmation == Confirmation::Dwell);
        let marks = all.iter().filter_map(|candidate| {
            let gaze = gazes.iter().find(|gaze| gaze.0.contains(&candidate.id));
            let targeted = gaze.map(|gaze| Mark::Targeted(dwells * gaze.1 / manner.dwell_time));
            Some((
                *candidate,
                self.manipulator
                    .selection
                    .contains(&candidate.id)
                    .then_some(Mark::Selected)
                    .or(targeted)?,
            ))
        });
        let lines = match (manner.technique, hands) {
            (Technique::FramingHands, [Some(left), Some(right)])
                if self.manipulator.hold.is_none() =>
            {
                clangor_interaction::selection::outline(
                    rig.head,
                    [left, right].map(|hand| hand.palm.position),
                )
                .into()
            }
            (Technique::Ray, _) if !rig.by_mouse => {
                let ends = hands.iter().zip(gazes).filter_map(|(hand, (ids, _))| {
                    let ray = hand.filter(|hand| hand.is_pointing)?.ray;
                    let target = all.iter().find(|candidate| ids.contains(&candidate.id));
                    Some([
                        ray.origin,
                        ray.at(target.map_or(0.25, |target| target.position.distance(ray.origin))),
                    ])
                });
                ends.collect()
            }
            _ => Vec::new(),
        };
        self.markers.show(node, rig, marks, &lines);
    }
}
