//! One tick of a `Pieglass`: where it is, what it is aimed at, and what is picked.

mod mouse_control;

use clangor_interaction::pieglass::{Event, Face, Glass, Picker, Slot};
use clangor_interaction::selection::aimed_at;
use clangor_interaction::{Latch, Side};
use glam::Vec3;
use godot::prelude::*;

pub use self::mouse_control::MouseControl;
use super::actions::Aim;
use super::feedback::{Cue, Feedback, NoVoice};
use super::history::Edit;
use super::refusal::Outcome;
use super::targets::{Targets, find, title};
use crate::classes::{PieMenu, PieWedge, SoundNode};
use crate::convert::placed;
use crate::overlays::{Caption, GlassContent, GlassView, Mark, Markers, WedgeContent};
use crate::rig::Rig;
use crate::runtime::tracking;
use crate::tree::is_present;

/// A new node goes this far behind the glass, in m, or in front of a nearer wall.
const NEW_DISTANCE: f32 = 1.5;
/// An outcome is shown for this long, in s.
const SHOWN_FOR: f32 = 3.0;
/// A dial ticks at this many places.
const DETENTS: f32 = 20.0;

/// What the node has to do once nothing is bound.
pub enum MenuEvent {
    Opened(bool),
    Targeted,
    Hovered(Gd<PieWedge>),
    Picked(Gd<PieWedge>),
    Dialled(Gd<PieWedge>, f32),
    DialReleased(Gd<PieWedge>),
}

/// The node's properties during one tick.
pub struct Setup {
    pub node: Gd<Node3D>,
    pub menu: Gd<PieMenu>,
    pub stage: Gd<Node>,
    pub selection: Vec<Gd<Node>>,
    pub preferred: Side,
    pub reach: f32,
    pub volume_db: f32,
    pub haptic_strength: f32,
    pub speak: bool,
}

#[derive(Default)]
pub struct MenuState {
    pub is_open: bool,
    was_open: bool,
    /// The wedge that was picked at each level.
    path: Vec<usize>,
    picker: Picker,
    toggle: Latch,
    pub mouse_control: MouseControl,
    pub glass: Option<Glass>,
    pub target: Option<i64>,
    pub aim: Option<Aim>,
    /// The first end of a connection, and what a dial that is held has changed.
    pub source: Option<Gd<SoundNode>>,
    pub dialled: Vec<Edit>,
    detent: f32,
    /// With how long it is still shown, and whether that has been sounded.
    outcome: Option<(Outcome, f32, bool)>,
    feedback: Feedback,
    pub last_problem: Option<NoVoice>,
    pub view: GlassView,
    markers: Markers,
}

/// The open menus from the top down, and the dial that is open under the last.
struct OpenMenus(Vec<Vec<Gd<PieWedge>>>, Option<Gd<PieWedge>>);

impl MenuState {
    pub fn report(&mut self, outcome: Outcome) {
        self.outcome = Some((outcome, SHOWN_FOR, false));
    }

    /// Sounds and speaks a new outcome, and forgets one that has been shown for long enough.
    fn announce(&mut self, rig: &Rig, setup: &Setup, duration: f32) {
        if let Some((outcome, _, false)) = self.outcome.clone() {
            let (cue, text) = outcome.map_or_else(
                |refusal| (Cue::REFUSED, refusal.to_string()),
                |text| (Cue::DONE, text),
            );
            self.tell(rig, setup, cue, &text, 0);
        }
        self.outcome = self
            .outcome
            .take()
            .map(|outcome| (outcome.0, outcome.1 - duration, true))
            .filter(|outcome| outcome.1 > 0.0);
    }

    pub fn release(&mut self) {
        self.feedback.release();
        (self.is_open, self.view, self.markers) = Default::default();
    }

    /// Shortens the path if the menu has been edited under it.
    fn open_menus(&mut self, menu: &Gd<PieMenu>) -> OpenMenus {
        let mut open_menus = OpenMenus(vec![menu.bind().list()], None);
        for (depth, &index) in self.path.clone().iter().enumerate() {
            let wedge = open_menus.0[depth].get(index).cloned();
            match wedge.as_ref().map(|wedge| (wedge.bind().submenu.clone(), wedge.bind().is_dial()))
            {
                Some((Some(submenu), _)) => open_menus.0.push(submenu.bind().list()),
                other => {
                    open_menus.1 = wedge.filter(|_| other.is_some_and(|found| found.1));
                    self.path.truncate(depth + usize::from(open_menus.1.is_some()));
                    break;
                }
            }
        }
        open_menus
    }

    /// The wedges that are on the ring.
    pub fn wedges(&mut self, menu: &Gd<PieMenu>) -> Vec<Gd<PieWedge>> {
        let OpenMenus(mut menus, dial) = self.open_menus(menu);
        dial.map_or_else(|| menus.pop().unwrap_or_default(), |dial| vec![dial])
    }

