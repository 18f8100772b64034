//! The sound that a teleported node leaves behind.
//!
//! At the jump the node takes a fresh sample history, and its routes start anew. The old history stays
//! where the node was, with copies of the routes, until what is in it has arrived.

use glam::Vec3;

use super::history::SampleHistory;
use super::list::{LinkedList, ListEntry};
use super::route::Route;
use super::trajectory::PathSegment;

pub(crate) struct Departure {
    /// It takes no time.
    pub(super) jump: PathSegment,
    /// Until the jump these are for the new place: an empty history, and for each route a stand-in that
    /// holds its blocking and its course there. From then on they are those of the old place.
    pub(super) history: Box<SampleHistory>,
    pub(super) routes: LinkedList<Route>,
    /// The direction and the factor of the node's radiation as it left.
    pub(super) aim: (Vec3, f32),
    /// Samples since anything went into the old history.
    pub(super) quiet: usize,
}

impl Departure {
    pub fn new(
        jump: PathSegment,
        history: Box<SampleHistory>,
        stand_ins: impl Iterator<Item = Route>,
    ) -> Box<ListEntry<Self>> {
        let mut routes = LinkedList::default();
        stand_ins.for_each(|route| routes.push(ListEntry::new(route)));
        ListEntry::new(Self { jump, history, routes, aim: (Vec3::NEG_Z, 0.0), quiet: 0 })
    }

    /// Takes over a node's `history` and the state of its `routes`, and gives it those of the new place.
    pub(super) fn take_over(
        &mut self,
        history: &mut Box<SampleHistory>,
        routes: &mut LinkedList<Route>,
    ) {
        std::mem::swap(&mut self.history, history);
        self.routes.for_each(|stand_in| {
            // One whose route has gone stays closed.
            stand_in.closing = true;
            routes.for_each(|route| {
                if route.id == stand_in.id {
                    route.hand_over(stand_in);
                }
            });
        });
        routes.for_each(Route::restart);
    }

    /// Whether all its sound has reached every sink. `margin` samples cover a head and its filters.
    pub(super) fn has_arrived(&mut self, margin: usize) -> bool {
        let mut longest = 0f32;
        self.routes.for_each(|route| longest = longest.max(route.delay()));
        self.quiet > self.history.longest().min(longest as usize) + margin
    }
}
