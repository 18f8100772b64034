//! Links Clangor with other programs: OSC, shared sessions, and live voice.
//!
//! | Module | Job |
//! |---|---|
//! | [`osc`] | listens for Open Sound Control, carries it out on a scene, and reports back |
//! | [`session`] | keeps several peers' copies of a scene alike, over any transport |
//! | [`voice`] | encodes live sound as Opus, and plays it through a jitter buffer |
//! | [`parameters`] | lists all that a network can reach, with the ranges |
//!
//! # Example
//!
//! Another program's OSC message adds a node to a scene that plays without Godot.
//!
//! ```
//! use std::path::Path;
//! use std::time::Duration;
//!
//! use clangor_engine::scene::{Access, Player, Scene};
//! use clangor_engine::{Engine, Settings};
//! use clangor_link::osc::{Dispatcher, PlayerStage, Sender, Server};
//!
//! let (mut engine, _renderer) = Engine::new(Settings::offline(48_000))?;
//! let access = Access::new(Path::new("scene.toml"), None, &[]);
//! let mut player = Player::new(Scene::default(), &access, &mut engine)?;
//! let mut server = Server::bind("127.0.0.1", 0)?;
//!
//! // This sends `/clangor/create Drum`.
//! Sender::to("127.0.0.1", server.address().port())?.send(&["create"], &["Drum"], &[]);
//!
//! // Each tick carries out what has arrived.
//! for _tick in 0..500 {
//!     let stage = PlayerStage { player: &mut player, engine: &mut engine };
//!     if let Some(complaint) = server.serve(&mut Dispatcher::new(stage, None)) {
//!         eprintln!("OSC: {complaint}");
//!     }
//!     if server.counts().applied > 0 {
//!         break;
//!     }
//!     std::thread::sleep(Duration::from_millis(10));
//! }
//!
//! assert!(player.scene().members().any(|(name, _)| name == "Drum"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod osc;
pub mod parameters;
pub mod session;
pub mod voice;
