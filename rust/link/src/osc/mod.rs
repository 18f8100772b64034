//! Open Sound Control over UDP (Wozniewski, section 6.2).
//!
//! A [`Server`] receives packets on a thread of its own. In each tick it hands their messages to a
//! [`Dispatcher`], which checks them and carries them out on a [`Stage`]. A [`Sender`] reports back.

mod dispatch;
mod error;
mod inbox;
mod packet;
mod pattern;
mod player;
mod sender;
mod server;
mod stage;

pub use self::dispatch::Dispatcher;
pub use self::packet::{Argument, Message, decode};
pub use self::player::PlayerStage;
pub use self::sender::Sender;
pub use self::server::{Counts, Server};
pub use self::stage::{Member, Stage};
