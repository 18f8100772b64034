//! Gives a node a body that rings when the physics body above it is touched.

use super::{Context, Source};
use crate::driver::problem::Problem;
use crate::{AttenuationModel, Body, Material, Shape};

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
    node.state.is_busy |= shape.is_none();
    Ok(shape.map(|shape| (material, shape)))
}

impl Source for ContactSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        let (wanted, current) = (wanted(node), node.engine.body(node.id));
        if let (Ok(Some((material, shape))), Some(body)) = (&wanted, current)
            && body.material() == material
            && body.shape() == *shape
        {
            return Ok(());
        }
        let build = |(material, shape)| Body::new(material, shape);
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
