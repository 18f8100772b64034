//! The classes that act on a scene. Each does its own work, in its own physics tick.

mod human_joystick;
mod osc_link;
mod pieglass;
mod sound_engine;
mod sound_manipulator;
mod telepresence;

pub use self::sound_engine::SoundEngine;
