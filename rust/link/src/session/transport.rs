//! What passes between a session and whatever carries its packets.

use std::time::Duration;

use super::message::Peer;

/// A peer that has not been heard from for this long is gone.
pub const PEER_TIMEOUT: Duration = Duration::from_secs(5);

/// Something that the transport reports to a session.
pub enum Arrival {
    Connected(Peer),
    Disconnected(Peer),
    Packet(Peer, Vec<u8>),
}

/// Something that a session asks the transport to do.
pub enum Departure {
    /// Send these bytes. The flag says whether they have to arrive, and in order.
    Packet(Peer, Vec<u8>, bool),
    Disconnect(Peer),
}
