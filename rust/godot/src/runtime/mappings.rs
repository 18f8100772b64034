//! Applies each node's `SoundMapping`s. This runs between ticks, since a property can run a script.

use std::cell::RefCell;

use clangor_engine::{Change, MappingKind};
use godot::prelude::*;

use crate::classes::{MissingSource, SoundMapping, SoundNode, mappings_of};
use crate::convert::vector3;
use crate::registry::{Entry, Registry};
use crate::tree::is_present;

#[derive(Debug, thiserror::Error)]
enum MappingError {
    #[error(transparent)]
    Property(#[from] clangor_engine::Error),
    #[error(transparent)]
    Source(#[from] MissingSource),
    #[error("{0} has no number {1:?}")]
    NoNumber(StringName, String),
    #[error("only a SoundNode has a level")]
    NoLevel,
    #[error("a connection has no place to move")]
    NoPlace,
}

thread_local! {
    /// Every node that can have mappings, with the time for which they have run, in s.
    static OWNERS: RefCell<Registry<Node, f64>> = RefCell::default();
}

pub fn forget_all() {
    drop(OWNERS.take());
}

/// For a tick of `duration` seconds, with the nodes that have come since the last or may have mappings.
pub fn apply(arrivals: &[Gd<Node>], duration: f32) {
    let mut owners = OWNERS.take();
    for node in arrivals {
        // A SoundNode comes again once it has any.
        let is_plain = |node: &Gd<Node>| {
            node.clone().try_cast::<SoundNode>().is_ok_and(|sound| sound.bind().mappings.is_empty())
        };
        owners.register(node, |node| mappings_of(node).filter(|_| !is_plain(node)).map(|_| 0.0));
    }
    owners.prune(|_, _| {});
    owners.update_each("mapping", |Entry { node, state: time, problem_log }| {
        let mappings = is_present(node).then(|| mappings_of(node)).flatten().unwrap_or_default();
        if !mappings.is_empty() && node.can_process() {
            *time += f64::from(duration);
            let problems: Vec<_> = mappings
                .iter()
                .filter_map(|mapping| drive(node, mapping, *time, duration).err())
                .collect();
            if is_present(node) {
                problem_log
                    .set(node, problems.first().map(|problem| format!("in a mapping, {problem}")));
            }
        }
    });
    OWNERS.set(owners);
}

fn drive(
    target: &mut Gd<Node>,
    resource: &Gd<SoundMapping>,
    time: f64,
    duration: f32,
) -> Result<(), MappingError> {
    if !is_present(target) {
        return Ok(());
    }
    let mapping = resource.bind().checked()?;
    let source = || resource.bind().source_for(target);
    let number = |node: &Gd<Node>, property: &str| {
        let value = node.get_indexed(property).try_to_relaxed::<f32>();
        value.map_err(|_| MappingError::NoNumber(node.get_name(), property.into()))
    };
    let input = match mapping.kind {
        MappingKind::Property => number(&source()?, &mapping.source_property)?,
        MappingKind::Level => {
            source()?.try_cast::<SoundNode>().map_err(|_| MappingError::NoLevel)?.bind().level_db
        }
        _ => 0.0,
    };
    let placed = || target.clone().try_cast::<Node3D>().map_err(|_| MappingError::NoPlace);
    match mapping.evaluate(input, time, duration) {
        Change::Value(value) => {
            number(target, &mapping.target_property)?;
            target.set_indexed(&mapping.target_property, &value.to_variant());
        }
        Change::Position(position) => placed()?.set_position(vector3(position)),
        Change::Turn(turn) => {
            let (mut node, [x, y, z, w]) = (placed()?, turn.to_array());
            let turned = node.get_quaternion() * Quaternion::new(x, y, z, w);
            node.set_quaternion(turned.normalized());
        }
    }
    Ok(())
}
