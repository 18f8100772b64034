use std::rc::Rc;

use clangor_engine::Error;
use clangor_interaction::Side;
use clangor_interaction::pieglass::{Glass, RIM, WINDOW, polar};
use godot::classes::{Engine, InputEvent};
use godot::prelude::*;

use super::{PieMenu, PieWedge, SoundManipulator};
use crate::convert::placed;
use crate::editing::history::{History, Step};
use crate::editing::menuing::{Deed, Desk, Menuing, Setup};
use crate::editing::rig::{Rig, uses_mouse};
use crate::editing::targets::{find, stage};
use crate::runtime::roster::{Complaint, is_present, sibling};

/// A see-through radial menu. One hand holds it over a node, and the other picks what to do to that
/// node. Put it under an XROrigin3D, or anywhere in a scene that has a camera.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct Pieglass {
    /// With none, the default menu.
    #[export]
    menu: Option<Gd<PieMenu>>,
    #[export_tool_button(fn = Self::copy_default_menu, name = "Copy the default menu", icon = "Duplicate")]
    copy_button: PhantomVar<Callable>,
    /// The right hand holds the glass, and the left picks.
    #[export]
    pub left_handed: bool,
    /// With `auto` it is the hands in a headset, and otherwise the mouse.
    #[var(hint = ENUM, hint_string = "auto,hands,mouse")]
    #[export]
    #[init(val = "auto".into())]
    input: GString,
    /// What it edits, and where new nodes go. With none, the current scene.
    #[export]
    #[var(get)]
    stage: Option<Gd<Node>>,
    /// The scene file that it saves and loads.
    #[export]
    #[init(val = "user://clangor_scene.toml".into())]
    file: GString,
    /// How far off a target can be.
    #[export(range = (0.5, 100.0, 0.1, or_greater, suffix = "m"))]
    #[init(val = 30.0)]
    reach: f32,
    #[export_group(name = "Feedback")]
    /// Reads wedges, targets and outcomes aloud, with Godot's text-to-speech.
    #[export]
    speak: bool,
    /// Of the wedges' sounds.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    #[init(val = -6.0)]
    volume_db: f32,
    /// Scales the controllers' ticks. Zero turns them off.
    #[export(range = (0.0, 2.0, 0.01))]
    #[init(val = 1.0)]
    haptic_strength: f32,
    default_menu: Option<Gd<PieMenu>>,
    pub history: Rc<History>,
    menuing: Menuing,
    /// From the player's frame to the world, at the last tick.
    space: Transform3D,
    complaint: Complaint,
    base: Base<Node3D>,
}

impl Pieglass {
    fn copy_default_menu(&mut self) {
        self.menu.get_or_insert_with(PieMenu::make_default);
        self.base_mut().notify_property_list_changed();
    }

    fn current_menu(&mut self) -> Gd<PieMenu> {
        self.menu
            .clone()
            .unwrap_or_else(|| self.default_menu.get_or_insert_with(PieMenu::make_default).clone())
    }

    /// Whether it takes the mouse.
    fn check(&self) -> Result<bool, Error> {
        Error::check("reach", self.reach, 0.1..=1e5).and(uses_mouse(&self.input))
    }

    fn tick(&mut self, duration: f32) -> Result<Vec<Deed>, String> {
        let node = self.to_gd().upcast::<Node3D>();
        let rig = Rig::of(&node, self.check().map_err(|it| it.to_string())?)?;
        let selected = sibling::<SoundManipulator>(&node).map(|it| it.bind().get_selection());
        let setup = Setup {
            menu: self.current_menu(),
            stage: stage(&node.clone().upcast(), self.get_stage()),
            selection: selected.iter().flat_map(Array::iter_shared).map(Gd::upcast).collect(),
            preferred: if self.left_handed { Side::Left } else { Side::Right },
            reach: self.reach,
            volume_db: self.volume_db,
            haptic_strength: self.haptic_strength,
            speak: self.speak,
            node,
        };
        self.space = rig.space;
        Ok(self.menuing.advance(&rig, &setup, duration))
    }

    fn carry_out(this: &mut Gd<Self>, deed: Deed) {
        let (history, file) = (this.bind().history.clone(), this.bind().file.clone());
        let aim = this
            .bind_mut()
            .menuing
            .aim
            .as_mut()
            .filter(|it| is_present(&it.stage) && is_present(&it.player))
            .map(|aim| {
                aim.targets.retain(is_present);
                aim.hit.take_if(|it| it.collider.as_ref().is_some_and(|it| !is_present(it)));
                aim.clone()
            });
        let target = this.bind().get_target();
        match (deed, aim) {
            (Deed::Opened(true), _) => this.signals().opened().emit(),
            (Deed::Opened(false), _) => this.signals().closed().emit(),
            (Deed::Targeted, _) => this.signals().target_changed().emit(target.as_ref()),
            (Deed::Hovered(wedge), _) => this.signals().hovered().emit(&wedge),
            (Deed::Picked(wedge), Some(aim)) => {
                let (order, mut source) =
                    (wedge.bind().order(), this.bind_mut().menuing.source.take());
                let outcome = aim.perform(&order, &mut source, &history, &file);
                if this.is_instance_valid() {
                    this.bind_mut().menuing.source = source;
                    this.bind_mut().menuing.report(outcome);
                    this.signals()
                        .picked()
                        .emit(&wedge, target.filter(|it| it.is_instance_valid()).as_ref());
                }
            }
            (Deed::Dialled(mut wedge, value), Some(aim)) => {
                let property = wedge.bind().argument.to_string();
                if property.is_empty() {
                    wedge.bind_mut().value = value;
                } else {
                    match aim.setting(&property, &value.to_variant()) {
                        Ok(mut edits) => {
                            edits.iter_mut().for_each(|edit| edit.flip());
                            let dialled = &mut this.bind_mut().menuing.dialled;
                            dialled
                                .extend(dialled.is_empty().then_some(edits).into_iter().flatten());
                        }
                        Err(problem) => return this.bind_mut().menuing.report(Err(problem)),
                    }
                }
                this.signals().dialed().emit(&wedge, target.as_ref(), value);
            }
            (Deed::DialReleased(wedge), aim) => {
                let (name, edits) =
                    (wedge.bind().title(), std::mem::take(&mut this.bind_mut().menuing.dialled));
                let value = aim.and_then(|it| {
                    it.read(&wedge.bind().argument.to_string())?.try_to::<f32>().ok()
                });
                if let Some(value) = value.filter(|_| !edits.is_empty()) {
                    this.bind_mut()
                        .menuing
                        .report(Ok(format!("{name} {}", crate::displays::figure(value))));
                }
                history.record(Step { name, edits });
            }
            (_, None) => {}
        }
    }
}

