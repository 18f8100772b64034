//! Lets a node that has a crumple give way as it is pressed.

use glam::Vec3;

use super::{Context, Source};
use crate::Crush;
use crate::driver::problem::Problem;

/// The strongest crack jolts a body as a knock at this speed does, in m/s.
const BUCKLING_SPEED: f32 = 0.3;

/// How far the node is crushed is in its state, so this keeps nothing.
#[derive(Default)]
pub struct CrumpleSource;

impl Source for CrumpleSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        let Context { engine, id, spec, surroundings, state } = node;
        let Some(crumple) = &spec.crumple else { return Ok(()) };
        let crumple = crumple.crumple().map_err(|error| Problem::Within("crumple", error))?;
        state.crushing.take_if(|crush| spec.crush == 0.0 && crush.progress() > 0.0);
        let crush = state.crushing.get_or_insert_with(|| Crush::new(engine.random()));
        crush.press(spec.crush);
        let span = if surroundings.is_world_paused { 0.0 } else { surroundings.duration };
        if let Some(cracks) = crush.advance(crumple, span, engine.rate() as f32) {
            state.strongest_crack = Some(cracks.strongest);
            engine.play(*id, surroundings.time, cracks.voice);
            // A body that has been given a material rings with its cracks.
            if let Some(body) = engine.body(*id).filter(|_| spec.material.is_some()) {
                let (half, mut random) = (body.shape().size() / 2.0, engine.random());
                let place = Vec3::new(1.0, random.signed(), random.signed());
                engine.knock(*id, half * place, Vec3::X, BUCKLING_SPEED * cracks.strongest);
            }
        }
        state.is_busy |= state.strongest_crack.is_some() || crush.progress() < spec.crush;
        Ok(())
    }
}
