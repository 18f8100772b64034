//! Makes the sound of a 3D scene from its physics: bodies that ring when they are struck or rubbed,
//! footsteps and recorded clips, heard through air, rooms and a listener's ears or loudspeakers. It
//! knows no game engine; Clangor's Godot addon and its command line are both built on it.
//!
//! [`Engine::new`] gives a pair. The [`Engine`] belongs to the game thread, which tells it of nodes,
//! listeners and contacts in ticks. The [`Renderer`] turns that into frames, either on a
//! [`device::Device`] or whenever you call it.
//!
//! The renderer never allocates, frees, locks or logs. The engine builds whatever it needs, sends it
//! over a ring, and drops it when it comes back over another.
//!
//! This knocks on a metal bar to the left of a listener:
//!
//! ```
//! use clangor_engine::{Body, Engine, Material, Settings, Shape};
//! use glam::Vec3;
//!
//! let (mut engine, mut renderer) = Engine::new(Settings::offline(48_000))?;
//! engine.add_listener(Vec3::ZERO)?;
//! let bar = engine.add_node(Vec3::new(-1.0, 0.0, 0.0))?;
//! let shape = Shape::Box { size: Vec3::new(0.3, 0.01, 0.04) };
//! engine.set_body(bar, Some(Body::new(Material::preset("metal")?, shape)?));
//!
//! engine.begin_tick(0.1);
//! engine.knock(bar, Vec3::ZERO, Vec3::Y, 1.0);
//! engine.end_tick();
//! let mut frames = [[0.0; 2]; 4800];
//! renderer.render(&mut frames);
//! assert!(frames.iter().any(|[left, _]| left.abs() > 0.01));
//! # Ok::<(), clangor_engine::Error>(())
//! ```
//!
//! Three programs in `examples/` are there to be copied. Run one with
//! `cargo run --release -p clangor-engine --example NAME`.
//!
//! | Name | What it does |
//! |---|---|
//! | `knock` | Writes a knock on a bar to a WAV file. |
//! | `moving_source` | Plays a source that circles your head on the sound device. |
//! | `render_scene` | Renders a [scene file](scene) to a WAV file. |

#[cfg(test)]
mod allocation_check;
mod attenuation;
mod body;
mod bus_reader;
mod clip;
mod connection;
mod contact;
mod crush;
pub mod device;
mod directivity;
pub mod driver;
mod engine;
mod error;
pub mod files;
mod footsteps;
mod gate;
mod ids;
mod layout;
mod limits;
mod mapping;
mod material;
pub mod mesh_library;
pub mod names;
pub mod panics;
mod patch;
mod phrase;
mod presets;
pub mod properties;
mod recorder;
mod renderer;
pub mod report;
mod room;
pub mod scene;
mod settings;
mod slots;
pub mod sonar;
mod spec;
mod specimen;
mod stats;
pub mod stream;
pub mod sync;
mod take;
mod voice;
pub mod walls;
mod worker;

pub use clangor_acoustics as acoustics;
pub use clangor_dsp::effects::{Effect, EffectKind, EffectSettings};
pub use clangor_dsp::shape::Shape;
pub use clangor_modes as modes;

pub use self::attenuation::{Attenuation, AttenuationModel};
pub use self::body::{Body, Support, VisibleForm, VisibleShape};
pub use self::bus_reader::BusReader;
pub use self::clip::{Clip, Repeat};
pub use self::connection::{Propagation, Sink};
pub use self::contact::{Contact, Motion, Side};
pub use self::crush::{Cracks, CrumpleSpec, Crush};
pub use self::directivity::Directivity;
pub use self::engine::{Engine, Sightline};
pub use self::error::Error;
pub use self::footsteps::{
    FORCE_RATE, FloorSpec, Footfall, ForceWriter, Part, Shoe, Surface, Wearer,
};
pub use self::ids::{BusId, ConnectionId, ListenerId, NodeId, RoomId};
pub use self::layout::{Format, Layout};
pub use self::mapping::{Change, Mapping, MappingKind};
pub use self::material::{Finish, Material};
pub use self::patch::{Patch, PatchFile, PatchParameters};
pub use self::phrase::Phrase;
pub use self::presets::choose;
pub use self::renderer::Renderer;
pub use self::room::{Acoustics, ImpulseResponse, Room};
pub use self::settings::Settings;
pub use self::specimen::{Form, Specimen};
pub use self::stats::Stats;
pub use self::take::Take;
pub use self::voice::Voice;
pub use self::worker::{Job, Worker};