    pub fn advance(&mut self, rig: &Rig, setup: &Setup, duration: f32) -> Vec<MenuEvent> {
        let [holder, picker] =
            [1, 0].map(|offset| rig.hands[(setup.preferred as usize + offset) % 2]);
        // A fist brings thumb and index together too.
        let request =
            holder.map(|hand| f32::from(hand.menu_button).max(hand.glove.pinch - hand.glove.grasp));
        self.is_open ^= self.toggle.update(request);
        let mut menu_events = Vec::new();
        if self.is_open != std::mem::replace(&mut self.was_open, self.is_open) {
            menu_events.push(MenuEvent::Opened(self.is_open));
            menu_events.extend(self.open_menus(&setup.menu).1.map(MenuEvent::DialReleased));
            (self.picker, self.source, self.outcome, self.glass) = Default::default();
            self.mouse_control.reset();
            self.tell(rig, setup, Cue::BACK, if self.is_open { "Menu" } else { "Closed" }, 1);
        }
        if !self.is_open {
            (self.aim, self.view, self.markers) = Default::default();
            menu_events.extend(self.target.take().map(|_| MenuEvent::Targeted));
            self.announce(rig, setup, duration);
            return menu_events;
        }
        // With its hand lost, the glass stays where it was.
        let held = holder.map(|hand| Glass::held(rig.head, &hand)).or(self.glass);
        let glass = if rig.by_mouse { Some(self.mouse_control.glass(rig)) } else { held };
        let glass = *self
            .glass
            .insert(glass.unwrap_or_else(|| Glass::along(rig.head, rig.head.ahead(), 0.5)));
        self.take_aim(rig, setup, glass, &mut menu_events);

        let open_menus = self.open_menus(&setup.menu);
        let face = if open_menus.1.is_some() {
            Face::Dial
        } else {
            Face::Wedges(open_menus.0[open_menus.0.len() - 1].len())
        };
        let (cursor, pinch) = match rig.by_mouse {
            true => self.mouse_control.hand(rig, glass),
            false => (
                picker.and_then(|hand| glass.cursor(rig.head.position, &hand)),
                picker.map(|hand| hand.glove.pinch),
            ),
        };
        let mut events = self.picker.advance(face, cursor, pinch);
        events.extend(
            self.mouse_control.keys(face, open_menus.1.as_ref().and_then(|dial| self.share(dial))),
        );
        events.into_iter().for_each(|event| self.respond(event, rig, setup, &mut menu_events));

        self.announce(rig, setup, duration);
        let look = self.look(&setup.menu);
        self.view.show(&setup.node, rig.space * placed(glass.0), look, cursor);
        menu_events
    }

    fn take_aim(
        &mut self,
        rig: &Rig,
        setup: &Setup,
        glass: Glass,
        menu_events: &mut Vec<MenuEvent>,
    ) {
        let (targets, sight) =
            (Targets::new(rig, &setup.stage).with_lines(), glass.sight(rig.head.position));
        let (hit, reach) = targets.cast(sight, setup.reach);
        // A dial that is held keeps its target, however the glass wavers.
        let found = match self.target.filter(|_| !self.dialled.is_empty()) {
            Some(kept) => {
                Some(kept).filter(|id| targets.all.iter().any(|candidate| candidate.id == *id))
            }
            None => aimed_at(sight, reach, &targets.all, self.target)
                .or_else(|| targets.voice(hit.as_ref()?)),
        };
        let node = found.and_then(find::<Node>);
        if std::mem::replace(&mut self.target, found) != found {
            menu_events.push(MenuEvent::Targeted);
            node.as_ref().inspect(|node| self.tell(rig, setup, Cue::TARGET, &name(node), 1));
        }
        let chosen = match node {
            Some(node) if setup.selection.contains(&node) => setup.selection.clone(),
            node => Vec::from_iter(node),
        };
        let source = self
            .source
            .as_ref()
            .filter(|source| is_present(source))
            .map(|source| source.instance_id().to_i64());
        let mark = |id: i64| match chosen.iter().any(|node| node.instance_id().to_i64() == id) {
            true => Mark::Targeted(0.0),
            false if source == Some(id) => Mark::Selected,
            false => Mark::Present,
        };
        self.markers.show(
            &setup.node,
            rig,
            targets.all.iter().map(|candidate| (*candidate, mark(candidate.id))),
            &[],
        );
        let distance =
            (reach - 0.6).clamp(0.5, NEW_DISTANCE + glass.0.position.distance(sight.origin));
        // It faces the player.
        let facing = (rig.space * placed(glass.0)).basis.orthonormalized();
        let facing = facing * Basis::from_axis_angle(Vector3::UP, std::f32::consts::PI);
        let place = Transform3D::new(facing, rig.world(sight.at(distance)));
        let (hit, stage, player) =
            (hit.filter(|hit| targets.allows(hit)), setup.stage.clone(), rig.root.clone());
        self.aim = Some(Aim { targets: chosen, hit, place, stage, player });
    }

