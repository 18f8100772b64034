//! The rules of one `SoundRules` node, ready to be matched.

use clangor_engine::Material;
use clangor_engine::names::{Clue, Pattern, Words};
use godot::classes::{CollisionObject3D, CsgShape3D, GridMap, PhysicsMaterial};
use godot::prelude::*;

use super::appearance::Look;
use super::sound_rule::SoundRule;
use super::verdict::{Cause, Verdict};
use crate::classes::find_surface;
use crate::describe::Describe;

/// One thing that a rule asks of what it matches.
#[derive(Clone, PartialEq)]
enum Condition {
    Group(StringName),
    Layers(u32),
    Name(String, Pattern),
    /// With whether what is under that node is left out.
    Path(String, bool),
    Metadata(StringName, String),
    Physics(Gd<PhysicsMaterial>),
    Look(String, Pattern),
}

/// A `SoundRule` as plain data.
#[derive(Clone, PartialEq)]
pub struct Rule {
    index: usize,
    title: String,
    is_for_players: bool,
    conditions: Vec<Condition>,
    warns: bool,
    preset: String,
    material: Option<Material>,
    surface: GString,
    volume_db: f32,
    bus: StringName,
    is_silent: bool,
    problem: Option<String>,
}

/// A `SoundRules` node as plain data.
#[derive(Clone, PartialEq)]
pub struct Settings {
    /// The node itself, and its parent.
    pub owner: InstanceId,
    pub root: Gd<Node>,
    pub rules: Vec<Rule>,
    pub guesses: bool,
    pub default_material: String,
    pub words: Vec<[String; 2]>,
    pub bus: StringName,
    pub callback: Option<Callable>,
}

/// What a rule is matched against: a node, or one part of a body.
pub struct Subject<'a> {
    /// The node, and those above it that are under the root. A floor may have none.
    pub lineage: &'a [Gd<Node>],
    pub look: &'a Look,
    /// Those of the part's own node and mesh.
    pub names: &'a [String],
}

/// How a rule has fared.
#[derive(Clone, Default)]
struct Record {
    /// A bit for each condition that anything has met.
    met: u32,
    has_matched: bool,
    has_decided: bool,
}

pub struct Book {
    pub settings: Settings,
    words: Words,
    default_material: Material,
    /// For each rule, what it gives that is usable.
    gives: Vec<(Option<Material>, Option<GString>)>,
    records: Vec<Record>,
    /// What is wrong with the settings.
    pub problems: Vec<String>,
}

/// A level that is not a number is no change.
pub fn finite_level(decibels: f32) -> f32 {
    if decibels.is_nan() { 0.0 } else { decibels.clamp(-200.0, 48.0) }
}

/// The inspector's picker gives a path from the `SoundRules` node itself.
fn from_parent(path: &str) -> String {
    if path == ".." { "." } else { path.strip_prefix("../").unwrap_or(path) }.into()
}

impl Rule {
    pub fn read(index: usize, resource: &Gd<SoundRule>) -> Self {
        let (rule, name) = (resource.bind(), resource.get_name());
        let text = |text: &GString| {
            Some(text.to_string().trim().to_owned()).filter(|text| !text.is_empty())
        };
        let named = |name: &StringName| Some(name.clone()).filter(|name| !name.is_empty());
        let conditions = [
            text(&GString::from(&rule.node_path))
                .map(|path| Condition::Path(from_parent(&path), rule.exact)),
            named(&rule.group).map(Condition::Group),
            (rule.collision_layers != 0).then_some(Condition::Layers(rule.collision_layers)),
            text(&rule.node_name).map(|text| Condition::Name(text.clone(), Pattern::new(&text))),
            named(&rule.metadata_name)
                .map(|name| Condition::Metadata(name, rule.metadata_value.to_string())),
            rule.physics_material.clone().map(Condition::Physics),
            text(&rule.visible_material).map(|text| {
                Condition::Look(
                    text.clone(),
                    if rule.exact { Pattern::whole(&text) } else { Pattern::new(&text) },
                )
            }),
        ];
        Self {
            index,
            title: if name.is_empty() {
                format!("rule {index}")
            } else {
                format!("rule {index} (\"{name}\")")
            },
            is_for_players: rule.applies_to == "players",
            conditions: conditions.into_iter().flatten().collect(),
            warns: rule.warn_if_unused,
            preset: text(&rule.material_preset).unwrap_or_default(),
            material: rule.material.as_ref().map(|material| material.bind().description()),
            surface: rule.surface.clone(),
            volume_db: finite_level(rule.volume_db),
            bus: rule.bus.clone(),
            is_silent: rule.silent,
            problem: rule.check_properties().err().map(|error| error.to_string()),
        }
    }
}

