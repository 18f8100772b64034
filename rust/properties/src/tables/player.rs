//! The tables of what a player edits and travels with.

use super::volume;
use crate::property::*;
use crate::table::Table;

const INPUT: Property = choice("input", &["auto", "hands", "mouse"])
    .means("Chooses what works this node. With `auto` it is the hands in a headset, and otherwise the mouse.");

const REACH: Property = number("reach", 30.0, [0.1, 1e5])
    .slider(0.5, 100.0)
    .step(0.1)
    .unit(Unit::METRES)
    .means("Sets how far away a target can be, in metres.");

const STAGE: Property = new("stage", Kind::Node("Node"))
    .means("Sets the node under which things can be edited, and new ones go. With none it is the current scene. What is in or under the group `clangor_fixed` is left alone.");

pub const PIEGLASS: Table = Table {
    class: "Pieglass",
    description: None,
    is_in_files: false,
    properties: &[
        new("menu", Kind::Resource("PieMenu"))
            .means("Sets the menu that the glass shows. With none it shows the default, which the button above or `PieMenu.make_default()` copies."),
        flag("left_handed", false).means("If on, the right hand holds the glass and the left hand picks."),
        INPUT,
        STAGE,
        text("file", Kind::Text, "user://clangor_scene.toml")
            .means("Names the scene file that Save writes and Load reads."),
        REACH,
        flag("speak", false)
            .group("Feedback")
            .means("If on, wedges, targets and outcomes are read aloud with Godot's text-to-speech."),
        volume(-6.0).means("Sets the level of the wedges' sounds, in decibels."),
        number("haptic_strength", 1.0, [0.0, f32::INFINITY])
            .slider(0.0, 2.0)
            .clamped()
            .means("Scales the ticks that the controllers give. With 0 there are none."),
    ],
};

pub const PIE_MENU: Table = Table {
    class: "PieMenu",
    description: None,
    is_in_files: false,
    properties: &[new("wedges", Kind::Resources("PieWedge"))
        .means("Lists the ring's wedges, clockwise from the top. Up to ten are easy to read.")],
};

pub const PIE_WEDGE: Table = Table {
    class: "PieWedge",
    description: None,
    is_in_files: false,
    properties: &[
        text("label", Kind::Text, "").means("Sets the text that is shown and spoken, after translation."),
        text("action", Kind::Preset(Presets::Actions), "")
            .means("Chooses one of the built-in actions, or gives a name of your own for the Pieglass's `picked` signal."),
        text("argument", Kind::Text, "").means("Names the preset, property or file that the action is about."),
        number("value", 0.0, UNLIMITED)
            .clamped()
            .means("Gives the number that `set` sets, or where a dial with no `argument` stands, in the property's own unit."),
        vector("range", Kind::Vector2, &[0.0, 1.0])
            .means("Sets the values at the two ends of a dial, in the property's own unit."),
        new("submenu", Kind::Resource("PieMenu")).means("Sets the menu that opens when this wedge is picked."),
        new("sound", Kind::Stream)
            .means("Sets the sound that plays as the hand comes on to this wedge. With none it is a note that rises clockwise."),
    ],
};

const TECHNIQUES: &[&str] =
    &["ray", "sticky_finger", "head_crusher", "lifting_palm", "framing_hands"];

pub const SOUND_MANIPULATOR: Table = Table {
    class: "SoundManipulator",
    description: None,
    is_in_files: false,
    properties: &[
        flag("enabled", true).means("If off, nothing is selected or moved."),
        choice("technique", TECHNIQUES)
            .group("Selection")
            .means("Chooses how a hand targets what is out of its reach."),
        choice("confirmation", &["grasp", "dwell"])
            .means("Chooses what turns a target into the selection: closing the hand, or staying on it."),
        number("dwell_time", 0.8, [0.05, 60.0])
            .slider(0.1, 5.0)
            .step(0.05)
            .unit(Unit::SECONDS)
            .means("Sets how long the hand stays on a target before `dwell` selects it, in seconds."),
        REACH,
        INPUT.group("Rig"),
        STAGE,
        new("head_focus", Kind::Node("Node3D"))
            .means("Sets a SoundListener or a SoundNode whose focus narrows as the head rolls to either side."),
    ],
};

pub const HUMAN_JOYSTICK: Table = Table {
    class: "HumanJoystick",
    description: None,
    is_in_files: false,
    properties: &[
        flag("enabled", true).means("If off, leaning does nothing, and the player only rides with the origin's parent."),
        flag("lock_to_parent", false)
            .means("If on, the origin keeps facing its parent, so that leaning sideways circles it."),
        flag("flying", false)
            .held_by("Leaning")
            .means("If on, rising and crouching climb and sink. Otherwise the player keeps to the floor, climbs steps of up to 0.35 m, and falls."),
        // Someone who stands and sways moves their head by up to 0.12 m.
        number("dead_zone", 0.15, [0.0, 10.0])
            .slider(0.0, 1.0)
            .step(0.005)
            .unit(Unit::METRES)
            .held_by("Leaning")
            .means("Sets how far the head can be from the centre with no travel, in metres."),
        number("full_lean", 0.4, [0.001, 20.0])
            .slider(0.01, 2.0)
            .step(0.005)
            .unit(Unit::METRES)
            .held_by("Leaning")
            .means("Sets how far the head is from the centre at full speed, in metres. It has to be beyond `dead_zone`."),
        curve("response")
            .means("Gives the share of full speed from `dead_zone` to `full_lean`. With no curve it grows with the square of the lean."),
        number("max_speed", 2.0, [0.0, 1000.0])
            .slider(0.0, 20.0)
            .step(0.05)
            .unit(Unit::METRES_A_SECOND)
            .held_by("Leaning")
            .means("Sets the speed at a full lean, in metres a second."),
        number("acceleration", 4.0, [0.01, 1000.0])
            .slider(0.1, 50.0)
            .step(0.1)
            .unit(Unit::new("m/s²", "metres a second squared"))
            .held_by("Leaning")
            .means("Limits how fast the speed changes, in metres a second squared."),
        layers("collision_mask", 1)
            .means("Chooses the physics layers whose static bodies, CSG shapes and GridMaps stop the player, 0.25 m away. They are found by rays, which a thin pole can slip between."),
        flag("show_ring", true)
            .group("Comfort")
            .means("If on, a ring on the floor shows the dead zone, with a dot under the head."),
        number("vignette", 0.0, SHARE)
            .clamped()
            .means("Narrows the view at full speed, from not at all at 0 to a tunnel at 1."),
        vector("push", Kind::Vector3, &[0.0; 3])
            .clamped()
            .storage(Storage::Script)
            .means("Adds to the lean, for keys or a thumbstick. It is in the origin's frame, and a length of 1 is full speed."),
    ],
};
