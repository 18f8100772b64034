use std::rc::Rc;

use clangor_engine::Error;
use clangor_interaction::Side;
use clangor_interaction::pieglass::{Glass, RIM, WINDOW, polar};
use clangor_macros::godot_properties;
use godot::classes::{Engine, InputEvent};
use godot::prelude::*;

use crate::classes::{self, PieMenu, PieWedge};
use crate::convert::placed;
use crate::editing::file_job::{FileJob, Finished};
use crate::editing::history::{History, Step};
use crate::editing::menu_state::{MenuEvent, MenuState, MouseControl, Setup};
use crate::editing::refusal::{Outcome, Refusal};
use crate::editing::targets::{find, stage};
use crate::problem_log::{ProblemLog, guard};
use crate::rig::{Rig, RigError, uses_mouse};
use crate::tree::{children, is_present};
use crate::{services, streams};

/// A see-through radial menu. One hand holds it over a node, and the other picks what to do to that
/// node. Put it under an XROrigin3D, or anywhere in a scene that has a camera.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct Pieglass {
    #[export_tool_button(fn = Self::copy_default_menu, name = "Copy the default menu", icon = "Duplicate")]
    copy_button: PhantomVar<Callable>,
    default_menu: Option<Gd<PieMenu>>,
    pub history: Rc<History>,
    menu_state: MenuState,
    /// From the player's frame to the world, at the last tick.
    space: Transform3D,
    problem_log: ProblemLog,
    /// The save or the load that is under way.
    file_job: Option<(FileJob, Pick)>,
    base: Base<Node3D>,
}

