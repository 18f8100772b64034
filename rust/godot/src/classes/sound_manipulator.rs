use clangor_engine::{Error, choose};
use clangor_interaction::{Glove, Hand, Manner};
use godot::classes::{Engine, InputEvent};
use godot::prelude::*;

use super::Pieglass;
use crate::editing::grabbing::{Deeds, Desk, Grabbing};
use crate::editing::rig::{Rig, uses_mouse};
use crate::editing::targets::stage;
use crate::runtime::roster::{Complaint, is_present, sibling};

/// Selects sound nodes, and moves, turns, scales and focuses them. Put it under an XROrigin3D, or
/// anywhere in a scene that has a camera. A Pieglass beside it can undo what it does.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundManipulator {
    /// While this is off, nothing is selected or moved.
    #[export]
    #[init(val = true)]
    enabled: bool,
    /// How a hand targets what is out of its reach.
    #[export_group(name = "Selection")]
    #[var(hint = ENUM, hint_string = "ray,sticky_finger,head_crusher,lifting_palm,framing_hands")]
    #[export]
    #[init(val = "ray".into())]
    technique: GString,
    /// What turns a target into the selection.
    #[var(hint = ENUM, hint_string = "grasp,dwell")]
    #[export]
    #[init(val = "grasp".into())]
    confirmation: GString,
    /// How long a target is held for `dwell` to select it.
    #[export(range = (0.1, 5.0, 0.05, suffix = "s"))]
    #[init(val = 0.8)]
    dwell_time: f32,
    /// How far off a target can be.
    #[export(range = (0.5, 100.0, 0.1, or_greater, suffix = "m"))]
    #[init(val = 30.0)]
    reach: f32,
    /// With `auto` it is the hands in a headset, and otherwise the mouse.
    #[export_group(name = "Rig")]
    #[var(hint = ENUM, hint_string = "auto,hands,mouse")]
    #[export]
    #[init(val = "auto".into())]
    input: GString,
    /// What it edits. With none, the current scene.
    #[export]
    #[var(get)]
    stage: Option<Gd<Node>>,
    /// A SoundListener or a SoundNode whose focus narrows as the head rolls to either side.
    #[export]
    #[var(get)]
    head_focus: Option<Gd<Node3D>>,
    grabbing: Grabbing,
    complaint: Complaint,
    base: Base<Node3D>,
}

impl SoundManipulator {
    /// With whether it takes the mouse.
    fn manner(&self) -> Result<(Manner, bool), Error> {
        let manner = Manner {
            technique: choose("the technique", &self.technique.to_string())?,
            confirmation: choose("the confirmation", &self.confirmation.to_string())?,
            dwell_time: Error::check("dwell_time", self.dwell_time, 0.05..=60.0)?,
            reach: [Error::check("reach", self.reach, 0.1..=1e5)?; 2],
        };
        Ok((manner, uses_mouse(&self.input)?))
    }

    fn tick(&mut self, duration: f32) -> Result<Deeds, String> {
        let ((manner, by_mouse), node) =
            (self.manner().map_err(|it| it.to_string())?, self.to_gd().upcast::<Node3D>());
        let rig = Rig::of(&node, by_mouse)?;
        let menu = sibling::<Pieglass>(&node)
            .map(|it| (it.bind().is_open(), usize::from(it.bind().left_handed)));
        let is_busy = menu.is_some_and(|it| it.0);
        let hands = [0, 1].map(|side| {
            let carries = rig.nodes[side].as_ref().is_some_and(|it| it.bind().held.is_some());
            let hand = rig.hands[side].filter(|_| !is_busy && !carries)?;
            // That hand's pinch opens the menu.
            let pinch = if menu.is_some_and(|it| it.1 == side) { 0.0 } else { hand.glove.pinch };
            Some(Hand { glove: Glove { pinch, ..hand.glove }, ..hand })
        });
        self.grabbing.desk.is_busy = is_busy;
        let stage = stage(&node.clone().upcast(), self.get_stage());
        let mut deeds = self.grabbing.advance((&node, &stage, &rig), hands, manner, duration);
        deeds.edits.extend(self.get_head_focus().and_then(|it| self.grabbing.roll_head(&rig, &it)));
        Ok(deeds)
    }

    fn carry_out(this: &Gd<Self>, mut deeds: Deeds) {
        if let Some(history) = sibling::<Pieglass>(this).map(|it| it.bind().history.clone()) {
            deeds.finished.into_iter().for_each(|step| history.record(step));
        }
        deeds.edits.iter_mut().for_each(|edit| edit.flip());
        let moved = deeds
            .released
            .iter()
            .map(|it| ("released", it))
            .chain(deeds.grabbed.iter().map(|it| ("grabbed", it)));
        if deeds.selection_changed && this.is_instance_valid() {
            this.signals().selection_changed().emit();
        }
        for (signal, node) in
            moved.filter(|it| it.1.is_instance_valid() && this.is_instance_valid())
        {
            this.clone().emit_signal(signal, &[node.to_variant()]);
        }
    }
}

#[godot_api]
impl INode3D for SoundManipulator {
    fn enter_tree(&mut self) {
        if crate::runtime::start() {
            Desk::prepare();
        }
    }

    #[func(gd_self)]
    fn exit_tree(mut this: Gd<Self>) {
        let deeds = this.bind_mut().grabbing.stop();
        Self::carry_out(&this, deeds);
    }

    #[func(gd_self)]
    fn physics_process(mut this: Gd<Self>, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        let node = this.clone();
        let mut own = this.bind_mut();
        let deeds = own.enabled.then(|| own.tick(delta as f32)).transpose();
        own.complaint.set(&node, deeds.as_ref().err());
        let deeds = deeds.ok().flatten().unwrap_or_else(|| own.grabbing.stop());
        drop(own);
        Self::carry_out(&this, deeds);
    }

    fn unhandled_input(&mut self, event: Gd<InputEvent>) {
        if !Engine::singleton().is_editor_hint() && self.grabbing.desk.hear(&event) {
            self.base().get_viewport().iter_mut().for_each(|it| it.set_input_as_handled());
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.manner().err().map(|error| error.to_string()))
    }
}

#[godot_api]
impl SoundManipulator {
    /// Other nodes are selected.
    #[signal]
    fn selection_changed();

    /// A hand has taken hold of `node`: a sound node, a listener, or the body that a node is on.
    #[signal]
    fn grabbed(node: Gd<Node3D>);

    /// A hand has let go of `node`.
    #[signal]
    fn released(node: Gd<Node3D>);

    /// The nodes that are selected.
    #[func]
    pub fn get_selection(&self) -> Array<Gd<Node3D>> {
        self.grabbing.selection().into_iter().collect()
    }

    /// Makes `nodes` the selection, and lets go of what is held.
    #[func]
    fn select(&mut self, nodes: AnyArray) {
        let nodes =
            nodes.iter_shared().filter_map(|it| it.try_to::<Gd<Node3D>>().ok()).filter(is_present);
        self.grabbing.manipulator.select(nodes.map(|it| it.instance_id().to_i64()).collect());
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        super::alive(&self.stage)
    }

    #[func]
    fn get_head_focus(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.head_focus)
    }
}
