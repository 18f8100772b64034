//! A bad network between two ports on loopback.

use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A UDP port that nothing is using.
pub fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Passes packets between one client and a server, until it is dropped.
pub struct Relay {
    pub port: u16,
    _alive: Arc<()>,
}

impl Relay {
    /// Either way, a share of `loss` is lost, and the rest take from the first of `delays` to the second.
    pub fn start(server: u16, loss: f64, delays: [Duration; 2]) -> Self {
        let (socket, alive) = (UdpSocket::bind("127.0.0.1:0").unwrap(), Arc::new(()));
        let (port, weak) = (socket.local_addr().unwrap().port(), Arc::downgrade(&alive));
        socket.set_nonblocking(true).unwrap();
        std::thread::spawn(move || {
            let (server, mut random) =
                (SocketAddr::from(([127, 0, 0, 1], server)), clangor_dsp::random::Random::new(3));
            let (mut client, mut flying, mut buffer) = (server, Vec::new(), [0; 2048]);
            while weak.strong_count() > 0 {
                while let Ok((length, from)) = socket.recv_from(&mut buffer) {
                    let to = if from == server { client } else { (client = from, server).1 };
                    let due =
                        Instant::now() + delays[0] + (delays[1] - delays[0]).mul_f32(random.unit());
                    flying.extend(
                        (f64::from(random.unit()) >= loss)
                            .then(|| (due, to, buffer[..length].to_vec())),
                    );
                }
                for (_, to, bytes) in flying.extract_if(.., |packet| packet.0 <= Instant::now()) {
                    let _ = socket.send_to(&bytes, to);
                }
                std::thread::sleep(Duration::from_micros(500));
            }
        });
        Self { port, _alive: alive }
    }
}
