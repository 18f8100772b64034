//! The tables of floors and of those who walk on them.

use super::volume;
use crate::property::*;
use crate::table::Table;

const SURFACE: Kind = Kind::Preset(Presets::Surfaces);

pub const FOOTSTEP_SURFACE: Table = Table {
    class: "FootstepSurface",
    description: Some("FloorSpec"),
    is_in_files: false,
    properties: &[
        text("preset", SURFACE, "wood")
            .accessors("set")
            .shared()
            .means("Chooses what the floor is made of: a preset, or the path of a .toml file."),
        text("blend_preset", SURFACE, "")
            .accessors("set")
            .shared()
            .means("Chooses a second surface to mix with the first."),
        number("blend", 0.0, SHARE)
            .clamped()
            .shared()
            .means("Mixes the two surfaces, from only `preset` at 0 to only `blend_preset` at 1."),
        new("grid_items", Kind::Texts)
            .means("Lists the names or numbers of the GridMap items that have this surface. With none, all have it that no other FootstepSurface names."),
    ],
};

pub const FOOTSTEP_WALKER: Table = Table {
    class: "FootstepWalker",
    description: None,
    is_in_files: false,
    properties: &[
        choice("source", &["auto", "shoes", "insoles", "microphones", "head", "gait"])
            .means("Chooses where the steps come from. With `auto` it is the best source that is present."),
        text("shoe", Kind::Preset(Presets::Shoes), "boot").means("Chooses what the walker wears on its feet."),
        number("weight", 75.0, [1.0, 1000.0])
            .slider(1.0, 300.0)
            .step(0.5)
            .unit(Unit::KILOGRAMS)
            .means("Sets the walker's weight, in kilograms. A heavier walker sounds louder and lower."),
        number("foot_length", 0.27, [0.03, 1.0])
            .step(0.005)
            .unit(Unit::METRES)
            .means("Sets the length of a foot, in metres. A longer foot sounds lower, and takes longer from heel to toe."),
        text("default_surface", SURFACE, "wood")
            .means("Chooses the surface of any floor that has no FootstepSurface."),
        volume(0.0).reach(Reach::Osc).means("Sets the level of the steps, in decibels."),
        super::BUS.means("Sends the steps to this audio bus, whose volume, mute, solo and effects then apply."),
        layers("collision_mask", u32::MAX)
            .means("Chooses the physics layers in which floors and areas are looked for."),
        flag("sliding", false).means("If on, moving is heard as a slide and not as steps."),
        new("left_foot", Kind::Node("Node3D"))
            .group("Feet")
            .means("Sets a node that moves as the left foot does, such as a BoneAttachment3D. With none, foot, ankle and body trackers are found by themselves."),
        new("right_foot", Kind::Node("Node3D"))
            .means("Sets a node that moves as the right foot does. Set both feet, or neither."),
        whole("microphone_channels", 0, [0.0, 4.0])
            .clamped()
            .group("Microphones")
            .means("Sets how many floor microphones or contact sensors the walker listens to. With 0, no input is opened."),
        text("microphone_device", Kind::Text, "")
            .means("Chooses the input device whose name holds this text. With none, the default input is used."),
    ],
};
