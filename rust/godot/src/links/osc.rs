//! A level as OSC sees it, and the news that goes out.

use std::path::Path;

use clangor_engine::Motion;
use clangor_link::osc::{Member, Sender, Stage};
use clangor_link::parameters::{Class, Value};
use godot::prelude::*;

use super::values;
use crate::classes::{SoundConnection, SoundListener, SoundNode, SoundRoom};
use crate::editing::actions::{bears_what_stays, new_connection, removal};
use crate::editing::history::{Edit, History};
use crate::editing::targets::{is_fixed, is_worn, title};
use crate::runtime::roster::is_present;
use crate::{runtime, scenes};

pub struct Level(pub Gd<Node>);

fn find(id: InstanceId) -> Result<Gd<Node>, String> {
    Gd::try_from_instance_id(id).ok().filter(is_present).ok_or("it is gone".into())
}

fn carry_out(edits: Vec<Edit>) -> Result<(), String> {
    edits.into_iter().for_each(|mut edit| edit.flip());
    Ok(())
}

impl Level {
    fn stage(&self) -> Result<&Gd<Node>, String> {
        Some(&self.0).filter(|it| is_present(it)).ok_or("the scene is gone".into())
    }

    fn reaches(&self, node: &Gd<Node>) -> bool {
        self.stage().is_ok_and(|it| it.is_ancestor_of(node) || is_worn(node)) && !is_fixed(node)
    }

    /// Sends the last tick's impacts and steps, and with `levels` those of all nodes.
    pub fn report(&self, sender: &Sender, levels: bool) {
        let entries = runtime::with(|it| it.journal.read()).unwrap_or_default();
        let name = |id| find(id).ok().filter(|it| self.reaches(it)).map(|it| title(&it));
        for happening in entries.contacts {
            let (Motion::Impact { speed, .. }, at) =
                (happening.contact.motion, happening.contact.position)
            else {
                continue;
            };
            for name in happening.nodes.into_iter().flatten().filter_map(name) {
                sender.send(&[&name, "impact"], &[], &[speed, at.x, at.y, at.z]);
            }
        }
        for (walker, foot, surface, strength) in entries.steps {
            name(walker).inspect(|it| sender.send(&[it, "step"], &[foot, &surface], &[strength]));
        }
        for node in levels.then(runtime::members_of::<SoundNode>).into_iter().flatten() {
            name(node.instance_id())
                .inspect(|it| sender.send(&[it, "level"], &[], &[node.bind().level_db]));
        }
    }
}

impl Stage for Level {
    type Id = InstanceId;

    fn members(&self) -> Vec<Member<InstanceId>> {
        let members =
            runtime::members().into_iter().filter(|it| self.reaches(&it.0)).map(|(node, class)| {
                let ends = node.clone().try_cast::<SoundConnection>().ok().and_then(|it| {
                    Some([
                        it.bind().get_source()?.instance_id(),
                        it.bind().get_sink()?.instance_id(),
                    ])
                });
                Member { id: node.instance_id(), name: title(&node), class, ends }
            });
        members.collect()
    }

    fn create(&mut self, name: &str, class: Class) -> Result<(), String> {
        if self.stage()?.has_node(name) {
            return Err(format!("something else is called {name:?}"));
        }
        let mut node: Gd<Node> = match class {
            Class::Listener => SoundListener::new_alloc().upcast(),
            Class::Room => SoundRoom::new_alloc().upcast(),
            _ => SoundNode::new_alloc().upcast(),
        };
        node.set_name(name);
        node.set("autoplay", &true.to_variant());
        carry_out(vec![Edit::add(node, &self.0)])
    }

    fn destroy(&mut self, members: &[Member<InstanceId>]) -> Result<(), String> {
        let (all, allowed) =
            (members.iter().filter_map(|it| find(it.id).ok()), scenes::contents(self.stage()?));
        let nodes = Vec::from_iter(all.filter(|it| allowed.contains(it) && !bears_what_stays(it)));
        if nodes.is_empty() {
            Err("it is part of a player, or carries one or something fixed".into())
        } else {
            carry_out(removal(&nodes, &[]))
        }
    }

    fn connect(&mut self, source: &InstanceId, sink: &InstanceId) -> Result<(), String> {
        carry_out(vec![Edit::add(
            new_connection(&find(*source)?.cast(), &find(*sink)?.cast()),
            self.stage()?,
        )])
    }

    /// Listeners and floors stay.
    fn clear(&mut self) -> Result<(), String> {
        let mut all = scenes::contents(self.stage()?);
        all.retain(|it| !it.is_class("SoundListener") && !it.is_class("FootstepSurface"));
        carry_out(removal(&all, &[]))
    }

    fn save(&mut self, file: &Path) -> Result<(), String> {
        scenes::save_level(self.stage()?, &GString::from(&*file.to_string_lossy()))
            .map_err(|it| it.to_string())
    }

    fn load(&mut self, file: &Path) -> Result<(), String> {
        let restored = scenes::restore(
            self.stage()?,
            &GString::from(&*file.to_string_lossy()),
            &History::default(),
        );
        let (edits, is_anchored) = restored.map_err(|it| it.to_string())?;
        if !is_anchored {
            self.clear()?;
        }
        carry_out(edits)
    }

    fn set(&mut self, member: &InstanceId, key: &str, value: Value) -> Result<(), String> {
        values::write(&mut find(*member)?, key, &value)
    }
}