/// A wedge that was picked, with its target and the stage.
struct Pick {
    wedge: Gd<PieWedge>,
    target: Option<Gd<Node>>,
    stage: Gd<Node>,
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
        self.check_properties().and(uses_mouse(&self.input))
    }

    fn tick(&mut self, duration: f32) -> Result<Vec<MenuEvent>, RigError> {
        let node = self.to_gd().upcast::<Node3D>();
        let rig = Rig::of(&node, self.check()?)?;
        // A manipulator knows the pieglass beside it, and is known here by its name alone.
        let manipulator = node.get_parent().and_then(|parent| {
            children::<Node>(&parent).find(|child| child.is_class("SoundManipulator"))
        });
        let selected =
            manipulator.map(|mut node| node.call("get_selection", &[]).to::<Array<Gd<Node3D>>>());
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
        Ok(self.menu_state.advance(&rig, &setup, duration))
    }

    /// Tells the player, and scripts, how a pick has turned out.
    fn conclude(this: &mut Gd<Self>, Pick { wedge, target, .. }: Pick, outcome: Outcome) {
        if this.is_instance_valid() {
            this.bind_mut().menu_state.report(outcome);
            this.signals().picked().emit(&wedge, target.filter(Gd::is_instance_valid).as_ref());
        }
    }

    /// Concludes the save or the load, if the worker is done with it.
    fn finish_file_job(this: &mut Gd<Self>) {
        let running = this.bind_mut().file_job.take();
        let Some((mut job, pick)) = running.filter(|(_, pick)| is_present(&pick.stage)) else {
            return;
        };
        let history = this.bind().history.clone();
        let outcome = match job.try_finish(&pick.stage, &history) {
            None => return this.bind_mut().file_job = Some((job, pick)),
            Some(Finished::Saving(saved)) => saved.map(|()| "Saved".into()).map_err(Refusal::Save),
            Some(Finished::Loading(loaded)) => loaded.map_err(Refusal::Load).map(|restoration| {
                let name = pick.wedge.bind().title();
                history.commit(Step { name: name.clone(), edits: restoration.edits });
                format!("{name}: done")
            }),
        };
        Self::conclude(this, pick, outcome);
    }

    fn advance(mut this: Gd<Self>, duration: f32) {
        Self::finish_file_job(&mut this);
        if !is_present(&this) {
            return;
        }
        let (node, menu_events) = (this.clone(), this.bind_mut().tick(duration));
        let speech = this.bind().menu_state.last_problem.map(|problem| problem.to_string());
        let problem = menu_events.as_ref().err().map(RigError::to_string).or(speech);
        this.bind_mut().problem_log.set(&node, problem);
        for menu_event in menu_events.into_iter().flatten() {
            if is_present(&this) {
                Self::carry_out(&mut this, menu_event);
            }
        }
    }

    fn carry_out(this: &mut Gd<Self>, menu_event: MenuEvent) {
        let (history, file) = (this.bind().history.clone(), this.bind().file.clone());
        let aim = this
            .bind_mut()
            .menu_state
            .aim
            .as_mut()
            .filter(|aim| is_present(&aim.stage) && is_present(&aim.player))
            .map(|aim| {
                aim.targets.retain(is_present);
                aim.hit.take_if(|hit| {
                    hit.collider.as_ref().is_some_and(|collider| !is_present(collider))
                });
                aim.clone()
            });
        let target = this.bind().get_target();
        match (menu_event, aim) {
            (MenuEvent::Opened(true), _) => this.signals().opened().emit(),
            (MenuEvent::Opened(false), _) => this.signals().closed().emit(),
            (MenuEvent::Targeted, _) => this.signals().target_changed().emit(target.as_ref()),
            (MenuEvent::Hovered(wedge), _) => this.signals().hovered().emit(&wedge),
            (MenuEvent::Picked(wedge), Some(aim)) => {
                let (action, mut source) =
                    (wedge.bind().order(), this.bind_mut().menu_state.source.take());
                let pick = Pick { wedge, target, stage: aim.stage.clone() };
                let is_busy = this.bind().file_job.is_some();
                let outcome = if is_busy {
                    Err(Refusal::Busy)
                } else if let Some(job) = action.start_file_job(&aim.stage, &file) {
                    this.bind_mut().file_job = Some((job, pick));
                    return Self::finish_file_job(this);
                } else {
                    aim.perform(&action, &mut source, &history)
                };
                if this.is_instance_valid() {
                    this.bind_mut().menu_state.source = source;
                }
                Self::conclude(this, pick, outcome);
            }
            (MenuEvent::Dialled(mut wedge, value), Some(aim)) => {
                let property = wedge.bind().argument.to_string();
                if property.is_empty() {
                    wedge.bind_mut().value = value;
                } else {
                    match aim.setting(&property, &value.to_variant()) {
                        Ok(mut edits) => {
                            edits.iter_mut().for_each(|edit| edit.flip());
                            let dialled = &mut this.bind_mut().menu_state.dialled;
                            dialled
                                .extend(dialled.is_empty().then_some(edits).into_iter().flatten());
                        }
                        Err(problem) => return this.bind_mut().menu_state.report(Err(problem)),
                    }
                }
                this.signals().dialed().emit(&wedge, target.as_ref(), value);
            }
            (MenuEvent::DialReleased(wedge), aim) => {
                let (name, edits) =
                    (wedge.bind().title(), std::mem::take(&mut this.bind_mut().menu_state.dialled));
                let value = aim.and_then(|aim| {
                    aim.read(&wedge.bind().argument.to_string())?.try_to::<f32>().ok()
                });
                if let Some(value) = value.filter(|_| !edits.is_empty()) {
                    this.bind_mut()
                        .menu_state
                        .report(Ok(format!("{name} {}", crate::overlays::figure(value))));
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
        if services::start() {
            MouseControl::prepare();
            streams::prepare_phrases();
        }
    }

    fn exit_tree(&mut self) {
        self.menu_state.release();
    }

    #[func(gd_self)]
    fn physics_process(this: Gd<Self>, delta: f64) {
        if !Engine::singleton().is_editor_hint() {
            guard(this, |this| Self::advance(this, delta as f32));
        }
    }

    /// Between ticks the glass keeps up with the hand.
    fn process(&mut self, _delta: f64) {
        let node = self.to_gd().upcast::<Node3D>();
        let rig = self
            .check()
            .ok()
            .filter(|_| self.menu_state.is_open)
            .and_then(|by_mouse| Rig::of(&node, by_mouse).ok());
        let Some(rig) = rig else { return };
        let held =
            rig.hands[usize::from(self.left_handed)].map(|hand| Glass::held(rig.head, &hand));
        if let Some(glass) =
            if rig.by_mouse { Some(self.menu_state.mouse_control.glass(&rig)) } else { held }
        {
            self.menu_state.view.place(rig.space * placed(glass.0));
        }
    }

    fn unhandled_input(&mut self, event: Gd<InputEvent>) {
        let is_heard =
            !Engine::singleton().is_editor_hint() && self.check().is_ok_and(|by_mouse| by_mouse);
        if is_heard && self.menu_state.mouse_control.hear(&event, &mut self.menu_state.is_open) {
            self.base()
                .get_viewport()
                .iter_mut()
                .for_each(|viewport| viewport.set_input_as_handled());
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        classes::warnings(self.check().err().map(|error| error.to_string()))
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

    /// Opens the glass, at the level where it was closed.
    #[func]
    fn open(&mut self) {
        self.menu_state.is_open = true;
    }

    /// Puts the glass away.
    #[func]
    fn close(&mut self) {
        self.menu_state.is_open = false;
    }

    /// Returns whether the glass is up.
    #[func]
    pub fn is_open(&self) -> bool {
        self.menu_state.is_open
    }

    /// Returns the node or the SoundConnection in the crosshairs.
    #[func]
    fn get_target(&self) -> Option<Gd<Node>> {
        find(self.menu_state.target?)
    }

    /// Returns the wedges that are on the ring now, clockwise from the top.
    #[func]
    fn get_wedges(&mut self) -> Array<Gd<PieWedge>> {
        let menu = self.current_menu();
        self.menu_state.wedges(&menu).into_iter().collect()
    }

    /// Returns the middle of a wedge in the world, or with an `index` of −1 that of the window.
    #[func]
    fn get_wedge_position(&mut self, index: i32) -> Vector3 {
        let angle = std::f32::consts::TAU * index as f32 / self.get_wedges().len().max(1) as f32;
        let place = polar(angle, if index < 0 { 0.0 } else { (WINDOW + RIM) / 2.0 });
        let glass = self.menu_state.glass.map_or(Transform3D::IDENTITY, |glass| placed(glass.0));
        self.space * glass * Vector3::new(place.x, place.y, 0.0)
    }

    /// Shows `text` under the glass, and speaks it, as the outcome of an action of your own.
    #[func]
    fn report(&mut self, text: GString, #[opt(default = true)] success: bool) {
        self.menu_state.report(if success {
            Ok(text.to_string())
        } else {
            Err(Refusal::Script(text.to_string()))
        });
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
        classes::alive(&self.stage)
    }
}
