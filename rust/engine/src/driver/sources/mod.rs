//! The kinds of sound that a node can have. Each is one module, and is listed in [`all`].

mod contacts;
mod crumple;
mod input;
mod patch;
mod stream;
mod stream_filter;

use super::problem::Problem;
use super::state::{NodeState, Surroundings};
use crate::spec::NodeSpec;
use crate::{Engine, NodeId};

/// One node during one tick.
pub struct Context<'a> {
    pub engine: &'a mut Engine,
    pub id: NodeId,
    pub spec: &'a NodeSpec,
    pub surroundings: &'a Surroundings<'a>,
    pub state: &'a mut NodeState,
}

/// The game thread's half of one kind of sound. It gives the engine a [`Voice`](crate::Voice), a
/// body or an effect, and keeps that in step with the node's description.
pub trait Source: Send {
    /// Does one tick's work, and never waits. Every node has every source, so one that the
    /// description does not ask for has to return at once. To be called in the next tick as well,
    /// set `is_busy` in the state.
    ///
    /// # Errors
    /// Says what is wrong, in every call for as long as it is.
    fn update(&mut self, node: &mut Context) -> Result<(), Problem>;

    /// The node is being removed. Hand the worker whatever would take long to drop.
    fn close(&mut self, _engine: &mut Engine) {}

    /// The node has left the scene, and has to be silent until its next update.
    fn suspend(&mut self, engine: &mut Engine) {
        self.close(engine);
    }
}

/// A new source of each kind.
pub fn all() -> Vec<Box<dyn Source>> {
    vec![
        Box::<stream::StreamSource>::default(),
        Box::<input::InputSource>::default(),
        Box::<patch::PatchSource>::default(),
        Box::<contacts::ContactSource>::default(),
        Box::<crumple::CrumpleSource>::default(),
    ]
}
