//! The table of `SoundNode`.

use super::{
    BUS, FACTORS, FORWARD, LONGEST_LOOP, MAPPINGS, SENSITIVITY_DIRECTION, SENSITIVITY_FACTOR,
    SENSITIVITY_ROLLOFF, volume,
};
use crate::property::*;
use crate::table::Table;

/// A flag that turns a display on.
const fn display(name: &'static str) -> Property {
    flag(name, false).held_by("Shown").shared()
}

/// The first four have the numbers that they have on Godot's own player.
const ATTENUATION_MODELS: &[&str] =
    &["inverse_distance", "inverse_square_distance", "logarithmic", "disabled", "natural"];

pub const SOUND_NODE: Table = Table {
    class: "SoundNode",
    description: Some("NodeSpec"),
    is_in_files: true,
    properties: &[
        new("material", Kind::Resource("SoundMaterial"))
            .rust_type("Option<Material>")
            .not_in_files()
            .accessors("set")
            .shared()
            .means("Makes the contacts of the body above this node sound as this material. With neither a material nor a stream, a body's own child sounds as wood, unless the body is a character."),
        choice("shape_source", &["auto", "collider", "mesh"])
            .only_in_godot()
            .means("Chooses what the body rings as. With `auto` that is its visible mesh if it is a prop, and its collision shape if it is over 4 m long, a floor or a character. The other two always take the one."),
        new("mesh", Kind::Resource("Mesh"))
            .only_in_godot()
            .means("Makes the body ring as this mesh, placed at this node, and not as the visible one. Use it where that has the wrong shape or no inside."),
        new("stream", Kind::Stream)
            .optional()
            .accessors("set")
            .shared()
            .means("Sets the audio stream that this node plays, mixed to mono. It loops if the stream does, and pauses with its node."),
        flag("autoplay", false)
            .file_default(Literal::Flag(true))
            .shared()
            .means("If on, the stream starts to play when this node enters the tree."),
        flag("loop", false)
            .field("looping")
            .storage(Storage::Absent)
            .shared()
            .means("If on, the stream starts again at its end. In Godot this is a setting of the stream itself."),
        flag("playing", false)
            .computed()
            .storage(Storage::Script)
            .accessors("get = is_playing, set")
            .shared()
            .means("Tells whether the stream is playing, and not paused. Setting it plays the stream from its start, or stops it."),
        volume(0.0).shared().means("Sets the level of all that this node emits, in decibels."),
        number("volume_linear", 1.0, UNLIMITED)
            .computed()
            .storage(Storage::Script)
            .accessors("get, set")
            .means("Gives `volume_db` as a factor, where 1 is 0 dB and 0 is silence."),
        BUS.optional()
            .shared()
            .means("Sends this node's sound to this audio bus, whose volume, mute, solo and effects then apply."),
        new("effect", Kind::Resource("SoundEffect"))
            .rust_type("Vec<EffectSettings>")
            .optional()
            .shared()
            .means("Sets the chain of effects that all of this node's sound goes through."),
        flag("auto_connect", true)
            .shared()
            .means("If on, every listener hears this node without a SoundConnection."),
        new("crumple", Kind::Resource("SoundCrumple"))
            .rust_type("Option<CrumpleSpec>")
            .shared()
            .means("Makes this node crushable, by a hand's squeeze, a foot's weight or `crush()`."),
        number("crush", 0.0, SHARE)
            .storage(Storage::Absent)
            .optional()
            .shared()
            .means("Presses on this node's crumple hard enough to crush it this far, and 0 makes it whole. In Godot, call `crush()` and `uncrush()`."),
        MAPPINGS,
        number("pitch_scale", 1.0, [0.01, 16.0])
            .slider(0.01, 4.0)
            .group("Playback")
            .shared()
            .means("Scales the speed and the pitch of the stream. At 2 it plays an octave higher."),
        number("loop_length", 0.0, [0.0, LONGEST_LOOP])
            .step(0.001)
            .unit(Unit::SECONDS)
            .shared()
            .means("If above 0, `play()` joins a loop of this many seconds, which is in step to the sample with every other. The stream is cut or padded to fit and held in memory, and pitch and seeking do not apply."),
        flag("stream_paused", false)
            .optional()
            .shared()
            .means("If on, the stream is silent and keeps its place. A loop that has a `loop_length` stays in step."),
        whole("max_polyphony", 1, [1.0, 1024.0])
            .slider(1.0, 32.0)
            .rust_type("usize")
            .optional()
            .shared()
            .means("Sets how many playbacks of the stream can sound at once. One more `play()` cuts off the oldest."),
        number("stream_volume_db", 0.0, [-120.0, 24.0])
            .slider(-24.0, 24.0)
            .step(0.1)
            .unit(Unit::DECIBELS)
            .optional()
            .shared()
            .means("Changes the level of the stream alone, in decibels. Unlike `volume_db`, it is not limited by `max_db` and does not move the attenuation filter."),
        text("attenuation_model", Kind::Choice(ATTENUATION_MODELS), "natural")
            .numbered()
            .rust_type("AttenuationModel")
            .group("Attenuation")
            .optional()
            .shared()
            .means("Chooses how the sound falls with distance. The first four are those of AudioStreamPlayer3D, and `natural` is how sound spreads in air. Only that one loses treble to the air."),
        number("unit_size", 1.0, [0.001, 1e6])
            .slider(0.1, 100.0)
            .optional()
            .shared()
            .means("Sets the distance at which this node is heard at `volume_db`. With a higher value it carries farther."),
        number("max_db", 48.0, [-120.0, 120.0])
            .slider(-24.0, 48.0)
            .step(0.1)
            .unit(Unit::DECIBELS)
            .optional()
            .shared()
            .means("Sets the most that `volume_db` and nearness together can raise the level by, in decibels."),
        number("max_distance", 0.0, [0.0, 1e9])
            .slider(0.0, 4096.0)
            .unit(Unit::METRES)
            .optional()
            .shared()
            .means("If above 0, the sound also fades in a straight line to silence at this many metres."),
        number("attenuation_filter_cutoff_hz", 5000.0, [1.0, 20_500.0])
            .step(1.0)
            .unit(Unit::HERTZ)
            .optional()
            .shared()
            .means("Sets the frequency above which `attenuation_filter_db` dulls the stream, in hertz."),
        number("attenuation_filter_db", 0.0, [-80.0, 0.0])
            .step(0.1)
            .unit(Unit::DECIBELS)
            .optional()
            .shared()
            .means("Dulls the stream as it gets quieter at the nearest listener, by up to this many decibels at the cutoff, as on an AudioStreamPlayer3D."),
        // No peer can open another's microphone.
        whole("input_channel", 0, [0.0, 64.0])
            .rust_type("u16")
            .group("Input")
            .reach(Reach::Osc)
            .means("Plays this channel of an input device, counted from 1, sooner than an AudioStreamMicrophone does. With 0, no input is opened."),
        text("input_device", Kind::Text, "")
            .reach(Reach::Osc)
            .means("Chooses the input device whose name holds this text. With none, the default input is used."),
        text("patch", Kind::File("*.pd"), "")
            .optional()
            .group("Pure Data")
            .shared()
            .means("Runs this Pure Data patch before `effect`. Its `inlet~` gets all that this node hears and plays. It needs libpd."),
        new("patch_parameters", Kind::Dictionary)
            .within([-1e30, 1e30])
            .optional()
            .reach(Reach::Peers)
            .means("Sends each of these numbers to the patch's `receive` object of the same name."),
        vector("radiation_direction", Kind::Direction, FORWARD)
            .prefixed_group("Radiation", "radiation_")
            .shared()
            .means("Sets the direction in which this node sounds loudest, in its own frame."),
        number("radiation_factor", 0.0, FACTORS)
            .slider(0.0, 20.0)
            .shared()
            .means("Narrows this node's sound into a beam. At 0 it sounds all round, at 1 it follows `radiation_rolloff`, and more is narrower."),
        curve("radiation_rolloff")
            .shared()
            .means("Gives the gain of this node's sound, from 0° to 180° off its direction. With no curve it is a cardioid."),
        SENSITIVITY_DIRECTION,
        SENSITIVITY_FACTOR,
        SENSITIVITY_ROLLOFF,
        display("show_radiation")
            .group("Displays")
            .means("If on, an orange wireframe shows how loudly this node sounds in each direction."),
        display("show_sensitivity")
            .means("If on, a blue wireframe shows how well this node hears in each direction."),
        display("show_laser").means("If on, a beam is drawn along the direction that `display_direction` names."),
        display("show_spotlight")
            .means("If on, a light shines along `display_direction`. It is as wide as the roll-off, and brightens with the level."),
        display("show_meter")
            .means("If on, a meter shows this node's level: green, yellow from −12 dB, and red from 0 dB."),
        display("show_label").means("If on, `label` is drawn over this node, facing the viewer."),
        text("label", Kind::Text, "")
            .held_by("Shown")
            .shared()
            .means("Sets the text that `show_label` draws. With none, the node's name is drawn."),
        choice("display_direction", &["radiation", "sensitivity"])
            .rust_type("Facing")
            .held_by("Shown")
            .shared()
            .means("Chooses the direction that the laser and the spotlight show, and that a rolling hand focuses."),
        vector("display_color", Kind::Color, &[1.0, 0.75, 0.5])
            .within([0.0, 100.0])
            .held_by("Shown")
            .shared()
            .means("Sets the colour of the laser and the spotlight."),
        number("state", 0.0, SHARE)
            .clamped()
            .step(0.001)
            .held_by("Shown")
            .shared()
            .means("Holds `animation_player` this far through `animation`, from 0 at its start to 1 at its end."),
        display("state_follows_level")
            .means("If on, `state` follows this node's level, from 0 at −60 dB to 1 at 0 dB."),
        new("animation_player", Kind::Node("AnimationPlayer"))
            .only_in_godot()
            .means("Sets the AnimationPlayer that `state` scrubs."),
        text("animation", Kind::Name, "")
            .only_in_godot()
            .means("Names the animation that `state` scrubs."),
    ],
};
