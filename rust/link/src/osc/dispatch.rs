//! What each address means.

use std::path::{Path, PathBuf};

use clangor_engine::{EffectSettings, Error, Material, Phrase, choose};

use super::packet::{Argument, Message};
use super::pattern::matches;
use crate::parameters::{Class, Kind, Parameter, Reach, Value};

/// OSC makes nothing once a scene has this many members.
const MOST: usize = 4096;
const COMMANDS: &str = "create, destroy, connect, disconnect, save, load, clear and debug";

#[derive(Clone, Debug)]
pub struct Member<Id> {
    pub id: Id,
    pub name: String,
    pub class: Class,
    /// A connection's source and sink.
    pub ends: Option<[Id; 2]>,
}

/// A scene as OSC sees it. All values have been checked.
pub trait Stage {
    type Id: Clone + PartialEq;

    fn members(&self) -> Vec<Member<Self::Id>>;
    /// A node, a listener or a room.
    fn create(&mut self, name: &str, class: Class) -> Result<(), String>;
    /// With every connection to them.
    fn destroy(&mut self, members: &[Member<Self::Id>]) -> Result<(), String>;
    fn connect(&mut self, source: &Self::Id, sink: &Self::Id) -> Result<(), String>;
    fn clear(&mut self) -> Result<(), String>;
    fn save(&mut self, file: &Path) -> Result<(), String>;
    fn load(&mut self, file: &Path) -> Result<(), String>;
    /// `key` is a parameter's, or a path such as `effect:next:time` or `patch_parameters:rate`.
    fn set(&mut self, member: &Self::Id, key: &str, value: Value) -> Result<(), String>;
}

/// `name` with `_` for all that an address cannot hold.
pub(super) fn plain(name: &str) -> String {
    name.replace(|letter: char| letter.is_control() || " #*,/?[]{}".contains(letter), "_")
}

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

    fn named(&mut self, pattern: &str) -> Result<Vec<Member<S::Id>>, String> {
        let fits = |name: &str| {
            matches(pattern, name) || (name.contains(' ') && matches(pattern, &plain(name)))
        };
        let found = Vec::from_iter(
            self.members()
                .iter()
                .filter(|member| !member.name.is_empty() && fits(&member.name))
                .cloned(),
        );
        if found.is_empty() { Err(format!("nothing is called {pattern:?}")) } else { Ok(found) }
    }

    fn between(&mut self, source: &str, sink: &str) -> Result<Vec<Member<S::Id>>, String> {
        let ends = [self.named(source)?, self.named(sink)?];
        let joins =
            |own: &[S::Id; 2]| (0..2).all(|at| ends[at].iter().any(|member| member.id == own[at]));
        let found = Vec::from_iter(
            self.members().iter().filter(|member| member.ends.as_ref().is_some_and(joins)).cloned(),
        );
        if found.is_empty() {
            Err(format!("{source:?} is not connected to {sink:?}"))
        } else {
            Ok(found)
        }
    }

    pub fn dispatch(&mut self, Message { address, arguments, .. }: &Message) -> Result<(), String> {
        let (members, rest) = match Vec::from_iter(address.split('/'))[..] {
            ["", root, ..] if !matches(root, "clangor") => {
                return Err("addresses begin with /clangor".into());
            }
            ["", _, command] => {
                let outcome = self.command(command, arguments);
                self.members = None;
                return outcome;
            }
            ["", _, source, "to", sink, key] => (self.between(source, sink)?, vec![key]),
            ["", _, name, ref rest @ ..] => (self.named(name)?, rest.to_vec()),
            _ => return Err("it names no node or command".into()),
        };
        let (mut outcome, mut is_known) = (Ok(()), false);
        for member in members {
            for (key, value) in settings(member.class, &rest, arguments) {
                is_known = true;
                outcome =
                    outcome.and(value.and_then(|value| self.stage.set(&member.id, &key, value)));
            }
        }
        if is_known { outcome } else { Err(format!("it has no parameter {:?}", rest.join("/"))) }
    }

    fn command(&mut self, command: &str, arguments: &[Argument]) -> Result<(), String> {
        let words = Vec::from_iter(arguments.iter().map(|argument| match argument {
            Argument::Text(text) => text.clone(),
            Argument::Number(number) => number.to_string(),
        }));
        match (command, &Vec::from_iter(words.iter().map(String::as_str))[..]) {
            ("create", &[name]) => self.create(name, Class::Node),
            ("create", &[name, class @ ("node" | "listener" | "room")]) => {
                self.create(name, choose("", class).map_err(|error| error.to_string())?)
            }
            ("destroy", &[name]) => {
                self.named(name).and_then(|members| self.stage.destroy(&members))
            }
            ("connect", &[source, sink]) => self.connect(source, sink),
            ("disconnect", &[source, sink]) => {
                self.between(source, sink).and_then(|connections| self.stage.destroy(&connections))
            }
            ("save" | "saveXML", &[name]) => {
                self.file(name).and_then(|file| self.stage.save(&file))
            }
            ("load" | "loadXML", &[name]) => {
                self.file(name).and_then(|file| self.stage.load(&file))
            }
            ("clear", _) => self.stage.clear(),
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
            ("create", _) => Err("it takes a name, and perhaps node, listener or room".into()),
            ("connect" | "disconnect", _) => Err("it takes a source and a sink".into()),
            ("destroy" | "save" | "saveXML" | "load" | "loadXML", _) => {
                Err("it takes one name".into())
            }
            _ => Err(format!("the commands are {COMMANDS}")),
        }
    }

    fn has_room(&mut self, more: usize) -> Result<(), String> {
        (self.members().len() + more <= MOST)
            .then_some(())
            .ok_or(format!("a scene can have {MOST} members"))
    }

    fn create(&mut self, name: &str, class: Class) -> Result<(), String> {
        if name.is_empty()
            || name.len() > 64
            || plain(name) != name
            || name.contains(['.', ':', '@', '"', '%'])
        {
            return Err("a name has up to 64 letters, digits, hyphens and underscores".into());
        }
        match self.named(name) {
            Ok(old) if old[0].class == class => Ok(()),
            Ok(_) => Err(format!("something else is called {name:?}")),
            Err(_) => self.has_room(1).and_then(|()| self.stage.create(name, class)),
        }
    }

    fn connect(&mut self, source: &str, sink: &str) -> Result<(), String> {
        let (mut sources, mut sinks) = (self.named(source)?, self.named(sink)?);
        sources.retain(|member| member.class == Class::Node);
        sinks.retain(|member| matches!(member.class, Class::Node | Class::Listener));
        self.has_room(sources.len() * sinks.len())?;
        let pairs = sources
            .iter()
            .flat_map(|from| sinks.iter().map(move |to| [from.id.clone(), to.id.clone()]));
        let mut pairs = Vec::from_iter(pairs.filter(|[from, to]| from != to));
        if pairs.is_empty() {
            return Err(
                "the source has to be a node, and the sink another node or a listener".into()
            );
        }
        pairs.retain(|pair| self.members().iter().all(|member| member.ends.as_ref() != Some(pair)));
        pairs.iter().try_for_each(|[from, to]| self.stage.connect(from, to))
    }

    fn file(&self, name: &str) -> Result<PathBuf, String> {
        let folder = self.folder.ok_or("no folder has been set for scenes")?;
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
            return Err("give a file's name alone, with no folder or link".into());
        }
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("{}: {error}", folder.display()))?;
        Ok(path)
    }
}

