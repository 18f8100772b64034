//! Keeps the stage's nodes and the session's graph alike, and tracks who holds what.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::time::{Duration, Instant};

use clangor_link::session::graph::MOST;
use clangor_link::session::message::{Grip, HOST, Peer, Up};
use godot::prelude::*;

use super::mirror::{self, Mirror, Nodes};
use super::transport::Transport;
use crate::classes::SoundHand;
use crate::editing::targets::{GRABBED, HELD};
use crate::links::values::body_of;
use crate::runtime::{self, physics};
use crate::tree::is_present;

/// Bodies are put back where their owners have them this often.
const DOUBT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Sharing {
    pub nodes: Nodes,
    /// The paths of the nodes on each loose body.
    bodies: Vec<Vec<String>>,
    mirror: Mirror,
    holding: BTreeSet<String>,
    doubted: Option<Instant>,
}

impl Sharing {
    /// `path`, and every other on the same body. A body has one owner.
    pub fn on_same_body(&self, path: &String) -> Vec<String> {
        self.bodies.iter().find(|paths| paths.contains(path)).cloned().unwrap_or(vec![path.clone()])
    }

    /// Returns what could not be applied here.
    pub fn synchronise(
        &mut self,
        transport: &Transport,
        stage: &Gd<Node>,
        id: Peer,
    ) -> Option<String> {
        if transport.lock().session.guest.is_behind() {
            return None;
        }
        self.nodes = mirror::shared(stage);
        if self.nodes.len() > MOST {
            let reason = format!(
                "a session can have {MOST} nodes; put the rest in the group {}",
                mirror::LOCAL
            );
            transport.lock().session.ended.get_or_insert(reason);
            return None;
        }
        let owners = transport.lock().session.guest.owners.clone();
        let is_taken =
            |path: &String| owners.get(path).is_some_and(|owner| owner.is_held && owner.peer != id);
        let (mut holding, mut bodies) = (BTreeSet::new(), BTreeMap::<_, Vec<String>>::new());
        for (path, (node, _)) in &mut self.nodes {
            holding.extend(node.is_in_group(GRABBED).then(|| path.clone()));
            if let Some(body) = body_of(node) {
                bodies.entry(physics::key(&body)).or_default().push(path.clone());
                holding.extend(body.is_in_group(GRABBED).then(|| path.clone()));
            }
            if is_taken(path) != node.is_in_group(HELD) {
                if is_taken(path) { node.add_to_group(HELD) } else { node.remove_from_group(HELD) }
            }
        }
        let carried = Vec::from_iter(
            runtime::members_of::<SoundHand>().iter().filter_map(|hand| hand.bind().held),
        );
        let (mut foreign, mut taken) = (HashSet::new(), HashSet::new());
        let (mut moved, mut followed) = (BTreeSet::new(), Vec::new());
        for (&body, paths) in &bodies {
            let is_carried = physics::instance(body).is_some_and(|id| carried.contains(&id));
            if paths.iter().any(is_taken) {
                taken.insert(body);
            } else if is_carried || paths.iter().any(|path| holding.contains(path)) {
                holding.extend(paths.iter().cloned());
            }
            // One node carries the body's motion. A node that is new on it has no owner yet.
            let lead = paths.iter().find(|path| owners.contains_key(*path)).unwrap_or(&paths[0]);
            if owners.get(lead).map_or(HOST, |owner| owner.peer) == id {
                moved.insert(lead.clone());
            } else {
                foreign.insert(body);
                followed.push(lead.clone());
            }
        }
        holding.retain(|path| !is_taken(path));
        self.bodies = bodies.into_values().collect();
        runtime::with(|runtime| {
            (runtime.event_log.foreign, runtime.event_log.taken) = (foreign, taken)
        });
        let graph = self.mirror.read(&self.nodes, &moved);
        let corrections = {
            let guest = &mut transport.lock().session.guest;
            // A body that is another's may have been pushed here.
            if self.doubted.is_none_or(|doubted| doubted.elapsed() > DOUBT) {
                self.doubted = Some(Instant::now());
                followed.iter().for_each(|path| guest.replica.doubt(path, "motion"));
            }
            let corrections = guest.synchronise(graph);
            guest.outbox.extend(
                holding.difference(&self.holding).map(|path| Up::Claim(path.clone(), Grip::Hold)),
            );
            guest.outbox.extend(
                self.holding
                    .difference(&holding)
                    .map(|path| Up::Claim(path.clone(), Grip::Release)),
            );
            corrections
        };
        self.holding = holding;
        if corrections.is_empty() {
            return None;
        }
        let problem = self.mirror.apply(stage, std::mem::take(&mut self.nodes), corrections);
        if is_present(stage) {
            self.nodes = mirror::shared(stage);
            let graph = self.mirror.read(&self.nodes, &moved);
            transport.lock().session.guest.replica.settle(graph);
        }
        problem
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        let nodes = self.nodes.values_mut().map(|member| &mut member.0);
        let taken = nodes.filter(|node| node.is_instance_valid() && node.is_in_group(HELD));
        taken.for_each(|node| node.remove_from_group(HELD));
        runtime::with(|runtime| {
            (runtime.event_log.foreign, runtime.event_log.taken) = Default::default()
        });
    }
}
