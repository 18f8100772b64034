//! Applies each node's `SoundMapping`s. This runs between ticks, since a property can run a script.

use std::cell::RefCell;

use clangor_engine::{Change, MappingKind};
use godot::prelude::*;

use super::roster::{Entry, Roster, is_present};
use crate::classes::{SoundMapping, SoundNode, mappings_of};
use crate::convert::vector3;

thread_local! {
    /// Every node that can have mappings, with the time for which they have run, in s.
    static OWNERS: RefCell<Roster<Node, f64>> = RefCell::default();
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
            node.clone().try_cast::<SoundNode>().is_ok_and(|it| it.bind().mappings.is_empty())
        };
        owners.welcome(node, |node| mappings_of(node).filter(|_| !is_plain(node)).map(|_| 0.0));
    }
    owners.prune(|_, _| {});
    for Entry { node, state: time, complaint } in owners.iter_mut() {
        let mappings = is_present(node).then(|| mappings_of(node)).flatten().unwrap_or_default();
        if !mappings.is_empty() && node.can_process() {
            *time += f64::from(duration);
            let problems: Vec<_> =
                mappings.iter().filter_map(|it| drive(node, it, *time, duration).err()).collect();
            if is_present(node) {
                complaint.set(node, problems.first().map(|it| format!("in a mapping, {it}")));
            }
        }
    }
    OWNERS.set(owners);
}

fn drive(
    target: &mut Gd<Node>,
    resource: &Gd<SoundMapping>,
    time: f64,
    duration: f32,
) -> Result<(), String> {
    if !is_present(target) {
        return Ok(());
    }
    let mapping = resource.bind().describe().map_err(|it| it.to_string())?;
    let source = || resource.bind().source_for(target);
    let number = |node: &Gd<Node>, property: &str| {
        let value = node.get_indexed(property).try_to_relaxed::<f32>();
        value.map_err(|_| format!("{} has no number {property:?}", node.get_name()))
    };
    let input = match mapping.kind {
        MappingKind::Property => number(&source()?, &mapping.source_property)?,
        MappingKind::Level => {
            source()?
                .try_cast::<SoundNode>()
                .map_err(|_| "only a SoundNode has a level")?
                .bind()
                .level_db
        }
        _ => 0.0,
    };
    let placed =
        || target.clone().try_cast::<Node3D>().map_err(|_| "a connection has no place to move");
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