/// Each key that the end of an address matches, with the value for it.
fn settings(
    class: Class,
    address: &[&str],
    arguments: &[Argument],
) -> Vec<(String, Result<Value, String>)> {
    let own = |prefix: String, parameter: &Parameter| {
        (prefix + parameter.key, value(parameter, arguments))
    };
    let effect = |place: usize, pattern: &str| {
        let all = EffectSettings::default().numbers().map(|(key, _, range)| Parameter {
            key,
            kind: Kind::Number(range),
            reach: Reach::Osc,
        });
        let prefix = format!("effect:{}", "next:".repeat(place));
        all.iter()
            .filter(|parameter| matches(pattern, parameter.key))
            .map(|parameter| own(prefix.clone(), parameter))
            .collect()
    };
    match (class, address) {
        (_, [pattern]) => class
            .parameters(Reach::Osc)
            .filter(|parameter| matches(pattern, parameter.key))
            .map(|parameter| own(String::new(), parameter))
            .collect(),
        (Class::Node, ["crumple", pattern]) => {
            settings(class, &[&format!("crumple:{pattern}")], arguments)
        }
        (Class::Node, ["effect", pattern]) => effect(0, pattern),
        (Class::Node, ["effect", place, pattern]) => match place.parse::<usize>() {
            Ok(place @ 1..=32) => effect(place - 1, pattern),
            _ => Vec::new(),
        },
        (Class::Node, ["patch", name]) if name.len() <= 64 && !name.contains([':', '*']) => {
            let parameter =
                Parameter { key: "it", kind: Kind::Number([-1e30, 1e30]), reach: Reach::Osc };
            vec![(format!("patch_parameters:{name}"), value(&parameter, arguments))]
        }
        _ => Vec::new(),
    }
}

fn value(parameter: &Parameter, arguments: &[Argument]) -> Result<Value, String> {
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
    let named = |found: Result<Value, Error>| found.map_err(|error| error.to_string());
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
        (Kind::Text | Kind::Choice(_), _, Some(&[text])) => Value::Text(text.into()),
        (Kind::Text | Kind::Choice(_), Some(&[number]), _) => Value::Text(number.to_string()),
        (Kind::Chain, _, Some([] | ["none"])) => Value::Chain(Vec::new()),
        (Kind::Chain, _, Some(kinds)) => {
            let settings = kinds.iter().map(|name| {
                Ok(EffectSettings { kind: choose("the effect", name)?, ..Default::default() })
            });
            named(settings.collect::<Result<_, _>>().map(Value::Chain))?
        }
        (Kind::Material, _, Some([] | ["none"])) => Value::Material(None),
        (Kind::Material, _, Some([name])) => {
            named(Material::preset(name).map(|material| Value::Material(Some(material))))?
        }
        (kind, ..) => return Err(format!("{} takes {}", parameter.key, kind.wants())),
    };
    parameter.check(&value).map(|()| value)
}
