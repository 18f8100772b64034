//! Finds what is wrong with a scene before any of it is used.

use std::collections::HashMap;

use clangor_dsp::panning::MAX_CHANNELS;
use clangor_properties::Description;
use glam::{Quat, Vec3};

use super::parameters::Member;
use super::{Entry, Lines, Scene, Subjects};
use crate::limits::{MAX_LISTENERS, MAX_NODES};
use crate::{Error, Mapping, MappingKind};

/// No chain of parents is longer.
const DEEPEST: usize = 64;

type Names<'a> = HashMap<&'a str, Member>;

impl Scene {
    /// Gives the line, or else the name, and the cause of the first fault.
    pub fn check(&self) -> Result<(), Error> {
        let counts = Error::check("the number of nodes", self.nodes.len(), 0..=MAX_NODES)
            .and(Error::check("the number of listeners", self.listeners.len(), 0..=MAX_LISTENERS));
        counts.map_err(|cause| Error::file(&self.path, cause))?;
        let (mut names, mut copy) = (Names::new(), self.clone());
        for (name, member) in self.members() {
            let lines = self.lines(member);
            if name.is_empty() && !matches!(member, Member::Connection(_)) {
                return Err(self.fault(lines, "name", "it needs a name"));
            }
            if !name.is_empty() && names.insert(name, member).is_some() {
                return Err(self.fault(lines, "name", format!("the name {name:?} is used twice")));
            }
            self.check_settings(member).map_err(|cause| self.blame(lines, name, &cause))?;
            for (path, value, [low, high]) in copy.parameters(member) {
                if !(low..=high).contains(&value) {
                    let cause =
                        format!("{name}'s {path} is {value}; set it between {low} and {high}");
                    return Err(self.fault(lines, &key_of(&path), cause.trim_start_matches("'s ")));
                }
            }
            if let Member::Node(at) = member {
                let wholes = self.nodes[at].body.check_ranges();
                wholes.map_err(|cause| self.blame(lines, name, &cause.into()))?;
            }
        }
        self.walls.iter().try_for_each(|wall| self.check_wall(wall))?;
        self.check_parents(&names)?;
        for Entry { head, lines, .. } in &self.connections {
            let (source, sink) = (
                self.find(&names, lines, "source", &head.source)?,
                self.find(&names, lines, "sink", &head.sink)?,
            );
            if !matches!(source, Member::Node(_)) {
                return Err(self.fault(
                    lines,
                    "source",
                    format!("{:?} makes no sound; name a node", head.source),
                ));
            }
            if source == sink || !matches!(sink, Member::Node(_) | Member::Listener(_)) {
                return Err(self.fault(
                    lines,
                    "sink",
                    format!("{:?} cannot be the sink; name another node or a listener", head.sink),
                ));
            }
        }
        self.mappings.iter().try_for_each(|mapping| self.check_mapping(mapping, &names, &mut copy))
    }

    fn lines(&self, member: Member) -> &Lines {
        match member {
            Member::Node(at) => &self.nodes[at].lines,
            Member::Listener(at) => &self.listeners[at].lines,
            Member::Room(at) => &self.rooms[at].lines,
            Member::Connection(at) => &self.connections[at].lines,
        }
    }

    /// Puts `cause` at the line of the first key that it mentions, or whose value it quotes.
    fn blame(&self, lines: &Lines, name: &str, cause: &Error) -> Error {
        let text = cause.to_string();
        let mut words = text.split([' ', ':', ',']);
        let key = words.find(|word| !word.is_empty() && lines.0.contains_key(*word)).unwrap_or("");
        self.fault(lines, key, format!("in {name:?}, {text}"))
    }

    fn find(&self, names: &Names, lines: &Lines, key: &str, name: &str) -> Result<Member, Error> {
        let cause = || match name {
            "" => format!("it needs a {key}"),
            _ => format!("the {key} is {name:?}, and nothing has that name"),
        };
        names.get(name).copied().ok_or_else(|| self.fault(lines, key, cause()))
    }

    /// What [`Self::parameters`] leaves out.
    fn check_settings(&self, member: Member) -> Result<(), Error> {
        match member {
            Member::Node(at) => {
                let node = &self.nodes[at].body;
                node.crumple.iter().try_for_each(|crumple| crumple.crumple().map(drop))?;
                Error::check("the length of the effect chain", node.effect.len(), 0..=32)?;
                node.directivities(Quat::IDENTITY)
                    .iter()
                    .try_for_each(|directivity| directivity.check())
            }
            Member::Listener(at) => {
                let listener = &self.listeners[at].body;
                let last = MAX_CHANNELS + 1 - listener.layout()?.channels();
                Error::check("first_channel", listener.first_channel, 0..=last)?;
                listener.sensitivity().check()
            }
            Member::Room(at) => self.rooms[at].body.acoustics(Vec3::ZERO, Quat::IDENTITY).map(drop),
            Member::Connection(_) => Ok(()),
        }
    }

    fn check_parents(&self, names: &Names) -> Result<(), Error> {
        let parents: HashMap<_, _> =
            self.places().map(|(place, _)| (&place.name, &place.parent)).collect();
        let walls = self.walls.iter().map(|wall| (&wall.head, &wall.lines));
        for (place, lines) in
            self.places().chain(walls).filter(|(place, _)| !place.parent.is_empty())
        {
            if matches!(self.find(names, lines, "parent", &place.parent)?, Member::Connection(_)) {
                return Err(self.fault(lines, "parent", "a connection cannot be a parent"));
            }
            let mut ancestors =
                std::iter::successors(Some(&place.parent), |child| parents.get(child).copied());
            if ancestors.nth(DEEPEST).is_some() {
                let cause = format!("its parents form a circle, or are more than {DEEPEST} deep");
                return Err(self.fault(lines, "parent", cause));
            }
        }
        Ok(())
    }

    fn check_mapping(
        &self,
        Entry { head, body, lines }: &Entry<Subjects, Mapping>,
        names: &Names,
        copy: &mut Self,
    ) -> Result<(), Error> {
        let target = self.find(names, lines, "target", &head.target)?;
        let source = if head.source.is_empty() {
            target
        } else {
            self.find(names, lines, "source", &head.source)?
        };
        body.check().map_err(|cause| self.blame(lines, &head.target, &cause))?;
        let mut range = |member, key, path: &str| {
            let all = copy.parameters(member);
            all.iter().find(|number| number.0 == path).map(|number| number.2).ok_or_else(|| {
                let known =
                    all.iter().map(|number| number.0.as_str()).collect::<Vec<_>>().join(", ");
                self.fault(lines, key, format!("the {key} is {path:?}; use one of: {known}"))
            })
        };
        if body.kind == MappingKind::Property {
            range(source, "source_property", &body.source_property)?;
        }
        if body.kind == MappingKind::Level && !matches!(source, Member::Node(_)) {
            return Err(self.fault(lines, "source", "only a node has a level"));
        }
        if body.sets_value() {
            let [low, high] = range(target, "target_property", &body.target_property)?;
            for end in body.output_range {
                Error::check("an end of output_range", end, low..=high)
                    .map_err(|cause| self.blame(lines, &head.target, &cause))?;
            }
        } else if matches!(target, Member::Connection(_)) {
            return Err(self.fault(lines, "target", "a connection has no place to move"));
        }
        Ok(())
    }
}

/// The key that holds the parameter with this path.
fn key_of(path: &str) -> String {
    match (path.split(':').next(), path.rsplit(':').next()) {
        (Some("effect"), Some(name)) => format!("effect.{}.{name}", path.matches("next:").count()),
        (first, _) => first.unwrap_or_default().into(),
    }
}
