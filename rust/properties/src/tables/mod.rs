//! The tables themselves.

mod bodies;
mod effect;
mod footsteps;
mod listening;
mod network;
mod player;
mod routing;
mod rules;
mod sound_node;

pub use self::bodies::{SOUND_BODY, SOUND_CRUMPLE, SOUND_HAND, SOUND_MATERIAL};
pub use self::effect::{EFFECT_KINDS, SOUND_EFFECT};
pub use self::footsteps::{FOOTSTEP_SURFACE, FOOTSTEP_WALKER};
pub use self::listening::{SONAR_DISPLAY, SOUND_LISTENER, SOUND_ROOM};
pub use self::network::{OSC_LINK, TELEPRESENCE};
pub use self::player::{HUMAN_JOYSTICK, PIE_MENU, PIE_WEDGE, PIEGLASS, SOUND_MANIPULATOR};
pub use self::routing::{SOUND_CONNECTION, SOUND_MAPPING};
pub use self::rules::{SOUND_RULE, SOUND_RULES};
pub use self::sound_node::SOUND_NODE;
use crate::property::{Kind, Property, Unit, curve, new, number, vector};
use crate::table::Table;

pub const ALL: &[&Table] = &[
    &SOUND_NODE,
    &SOUND_EFFECT,
    &SOUND_CONNECTION,
    &SOUND_MAPPING,
    &SOUND_LISTENER,
    &SOUND_ROOM,
    &SONAR_DISPLAY,
    &SOUND_BODY,
    &SOUND_MATERIAL,
    &SOUND_CRUMPLE,
    &SOUND_HAND,
    &SOUND_RULES,
    &SOUND_RULE,
    &FOOTSTEP_SURFACE,
    &FOOTSTEP_WALKER,
    &PIEGLASS,
    &PIE_MENU,
    &PIE_WEDGE,
    &SOUND_MANIPULATOR,
    &HUMAN_JOYSTICK,
    &OSC_LINK,
    &TELEPRESENCE,
];

/// The table of the Godot class called `class`.
pub fn of_class(class: &str) -> Option<&'static Table> {
    ALL.iter().copied().find(|table| table.class == class)
}

/// The range of the power that a roll-off is raised to.
pub const FACTORS: [f32; 2] = [0.0, 1000.0];
/// The longest loop that plays in step with others, in s.
pub const LONGEST_LOOP: f32 = 300.0;
/// The longest time between the echoes of a delay, in s.
pub const LONGEST_DELAY: f32 = 5.0;

const FORWARD: &[f32] = &[0.0, 0.0, -1.0];

// Rows that several classes have.

const fn volume(default: f32) -> Property {
    let volume = number("volume_db", default, [f32::NEG_INFINITY, 48.0]).clamped();
    volume.slider(-80.0, 24.0).step(0.1).unit(Unit::DECIBELS)
}

/// "Master" stands for the bus that the setting `clangor/bus` names.
const BUS: Property = crate::property::text("bus", Kind::Name, "Master");

const MAPPINGS: Property = new("mappings", Kind::Resources("SoundMapping"))
    .only_in_godot()
    .means("Lists the mappings that drive this node's properties in every physics tick.");

const SENSITIVITY_DIRECTION: Property = vector("sensitivity_direction", Kind::Direction, FORWARD)
    .prefixed_group("Sensitivity", "sensitivity_")
    .shared()
    .means("Sets the direction in which this node hears best, in its own frame.");

const SENSITIVITY_FACTOR: Property = number("sensitivity_factor", 0.0, FACTORS)
    .slider(0.0, 20.0)
    .shared()
    .means("Narrows this node's hearing into a beam. At 0 it hears all round, at 1 it follows `sensitivity_rolloff`, and more is narrower.");

const SENSITIVITY_ROLLOFF: Property = curve("sensitivity_rolloff")
    .shared()
    .means("Gives the gain of what this node hears, from 0° to 180° off its direction. With no curve it is a cardioid.");

#[cfg(test)]
mod tests {
    use super::*;
    use crate::property::Literal;

    fn rows() -> impl Iterator<Item = (String, &'static Property)> {
        ALL.iter().flat_map(|table| {
            table.properties.iter().map(|row| (format!("{}.{}", table.class, row.name), row))
        })
    }

    #[test]
    fn every_meaning_is_a_sentence_that_names_its_unit() {
        for (name, Property { meaning, unit, .. }) in rows() {
            let opening = meaning.split(". ").next().unwrap();
            let verb = opening.split([' ', ',']).next().unwrap();
            // As in Godot's own help, a tooltip opens with a verb, or with "If".
            assert!(verb.ends_with('s') || verb == "If", "{name} opens with {verb:?}");
            assert!(meaning.starts_with(char::is_uppercase) && meaning.ends_with('.'), "{name}");
            assert!(opening.split(' ').count() >= 5, "{name} opens with {opening:?}");
            assert!(unit.is_none_or(|unit| meaning.contains(unit.name)), "{name} lacks its unit");
        }
    }

    #[test]
    fn every_default_and_slider_lies_within_its_range() {
        for (name, row) in rows() {
            let defaults = match row.default {
                Literal::Number(number) => vec![number],
                Literal::Whole(number) => vec![number as f32],
                Literal::Numbers(numbers) => numbers.to_vec(),
                _ => Vec::new(),
            };
            for number in defaults.into_iter().chain(row.slider.into_iter().flatten()) {
                assert_eq!(row.check(number), Ok(()), "{name}");
            }
        }
    }

    #[test]
    fn a_property_is_used_only_by_kinds_that_exist() {
        for table in ALL {
            let kinds = table.property("kind").map_or(&[][..], Property::choices);
            for kind in table.properties.iter().flat_map(|row| row.used_by) {
                assert!(kinds.contains(kind), "{} has no kind {kind}", table.class);
            }
        }
    }
}
