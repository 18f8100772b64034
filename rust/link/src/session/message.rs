//! What peers say to each other. A packet holds several messages, one after another, as postcard.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::event::Event;
use super::graph::Change;
use crate::voice::Frame;

/// Peers of other versions are turned away.
pub const VERSION: u8 = 2;

/// The host is 1.
pub type Peer = i32;
pub const HOST: Peer = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Performer,
    /// A peer that sees and hears, and changes nothing.
    Audience,
    /// A peer that only sees (Wozniewski, section 6.8).
    Display,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attendee {
    pub peer: Peer,
    pub name: String,
    pub role: Role,
    /// Half the round trip to the host, in s.
    pub latency: f32,
}

/// A position and a quaternion, in the stage's frame.
pub type Pose = [f32; 7];

pub fn is_sound(pose: &Pose) -> bool {
    pose[..3].iter().all(|coordinate| coordinate.abs() < 1e9)
        && (0.5..2.0).contains(&glam::Vec4::from_slice(&pose[3..]).length())
}

/// What is of no use once it is late.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Live {
    /// The head and the two hands, at a time in s on the sender's clock.
    Body(f64, [Option<Pose>; 3]),
    Event(f64, Box<Event>),
    Voice(Frame),
}

impl Live {
    pub fn is_valid(&self) -> bool {
        match self {
            Self::Body(time, parts) => time.abs() < 1e9 && parts.iter().flatten().all(is_sound),
            Self::Event(time, event) => time.abs() < 1e9 && event.is_valid(),
            Self::Voice(frame) => frame.is_valid(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Grip {
    /// It has been struck, and so is the striker's to simulate unless someone holds it.
    Touch,
    Hold,
    Release,
}

/// Who simulates a node's body, and whether they hold the node too. With no entry it is the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ownership {
    pub peer: Peer,
    pub is_held: bool,
}

/// A message from a guest to the host.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Up {
    Join { name: String, role: Role },
    Edit { number: u64, changes: Vec<Change> },
    Claim(String, Grip),
    Live(Live),
    Pong(f64),
}

/// A message from the host to a guest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Down {
    Change(Change),
    /// The whole state has been sent, and this is the newcomer's number.
    Welcome(Peer),
    /// The edit with this number is finished. If part of it was refused, the text says why.
    Done(u64, Option<String>),
    Owner(String, Option<Ownership>),
    Attendees(Vec<Attendee>),
    Live(Peer, Live),
    /// Where a display's camera goes, and its field of view in degrees.
    View(Pose, f32),
    Ping(f64),
    Farewell(String),
}

pub fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(message).expect("every message can be written")
}

#[derive(Debug, thiserror::Error)]
#[error("a message makes no sense")]
pub(super) struct DecodeError(#[from] postcard::Error);

/// Returns all the messages of a packet, or an error if any of them cannot be read.
pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<Vec<T>, String> {
    parse(bytes).map_err(|error| error.to_string())
}

pub(super) fn parse<T: DeserializeOwned>(mut bytes: &[u8]) -> Result<Vec<T>, DecodeError> {
    let mut all = Vec::new();
    while !bytes.is_empty() {
        let message;
        (message, bytes) = postcard::take_from_bytes(bytes)?;
        all.push(message);
    }
    Ok(all)
}
