//! Guesses a material and a surface from the words in a name.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::{Error, Material, Surface};

/// A word that is run together with unknown ones counts only if it has this many letters, and they have three.
const SHORTEST_AFFIX: usize = 5;
/// Anything longer is no word, and is not taken apart.
const LONGEST_WORD: usize = 40;

#[derive(Deserialize)]
struct File {
    fillers: String,
    kinds: Vec<Kind>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Kind {
    material: String,
    surface: String,
    substances: String,
    things: String,
    places: String,
    portables: String,
}

static FILE: LazyLock<File> = LazyLock::new(|| {
    toml::from_str(include_str!("../../presets/words.toml")).expect("the tests read these words")
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Thing,
    Substance,
    Added,
}

#[derive(Clone, Copy, Debug)]
struct Meaning {
    material: &'static str,
    surface: &'static str,
    weight: Weight,
    /// Whether it is only for a body that stays in place, or only for one that moves.
    is_for_fixed: Option<bool>,
}

impl Meaning {
    fn is_soft_ground(&self) -> bool {
        self.material == "rubber" && self.surface != "carpet"
    }
}

/// Where a name comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clue {
    /// A preset that the user has chosen for another part of the same thing's sound.
    Chosen,
    /// Its visible material or texture.
    Look,
    /// Its own name, or that of its mesh.
    Own,
    /// What it is in, such as a parent or a folder.
    Context,
}

impl Clue {
    fn score(self, weight: Weight) -> u8 {
        match (self, weight) {
            (Self::Chosen, _) => 10,
            (Self::Look, Weight::Added) => 9,
            (Self::Own, Weight::Added) => 8,
            (Self::Look, Weight::Substance) => 7,
            (Self::Own, Weight::Substance) => 6,
            (Self::Look, Weight::Thing) => 5,
            (Self::Own, Weight::Thing) => 4,
            (Self::Context, weight) => weight as u8,
        }
    }
}

/// The presets that a name suggests.
#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    pub material: &'static str,
    pub surface: &'static str,
    /// The word that decided, and the name that it is in.
    pub word: String,
    pub name: String,
}

/// The words that say what things are made of. The default is the built-in list.
#[derive(Clone, Debug)]
pub struct Words {
    /// A filler has no meaning.
    known: HashMap<String, Option<Meaning>>,
    /// Added ones that are looked for anywhere in a name, as they have digits, spaces or another script.
    phrases: Vec<(String, Meaning)>,
}

impl Default for Words {
    fn default() -> Self {
        let fillers = FILE.fillers.split_whitespace().map(|word| (word.to_owned(), None));
        let mut known: HashMap<_, _> = fillers.collect();
        for Kind { material, surface, substances, things, places, portables } in &FILE.kinds {
            for (words, weight, is_for_fixed) in [
                (substances, Weight::Substance, None),
                (things, Weight::Thing, None),
                (places, Weight::Thing, Some(true)),
                (portables, Weight::Thing, Some(false)),
            ] {
                let meaning = Some(Meaning { material, surface, weight, is_for_fixed });
                known.extend(words.split_whitespace().map(|word| (word.to_owned(), meaning)));
            }
        }
        Self { known, phrases: Vec::new() }
    }
}

