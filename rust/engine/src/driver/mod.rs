//! Turns descriptions into engine calls.
//!
//! A front end, such as the Godot extension or [`scene::Player`](crate::scene::Player), keeps one
//! driver for each node, listener, room and connection. In a tick it hands the driver the current
//! description, and the driver tells the engine what has changed.
//!
//! ```
//! use clangor_engine::driver::{Audio, Feeder, NoFiles, NodeDriver, NodeState, Request, Surroundings};
//! use clangor_engine::scene::NodeSpec;
//! use clangor_engine::{Engine, Phrase, Settings};
//! use glam::Vec3;
//!
//! let (mut engine, mut renderer) = Engine::new(Settings::offline(48_000))?;
//! engine.add_listener(Vec3::ZERO)?;
//! let (mut node, feeder) = (NodeDriver::new(&mut engine, Vec3::ZERO)?, Feeder::new(&engine));
//! let spec = NodeSpec { volume_db: -6.0, ..NodeSpec::default() };
//! let tone = Audio::Samples(Phrase::preset("tone")?.render(48_000).into());
//! let mut state = NodeState { requests: vec![Request::Play(tone)], ..NodeState::default() };
//!
//! engine.begin_tick(0.1);
//! let surroundings = Surroundings::new(&engine, &NoFiles, &feeder);
//! assert_eq!(node.update(&mut engine, &spec, &surroundings, &mut state), Ok(()));
//! engine.end_tick();
//! let mut frames = [[0.0; 2]; 4800];
//! renderer.render(&mut frames);
//! assert!(frames.iter().any(|[left, _]| left.abs() > 0.01));
//! # Ok::<(), clangor_engine::Error>(())
//! ```

mod body_voices;
mod buses;
mod connection;
mod fed_voice;
mod feeder;
mod files;
mod frame_motion;
mod listener;
mod node;
mod problem;
mod room;
mod sources;
mod state;
mod viewpoints;

pub use self::body_voices::{BodyVoices, Ringing};
pub use self::buses::{Outlet, Route, Strip};
pub use self::connection::ConnectionDriver;
pub use self::feeder::{Decoded, Decoder, Feeder};
pub use self::files::{Files, NoFiles, OpenedPatch};
pub use self::frame_motion::FrameMotion;
pub use self::listener::ListenerDriver;
pub use self::node::NodeDriver;
pub use self::problem::Problem;
pub use self::room::RoomDriver;
pub use self::state::{Audio, BodyAbove, NodeState, Request, Surroundings};
pub use self::viewpoints::Viewpoint;
