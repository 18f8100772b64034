//! What each address means.

use std::path::{Path, PathBuf};

use clangor_engine::{EffectSettings, Material, Phrase, choose};
use clangor_properties::tables::SOUND_EFFECT;

use super::error::DispatchError;
use super::packet::{Argument, Message};
use super::pattern::{matches, sanitise_name};
use super::stage::{Member, Stage};
use crate::parameters::{Class, Kind, Parameter, Reach, Value};

/// OSC makes nothing once a scene has this many members.
const MAX_MEMBERS: usize = 4096;

/// Carries out the messages of one tick.
pub struct Dispatcher<'a, S: Stage> {
    stage: S,
    /// The one place where scenes are saved and loaded.
    folder: Option<&'a Path>,
    members: Option<Vec<Member<S::Id>>>,
    /// What `debug` has asked for.
    pub report: Vec<String>,
}

impl<'a, S: Stage> Dispatcher<'a, S> {
    pub fn new(stage: S, folder: Option<&'a Path>) -> Self {
        Self { stage, folder, members: None, report: Vec::new() }
    }

    fn members(&mut self) -> &[Member<S::Id>] {
        self.members.get_or_insert_with(|| self.stage.members())
    }

    fn find_members(&mut self, pattern: &str) -> Result<Vec<Member<S::Id>>, DispatchError> {
        let fits = |name: &str| {
            matches(pattern, name) || (name.contains(' ') && matches(pattern, &sanitise_name(name)))
        };
        let found = Vec::from_iter(
            self.members()
                .iter()
                .filter(|member| !member.name.is_empty() && fits(&member.name))
                .cloned(),
        );
        if found.is_empty() { Err(DispatchError::UnknownName(pattern.into())) } else { Ok(found) }
    }

    fn find_connections(
        &mut self,
        source: &str,
        sink: &str,
    ) -> Result<Vec<Member<S::Id>>, DispatchError> {
        let ends = [self.find_members(source)?, self.find_members(sink)?];
        let joins =
            |own: &[S::Id; 2]| (0..2).all(|at| ends[at].iter().any(|member| member.id == own[at]));
        let found = Vec::from_iter(
            self.members().iter().filter(|member| member.ends.as_ref().is_some_and(joins)).cloned(),
        );
        if found.is_empty() {
            Err(DispatchError::NotConnected { from: source.into(), to: sink.into() })
        } else {
            Ok(found)
        }
    }

    /// Carries out one message at once, even on a stage that is busy, or says why it cannot.
    pub fn dispatch(&mut self, message: &Message) -> Result<(), String> {
        self.carry_out(message).map_err(|error| error.to_string())
    }

    pub(super) fn is_busy(&self) -> bool {
        self.stage.is_busy()
    }

    pub(super) fn carry_out(&mut self, message: &Message) -> Result<(), DispatchError> {
        let Message { address, arguments, .. } = message;
        let (members, rest) = match Vec::from_iter(address.split('/'))[..] {
            ["", root, ..] if !matches(root, "clangor") => {
                return Err(DispatchError::WrongRoot);
            }
            ["", _, command] => {
                let outcome = self.command(command, arguments);
                self.members = None;
                return outcome;
            }
            ["", _, source, "to", sink, key] => (self.find_connections(source, sink)?, vec![key]),
            ["", _, name, ref rest @ ..] => (self.find_members(name)?, rest.to_vec()),
            _ => return Err(DispatchError::NoTarget),
        };
        let (mut outcome, mut is_known) = (Ok(()), false);
        for member in members {
            for (key, value) in assignments(member.class, &rest, arguments) {
                is_known = true;
                let set =
                    |value| self.stage.set(&member.id, &key, value).map_err(DispatchError::Stage);
                outcome = outcome.and(value.and_then(set));
            }
        }
        if is_known { outcome } else { Err(DispatchError::UnknownParameter(rest.join("/"))) }
    }