/// The words of a name, in lower case. They are parted by anything but a letter, and by a capital.
fn split(name: &str) -> Vec<String> {
    let (letters, mut words) = (Vec::from_iter(name.chars()), vec![String::new()]);
    for (index, letter) in letters.iter().enumerate() {
        let follows_small = index > 0 && letters[index - 1].is_lowercase();
        let leads_small = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if !letter.is_alphabetic() || (letter.is_uppercase() && (follows_small || leads_small)) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

impl Words {
    /// Gives `word` the meaning of `like`, which is a material, a surface or a known word. It then
    /// counts for more than any built-in word. With an empty `like`, it means nothing.
    ///
    /// # Errors
    /// If `like` is none of those.
    pub fn add(&mut self, word: &str, like: &str) -> Result<(), Error> {
        let word = word.trim().to_lowercase();
        let meaning = match like.trim() {
            "" => None,
            like => Some(self.meaning_of(like).ok_or_else(|| {
                Error::UnknownPreset {
                    kind: "material or surface",
                    name: like.into(),
                    known: Vec::from_iter(Material::preset_names().chain(Surface::preset_names()))
                        .join(", "),
                }
            })?),
        };
        let meaning =
            meaning.map(|meaning| Meaning { weight: Weight::Added, is_for_fixed: None, ..meaning });
        if word.chars().all(|letter| letter.is_ascii_alphabetic()) {
            self.known.insert(word, meaning);
        } else {
            self.phrases.extend(meaning.map(|meaning| (word, meaning)));
        }
        Ok(())
    }

    fn meaning_of(&self, name: &str) -> Option<Meaning> {
        let name = name.to_lowercase().replace([' ', '-'], "_");
        self.look_up(&name).flatten().or_else(|| of_surface(&name))
    }

    fn look_up(&self, word: &str) -> Option<Option<Meaning>> {
        let forms = [Some(word), word.strip_suffix('s'), word.strip_suffix("es")];
        forms.into_iter().flatten().find_map(|form| self.known.get(form).copied())
    }

    /// The known words that `text` is made of, if it is made of nothing else.
    fn take_apart<'a>(&self, text: &'a str) -> Option<Vec<&'a str>> {
        // For each length, a way to make up that much of the text.
        let mut ways = vec![None; text.len() + 1];
        ways[0] = Some(Vec::new());
        for end in 3..=text.len() {
            ways[end] = (0..=end - 3).find_map(|start| {
                let (before, word): (&Vec<_>, _) = (ways[start].as_ref()?, text.get(start..end)?);
                self.look_up(word).map(|_| [&before[..], &[word]].concat())
            });
        }
        ways.pop().flatten()
    }

    /// The words in `text` that mean something.
    fn find<'a>(&self, text: &'a str) -> Vec<(&'a str, Meaning)> {
        let meaning = |word: &'a str| Some((word, self.look_up(word)??));
        if self.look_up(text).is_some() || text.len() > LONGEST_WORD {
            return meaning(text).into_iter().collect();
        }
        if let Some(parts) = self.take_apart(text) {
            return parts.into_iter().filter_map(meaning).collect();
        }
        let lengths = (SHORTEST_AFFIX..text.len().saturating_sub(2)).rev();
        let ends = lengths.flat_map(|length| [text.get(..length), text.get(text.len() - length..)]);
        // A plural does not count here, or "tins" would be found in "tinsels".
        let exact = ends.flatten().filter(|end| self.known.contains_key(*end));
        let mut found = exact.filter_map(meaning);
        found.find(|(_, meaning)| meaning.weight > Weight::Thing).into_iter().collect()
    }

    /// What the most telling word in `names` suggests for a body that `is_fixed` in place, or moves.
    ///
    /// Of equals the first decides, except that a terrain which shows both rock and soft ground is walked
    /// on where it is soft.
    pub fn guess<'a>(
        &self,
        names: impl IntoIterator<Item = (Clue, &'a str)>,
        is_fixed: bool,
    ) -> Option<Guess> {
        let mut best: Option<(u8, Meaning, String, &str)> = None;
        for (clue, name) in names {
            let (words, whole) = (split(name), name.to_lowercase());
            let preset = of_surface(&whole).filter(|_| whole.contains('_'));
            let phrases = self.phrases.iter().filter(|(phrase, _)| whole.contains(phrase));
            let found = (preset.map(|meaning| (whole.as_str(), meaning)).into_iter())
                .chain(phrases.map(|(phrase, meaning)| (phrase.as_str(), *meaning)))
                .chain(words.iter().flat_map(|word| self.find(word)))
                .filter(|(_, meaning)| meaning.is_for_fixed.is_none_or(|only| only == is_fixed));
            for (word, meaning) in found {
                let score = clue.score(meaning.weight);
                let wins = best.as_ref().is_none_or(|(best, rival, _, other)| {
                    let is_softer = meaning.is_soft_ground() && rival.material == "stone";
                    score > *best || (score == *best && is_fixed && is_softer && name != *other)
                });
                if wins {
                    best = Some((score, meaning, word.into(), name));
                }
            }
        }
        let (_, Meaning { material, surface, .. }, word, name) = best?;
        Some(Guess { material, surface, word, name: name.into() })
    }
}