pub fn physics_material(body: &Gd<Node>) -> Option<Gd<PhysicsMaterial>> {
    let name =
        if body.is_class("GridMap") { "physics_material" } else { "physics_material_override" };
    body.get(name).try_to().ok()
}

fn layers(body: &Gd<Node>) -> u32 {
    match_class! { body.clone(),
        body @ CollisionObject3D => body.get_collision_layer(),
        csg @ CsgShape3D => csg.get_collision_layer(),
        grid @ GridMap => grid.get_collision_layer(),
        _ => 0,
    }
}

impl Condition {
    /// `path` gives that of the subject's node from the root.
    fn holds(
        &self,
        Subject { lineage, look, names }: &Subject,
        path: &mut dyn FnMut() -> String,
    ) -> bool {
        let mut nodes = lineage.iter();
        match self {
            Self::Group(group) => nodes.any(|node| node.is_in_group(group)),
            Self::Layers(wanted) => nodes.next().is_some_and(|body| layers(body) & wanted != 0),
            Self::Name(_, pattern) => {
                names.iter().any(|name| pattern.matches(name))
                    || nodes.any(|node| pattern.matches(&node.get_name().to_string()))
            }
            Self::Path(wanted, true) => path() == *wanted,
            Self::Path(wanted, false) => {
                let is_whole = |rest: &str| rest.is_empty() || rest.starts_with('/');
                wanted == "." || path().strip_prefix(wanted).is_some_and(is_whole)
            }
            Self::Metadata(name, value) => {
                nodes.find(|node| node.has_meta(name)).is_some_and(|node| {
                    value.is_empty()
                        || node.get_meta(name).to_string().to_lowercase()
                            == value.trim().to_lowercase()
                })
            }
            Self::Physics(wanted) => {
                nodes.next().and_then(physics_material).as_ref() == Some(wanted)
            }
            Self::Look(_, pattern) => look.names.iter().any(|name| pattern.matches(name)),
        }
    }

    /// Ends the sentence "No body…".
    fn describe(&self) -> String {
        match self {
            Self::Group(group) => format!("is in the group \"{group}\""),
            Self::Layers(_) => "is on one of its collision layers".into(),
            Self::Name(text, _) => format!("has a name that fits \"{text}\""),
            Self::Path(path, _) => format!("is at the path \"{path}\""),
            Self::Metadata(name, value) if value.is_empty() => {
                format!("has the metadata \"{name}\"")
            }
            Self::Metadata(name, value) => format!("has \"{value}\" as its metadata \"{name}\""),
            Self::Physics(_) => "has its PhysicsMaterial".into(),
            Self::Look(text, _) => {
                format!("shows a material or texture whose name fits \"{text}\"")
            }
        }
    }
}

impl Book {
    pub fn new(settings: Settings) -> Self {
        let (mut words, mut problems) = (Words::default(), Vec::new());
        for [word, like] in &settings.words {
            let problem = words.add(word, like).err();
            problems
                .extend(problem.map(|error| format!("the word \"{word}\" is not used: {error}")));
        }
        let default_material =
            Material::preset(&settings.default_material).unwrap_or_else(|error| {
                problems.push(format!("default_material is taken as wood: {error}"));
                Material::default()
            });
        let mut give = |rule: &Rule| {
            problems
                .extend(rule.problem.iter().map(|problem| format!("in {}, {problem}", rule.title)));
            let own = rule.material.clone().map(|material| material.check().map(|()| material));
            let material =
                own.or_else(|| (!rule.preset.is_empty()).then(|| Material::preset(&rule.preset)));
            let surface = (!rule.surface.is_empty())
                .then(|| find_surface(&rule.surface).map(|_| rule.surface.clone()));
            let mut report = |what, error| {
                problems.push(format!("the {what} of {} is guessed instead: {error}", rule.title))
            };
            (
                material.and_then(|found| found.map_err(|error| report("material", error)).ok()),
                surface.and_then(|found| found.map_err(|error| report("surface", error)).ok()),
            )
        };
        let gives = settings.rules.iter().map(&mut give).collect();
        let records = vec![Record::default(); settings.rules.len()];
        Self { settings, words, default_material, gives, records, problems }
    }

    pub fn adopts_players(&self) -> bool {
        self.settings.rules.iter().any(|rule| rule.is_for_players)
    }

