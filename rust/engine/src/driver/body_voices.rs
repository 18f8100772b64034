//! Gives bodies that have no node of their own an engine node, for as long as they sound.

use std::collections::{BTreeMap, HashSet, VecDeque};

use glam::Vec3;

use crate::{Body, Engine, Material, NodeId, Shape, VisibleShape};

/// A node that has been silent for this long, in s, is removed.
const IDLE_TIME: f64 = 3.0;
/// One tick adds no more nodes than this, and works out the modes of no more bodies than this.
const NODES_PER_TICK: usize = 128;
const MODELS_PER_TICK: usize = 48;
/// The modes of this many bodies are kept, since a level has many that are alike.
const KEPT_MODELS: usize = 128;

/// What a body, or one part of it, rings as.
pub struct Ringing<'a> {
    pub material: &'a Material,
    pub shape: Shape,
    pub visible: Option<&'a VisibleShape>,
    /// Parts that differ only in their level or their bus need different numbers.
    pub variant: u64,
}

struct BodyVoice {
    id: NodeId,
    variant: u64,
    /// When it last sounded, in s.
    sounded: f64,
}

/// The nodes of any number of bodies, by the front end's own key for each. A silent body has none.
#[derive(Default)]
pub struct BodyVoices {
    voices: BTreeMap<u64, Vec<BodyVoice>>,
    models: VecDeque<Body>,
    /// What this tick has made so far.
    new_nodes: usize,
    new_models: usize,
}

fn is_alike(body: &Body, ringing: &Ringing) -> bool {
    body.shape() == ringing.shape
        && body.material() == ringing.material
        && body.visible() == ringing.visible
}

impl BodyVoices {
    /// The node through which `body` rings, which is added at `position` if need be. There is none if
    /// its shape cannot ring or this tick has added too many, so ask for the loudest first.
    pub fn node(
        &mut self,
        engine: &mut Engine,
        body: u64,
        ringing: &Ringing,
        position: Vec3,
    ) -> Option<NodeId> {
        let fits = |voice: &&mut BodyVoice| {
            voice.variant == ringing.variant
                && engine.body(voice.id).is_some_and(|own| is_alike(own, ringing))
        };
        if let Some(voice) = self.voices.get_mut(&body).and_then(|own| own.iter_mut().find(fits)) {
            voice.sounded = engine.time();
            return Some(voice.id);
        }
        let known = self.models.iter().find(|model| is_alike(model, ringing)).cloned();
        if self.new_nodes >= NODES_PER_TICK
            || (known.is_none() && self.new_models >= MODELS_PER_TICK)
        {
            engine.count_dropped();
            return None;
        }
        let model = known.or_else(|| self.build(ringing))?;
        let id = engine.add_node(position).ok()?;
        engine.set_body(id, Some(model));
        engine.set_dying_away(id, true);
        self.new_nodes += 1;
        let voice = BodyVoice { id, variant: ringing.variant, sounded: engine.time() };
        self.voices.entry(body).or_default().push(voice);
        Some(id)
    }

    fn build(&mut self, ringing: &Ringing) -> Option<Body> {
        let model =
            Body::with_visible(ringing.material.clone(), ringing.shape, ringing.visible.cloned())
                .ok()?;
        self.new_models += 1;
        self.models.truncate(KEPT_MODELS - 1);
        self.models.push_front(model.clone());
        Some(model)
    }

    /// Each node, with the key of its body.
    pub fn nodes(&self) -> impl Iterator<Item = (u64, NodeId)> {
        self.voices.iter().flat_map(|(&body, own)| own.iter().map(move |voice| (body, voice.id)))
    }

    /// Call this once a tick, after its contacts. `follow` moves a node to where its body is, and
    /// returns false if that is gone.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        mut follow: impl FnMut(&mut Engine, u64, NodeId) -> bool,
    ) {
        (self.new_nodes, self.new_models) = (0, 0);
        if self.voices.is_empty() {
            return;
        }
        let (live, now): (HashSet<_>, _) =
            (engine.live_nodes().iter().copied().collect(), engine.time());
        self.voices.retain(|&body, own| {
            own.retain_mut(|voice| {
                if live.contains(&voice.id) {
                    voice.sounded = now;
                }
                let stays = if voice.sounded == now {
                    follow(engine, body, voice.id)
                } else {
                    now < voice.sounded + IDLE_TIME
                };
                if !stays {
                    engine.release_node(voice.id);
                }
                stays
            });
            !own.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    #[test]
    fn a_body_has_a_node_only_while_it_sounds() {
        let (mut engine, mut renderer) = Engine::new(Settings::offline(48_000)).unwrap();
        engine.add_listener(Vec3::Z).unwrap();
        let (mut voices, material) = (BodyVoices::default(), Material::default());
        let ringing = Ringing {
            material: &material,
            shape: Shape::Sphere { radius: 0.1 },
            visible: None,
            variant: 0,
        };
        let mut counts = Vec::new();
        for tick in 0..60 {
            engine.begin_tick(0.1);
            for body in 0..if tick < 2 { 200 } else { 0 } {
                let node = voices.node(&mut engine, body, &ringing, Vec3::ZERO);
                node.inspect(|&id| engine.knock(id, Vec3::Y * 0.1, Vec3::Y, 1.0));
            }
            voices.update(&mut engine, |_, _, _| true);
            engine.end_tick();
            renderer.render(&mut [[0.0; 2]; 4800]);
            counts.push(voices.nodes().count());
        }
        assert_eq!([counts[0], counts[1], counts[59]], [NODES_PER_TICK, 200, 0]);
    }
}