/// The meaning of a surface's own name.
fn of_surface(name: &str) -> Option<Meaning> {
    let Kind { material, surface, .. } = FILE.kinds.iter().find(|kind| kind.surface == name)?;
    Some(Meaning { material, surface, weight: Weight::Substance, is_for_fixed: None })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn material(words: &Words, name: &str) -> Option<&'static str> {
        words.guess([(Clue::Own, name)], true).map(|guess| guess.material)
    }

    #[test]
    fn every_word_has_one_meaning_and_every_preset_can_be_named() {
        let mut all = Vec::from_iter(FILE.fillers.split_whitespace());
        for kind in &FILE.kinds {
            assert!(
                Material::preset(&kind.material).is_ok() && Surface::preset(&kind.surface).is_ok()
            );
            let lists = [&kind.substances, &kind.things, &kind.places, &kind.portables];
            all.extend(lists.into_iter().flat_map(|list| list.split_whitespace()));
        }
        let words = Words::default();
        assert_eq!(all.len(), words.known.len());
        Material::preset_names().for_each(|name| assert_eq!(material(&words, name), Some(name)));
        for name in Surface::preset_names() {
            assert_eq!(words.guess([(Clue::Look, name)], true).unwrap().surface, name);
        }
    }

    #[test]
    fn names_are_read_however_they_are_written() {
        let words = Words::default();
        for (expected, names) in [
            ("metal", "M_RustySteel_02 SM_OilDrum METAL-FLOOR.003 rustymetalsheet2 PBRSteel Keys"),
            ("wood", "wood_planks.001 T_OakVeneer_D oldwoodfloor Crates benches WoodenSword"),
            ("glass", "GlassPane wineglass MI_Window01 Bottle_lod0 Glasses"),
            ("plastic", "PlasticBottle bottle_plastic fiberglass"),
            ("stone", "sandstone_blocks Bricks076A concreteslab MossyRock"),
        ] {
            for name in names.split(' ') {
                assert_eq!(material(&words, name), Some(expected), "{name}");
            }
        }
    }

    #[test]
    fn a_word_inside_another_is_not_taken() {
        let words = Words::default();
        let names = "Environment Rocket Thousand Sandwich Office Scanner Carrot Spot Tinsel Cartoon \
            StaticBody3D CSGBox3D Material.001 Metallic Scream Stoner Печь";
        for name in names.split(' ') {
            assert_eq!(material(&words, name), None, "{name}");
        }
    }

    #[test]
    fn a_substance_counts_for_more_than_a_thing_and_a_look_for_more_than_a_name() {
        let words = Words::default();
        let guess = |look, own, context| {
            let names = [(Clue::Context, context), (Clue::Own, own), (Clue::Look, look)];
            words.guess(names, true).unwrap().material
        };
        assert_eq!(guess("Steel", "WoodenCrate", ""), "metal");
        assert_eq!(guess("Bottle", "PlasticThing", ""), "plastic");
        assert_eq!(guess("Material", "Mug", "WoodenHouse"), "ceramic");
        assert_eq!(guess("Material", "Prop", "Bottles"), "glass");
    }

    #[test]
    fn places_are_for_fixed_bodies_and_soft_ground_wins_over_its_cliffs() {
        let words = Words::default();
        let surface = |names: &[&str], is_fixed| {
            words
                .guess(names.iter().map(|&name| (Clue::Look, name)), is_fixed)
                .map(|guess| guess.surface)
        };
        assert_eq!(
            [true, false].map(|is_fixed| surface(&["GroundThing"], is_fixed)),
            [Some("dirt_pebbles"), None]
        );
        assert_eq!(surface(&["rock_cliff_albedo", "grass_albedo"], true), Some("high_grass"));
        assert_eq!(surface(&["rock_with_moss"], true), Some("concrete"));
    }

    #[test]
    fn a_user_can_add_words_and_take_them_away() {
        let mut words = Words::default();
        for (word, like) in
            [("Mithril", "steel"), ("石", "stone"), ("bog", "Deep Snow"), ("ball", "")]
        {
            words.add(word, like).unwrap();
        }
        assert_eq!(material(&words, "WoodMithrilDoor"), Some("metal"));
        assert_eq!(material(&words, "大石头"), Some("stone"));
        assert_eq!(words.guess([(Clue::Own, "Bog")], true).unwrap().surface, "deep_snow");
        assert_eq!(material(&words, "Ball"), None);
        assert!(words.add("x", "cheese").unwrap_err().to_string().contains("cheese"));
    }
}