    fn respond(
        &mut self,
        event: Event,
        rig: &Rig,
        setup: &Setup,
        menu_events: &mut Vec<MenuEvent>,
    ) {
        let (wedges, dial) = (self.wedges(&setup.menu), self.open_menus(&setup.menu).1);
        match (event, dial) {
            (Event::Entered(Slot::Window), _) => {
                self.tell(
                    rig,
                    setup,
                    Cue::BACK,
                    if self.path.is_empty() { "Close" } else { "Back" },
                    0,
                );
            }
            (Event::Picked(Slot::Window), dial) => {
                menu_events.extend(dial.map(MenuEvent::DialReleased));
                self.is_open = self.path.pop().is_some();
                let title = self.look(&setup.menu).title;
                self.tell(rig, setup, Cue::BACK, &title, 0);
            }
            (Event::Entered(Slot::Wedge(index)), _) => {
                let Some(wedge) = wedges.get(index) else { return };
                let (cue, label) = (wedge.bind().sound.clone(), wedge.bind().title());
                self.tell(rig, setup, cue.map_or(Cue::of_wedge(index), Cue::Own), &label, 0);
                menu_events.push(MenuEvent::Hovered(wedge.clone()));
            }
            (Event::Picked(Slot::Wedge(index)), None) => {
                let Some(wedge) = wedges.get(index) else { return };
                if wedge.bind().submenu.is_some() || wedge.bind().is_dial() {
                    self.path.push(index);
                    // What is now under the hand gets announced.
                    self.picker.hovered = None;
                } else {
                    menu_events.push(MenuEvent::Picked(wedge.clone()));
                }
            }
            (Event::Dialled(share), Some(wedge)) => {
                let detent = (share * DETENTS).round();
                if std::mem::replace(&mut self.detent, detent) != detent {
                    self.tell(rig, setup, Cue::Note(f64::from(detent)), "", 0);
                }
                let value = wedge.bind().value_at(share);
                menu_events.push(MenuEvent::Dialled(wedge, value));
            }
            (Event::DialReleased, Some(wedge)) => menu_events.push(MenuEvent::DialReleased(wedge)),
            _ => {}
        }
    }

    /// Ticks the preferred hand, or with a `hand` of 1 the other.
    fn tell(&mut self, rig: &Rig, setup: &Setup, cue: Cue, text: &str, hand: usize) {
        let place =
            self.glass.map_or(rig.head.position + rig.head.rotation * Vec3::NEG_Z * 0.5, |glass| {
                glass.0.position
            });
        self.feedback.sound(
            cue,
            rig.world(place),
            crate::worlds::world_of(&rig.root),
            setup.volume_db,
        );
        let side = Side::BOTH[(setup.preferred as usize + hand) % 2];
        tracking::pulse(
            side,
            rig.nodes[side as usize].as_ref(),
            0.3 * setup.haptic_strength,
            0.015,
        );
        if setup.speak && !text.is_empty() {
            self.last_problem = self.feedback.speak(text).err();
        }
    }

    fn number(&self, dial: &Gd<PieWedge>) -> Option<f32> {
        let Some(argument) =
            Some(dial.bind().argument.to_string()).filter(|argument| !argument.is_empty())
        else {
            return Some(dial.bind().value);
        };
        self.aim.as_ref()?.read(&argument)?.try_to().ok()
    }

    fn share(&self, dial: &Gd<PieWedge>) -> Option<f32> {
        Some(dial.bind().share_of(self.number(dial)?))
    }

    fn look(&mut self, menu: &Gd<PieMenu>) -> GlassContent {
        let OpenMenus(menus, dial) = self.open_menus(menu);
        let levels = || self.path.iter().zip(&menus);
        let title =
            Vec::from_iter(levels().map(|(&at, wedges)| wedges[at].bind().title())).join("  ›  ");
        let wedges = menus[menus.len() - 1].iter().map(|wedge| {
            let wedge = wedge.bind();
            let flag = self.aim.as_ref().filter(|_| wedge.action == "toggle");
            WedgeContent {
                label: wedge.title(),
                opens: wedge.submenu.is_some() || wedge.is_dial(),
                is_on: flag.and_then(|aim| aim.is_on(&wedge.argument.to_string())) == Some(true),
            }
        });
        let targets = self.aim.as_ref().map_or(&[][..], |aim| &aim.targets);
        let target = match targets {
            [] => String::new(),
            [one] => name(one),
            several => format!("{} nodes", several.len()),
        };
        GlassContent {
            wedges: if dial.is_some() { Vec::new() } else { wedges.collect() },
            dial: dial.map(|dial| self.share(&dial).zip(self.number(&dial))),
            hovered: self.picker.hovered,
            above: levels().map(|(&at, wedges)| (at, wedges.len())).collect(),
            title,
            has_target: !targets.is_empty(),
            caption: match &self.outcome {
                Some((Ok(text), ..)) => Caption { text: text.clone(), is_refusal: false },
                Some((Err(refusal), ..)) => Caption { text: refusal.to_string(), is_refusal: true },
                None => Caption { text: target, is_refusal: false },
            },
        }
    }
}

fn name(node: &Gd<Node>) -> String {
    let label = node.clone().try_cast::<SoundNode>().map(|sound| sound.bind().label.to_string());
    label.ok().filter(|label| !label.is_empty()).unwrap_or_else(|| title(node))
}
