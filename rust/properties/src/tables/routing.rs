//! The tables of what joins one node to another.

use super::MAPPINGS;
use crate::property::*;
use crate::table::Table;

/// One feature of a connection.
const fn feature(name: &'static str, default: f32) -> Property {
    number(name, default, [0.0, 1000.0]).slider(0.0, 200.0).step(0.1).unit(Unit::PERCENT).shared()
}

pub const SOUND_CONNECTION: Table = Table {
    class: "SoundConnection",
    description: Some("Propagation"),
    is_in_files: true,
    properties: &[
        new("source", Kind::Node("SoundNode"))
            .held_by("Ends")
            .accessors("get, set")
            .reach(Reach::Peers)
            .means("Sets the SoundNode whose sound this connection carries."),
        new("sink", Kind::Node("Node3D"))
            .held_by("Ends")
            .accessors("get, set")
            .reach(Reach::Peers)
            .means("Sets the SoundNode or SoundListener that hears the source. To a listener, this replaces the automatic connection."),
        feature("distance_decay", 50.0)
            .group("Features")
            .means("Sets how much quieter distance makes the sound, in percent, where 50 is natural. At `d` metres the gain is `(1 + d)^(−distance_decay / 50)`."),
        feature("angular_rolloff", 100.0)
            .means("Scales the source's radiation factor and the sink's sensitivity factor, in percent."),
        feature("doppler", 100.0)
            .means("Sets how much of the travel time applies, and with it of the Doppler shift, in percent. Sound travels at 343 m/s, for up to 5 s."),
        feature("proximity", 100.0)
            .means("Scales the bass that a source gains within half a metre, in percent. At 100 it gains up to 6 dB under 200 Hz."),
        feature("absorption", 100.0)
            .means("Scales what air, and any wall in the way, takes from the sound, in percent."),
        // Most things have no front, so this is off.
        feature("incidence", 0.0)
            .means("Dulls the sound behind the source, and behind a sink that is a SoundNode, in percent. At 100 it is cut from 1.5 kHz straight behind."),
        feature("reverb", 100.0)
            .means("Sets how much of the sound goes to the rooms around the sink, in percent."),
        flag("show_line", false)
            .held_by("Ends")
            .group("Display and Mappings")
            .shared()
            .means("If on, a line joins the two ends. Its arrows travel and brighten while the source sounds."),
        MAPPINGS,
    ],
};

const READERS: &[&str] = &["property", "level"];
const SETTERS: &[&str] = &["property", "level", "clock"];

pub const SOUND_MAPPING: Table = Table {
    class: "SoundMapping",
    description: Some("Mapping"),
    is_in_files: true,
    properties: &[
        choice("kind", &["property", "level", "clock", "spin", "orbit", "path"])
            .rust_type("MappingKind")
            .accessors("set")
            .means("Chooses what drives the node. The inspector shows only the properties that the kind uses."),
        new("source", Kind::NodePath)
            .held_by("Subjects")
            .used_by(READERS)
            .means("Gives the path from the driven node to the node that is read. With none, the driven node itself is read."),
        text("source_property", Kind::Text, "position:y")
            .used_by(&["property"])
            .means("Names the number that is read from the source, such as `position:y`."),
        vector("input_range", Kind::Vector2, &[0.0, 1.0])
            .used_by(READERS)
            .means("Sets the two inputs that span the curve, in the source's own unit or in decibels for a level. An input beyond them counts as the nearer."),
        text("target_property", Kind::Text, "volume_db")
            .used_by(SETTERS)
            .means("Names the number that is set on the driven node, such as `volume_db` or `effect:time`."),
        vector("output_range", Kind::Vector2, &[0.0, 1.0])
            .used_by(SETTERS)
            .means("Sets the values that the bottom and the top of the curve give, in the target's own unit."),
        curve("curve")
            .used_by(SETTERS)
            .means("Shapes the way from the input range to the output range. With no curve it is a straight line."),
        number("period", 4.0, [-1e6, 1e6])
            .slider(-60.0, 60.0)
            .unit(Unit::SECONDS)
            .used_by(&["clock", "spin", "orbit", "path"])
            .means("Sets the time that one round takes, in seconds. A negative period runs backwards."),
        vector("axis", Kind::Direction, &[0.0, 1.0, 0.0])
            .used_by(&["spin", "orbit"])
            .means("Sets the axis that the node spins or orbits about."),
        vector("centre", Kind::Vector3, &[0.0; 3])
            .unit(Unit::METRES)
            .used_by(&["orbit"])
            .means("Sets the centre of the orbit, in metres and in the frame of the driven node's parent."),
        number("radius", 2.0, [0.0, 1e6])
            .slider(0.0, 20.0)
            .unit(Unit::METRES)
            .used_by(&["orbit"])
            .means("Sets the radius of the orbit, in metres."),
        new("path", Kind::Path)
            .within(FAR)
            .used_by(&["path"])
            .means("Sets the curve that the node follows at an even speed, in the frame of its parent."),
    ],
};
