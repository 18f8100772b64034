//! Prints what is wrong with a node once, and not in every tick.

use std::fmt::Display;

use clangor_engine::{Error, panics};
use godot::prelude::*;

use crate::tree::is_present;

/// The last problem of one node. A problem is printed when it appears or changes.
#[derive(Default)]
pub struct ProblemLog(Option<String>);

impl ProblemLog {
    pub fn set(&mut self, node: &Node, problem: Option<impl Display>) {
        let problem = problem.map(|problem| problem.to_string());
        if let Some(new) = problem.as_ref().filter(|_| problem != self.0) {
            log_error!("Clangor: {}: {new}.", node.get_path());
        }
        self.0 = problem;
    }
}

/// Passes on what the engine made for `node`, or prints why it could not.
pub fn or_report<T>(node: &Node, result: Result<T, Error>) -> Option<T> {
    ProblemLog::default().set(node, result.as_ref().err());
    result.ok()
}

/// Says that `job` is no longer done for `node`, since it has panicked.
pub fn report_failure<T: Inherits<Node>>(node: &Gd<T>, job: &str, error: &Error) {
    let name = is_present(node).then(|| node.upcast_ref().get_path().to_string());
    let name = name.unwrap_or_else(|| "a node that is gone".into());
    log_error!("Clangor: {name}: {job} is turned off after {error}.");
}

/// Runs a node's own work for one tick or frame. If that panics, the node processes no more.
pub fn guard<T: Inherits<Node>>(node: Gd<T>, work: impl FnOnce(Gd<T>)) {
    let Err(error) = panics::catch(|| work(node.clone())) else { return };
    report_failure(&node, "its processing", &error);
    if node.is_instance_valid() {
        let mut node = node.upcast::<Node>();
        node.set_process(false);
        node.set_physics_process(false);
    }
}
