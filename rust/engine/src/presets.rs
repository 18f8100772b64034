//! Named descriptions, embedded as TOML. Adding one needs no new Rust.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;

use crate::Error;

pub(crate) struct Presets<T> {
    kind: &'static str,
    by_name: BTreeMap<String, T>,
}

impl<T: DeserializeOwned> Presets<T> {
    /// # Panics
    /// If the embedded text is wrong, which the tests rule out.
    pub fn parse(kind: &'static str, text: &str) -> Self {
        let by_name =
            toml::from_str(text).unwrap_or_else(|error| panic!("{kind} presets: {error}"));
        Self { kind, by_name }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    /// Letter case, and spaces or hyphens for underscores, make no difference.
    pub fn get(&self, name: &str) -> Result<&T, Error> {
        let key = name.trim().to_lowercase().replace([' ', '-'], "_");
        self.by_name.get(&key).ok_or_else(|| Error::UnknownPreset {
            kind: self.kind,
            name: name.into(),
            known: self.names().collect::<Vec<_>>().join(", "),
        })
    }
}

/// The variant of an enum that goes by `name` in files. Messages call the setting `what`.
pub fn choose<T: DeserializeOwned>(what: &'static str, name: &str) -> Result<T, Error> {
    let reader = serde::de::value::StrDeserializer::<serde::de::value::Error>::new(name);
    T::deserialize(reader).map_err(|cause| {
        let known =
            cause.to_string().rsplit("expected ").next().unwrap_or_default().replace('`', "");
        Error::UnknownChoice { what, name: name.into(), known }
    })
}
