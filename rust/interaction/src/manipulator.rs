//! From what two hands do to what is targeted, selected, held and focused.

use glam::Vec3;
use serde::Deserialize;

use crate::manipulation::{Hold, hand_focus};
use crate::selection::{Candidate, Targeting, Technique, aimed_at, framed, touched};
use crate::{Hand, Latch, Stance};

/// What turns a target into the selection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Confirmation {
    #[default]
    Grasp,
    Dwell,
}

#[derive(Clone, Copy, Debug)]
pub struct Manner {
    pub technique: Technique,
    pub confirmation: Confirmation,
    /// How long a hand has to stay on a target to select it by dwelling, in s.
    pub dwell_time: f32,
    /// How far each hand can target, in m.
    pub reach: [f32; 2],
}

#[derive(Clone, Debug, Default)]
struct HandState {
    targeting: Targeting,
    grasp: Latch,
    pinch: Latch,
    last: Option<Hand>,
    is_holding: bool,
    is_focusing: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Manipulator {
    hand_states: [HandState; 2],
    pub selection: Vec<i64>,
    /// What has been done to the selection, while it is held.
    pub hold: Option<Hold>,
    /// How many holds have begun. One can end and the next begin in a single step.
    pub holds: u64,
    /// While a pinch is on the selection, how far its roll has changed the focus in this step.
    pub focus: Option<f32>,
}

impl Manipulator {
    /// What a hand is on, and for how many seconds it has been.
    pub fn targets(&self, side: usize) -> (&[i64], f32) {
        (&self.hand_states[side].targeting.targets, self.hand_states[side].targeting.dwell)
    }

    /// Makes `ids` the selection. What was held is let go.
    pub fn select(&mut self, ids: Vec<i64>) {
        if ids != self.selection {
            self.hand_states
                .iter_mut()
                .for_each(|state| (state.is_holding, state.is_focusing) = (false, false));
            (self.selection, self.hold) = (ids, None);
        }
    }

    /// Moves on by `duration` seconds. A hand that is lost, or busy with something else, is `None`.
    pub fn advance(
        &mut self,
        head: Stance,
        hands: [Option<Hand>; 2],
        all: &[Candidate],
        manner: &Manner,
        duration: f32,
    ) {
        self.selection.retain(|id| all.iter().any(|candidate| candidate.id == *id));
        for (state, hand) in self.hand_states.iter_mut().zip(&hands) {
            state.grasp.update(hand.map(|hand| hand.glove.grasp));
            state.pinch.update(hand.map(|hand| hand.glove.pinch));
            state.is_holding &= state.grasp.is_closed() && !self.selection.is_empty();
            state.is_focusing &= state.pinch.is_closed() && !state.grasp.is_closed();
        }
        self.follow(head.position, &hands, manner.technique, duration);
        for side in 0..2 {
            let found = self.find(side, head, &hands, all, manner);
            self.hand_states[side].targeting.advance(found, duration);
            if let Some(hand) = &hands[side] {
                self.act(side, hand, all, manner, duration);
            }
            self.hand_states[side].last = hands[side];
        }
    }

    fn follow(&mut self, eye: Vec3, hands: &[Option<Hand>; 2], by: Technique, duration: f32) {
        let moves = |wanted: fn(&HandState) -> bool| {
            let pairs = self.hand_states.iter().zip(hands).filter(|(state, _)| wanted(state));
            Vec::from_iter(
                pairs.filter_map(|(state, new)| Some([state.last.as_ref()?, new.as_ref()?])),
            )
        };
        self.focus =
            moves(|state| state.is_focusing).first().map(|[old, new]| hand_focus(old, new));
        match (&moves(|state| state.is_holding)[..], &mut self.hold) {
            (&[one], Some(hold)) => {
                // Fingers move as they close, and the palm does not.
                let by = if by == Technique::Ray { by } else { Technique::LiftingPalm };
                hold.follow_one(one, one.map(|hand| by.ray(eye, hand)), eye, duration);
            }
            (&[a, b], Some(hold)) => hold.follow_two([a[0], b[0]], [a[1], b[1]], eye),
            _ => self.hold = None,
        }
    }

    fn find(
        &self,
        side: usize,
        head: Stance,
        hands: &[Option<Hand>; 2],
        all: &[Candidate],
        manner: &Manner,
    ) -> Vec<i64> {
        let is_free = self.hold.is_none() && self.focus.is_none();
        let Some(hand) = hands[side].filter(|_| is_free) else { return Vec::new() };
        if let Some(id) = touched(hand.palm.position, all) {
            return vec![id];
        }
        match (manner.technique, hands) {
            (Technique::FramingHands, [Some(left), Some(right)]) => {
                let corners = [left, right].map(|hand| hand.palm.position);
                framed(head, corners, manner.reach[0].max(manner.reach[1]), all)
            }
            (Technique::Ray, _) if !hand.is_pointing => Vec::new(),
            (technique, _) => {
                let current = self.hand_states[side].targeting.targets.first().copied();
                let ray = technique.ray(head.position, &hand);
                Vec::from_iter(aimed_at(ray, manner.reach[side], all, current))
            }
        }
    }

    fn act(&mut self, side: usize, hand: &Hand, all: &[Candidate], manner: &Manner, duration: f32) {
        let HandState { targeting, grasp, pinch, .. } = self.hand_states[side].clone();
        let grasps = grasp == Latch::JustClosed;
        let pinches = pinch == Latch::JustClosed && !grasp.is_closed();
        if self.hold.is_some() {
            self.hand_states[side].is_holding |= grasps;
            return;
        }
        let is_confirmed = match manner.confirmation {
            Confirmation::Grasp => grasps || (pinches && !targeting.targets.is_empty()),
            Confirmation::Dwell => {
                (manner.dwell_time..manner.dwell_time + 1.5 * duration).contains(&targeting.dwell)
            }
        };
        // Grasping one of several that are selected takes them all.
        let is_part = matches!(targeting.targets[..], [id] if self.selection.contains(&id));
        if is_confirmed && !is_part {
            self.select(targeting.targets);
        }
        let held =
            Vec::from_iter(all.iter().filter(|candidate| self.selection.contains(&candidate.id)));
        if grasps && !held.is_empty() {
            let centre =
                held.iter().map(|candidate| candidate.position).sum::<Vec3>() / held.len() as f32;
            let is_near =
                held.iter().any(|&&candidate| touched(hand.palm.position, &[candidate]).is_some());
            (self.hold, self.hand_states[side].is_holding) =
                (Some(Hold::new(centre, is_near)), true);
            self.holds += 1;
        }
        self.hand_states[side].is_focusing |=
            pinches && !held.is_empty() && (is_part || is_confirmed);
    }
}