    fn command(&mut self, command: &str, arguments: &[Argument]) -> Result<(), DispatchError> {
        let words = Vec::from_iter(arguments.iter().map(|argument| match argument {
            Argument::Text(text) => text.clone(),
            Argument::Number(number) => number.to_string(),
        }));
        let takes = |expected| Err(DispatchError::CommandArguments { expected });
        match (command, &Vec::from_iter(words.iter().map(String::as_str))[..]) {
            ("create", &[name]) => self.create(name, Class::Node),
            ("create", &[name, class @ ("node" | "listener" | "room")]) => {
                self.create(name, choose("", class)?)
            }
            ("destroy", &[name]) => {
                let members = self.find_members(name)?;
                self.stage.destroy(&members).map_err(DispatchError::Stage)
            }
            ("connect", &[source, sink]) => self.connect(source, sink),
            ("disconnect", &[source, sink]) => {
                let connections = self.find_connections(source, sink)?;
                self.stage.destroy(&connections).map_err(DispatchError::Stage)
            }
            ("save" | "saveXML", &[name]) => {
                self.stage.save(&self.scene_path(name)?).map_err(DispatchError::Stage)
            }
            ("load" | "loadXML", &[name]) => {
                self.stage.load(&self.scene_path(name)?).map_err(DispatchError::Stage)
            }
            ("clear", _) => self.stage.clear().map_err(DispatchError::Stage),
            ("debug", _) => {
                let all = self.members();
                let name = |id: &S::Id| {
                    all.iter().find(|member| member.id == *id).map_or("?", |member| &member.name)
                };
                let lines = all.iter().map(|member| match &member.ends {
                    Some([source, sink]) => {
                        format!("connection {} to {}", name(source), name(sink))
                    }
                    None => {
                        format!("{} {}", format!("{:?}", member.class).to_lowercase(), member.name)
                    }
                });
                self.report = lines.collect();
                Ok(())
            }
            ("create", _) => takes("a name, and perhaps node, listener or room"),
            ("connect" | "disconnect", _) => takes("a source and a sink"),
            ("destroy" | "save" | "saveXML" | "load" | "loadXML", _) => takes("one name"),
            _ => Err(DispatchError::UnknownCommand),
        }
    }

    fn check_capacity(&mut self, more: usize) -> Result<(), DispatchError> {
        (self.members().len() + more <= MAX_MEMBERS)
            .then_some(())
            .ok_or(DispatchError::SceneFull { limit: MAX_MEMBERS })
    }

    fn create(&mut self, name: &str, class: Class) -> Result<(), DispatchError> {
        if name.is_empty()
            || name.len() > 64
            || sanitise_name(name) != name
            || name.contains(['.', ':', '@', '"', '%'])
        {
            return Err(DispatchError::InvalidName);
        }
        match self.find_members(name) {
            Ok(old) if old[0].class == class => Ok(()),
            Ok(_) => Err(DispatchError::NameTaken(name.into())),
            Err(_) => {
                self.check_capacity(1)?;
                self.stage.create(name, class).map_err(DispatchError::Stage)
            }
        }
    }

    fn connect(&mut self, source: &str, sink: &str) -> Result<(), DispatchError> {
        let (mut sources, mut sinks) = (self.find_members(source)?, self.find_members(sink)?);
        sources.retain(|member| member.class == Class::Node);
        sinks.retain(|member| matches!(member.class, Class::Node | Class::Listener));
        self.check_capacity(sources.len() * sinks.len())?;
        let pairs = sources
            .iter()
            .flat_map(|from| sinks.iter().map(move |to| [from.id.clone(), to.id.clone()]));
        let mut pairs = Vec::from_iter(pairs.filter(|[from, to]| from != to));
        if pairs.is_empty() {
            return Err(DispatchError::InvalidEnds);
        }
        pairs.retain(|pair| self.members().iter().all(|member| member.ends.as_ref() != Some(pair)));
        pairs
            .iter()
            .try_for_each(|[from, to]| self.stage.connect(from, to))
            .map_err(DispatchError::Stage)
    }

    fn scene_path(&self, name: &str) -> Result<PathBuf, DispatchError> {
        let folder = self.folder.ok_or(DispatchError::NoFolder)?;
        let stem = name.strip_suffix(".toml").or(name.strip_suffix(".xml")).unwrap_or(name);
        let path = folder.join(format!("{stem}.toml"));
        let is_plain =
            stem.chars().all(|letter| letter.is_alphanumeric() || " _-.".contains(letter));
        if !is_plain
            || stem.is_empty()
            || stem.starts_with('.')
            || stem.len() > 128
            || path.is_symlink()
        {
            return Err(DispatchError::InvalidFileName);
        }
        std::fs::create_dir_all(folder)
            .map_err(|cause| DispatchError::Folder { path: folder.into(), cause })?;
        Ok(path)
    }
}

