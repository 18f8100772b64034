//! A level as OSC sees it, and the news that goes out.

use std::path::Path;

use clangor_engine::Motion;
use clangor_link::osc::{Member, Sender, Stage};
use clangor_link::parameters::{Class, Value};
use godot::prelude::*;

use super::error::LinkError;
use super::values;
use crate::classes::{SoundConnection, SoundListener, SoundNode, SoundRoom};
use crate::editing::file_job::{FileJob, Finished};
use crate::editing::history::{Edit, History};
use crate::editing::level::contents;
use crate::editing::targets::{is_fixed, is_on_player, title};
use crate::editing::wiring::{holds_protected_node, new_connection, removal};
use crate::runtime;
use crate::tree::is_present;

pub struct Level<'a> {
    pub root: Gd<Node>,
    pub file_job: &'a mut Option<FileJob>,
}

fn find(id: InstanceId) -> Result<Gd<Node>, LinkError> {
    Gd::try_from_instance_id(id).ok().filter(is_present).ok_or(LinkError::Gone)
}

fn carry_out(edits: Vec<Edit>) {
    edits.into_iter().for_each(|mut edit| edit.flip());
}

impl Level<'_> {
    fn stage(&self) -> Result<&Gd<Node>, LinkError> {
        Some(&self.root).filter(|root| is_present(root)).ok_or(LinkError::SceneGone)
    }

    /// Listeners and floors stay.
    fn remove_all(&self) -> Result<(), LinkError> {
        let mut all = contents(self.stage()?);
        all.retain(|node| !node.is_class("SoundListener") && !node.is_class("FootstepSurface"));
        carry_out(removal(&all, &[]));
        Ok(())
    }

    /// Concludes the save or the load that is under way, if the worker is done with it.
    pub fn finish_file_job(&mut self) -> Result<(), LinkError> {
        let Some(mut job) = self.file_job.take() else { return Ok(()) };
        match job.try_finish(self.stage()?, &History::default()) {
            None => *self.file_job = Some(job),
            Some(Finished::Saving(saved)) => saved?,
            Some(Finished::Loading(loaded)) => {
                let restoration = loaded?;
                if !restoration.is_anchored {
                    self.remove_all()?;
                }
                carry_out(restoration.edits);
            }
        }
        Ok(())
    }

    fn reaches(&self, node: &Gd<Node>) -> bool {
        self.stage().is_ok_and(|stage| stage.is_ancestor_of(node) || is_on_player(node))
            && !is_fixed(node)
    }

    /// Sends the last tick's impacts and steps, and with `levels` those of all nodes.
    pub fn report(&self, sender: &Sender, levels: bool) {
        let entries = runtime::with(|runtime| runtime.event_log.read()).unwrap_or_default();
        let name = |id| find(id).ok().filter(|node| self.reaches(node)).map(|node| title(&node));
        for logged in entries.contacts {
            let (Motion::Impact { speed, .. }, at) =
                (logged.contact.motion, logged.contact.position)
            else {
                continue;
            };
            for name in logged.nodes.into_iter().flatten().filter_map(name) {
                sender.send(&[&name, "impact"], &[], &[speed, at.x, at.y, at.z]);
            }
        }
        for (walker, foot, surface, strength) in entries.steps {
            name(walker)
                .inspect(|name| sender.send(&[name, "step"], &[foot, &surface], &[strength]));
        }
        for node in levels.then(runtime::members_of::<SoundNode>).into_iter().flatten() {
            name(node.instance_id())
                .inspect(|name| sender.send(&[name, "level"], &[], &[node.bind().level_db]));
        }
    }
}

impl Stage for Level<'_> {
    type Id = InstanceId;

    fn members(&self) -> Vec<Member<InstanceId>> {
        let members = runtime::members().into_iter().filter(|member| self.reaches(&member.0)).map(
            |(node, class)| {
                let ends = node.clone().try_cast::<SoundConnection>().ok().and_then(|connection| {
                    Some([
                        connection.bind().get_source()?.instance_id(),
                        connection.bind().get_sink()?.instance_id(),
                    ])
                });
                Member { id: node.instance_id(), name: title(&node), class, ends }
            },
        );
        members.collect()
    }

    fn create(&mut self, name: &str, class: Class) -> Result<(), String> {
        if self.stage()?.has_node(name) {
            return Err(LinkError::NameTaken(name.into()).into());
        }
        let mut node: Gd<Node> = match class {
            Class::Listener => SoundListener::new_alloc().upcast(),
            Class::Room => SoundRoom::new_alloc().upcast(),
            _ => SoundNode::new_alloc().upcast(),
        };
        node.set_name(name);
        node.set("autoplay", &true.to_variant());
        carry_out(vec![Edit::add(node, &self.root)]);
        Ok(())
    }

    fn destroy(&mut self, members: &[Member<InstanceId>]) -> Result<(), String> {
        let (all, allowed) =
            (members.iter().filter_map(|member| find(member.id).ok()), contents(self.stage()?));
        let nodes = Vec::from_iter(
            all.filter(|node| allowed.contains(node) && !holds_protected_node(node)),
        );
        if nodes.is_empty() {
            return Err(LinkError::Protected.into());
        }
        carry_out(removal(&nodes, &[]));
        Ok(())
    }

    fn connect(&mut self, source: &InstanceId, sink: &InstanceId) -> Result<(), String> {
        let connection = new_connection(&find(*source)?.cast(), &find(*sink)?.cast());
        carry_out(vec![Edit::add(connection, self.stage()?)]);
        Ok(())
    }

    fn clear(&mut self) -> Result<(), String> {
        Ok(self.remove_all()?)
    }

    fn save(&mut self, file: &Path) -> Result<(), String> {
        *self.file_job =
            Some(FileJob::save(self.stage()?, &GString::from(&*file.to_string_lossy())));
        Ok(self.finish_file_job()?)
    }

    fn load(&mut self, file: &Path) -> Result<(), String> {
        *self.file_job = Some(FileJob::load(&GString::from(&*file.to_string_lossy())));
        Ok(self.finish_file_job()?)
    }

    fn set(&mut self, member: &InstanceId, key: &str, value: Value) -> Result<(), String> {
        Ok(values::write(&mut find(*member)?, key, &value)?)
    }

    fn is_busy(&self) -> bool {
        self.file_job.is_some()
    }
}
