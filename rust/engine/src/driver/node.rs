//! Keeps an engine node in step with a [`NodeSpec`].

use clangor_properties::Description;
use glam::Vec3;

use super::problem::Problem;
use super::sources::{self, Context, Source};
use super::state::{NodeState, Surroundings};
use crate::spec::NodeSpec;
use crate::{Engine, Error, NodeId};

pub struct NodeDriver {
    id: NodeId,
    /// What the engine has.
    volume_db: f32,
    sources: Vec<Box<dyn Source>>,
}

impl NodeDriver {
    /// Adds a silent node to `engine`.
    pub fn new(engine: &mut Engine, position: Vec3) -> Result<Self, Error> {
        Ok(Self { id: engine.add_node(position)?, volume_db: 0.0, sources: sources::all() })
    }

    pub fn id(&self) -> NodeId {
        self.id
    }

    /// Tells the engine what has changed, and lets each of the node's sources go on by one tick.
    ///
    /// # Errors
    /// Gives the first thing that is wrong, for as long as it is. All the rest has been done.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        spec: &NodeSpec,
        surroundings: &Surroundings,
        state: &mut NodeState,
    ) -> Result<(), Problem> {
        let id = self.id;
        engine.move_node(id, surroundings.position);
        engine.set_auto_connect(id, spec.auto_connect);
        if std::mem::replace(&mut self.volume_db, spec.volume_db).to_bits()
            != spec.volume_db.to_bits()
        {
            engine.set_volume(id, spec.volume_db);
        }
        let mut outcome = spec.check_ranges().map_err(Error::from);
        if outcome.is_ok() {
            engine.set_attenuation(id, spec.attenuation());
        }
        if !spec.effect.is_empty() || engine.has_effects(id) {
            outcome = outcome.and(engine.set_effects(id, &spec.effect));
        }
        // An even beam has a direction too, for `incidence`.
        let [radiation, sensitivity] = spec.directivities(surroundings.rotation);
        engine.set_radiation(id, &radiation);
        engine.set_sensitivity(id, &sensitivity);
        let outcome = outcome.and(radiation.check()).and(sensitivity.check());

        (state.has_finished, state.strongest_crack, state.is_busy) = Default::default();
        state.notices.clear();
        let mut context = Context { engine, id, spec, surroundings, state };
        let outcomes = self.sources.iter_mut().map(|source| source.update(&mut context));
        let outcome = outcomes.fold(outcome.map_err(Problem::from), Result::and);
        let has_tail = engine.body(id).is_some() || engine.has_effects(id);
        engine.set_dying_away(id, has_tail && !state.is_busy && spec.patch.is_empty());
        outcome
    }

    /// Silences a node that has left the scene. With the next update its stream goes on from where it was.
    pub fn suspend(&mut self, engine: &mut Engine) {
        self.sources.iter_mut().for_each(|source| source.suspend(engine));
        engine.set_insert(self.id, None);
    }

    /// Ends the node's sources, and lets the sound that it has made die away.
    pub fn remove(&mut self, engine: &mut Engine) {
        self.sources.drain(..).for_each(|mut source| source.close(engine));
        engine.release_node(self.id);
    }
}