/// Each key that the end of an address matches, with the value for it.
fn assignments(
    class: Class,
    address: &[&str],
    arguments: &[Argument],
) -> Vec<(String, Result<Value, DispatchError>)> {
    let assignment = |prefix: String, parameter: &Parameter| {
        (prefix + parameter.key, parse_value(parameter, arguments))
    };
    let effect = |place: usize, pattern: &str| {
        let all = Vec::from_iter(SOUND_EFFECT.properties.iter().filter_map(Parameter::of));
        let prefix = format!("effect:{}", "next:".repeat(place));
        all.iter()
            .filter(|parameter| matches(pattern, parameter.key))
            .map(|parameter| assignment(prefix.clone(), parameter))
            .collect()
    };
    match (class, address) {
        (_, [pattern]) => class
            .parameters(Reach::Osc)
            .filter(|parameter| matches(pattern, parameter.key))
            .map(|parameter| assignment(String::new(), parameter))
            .collect(),
        (Class::Node, ["crumple", pattern]) => {
            assignments(class, &[&format!("crumple:{pattern}")], arguments)
        }
        (Class::Node, ["effect", pattern]) => effect(0, pattern),
        (Class::Node, ["effect", place, pattern]) => match place.parse::<usize>() {
            Ok(place @ 1..=32) => effect(place - 1, pattern),
            _ => Vec::new(),
        },
        (Class::Node, ["patch", name]) if name.len() <= 64 && !name.contains([':', '*']) => {
            let parameter =
                Parameter { key: "it", kind: Kind::Number([-1e30, 1e30]), reach: Reach::Osc };
            vec![(format!("patch_parameters:{name}"), parse_value(&parameter, arguments))]
        }
        _ => Vec::new(),
    }
}

fn parse_value(parameter: &Parameter, arguments: &[Argument]) -> Result<Value, DispatchError> {
    let numbers: Option<Vec<_>> = arguments
        .iter()
        .map(|argument| if let Argument::Number(number) = argument { Some(*number) } else { None })
        .collect();
    let texts: Option<Vec<_>> = arguments
        .iter()
        .map(
            |argument| if let Argument::Text(text) = argument { Some(text.as_str()) } else { None },
        )
        .collect();

    let value = match (parameter.kind, numbers.as_deref(), texts.as_deref()) {
        (Kind::Flag, Some(&[number]), _) => Value::Flag(number != 0.0),
        (Kind::Number(_), Some(&[number]), _) => Value::Number(number),
        (Kind::Whole(_), Some(&[number]), _) => Value::Number(number.round()),
        (Kind::Numbers(..) | Kind::Direction, Some(all), _) => Value::Numbers(all.into()),
        (Kind::Text, _, Some(&[name]))
            if parameter.key == "stream" && Phrase::preset(name).is_ok() =>
        {
            Value::Text(format!("{}{name}", Phrase::PREFIX))
        }
        (Kind::Text, _, Some([])) => Value::Text(String::new()),
        (Kind::Text | Kind::Choice(_) | Kind::Name(_), _, Some(&[text])) => {
            Value::Text(text.into())
        }
        (Kind::Text | Kind::Choice(_) | Kind::Name(_), Some(&[number]), _) => {
            Value::Text(number.to_string())
        }
        (Kind::Chain, _, Some([] | ["none"])) => Value::Chain(Vec::new()),
        (Kind::Chain, _, Some(kinds)) => {
            let settings = kinds.iter().map(|name| {
                Ok(EffectSettings { kind: choose("the effect", name)?, ..Default::default() })
            });
            Value::Chain(settings.collect::<Result<_, DispatchError>>()?)
        }
        (Kind::Material, _, Some([] | ["none"])) => Value::Material(None),
        (Kind::Material, _, Some([name])) => Value::Material(Some(Material::preset(name)?)),
        (kind, ..) => {
            let (key, expected) = (parameter.key, kind.wants());
            return Err(DispatchError::ParameterArguments { key, expected });
        }
    };
    parameter.check(&value).map(|()| value).map_err(DispatchError::InvalidValue)
}
