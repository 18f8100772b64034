use clangor_engine::{Error, choose};
use clangor_interaction::{Glove, Hand, Manner};
use clangor_macros::godot_properties;
use godot::classes::{Engine, InputEvent};
use godot::prelude::*;

use super::pieglass::Pieglass;
use crate::editing::grabbing::{Changes, Grabbing, MouseControl};
use crate::editing::targets::stage;
use crate::problem_log::{ProblemLog, guard};
use crate::rig::{Rig, RigError, uses_mouse};
use crate::tree::{is_present, sibling};
use crate::{classes, services};

/// Selects sound nodes, and moves, turns, scales and focuses them. Put it under an XROrigin3D, or
/// anywhere in a scene that has a camera. A Pieglass beside it can undo what it does.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundManipulator {
    grabbing: Grabbing,
    problem_log: ProblemLog,
    base: Base<Node3D>,
}

impl SoundManipulator {
    /// With whether it takes the mouse.
    fn manner(&self) -> Result<(Manner, bool), Error> {
        self.check_properties()?;
        let manner = Manner {
            technique: choose("the technique", &self.technique.to_string())?,
            confirmation: choose("the confirmation", &self.confirmation.to_string())?,
            dwell_time: self.dwell_time,
            reach: [self.reach; 2],
        };
        Ok((manner, uses_mouse(&self.input)?))
    }

    fn tick(&mut self, duration: f32) -> Result<Changes, RigError> {
        let ((manner, by_mouse), node) = (self.manner()?, self.to_gd().upcast::<Node3D>());
        let rig = Rig::of(&node, by_mouse)?;
        let menu = sibling::<Pieglass>(&node)
            .map(|glass| (glass.bind().is_open(), usize::from(glass.bind().left_handed)));
        let is_busy = menu.is_some_and(|menu| menu.0);
        let hands = [0, 1].map(|side| {
            let carries = rig.nodes[side].as_ref().is_some_and(|hand| hand.bind().held.is_some());
            let hand = rig.hands[side].filter(|_| !is_busy && !carries)?;
            // That hand's pinch opens the menu.
            let pinch =
                if menu.is_some_and(|menu| menu.1 == side) { 0.0 } else { hand.glove.pinch };
            Some(Hand { glove: Glove { pinch, ..hand.glove }, ..hand })
        });
        self.grabbing.mouse_control.is_busy = is_busy;
        let stage = stage(&node.clone().upcast(), self.get_stage());
        let mut changes = self.grabbing.advance((&node, &stage, &rig), hands, manner, duration);
        changes.edits.extend(
            self.get_head_focus().and_then(|focused| self.grabbing.roll_head(&rig, &focused)),
        );
        Ok(changes)
    }

    fn carry_out(this: &Gd<Self>, mut changes: Changes) {
        if let Some(history) = sibling::<Pieglass>(this).map(|glass| glass.bind().history.clone()) {
            changes.finished.into_iter().for_each(|step| history.record(step));
        }
        changes.edits.iter_mut().for_each(|edit| edit.flip());
        let moved = changes
            .released
            .iter()
            .map(|node| ("released", node))
            .chain(changes.grabbed.iter().map(|node| ("grabbed", node)));
        if changes.selection_changed && this.is_instance_valid() {
            this.signals().selection_changed().emit();
        }
        for (signal, node) in
            moved.filter(|event| event.1.is_instance_valid() && this.is_instance_valid())
        {
            this.clone().emit_signal(signal, &[node.to_variant()]);
        }
    }
}

#[godot_api]
impl INode3D for SoundManipulator {
    fn enter_tree(&mut self) {
        if services::start() {
            MouseControl::prepare();
        }
    }

    #[func(gd_self)]
    fn exit_tree(mut this: Gd<Self>) {
        let changes = this.bind_mut().grabbing.stop();
        Self::carry_out(&this, changes);
    }

    #[func(gd_self)]
    fn physics_process(this: Gd<Self>, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        guard(this, |mut this| {
            let node = this.clone();
            let mut own = this.bind_mut();
            let changes = own.enabled.then(|| own.tick(delta as f32)).transpose();
            own.problem_log.set(&node, changes.as_ref().err());
            let changes = changes.ok().flatten().unwrap_or_else(|| own.grabbing.stop());
            drop(own);
            Self::carry_out(&this, changes);
        });
    }

    fn unhandled_input(&mut self, event: Gd<InputEvent>) {
        if !Engine::singleton().is_editor_hint() && self.grabbing.mouse_control.hear(&event) {
            self.base()
                .get_viewport()
                .iter_mut()
                .for_each(|viewport| viewport.set_input_as_handled());
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        classes::warnings(self.manner().err().map(|error| error.to_string()))
    }
}

#[godot_api]
impl SoundManipulator {
    /// The selection has changed.
    #[signal]
    fn selection_changed();

    /// A hand has taken hold of `node`: a sound node, a listener, or the body that a node is on.
    #[signal]
    fn grabbed(node: Gd<Node3D>);

    /// A hand has let go of `node`.
    #[signal]
    fn released(node: Gd<Node3D>);

    /// Returns the nodes that are selected.
    #[func]
    pub fn get_selection(&self) -> Array<Gd<Node3D>> {
        self.grabbing.selection().into_iter().collect()
    }

    /// Makes `nodes` the selection, and lets go of what is held.
    #[func]
    fn select(&mut self, nodes: AnyArray) {
        let nodes = nodes
            .iter_shared()
            .filter_map(|value| value.try_to::<Gd<Node3D>>().ok())
            .filter(is_present);
        self.grabbing.manipulator.select(nodes.map(|node| node.instance_id().to_i64()).collect());
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        classes::alive(&self.stage)
    }

    #[func]
    fn get_head_focus(&self) -> Option<Gd<Node3D>> {
        classes::alive(&self.head_focus)
    }
}
