//! Receives packets on a thread, and carries out their messages in the caller's tick.

use std::collections::VecDeque;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use clangor_engine::sync::lock;

use super::dispatch::Dispatcher;
use super::error::DispatchError;
use super::inbox::{Inbox, InboxError};
use super::packet::{Message, parse};
use super::stage::Stage;

/// Once a tick has spent this long on messages, later bundles wait for the next.
const TICK_BUDGET: Duration = Duration::from_millis(2);
/// Once a tick has spent this long, the rest of the bundle is refused, so as not to hold up a game.
const BUNDLE_BUDGET: Duration = Duration::from_millis(100);
/// At most one complaint is passed on in this long.
const COMPLAINT_INTERVAL: Duration = Duration::from_millis(250);
/// The thread notices within this time that the server is gone, even if nothing can wake it.
const READ_TIMEOUT: Duration = Duration::from_millis(20);

/// What has become of all that a [`Server`] has received.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Messages that were carried out.
    pub applied: u64,
    /// Messages that were well formed, and asked for what cannot be done.
    pub refused: u64,
    /// Packets that were malformed, or for which there was no room.
    pub dropped: u64,
}

/// What the server shares with its thread.
#[derive(Default)]
struct Shared {
    inbox: Inbox,
    counts: Counts,
    /// The complaint that [`Server::serve`] returns next.
    complaint: Option<String>,
}

/// A port that is listened on. Dropping this closes it at once.
pub struct Server {
    shared: Arc<Mutex<Shared>>,
    socket: Arc<UdpSocket>,
    thread: Option<JoinHandle<()>>,
    address: SocketAddr,
    /// The rest of the bundle that was being carried out when the stage became busy.
    unfinished: VecDeque<Message>,
    last_complaint: Option<Instant>,
}

impl Server {
    /// Listens on `port` of the IP address `address`. Port 0 is any that is free.
    pub fn bind(address: &str, port: u16) -> Result<Self, String> {
        let text = if address == "localhost" { "127.0.0.1" } else { address.trim() };
        let ip: IpAddr = text.parse().map_err(|_| {
            format!("{address:?} is not an IP address; use 127.0.0.1 for this machine alone, or 0.0.0.0 for any")
        })?;
        Self::start(SocketAddr::new(ip, port))
            .map_err(|cause| format!("cannot listen for OSC on {ip} port {port}: {cause}"))
    }

    fn start(address: SocketAddr) -> std::io::Result<Self> {
        let socket = Arc::new(UdpSocket::bind(address)?);
        socket.set_read_timeout(Some(READ_TIMEOUT))?;
        let (address, shared) = (socket.local_addr()?, Arc::default());
        let thread = std::thread::Builder::new().name("clangor osc".into()).spawn({
            let (socket, shared) = (socket.clone(), Arc::downgrade(&shared));
            move || receive(&socket, &shared)
        })?;
        Ok(Self {
            shared,
            socket,
            thread: Some(thread),
            address,
            unfinished: VecDeque::new(),
            last_complaint: None,
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn counts(&self) -> Counts {
        lock(&self.shared).counts
    }

    /// Carries out what is due. Returns something that has gone wrong, a few times a second at most.
    ///
    /// While the stage [is busy](Stage::is_busy), no message is carried out. They wait in order for
    /// a later call, even those in the same bundle as the one that made it busy.
    pub fn serve<S: Stage>(&mut self, dispatcher: &mut Dispatcher<S>) -> Option<String> {
        let started = Instant::now();
        while !dispatcher.is_busy() {
            if self.unfinished.is_empty() && started.elapsed() < TICK_BUDGET {
                self.unfinished = lock(&self.shared).inbox.pop_bundle().unwrap_or_default().into();
            }
            let Some(message) = self.unfinished.pop_front() else { break };
            let outcome = if started.elapsed() > BUNDLE_BUDGET {
                Err(DispatchError::BundleTooSlow)
            } else {
                dispatcher.carry_out(&message)
            };
            self.count(&message, outcome);
        }
        if self.last_complaint.is_some_and(|last| last.elapsed() <= COMPLAINT_INTERVAL) {
            return None;
        }
        let complaint = lock(&self.shared).complaint.take();
        complaint.inspect(|_| self.last_complaint = Some(started))
    }

    /// Reports that work which a message had started has failed since. One message that was counted
    /// as applied is counted as refused instead, and `cause` is the next complaint that
    /// [`Self::serve`] returns, in place of any that is waiting.
    pub fn refuse_later(&mut self, cause: &str) {
        let mut shared = lock(&self.shared);
        shared.counts.applied = shared.counts.applied.saturating_sub(1);
        shared.counts.refused += 1;
        shared.complaint = Some(cause.into());
    }

    fn count(&self, message: &Message, outcome: Result<(), DispatchError>) {
        let mut shared = lock(&self.shared);
        match outcome {
            Ok(()) => shared.counts.applied += 1,
            Err(cause) => {
                shared.counts.refused += 1;
                let address = message.address.escape_debug();
                shared.complaint.get_or_insert_with(|| format!("{address}: {cause}"));
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // The thread ends when it finds the shared state gone, and an empty datagram makes it look.
        self.shared = Arc::default();
        if let Some(address) = wake_address(self.address) {
            let _ = self.socket.send_to(&[], address);
        }
        // A panic there has been printed already.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Queues the packets that arrive at `socket`, for as long as the server exists.
fn receive(socket: &UdpSocket, shared: &Weak<Mutex<Shared>>) {
    let mut buffer = vec![0; 1 << 16];
    while shared.strong_count() > 0 {
        let Ok(length) = socket.recv(&mut buffer) else { continue };
        let messages = parse(&buffer[..length]).map_err(InboxError::from);
        let Some(shared) = shared.upgrade() else { return };
        let mut shared = lock(&shared);
        if let Err(cause) = messages.and_then(|messages| shared.inbox.push(messages)) {
            shared.counts.dropped += 1;
            shared.complaint.get_or_insert_with(|| format!("a packet was dropped: {cause}"));
        }
    }
}

/// Returns where a datagram reaches the socket that is bound to `bound` without leaving the machine.
fn wake_address(mut bound: SocketAddr) -> Option<SocketAddr> {
    match bound.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => bound.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => bound.set_ip(Ipv6Addr::LOCALHOST.into()),
        ip if ip.is_multicast() => return None,
        _ => {}
    }
    Some(bound)
}

#[cfg(test)]
mod tests {
    use super::wake_address;

    #[test]
    fn the_datagram_that_wakes_the_thread_stays_on_this_machine() {
        let wake = |bound: &str| wake_address(bound.parse().unwrap()).map(|to| to.to_string());
        assert_eq!(wake("0.0.0.0:9000").as_deref(), Some("127.0.0.1:9000"));
        assert_eq!(wake("[::]:9000").as_deref(), Some("[::1]:9000"));
        assert_eq!(wake("127.0.0.2:9000").as_deref(), Some("127.0.0.2:9000"));
        assert_eq!(wake("239.0.0.1:9000"), None);
    }
}
