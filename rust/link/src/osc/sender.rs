//! Sends levels, poses and errors to another program.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs, UdpSocket};

use rosc::{OscMessage, OscPacket, OscType};

use super::pattern::sanitise_name;

/// A socket that sends to one host and port, and never waits. It can move between threads.
pub struct Sender {
    socket: UdpSocket,
    target: SocketAddr,
}

impl Sender {
    /// Looks up `host`, which can take seconds for a name, so a game calls this on a worker.
    pub fn to(host: &str, port: u16) -> Result<Self, String> {
        let failed = |cause| format!("cannot send OSC to {host} port {port}: {cause}");
        let all = Vec::from_iter((host.trim(), port).to_socket_addrs().map_err(failed)?);
        let target = *all
            .iter()
            .find(|address| address.is_ipv4())
            .or(all.first())
            .ok_or(format!("{host} has no address"))?;
        let any = if target.is_ipv4() { IpAddr::from([0u8; 4]) } else { IpAddr::from([0u8; 16]) };
        let socket =
            UdpSocket::bind((if target.ip().is_loopback() { target.ip() } else { any }, 0))
                .map_err(failed)?;
        socket.set_nonblocking(true).map_err(failed)?;
        Ok(Self { socket, target })
    }

    /// Sends `texts` and then `numbers` to `/clangor/` and the `parts`. What OSC forbids in a name
    /// becomes `_`.
    pub fn send(&self, parts: &[&str], texts: &[&str], numbers: &[f32]) {
        let addr = String::from_iter(
            ["clangor"].iter().chain(parts).map(|part| format!("/{}", sanitise_name(part))),
        );
        let texts = texts.iter().map(|text| OscType::String(text.replace('\0', "")));
        let args = texts.chain(numbers.iter().map(|&number| OscType::Float(number))).collect();
        if let Ok(bytes) = rosc::encoder::encode(&OscPacket::Message(OscMessage { addr, args })) {
            // Nobody may be listening.
            let _ = self.socket.send_to(&bytes, self.target);
        }
    }
}
