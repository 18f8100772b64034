//! The tables of bodies, of what they are made of, and of hands.

use crate::property::*;
use crate::table::Table;

pub const SOUND_BODY: Table = Table {
    class: "SoundBody",
    description: None,
    is_in_files: false,
    properties: &[
        number("mass", 1.0, [0.000_01, 1e7])
            .slider(0.001, 1000.0)
            .step(0.001)
            .logarithmic()
            .unit(Unit::KILOGRAMS)
            .accessors("set")
            .means("Sets the body's mass, in kilograms. A heavier body strikes harder, but rings by its shape and material."),
        number("gravity_scale", 1.0, UNLIMITED)
            .slider(-8.0, 8.0)
            .step(0.001)
            .clamped()
            .means("Scales the gravity that pulls on this body."),
        flag("freeze", false).means("If on, the body is held still. Other things still collide with it."),
        vector("linear_velocity", Kind::Vector3, &[0.0; 3])
            .clamped()
            .unit(Unit::METRES_A_SECOND)
            .group("Motion")
            .means("Gives the body's velocity, in metres a second."),
        vector("angular_velocity", Kind::Vector3, &[0.0; 3])
            .clamped()
            .unit(Unit::new("rad/s", "radians a second"))
            .means("Gives how fast the body turns about each axis, in radians a second, as for a RigidBody3D."),
        damping("linear_damp", 0.0)
            .means("Sets the share of its speed that the body loses per second. The project's default damping is not added."),
        damping("angular_damp", 0.5)
            .means("Sets the share of its spin that the body loses per second. This is what brings a rolling body to rest."),
    ],
};

const fn damping(name: &'static str, default: f32) -> Property {
    let damping = number(name, default, [0.0, f32::INFINITY]).clamped();
    damping.slider(0.0, 100.0).step(0.001).unit(Unit::PER_SECOND)
}

/// The defaults are those of the preset for wood.
pub const SOUND_MATERIAL: Table = Table {
    class: "SoundMaterial",
    description: Some("Material"),
    is_in_files: false,
    properties: &[
        text("preset", Kind::Preset(Presets::Materials), "wood")
            .computed()
            .storage(Storage::Inspector)
            .accessors("get, set")
            .means("Fills in every figure below from a preset. It reads as `custom` once one of them is changed."),
        number("density", 650.0, [1.0, 30_000.0])
            .step(1.0)
            .logarithmic()
            .unit(Unit::new("kg/m³", "kilograms per cubic metre"))
            .means("Sets the density, in kilograms per cubic metre. A denser body rings lower."),
        number("youngs_modulus", 11.0, [0.0001, 1500.0])
            .step(0.0001)
            .logarithmic()
            .unit(Unit::new("GPa", "gigapascals"))
            .means("Sets the stiffness, as Young's modulus in gigapascals. A stiffer body rings higher, and the softer of two sets how short and bright their contact is."),
        number("damping", 0.0152, SHARE)
            .step(0.00001)
            .means("Sets the loss factor, which makes high modes die sooner than low ones. A mode of `f` Hz decays at `π·f·damping` per second."),
        number("support_decay", 17.0, [0.1, 1000.0])
            .step(0.1)
            .logarithmic()
            .unit(Unit::PER_SECOND)
            .means("Adds this decay rate, per second, to every mode. It applies however the body is held."),
        number("resting_decay", 0.0, [0.0, 10_000.0])
            .slider(0.0, 500.0)
            .step(0.1)
            .unit(Unit::PER_SECOND)
            .means("Adds this decay rate, per second, while the body rests on something. Each mode gets as much of it as it moves where the body touches, so a glass rings while it stands and not while it lies."),
        number("wall_thickness", 0.0, [0.0, 1.0])
            .step(0.0001)
            .unit(Unit::METRES)
            .means("Makes bodies hollow, with walls this many metres thick, as a can or a glass is. With 0 they are solid, unless their mesh shows walls or has the outline of a vessel."),
        number("roughness", 0.41, SHARE)
            .group("Surface")
            .means("Sets how noisy sliding, rolling and blows are, from 0 for polished to 1 for coarse."),
        number("friction", 0.4, [0.0, 2.0]).means("Sets the coefficient of sliding friction."),
        number("stickiness", 0.4, [0.0, 2.0])
            .means("Sets how far the grip at rest exceeds the sliding grip, as a share of it. This is what squeaks and creaks."),
        number("bounce", 0.45, SHARE).means("Sets the share of its speed that a body keeps in a bounce."),
        number("absorption", 0.0, SHARE)
            .group("Acoustics")
            .means("Sets the share of the sound at 1 kHz that a wall or a floor of this material does not reflect. With 0 it follows from the other figures: 0.04 for stone, 0.08 for wood and 0.6 for cloth."),
        number("absorption_low", 0.0, SHARE)
            .means("Sets the share that it absorbs under 300 Hz. With 0 it follows `absorption`."),
        number("absorption_high", 0.0, SHARE)
            .means("Sets the share that it absorbs over 3.5 kHz. With 0 it follows `absorption`."),
        number("contact_stiffness", 0.0, [0.0, 1e13])
            .step(1.0)
            .unit(Unit::new("N/m^1.5", "newtons per metre to the power of 1.5"))
            .group("Overrides")
            .means("Overrides the stiffness of every contact, in newtons per metre to the power of 1.5. With 0 it comes from the two bodies' moduli."),
        new("modes", Kind::Modes)
            .means("Lists up to 64 modes to ring with in place of the shape's, wherever the body is struck: x is the frequency in hertz, y the decay per second and z the relative gain. `clangor fit` finds them in a recording."),
    ],
};

