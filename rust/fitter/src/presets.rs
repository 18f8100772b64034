//! Reads a file of presets, and writes new figures into it with its comments and layout kept.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clangor_engine::files::Staged;
use serde::Serialize;
use serde::de::DeserializeOwned;
use toml_edit::{DocumentMut, Item, TableLike, Value};

pub struct PresetFile(PathBuf);

impl PresetFile {
    pub fn new(folder: &Path, kind: &str) -> Self {
        Self(folder.join(kind).with_extension("toml"))
    }

    fn text(&self) -> Result<String> {
        std::fs::read_to_string(&self.0)
            .with_context(|| format!("{}: cannot be read", self.0.display()))
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let preset = self.text()?.parse::<toml::Table>()?.remove(name);
        Ok(preset.with_context(|| format!("{} has no {name}", self.0.display()))?.try_into()?)
    }

    pub fn set<T: Serialize + DeserializeOwned>(&self, name: &str, preset: &T) -> Result<()> {
        let (old, new) =
            (toml::Value::try_from(self.get::<T>(name)?)?, toml::Value::try_from(preset)?);
        let mut document: DocumentMut = self.text()?.parse()?;
        update_table(
            document[name].as_table_like_mut().context("a preset is a table")?,
            &old,
            &new,
        );
        Ok(Staged::with_contents(&self.0, document.to_string().as_bytes())?.commit()?)
    }
}

/// A figure that is left to its default stays unwritten until it changes.
fn update_table(table: &mut dyn TableLike, old: &toml::Value, new: &toml::Value) {
    for (key, own) in
        new.as_table().into_iter().flatten().filter(|(key, own)| old.get(key) != Some(own))
    {
        match (table.get_mut(key), old.get(key)) {
            (Some(Item::Table(inner)), Some(old)) => update_table(inner, old, own),
            (Some(Item::Value(value)), Some(old)) => update(value, old, own),
            _ => drop(table.insert(key, Item::Value(written(own)))),
        }
    }
}

fn update(value: &mut Value, old: &toml::Value, new: &toml::Value) {
    match (value, old, new) {
        (Value::InlineTable(table), ..) => {
            update_table(table, old, new);
            table.fmt();
        }
        (Value::Array(items), toml::Value::Array(old), toml::Value::Array(new)) => {
            items
                .iter_mut()
                .zip(old.iter().zip(new))
                .for_each(|(item, (old, new))| update(item, old, new));
        }
        (value, ..) => {
            let spacing = value.decor().clone();
            *value = written(new);
            *value.decor_mut() = spacing;
        }
    }
}

fn written(value: &toml::Value) -> Value {
    let text = match value {
        toml::Value::Table(table) => {
            return Value::from_iter(table.iter().map(|(key, own)| (key, written(own))));
        }
        // Five digits hide the rounding of a sum.
        toml::Value::Float(number) => {
            format!("{number:.4e}").parse().unwrap_or(*number).to_string()
        }
        other => other.to_string(),
    };
    text.parse().expect("it is TOML")
}

#[test]
fn only_the_figures_that_change_are_written() {
    use clangor_engine::Shoe;
    let folder = tempfile::tempdir().unwrap();
    let file = PresetFile::new(folder.path(), "shoes");
    let text = "# A note.\n[clog]\nhardness = 2\nfloor_db = 0\ngrains_db = 0\nscrape = { level_db = -26 }\n";
    std::fs::write(&file.0, text).unwrap();
    let mut clog: Shoe = file.get("clog").unwrap();
    (clog.hardness, clog.scrape.level_db) = (2.35, -20.1);
    file.set("clog", &clog).unwrap();
    assert_eq!(file.text().unwrap(), text.replace("= 2", "= 2.35").replace("-26", "-20.1"));
}
