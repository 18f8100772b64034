//! The tables of the rules that give a whole level its sound.

use super::{BUS, volume};
use crate::property::*;
use crate::table::Table;

pub const SOUND_RULES: Table = Table {
    class: "SoundRules",
    description: None,
    is_in_files: false,
    properties: &[
        new("rules", Kind::Resources("SoundRule"))
            .means("Lists the rules for all that is under this node's parent. The first rule that matches decides, and what it leaves empty is guessed."),
        flag("guess", true)
            .means("If on, a body that no rule matches is guessed from its names. If off, it is left alone."),
        text("default_material", Kind::Preset(Presets::Materials), "wood")
            .means("Chooses the material of a body whose names say nothing. Steps on it use the walker's `default_surface`."),
        new("words", Kind::Dictionary)
            .means("Adds words to guess from. Each key is a word, and its value is the material, surface or known word that it stands for. An empty value takes a word away."),
        volume(0.0).means("Sets the level of all the contacts that this node gives a sound, in decibels."),
        BUS.means("Sends those contacts to this audio bus, unless their rule names another."),
        flag("debug_overlay", false)
            .means("If on, labels in the running game show each contact with its materials and level, and why a nearby body is silent. With `clangor/acoustics` on, lines show the paths, openings and rooms."),
    ],
};

pub const SOUND_RULE: Table = Table {
    class: "SoundRule",
    description: None,
    is_in_files: false,
    properties: &[
        choice("applies_to", &["bodies", "players"])
            .means("Chooses whether this rule gives bodies their sound, or adopts AudioStreamPlayer3Ds so that Clangor places their sound."),
        text("group", Kind::Name, "")
            .group("Match")
            .means("Matches what is in this group, or under a node that is."),
        layers("collision_layers", 0)
            .means("Matches a body that is on any of these physics layers."),
        text("node_name", Kind::Text, "")
            .means("Matches what has this text in its name, its mesh's or that of a node above it, in any letter case. With * or ?, the whole name has to fit."),
        new("node_path", Kind::NodePath)
            .means("Matches the node at this path from the SoundRules node's parent, and all under it."),
        text("metadata_name", Kind::Name, "")
            .means("Matches what has metadata of this name, or is under a node that has."),
        text("metadata_value", Kind::Text, "")
            .means("Matches only where that metadata has this value. With none, any value does."),
        new("physics_material", Kind::Resource("PhysicsMaterial"))
            .means("Matches a body that has this PhysicsMaterial."),
        text("visible_material", Kind::Text, "")
            .means("Matches the parts whose material, texture or GridMap item has this text in its name, in any letter case. With * or ?, the whole name has to fit."),
        flag("exact", false)
            .means("If on, `node_path` leaves out what is under its node, and `visible_material` has to fit a whole name."),
        flag("warn_if_unused", true)
            .means("If on, there is a warning when this rule matches nothing. Turn it off for things that are spawned later."),
        text("material_preset", Kind::Preset(Presets::Materials), "")
            .group("Sound")
            .means("Chooses the material that contacts sound as. With none, it is guessed."),
        new("material", Kind::Resource("SoundMaterial"))
            .means("Sets a material of your own, in place of `material_preset`."),
        text("surface", Kind::Preset(Presets::Surfaces), "")
            .means("Chooses the surface that steps sound as, by a preset's name or a file's path. With none, it follows the material or is guessed."),
        volume(0.0).means("Changes the level of its contacts, of steps on it, or of an adopted player, in decibels."),
        BUS.means("Sends its contacts, or an adopted player, to this audio bus. Master leaves the bus as it would be."),
        flag("silent", false)
            .means("If on, what this rule matches makes no sound, and nor do steps on it."),
    ],
};
