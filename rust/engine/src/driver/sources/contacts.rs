//! Gives a node a body that rings when the physics body above it is touched.

use super::{Context, Source};
use crate::driver::problem::Problem;
use crate::{AttenuationModel, Body, Material, Shape};

/// In dB.
const LULL: f32 = -70.0;

/// The engine keeps the body, so this keeps nothing.
#[derive(Default)]
pub struct ContactSource;

/// What the node should ring as now, if anything.
fn wanted(node: &mut Context) -> Result<Option<(Material, Shape)>, Problem> {
    let Context { spec, surroundings, .. } = *node;
    // One that is set up as a player is waiting for its stream.
    let is_player = spec.attenuation_model != AttenuationModel::Natural;
    let has_stream = is_player || surroundings.has_stream || !spec.stream.is_empty();
    let has_other_sound = has_stream || spec.input_channel > 0 || !spec.patch.is_empty();
    let material = match (&spec.material, &surroundings.body) {
        (Some(material), _) => material.clone(),
        (None, Some(body)) if body.has_default_material && !has_other_sound => Material::default(),
        (None, _) => return Ok(None),
    };
    let body = surroundings.body.as_ref().ok_or(Problem::NoBody)?;
    material.check().map_err(Problem::Material)?;
    let shape = body.shape.clone()?;
    node.state.is_busy |= shape.is_none() || body.is_pending;
    Ok(shape.map(|shape| (material, shape)))
}

impl Source for ContactSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        let (wanted, current) = (wanted(node), node.engine.body(node.id));
        let visible = node.surroundings.body.as_ref().and_then(|body| body.visible.as_ref());
        if let (Ok(Some((material, shape))), Some(body)) = (&wanted, current)
            && body.material() == material
            && body.shape() == *shape
        {
            // New modes would cut its ringing short, so a mesh that has been solved waits for a lull.
            let is_same = body.visible() == visible;
            if is_same || node.engine.level(node.id) > LULL {
                node.state.is_busy |= !is_same;
                return Ok(());
            }
        }
        let build = |(material, shape)| Body::with_visible(material, shape, visible.cloned());
        let (body, outcome) = match wanted.and_then(|parts| Ok(parts.map(build).transpose()?)) {
            Ok(body) => (body, Ok(())),
            Err(problem) => (None, Err(problem)),
        };
        if body.is_some() || current.is_some() {
            node.engine.set_body(node.id, body);
        }
        outcome
    }
}
