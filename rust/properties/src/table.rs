//! The properties of one class.

use crate::property::Property;

#[derive(Debug)]
pub struct Table {
    /// The name of the Godot class.
    pub class: &'static str,
    /// The struct that holds the properties as plain data, unless a property names another.
    pub description: Option<&'static str>,
    /// Whether scene files hold that struct.
    pub is_in_files: bool,
    /// In the inspector's order.
    pub properties: &'static [Property],
}

impl Table {
    pub fn property(&self, name: &str) -> Option<&'static Property> {
        self.properties.iter().find(|property| property.name == name)
    }

    /// The name of the struct that holds `property`, if any does.
    pub fn holder(&self, property: &Property) -> Option<&'static str> {
        property.holder.unwrap_or(self.description)
    }

    /// The properties that the struct called `description` holds.
    pub fn held_by(&self, description: &str) -> impl Iterator<Item = &'static Property> {
        self.properties.iter().filter(move |property| self.holder(property) == Some(description))
    }

    /// Whether a scene file has a key for `property`.
    pub fn files_hold(&self, property: &Property) -> bool {
        self.is_in_files && property.is_in_files && self.holder(property).is_some()
    }

    /// Whether the property `name` does nothing while the class's `kind` property is `kind`.
    pub fn is_unused(&self, name: &str, kind: &str) -> bool {
        let is_known = self.property("kind").is_some_and(|kinds| kinds.choices().contains(&kind));
        let users = self.property(name).map_or(&[][..], |property| property.used_by);
        is_known && !users.is_empty() && !users.contains(&kind)
    }
}
