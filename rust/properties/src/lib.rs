//! One table for each of Clangor's classes, which states each property once: its name, type, unit,
//! range, default and meaning, and who may set it.
//!
//! Everything else is made from these tables. `clangor-macros` turns them into the Godot classes'
//! properties, hints and tooltips, and into the plain [`Description`]s that scene files hold. OSC,
//! sessions, mappings, the pieglass and the manual read them as they are.
//!
//! ```
//! use clangor_properties::{Literal, tables};
//!
//! let pitch = tables::SOUND_NODE.property("pitch_scale").unwrap();
//! assert_eq!((pitch.default, pitch.range), (Literal::Number(1.0), [0.01, 16.0]));
//! assert!(pitch.check(20.0).is_err());
//! ```

mod description;
mod property;
mod range;
mod table;
pub mod tables;

pub use self::description::{Description, NamedNumber};
pub use self::property::{Kind, Literal, Presets, Property, Reach, Storage, Unit};
pub use self::range::OutOfRange;
pub use self::table::Table;