/// A change from the preset, where ±1 are the ends of the model's range.
const fn shift(name: &'static str) -> Property {
    number(name, 0.0, [-1.0, 1.0]).shared()
}

pub const SOUND_CRUMPLE: Table = Table {
    class: "SoundCrumple",
    description: Some("CrumpleSpec"),
    is_in_files: true,
    properties: &[
        text("preset", Kind::Preset(Presets::Crumples), "can")
            .means("Chooses the object that is crushed. The three numbers below change it from there."),
        shift("size").means("Makes the object smaller or larger than its preset, from −1 to 1. A larger one takes longer to crush."),
        shift("force").means("Makes the crushing gentler or harder than its preset, from −1 to 1. Harder gives more peaks."),
        shift("softness").means("Makes the object stiffer or softer than its preset, from −1 to 1. A softer one gives way sooner."),
    ],
};

pub const SOUND_HAND: Table = Table {
    class: "SoundHand",
    description: None,
    is_in_files: false,
    properties: &[
        number("radius", 0.04, [0.000_001, 1e5])
            .slider(0.005, 0.2)
            .step(0.001)
            .unit(Unit::METRES)
            .means("Sets the radius of the ball that the hand touches with, in metres."),
        new("material", Kind::Resource("SoundMaterial"))
            .means("Sets the material that the hand touches with. With none, it sounds as a knuckle."),
        layers("collision_mask", 1).means("Chooses the physics layers that the hand touches and grasps."),
        text("grip_action", Kind::Name, "grip")
            .means("Names the controller's action that closes the hand."),
        number("grip", 0.0, SHARE)
            .clamped()
            .reach(Reach::Osc)
            .means("Closes the hand from a script, unless the controller closes it more. Past 0.6 it grasps what is in reach, and past 0.8 it squeezes."),
        number("pinch", 0.0, SHARE)
            .clamped()
            .reach(Reach::Osc)
            .means("Pinches from a script, as a controller's trigger does."),
        number("haptic_strength", 1.0, [0.0, f32::INFINITY])
            .slider(0.0, 2.0)
            .clamped()
            .means("Scales the controller's vibration, which comes from the same contact as the sound. With 0 there is none."),
    ],
};
