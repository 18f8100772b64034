//! DTLS between two peers, inside whatever carries their packets.
//!
//! It is not left to ENet, because other multiplayer peers have none, and nor has a Godot that is
//! built on the system's ENet. The session's key is the pre-shared key, so the handshake proves that
//! both ends know it. Reliable and unreliable packets have an association each, since a packet that
//! is sent again would fall out of a shared replay window.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dimpl::{Config, Dtls, Output, PskResolver};

use super::error::SessionError;

/// No packet is larger, in bytes.
pub const LARGEST: usize = 16_000;
/// A packet begins with one of these, or with the number of its lane.
pub const HELLO: u8 = 2;
pub const REJECTION: u8 = 3;

/// How a packet travels, as in a `MultiplayerPeer`'s transfer mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Reliable,
    Unreliable,
}

/// A session's key, stretched so that guessing it is slow.
#[derive(Clone)]
pub struct Key([u8; 32]);

impl Key {
    pub fn new(text: &str) -> Self {
        Self(pbkdf2::pbkdf2_hmac_array::<sha2::Sha256, 32>(
            text.trim().as_bytes(),
            b"clangor session",
            100_000,
        ))
    }

    /// Says which key a peer means to prove.
    pub fn name(&self) -> &[u8] {
        &self.0[24..]
    }
}

impl PskResolver for Key {
    fn resolve(&self, _: &[u8]) -> Option<Vec<u8>> {
        Some(self.0[..24].into())
    }
}

pub struct Encryption {
    lanes: [(Dtls, bool); 2],
    buffer: Vec<u8>,
    /// What is to be sent, each with whether it has to arrive.
    pub packets: Vec<(Vec<u8>, bool)>,
}

impl Encryption {
    pub fn new(key: &Key, is_client: bool, now: Instant) -> Result<Self, SessionError> {
        let (key, builder) =
            (Arc::new(key.clone()), Config::builder().mtu(LARGEST - 1).use_server_cookie(false));
        // The handshake travels reliably, and so is never sent again.
        let builder = builder.flight_start_rto(Duration::from_secs(60));
        let builder = builder.with_crypto_provider(dimpl::crypto::rust_crypto::default_provider());
        let builder = if is_client {
            builder.with_psk_client(b"clangor".into(), key)
        } else {
            builder.with_psk_server(None, key)
        };
        let config = Arc::new(builder.build()?);
        let lanes = [(); 2].map(|()| (Dtls::new_12_psk(config.clone(), now), false));
        let mut encryption = Self { lanes, buffer: vec![0; LARGEST], packets: Vec::new() };
        for lane in 0..2 {
            encryption.lanes[lane].0.set_active(is_client);
            encryption.lanes[lane].0.handle_timeout(now)?;
            encryption.drain(lane);
        }
        Ok(encryption)
    }

    pub fn is_ready(&self) -> bool {
        self.lanes.iter().all(|(_, is_ready)| *is_ready)
    }

    pub fn encrypt(&mut self, lane: Lane, plain: &[u8]) -> Result<(), SessionError> {
        self.lanes[lane as usize].0.send_application_data(plain)?;
        self.drain(lane as usize);
        Ok(())
    }

    /// What `packet` says, if it is genuine.
    pub fn decrypt(&mut self, packet: &[u8]) -> Result<Vec<Vec<u8>>, SessionError> {
        let [lane @ (0 | 1), record @ ..] = packet else {
            return Err(SessionError::ForeignPacket);
        };
        self.lanes[usize::from(*lane)].0.handle_packet(record)?;
        Ok(self.drain(usize::from(*lane)))
    }

    fn drain(&mut self, lane: usize) -> Vec<Vec<u8>> {
        /// The content type of a DTLS record that holds data.
        const DATA: u8 = 23;
        let ((dtls, is_ready), mut plain) = (&mut self.lanes[lane], Vec::new());
        loop {
            match dtls.poll_output(&mut self.buffer) {
                Output::Packet(record) => {
                    let is_unreliable =
                        lane == Lane::Unreliable as usize && record.first() == Some(&DATA);
                    self.packets.push(([&[lane as u8], record].concat(), !is_unreliable));
                }
                Output::ApplicationData(data) => plain.push(data.to_vec()),
                Output::Connected => *is_ready = true,
                Output::BufferTooSmall { needed } => self.buffer.resize(needed, 0),
                Output::Timeout(_) => return plain,
                _ => {}
            }
        }
    }
}
