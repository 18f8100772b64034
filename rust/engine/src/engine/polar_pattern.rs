//! Turns a change of directivity into commands, for nodes and listeners alike.

use crate::Directivity;
use crate::renderer::PatternCommand;

/// Makes `old` into `new` unless that is out of range, and returns the commands that do the same.
pub(super) fn directivity_commands(
    old: &mut Directivity,
    new: &Directivity,
) -> Vec<PatternCommand> {
    if old == new || new.check().is_err() {
        return Vec::new();
    }
    let aim = PatternCommand::Aim { direction: new.direction.normalize(), factor: new.factor };
    let table = || (!new.rolloff.is_empty()).then(|| Box::new(new.rolloff.clone()));
    let shape = (old.rolloff != new.rolloff).then(|| PatternCommand::Shape(table()));
    old.clone_from(new);
    shape.into_iter().chain([aim]).collect()
}