    /// The first rule for players or for bodies that matches.
    pub fn find(&mut self, subject: &Subject, is_player: bool) -> Option<usize> {
        let (mut found, mut known_path) = (None, None);
        let mut path = || {
            let from_root = || {
                subject.lineage.first().map(|node| self.settings.root.get_path_to(node).to_string())
            };
            known_path.get_or_insert_with(|| from_root().unwrap_or_default()).clone()
        };
        for (index, (rule, record)) in self.settings.rules.iter().zip(&mut self.records).enumerate()
        {
            if rule.is_for_players != is_player || (found.is_some() && record.has_matched) {
                continue;
            }
            let mut matches = true;
            for (bit, condition) in rule.conditions.iter().enumerate() {
                if matches || record.met & 1 << bit == 0 {
                    let holds = condition.holds(subject, &mut path);
                    (matches, record.met) =
                        (matches && holds, record.met | u32::from(holds) << bit);
                }
            }
            record.has_matched |= matches;
            record.has_decided |= matches && found.is_none();
            found = found.or(matches.then_some(index));
        }
        found
    }

    /// Whether a rule picks things out and gives them a material, as it must to voice a character.
    pub fn is_specific(&self, rule: usize) -> bool {
        !self.settings.rules[rule].conditions.is_empty() && self.gives[rule].0.is_some()
    }

    /// What a rule gives an adopted player. An empty bus leaves the player its own.
    pub fn verdict_on_player(&self, rule: usize) -> Verdict {
        let Rule { index, title, volume_db, bus, is_silent, .. } = &self.settings.rules[rule];
        Verdict {
            volume_db: *volume_db,
            bus: if *bus == "Master" { StringName::default() } else { bus.clone() },
            is_silenced: *is_silent,
            ..Verdict::left_alone(Cause::Rule(*index, title.clone()))
        }
    }

    /// What `rule` gives, with the rest guessed from `clues`.
    pub fn verdict<'a>(
        &self,
        rule: Option<usize>,
        clues: impl IntoIterator<Item = (Clue, &'a str)>,
        is_fixed: bool,
    ) -> Verdict {
        let given = rule.map(|rule| self.verdict_on_player(rule));
        if let Some(silenced) = given.as_ref().filter(|given| given.is_silenced) {
            return silenced.clone();
        }
        if rule.is_none() && !self.settings.guesses {
            return Verdict::left_alone(Cause::Unmatched);
        }
        let (material, surface) = rule.map(|rule| self.gives[rule].clone()).unwrap_or_default();
        let guess = self.words.guess(clues, is_fixed);
        // What the rule does give says more about the rest than any name that disagrees with it.
        let chosen = material.as_ref().and_then(Material::preset_name).map(String::from);
        let chosen = chosen.or(surface.as_ref().map(GString::to_string));
        let agrees = |name: &String| guess.as_ref().is_some_and(|guess| guess.material == name);
        let implied = chosen
            .filter(|name| !agrees(name))
            .and_then(|name| self.words.guess([(Clue::Chosen, name.as_str())], is_fixed));
        let best = implied.as_ref().or(guess.as_ref());
        let guessed = || best.and_then(|guess| Material::preset(guess.material).ok());
        let cause = guess
            .as_ref()
            .map_or(Cause::Default, |guess| Cause::Word(guess.word.clone(), guess.name.clone()));
        let given = given.unwrap_or_else(|| Verdict::left_alone(cause));
        Verdict {
            material: Some(
                material.or_else(guessed).unwrap_or_else(|| self.default_material.clone()),
            ),
            surface: surface.or(best.map(|guess| guess.surface.into())),
            owner: Some(self.settings.owner),
            bus: if given.bus.is_empty() { self.settings.bus.clone() } else { given.bus.clone() },
            ..given
        }
    }

    /// Says of each rule that has decided nothing so far, why not.
    pub fn unused(&self) -> Vec<String> {
        let explain = |(rule, record): (&Rule, &Record)| {
            let what = if rule.is_for_players { "AudioStreamPlayer3D" } else { "body" };
            let (root, mut conditions) =
                (self.settings.root.get_name(), rule.conditions.iter().enumerate());
            let why = match conditions.find(|(bit, _)| record.met & 1 << bit == 0) {
                _ if record.has_matched => "earlier rules take all that it would".into(),
                Some((_, unmet)) => format!("no {what} under {root} {}", unmet.describe()),
                None if rule.conditions.is_empty() => format!("there is no {what} under {root}"),
                None => format!("no {what} under {root} meets all of its conditions at once"),
            };
            format!("{} matches nothing: {why}", rule.title)
        };
        let all = self.settings.rules.iter().zip(&self.records);
        all.filter(|(rule, record)| rule.warns && !record.has_decided).map(explain).collect()
    }
}