#[godot_api]
impl INode3D for Pieglass {
    fn enter_tree(&mut self) {
        if crate::runtime::start() {
            Desk::prepare();
        }
    }

    fn exit_tree(&mut self) {
        self.menuing.release();
    }

    #[func(gd_self)]
    fn physics_process(mut this: Gd<Self>, delta: f64) {
        if Engine::singleton().is_editor_hint() {
            return;
        }
        let deeds = this.bind_mut().tick(delta as f32);
        let (problem, node) =
            (deeds.as_ref().err().cloned().or(this.bind().menuing.trouble.clone()), this.clone());
        this.bind_mut().complaint.set(&node, problem);
        for deed in deeds.into_iter().flatten() {
            if is_present(&this) {
                Self::carry_out(&mut this, deed);
            }
        }
    }

    /// Between ticks the glass keeps up with the hand.
    fn process(&mut self, _delta: f64) {
        let node = self.to_gd().upcast::<Node3D>();
        let rig = self
            .check()
            .ok()
            .filter(|_| self.menuing.is_open)
            .and_then(|it| Rig::of(&node, it).ok());
        let Some(rig) = rig else { return };
        let held =
            rig.hands[usize::from(self.left_handed)].map(|hand| Glass::held(rig.head, &hand));
        if let Some(glass) = if rig.by_mouse { Some(self.menuing.desk.glass(&rig)) } else { held } {
            self.menuing.view.place(rig.space * placed(glass.0));
        }
    }

    fn unhandled_input(&mut self, event: Gd<InputEvent>) {
        let is_heard = !Engine::singleton().is_editor_hint() && self.check().is_ok_and(|it| it);
        if is_heard && self.menuing.desk.hear(&event, &mut self.menuing.is_open) {
            self.base().get_viewport().iter_mut().for_each(|it| it.set_input_as_handled());
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.check().err().map(|error| error.to_string()))
    }
}

#[godot_api]
impl Pieglass {
    /// The glass has come up.
    #[signal]
    fn opened();

    /// The glass has been put away.
    #[signal]
    fn closed();

    /// The crosshairs have come on to a node or a line, or with null have left it.
    #[signal]
    fn target_changed(target: Option<Gd<Node>>);

    /// The preferred hand has come on to `wedge`.
    #[signal]
    fn hovered(wedge: Gd<PieWedge>);

    /// `wedge` was picked, and its action is done if it is built in. `target` may be null.
    #[signal]
    fn picked(wedge: Gd<PieWedge>, target: Option<Gd<Node>>);

    /// The dial of `wedge` was turned to `value`.
    #[signal]
    fn dialed(wedge: Gd<PieWedge>, target: Option<Gd<Node>>, value: f32);

    /// Opens it, at the level where it was closed.
    #[func]
    fn open(&mut self) {
        self.menuing.is_open = true;
    }

    /// Puts the glass away.
    #[func]
    fn close(&mut self) {
        self.menuing.is_open = false;
    }

    /// Whether the glass is up.
    #[func]
    pub fn is_open(&self) -> bool {
        self.menuing.is_open
    }

    /// The node or the SoundConnection in the crosshairs.
    #[func]
    fn get_target(&self) -> Option<Gd<Node>> {
        find(self.menuing.target?)
    }

    /// Those on the ring now, clockwise from the top.
    #[func]
    fn get_wedges(&mut self) -> Array<Gd<PieWedge>> {
        let menu = self.current_menu();
        self.menuing.wedges(&menu).into_iter().collect()
    }

    /// The middle of a wedge in the world, or with −1 of the window.
    #[func]
    fn get_wedge_position(&mut self, index: i32) -> Vector3 {
        let angle = std::f32::consts::TAU * index as f32 / self.get_wedges().len().max(1) as f32;
        let place = polar(angle, if index < 0 { 0.0 } else { (WINDOW + RIM) / 2.0 });
        let glass = self.menuing.glass.map_or(Transform3D::IDENTITY, |it| placed(it.0));
        self.space * glass * Vector3::new(place.x, place.y, 0.0)
    }

    /// Shows `text` under the glass, and speaks it, as the outcome of an action of your own.
    #[func]
    fn report(&mut self, text: GString, #[opt(default = true)] success: bool) {
        self.menuing.report(if success { Ok(text.to_string()) } else { Err(text.to_string()) });
    }

    /// Takes back the last change. Returns false if there is none.
    #[func(gd_self)]
    fn undo(this: Gd<Self>) -> bool {
        let history = this.bind().history.clone();
        history.undo().is_some()
    }

    /// Makes the last change that was taken back again.
    #[func(gd_self)]
    fn redo(this: Gd<Self>) -> bool {
        let history = this.bind().history.clone();
        history.redo().is_some()
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        super::alive(&self.stage)
    }
}
