//! The tables of listeners, rooms and the sonar.

use super::{
    FACTORS, MAPPINGS, SENSITIVITY_DIRECTION, SENSITIVITY_FACTOR, SENSITIVITY_ROLLOFF, volume,
};
use crate::property::*;
use crate::table::Table;

const FORMATS: &[&str] =
    &["binaural", "stereo", "quad", "5.1", "7.1", "speakers", "microphones", "ambisonic"];

/// Each peer of a session has listeners of its own, so only OSC reaches them.
pub const SOUND_LISTENER: Table = Table {
    class: "SoundListener",
    description: Some("ListenerSpec"),
    is_in_files: true,
    properties: &[
        choice("format", FORMATS)
            .rust_type("Format")
            .reach(Reach::Osc)
            .means("Chooses what this listener's channels are for: headphones, loudspeakers, microphones or ambisonics."),
        text("hrtf_file", Kind::File("*.sofa"), "")
            .optional()
            .means("Names a SOFA file of head-related impulse responses, at any rate, to use in place of MIT KEMAR. It can be changed while sound plays."),
        new("directions", Kind::Angles)
            .within([-360.0, 360.0])
            .unit(Unit::DEGREES)
            .reach(Reach::Osc)
            .means("Lists the azimuth, to the left, and the elevation of each loudspeaker or microphone, in degrees."),
        number("microphone_factor", 1.0, FACTORS)
            .slider(0.0, 20.0)
            .reach(Reach::Osc)
            .means("Narrows each microphone of the `microphones` format. At 0 it hears all round, at 1 it is a cardioid, and more is narrower."),
        whole("ambisonic_order", 1, [1.0, 3.0])
            .rust_type("usize")
            .reach(Reach::Osc)
            .means("Sets the order of the `ambisonic` format, which then has 4, 9 or 16 channels."),
        whole("first_channel", 1, [0.0, 64.0])
            .rust_type("usize")
            .reach(Reach::Osc)
            .means("Sets the first of the output's channels that this listener plays on, counted from 1. With 0, only its own recording has it."),
        MAPPINGS,
        SENSITIVITY_DIRECTION.reach(Reach::Osc),
        SENSITIVITY_FACTOR.reach(Reach::Osc),
        SENSITIVITY_ROLLOFF.reach(Reach::Osc),
    ],
};

const fn room_level(name: &'static str) -> Property {
    let level = number(name, 0.0, [-200.0, 24.0]).clamped();
    level.slider(-80.0, 24.0).step(0.1).unit(Unit::DECIBELS).shared()
}

const fn lining(name: &'static str, default: &'static str) -> Property {
    text(name, Kind::Preset(Presets::Linings), default).shared()
}

const fn decay(name: &'static str) -> Property {
    number(name, 0.0, [0.0, 60.0]).unit(Unit::SECONDS).shared()
}

pub const SOUND_ROOM: Table = Table {
    class: "SoundRoom",
    description: Some("Room"),
    is_in_files: true,
    properties: &[
        vector("size", Kind::Vector3, &[6.0, 3.0, 8.0])
            .within([0.5, 1000.0])
            .unit(Unit::METRES)
            .shared()
            .means("Sets the size of the room's box, which is centred on this node, in metres."),
        flag("auto_measure", false)
            .only_in_godot()
            .means("If on, the room calls `measure()` when it enters a running game."),
        number("blend_distance", 1.0, [0.0, 100.0])
            .slider(0.0, 10.0)
            .unit(Unit::METRES)
            .shared()
            .means("Sets how far outside its box the room is still heard, in metres. Where rooms overlap, the smaller is heard first."),
        room_level("reflections_db").means("Changes the natural level of the early reflections, in decibels."),
        room_level("reverb_db").means("Changes the natural level of the late reverb, in decibels."),
        MAPPINGS,
        lining("walls", "plasterboard")
            .group("Linings")
            .means("Chooses what lines the walls, and so how much sound they absorb."),
        lining("floor", "wood").means("Chooses what covers the floor, and so how much sound it absorbs."),
        lining("ceiling", "plasterboard")
            .means("Chooses what lines the ceiling, and so how much sound it absorbs."),
        number("openness", 0.0, SHARE)
            .shared()
            .means("Sets the share of the room's surface that is missing, as open doors and windows are."),
        number("furnishing", 0.15, SHARE)
            .shared()
            .means("Sets the share of the room's surface that furniture makes absorb all sound."),
        decay("decay_time")
            .group("Decay")
            .means("Sets the time in which the reverb falls by 60 dB, in seconds. With 0 it follows from the size and the linings, by Eyring's formula."),
        decay("decay_time_low")
            .means("Sets the decay time under 300 Hz, in seconds. With 0 it follows `decay_time`."),
        decay("decay_time_high")
            .means("Sets the decay time over 3.5 kHz, in seconds. With 0 it follows `decay_time`."),
        new("impulse_response", Kind::Stream)
            .held_by("RoomPlace")
            .group("Convolution")
            .means("Replaces the reflections and the reverb with this recording of a room, with no added delay. It is mono or stereo, of up to 30 s, and best imported uncompressed."),
        flag("normalize", true)
            .shared()
            .means("If on, the impulse response is scaled to the level that the room's size suggests."),
    ],
};

pub const SONAR_DISPLAY: Table = Table {
    class: "SonarDisplay",
    description: Some("SonarSettings"),
    is_in_files: false,
    properties: &[
        flag("enabled", true)
            .only_in_godot()
            .means("If off, the sonar is silent and casts no rays."),
        choice("scan", &["rotating_plane", "random"])
            .rust_type("Scan")
            .means("Chooses how the sonar's voices move round the head. In the rotating plane a pillar pulses and a wall is steady."),
        choice("voice", &["water", "fm"])
            .only_in_godot()
            .means("Chooses between water drops, which are easier to bear, and FM grains, which are easier to locate."),
        super::BUS
            .only_in_godot()
            .means("Sends the sonar's sound to this audio bus, whose volume, mute, solo and effects then apply."),
        number("distance_power", 4.0, [0.0, 8.0])
            .step(0.1)
            .group("Distance")
            .means("Sets how fast the sound falls with distance. At `d` metres the amplitude is `(full_distance / d) ^ distance_power`."),
        number("full_distance", 1.0, [0.01, 1000.0])
            .slider(0.01, 10.0)
            .unit(Unit::METRES)
            .means("Sets the distance within which an obstacle sounds at full level, in metres."),
        number("max_distance", 10.0, [0.01, 1e5])
            .slider(1.0, 100.0)
            .step(0.1)
            .unit(Unit::METRES)
            .only_in_godot()
            .means("Sets the distance beyond which an obstacle is silent, in metres."),
        number("rotation_speed", 45.0, [-720.0, 720.0])
            .step(0.1)
            .unit(Unit::new("°/s", "degrees a second"))
            .group("Scan and Level")
            .means("Sets how fast the rotating plane turns, in degrees a second."),
        volume(0.0).reach(Reach::Osc).means("Sets the level of all the sonar's voices, in decibels."),
        layers("collision_mask", u32::MAX)
            .only_in_godot()
            .means("Chooses the physics layers that the sonar's rays hit. They pass through the bodies that it is a child of."),
    ],
};
