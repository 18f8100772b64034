//! Open Sound Control over UDP (Wozniewski, section 6.2).

mod dispatch;
mod packet;
mod pattern;
mod player;

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use rosc::{OscMessage, OscPacket, OscType};

pub use self::dispatch::{Dispatcher, Member, Stage};
pub use self::packet::{Argument, Message, decode};
pub use self::player::PlayerStage;

/// So many bytes can wait for the next tick, and as many again for their time tags.
const ROOM: usize = 1 << 20;
/// A time tag is no further ahead.
const FURTHEST: Duration = Duration::from_secs(600);
/// Once a tick has spent this long on messages, the rest wait for the next.
const BUDGET: Duration = Duration::from_millis(2);
/// At most one complaint is passed on in this long.
const QUIET: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Messages that were carried out.
    pub applied: u64,
    /// Messages that were well formed, and asked for what cannot be done.
    pub refused: u64,
    /// Packets that were malformed, or for which there was no room.
    pub dropped: u64,
}

#[derive(Default)]
struct Inbox {
    /// The messages of each packet, with roughly the memory that they take.
    ready: VecDeque<(Vec<Message>, usize)>,
    /// In the order of their times.
    later: VecDeque<(Message, usize)>,
    used: [usize; 2],
    counts: Counts,
    complaint: Option<String>,
}

impl Inbox {
    fn take_in(&mut self, messages: Vec<Message>) -> Result<(), &'static str> {
        let size = |message: &Message| {
            let texts = message
                .arguments
                .iter()
                .map(|argument| if let Argument::Text(text) = argument { text.len() } else { 0 });
            96 + message.address.len() + 24 * message.arguments.len() + texts.sum::<usize>()
        };
        let now = SystemTime::now();
        let (later, ready): (Vec<_>, Vec<_>) =
            messages.into_iter().partition(|message| message.due > Some(now));
        let needed = [&ready, &later].map(|all| all.iter().map(size).sum::<usize>());
        if later.iter().any(|message| message.due > Some(now + FURTHEST)) {
            return Err("its time tag is over ten minutes ahead");
        }
        if (0..2).any(|at| self.used[at] + needed[at] > ROOM) {
            return Err("they come faster than they can be carried out");
        }
        self.used = [0, 1].map(|at| self.used[at] + needed[at]);
        self.ready.extend((!ready.is_empty()).then_some((ready, needed[0])));
        for (size, message) in later.into_iter().map(|message| (size(&message), message)) {
            self.later.insert(
                self.later.partition_point(|entry| entry.0.due <= message.due),
                (message, size),
            );
        }
        Ok(())
    }

    /// Messages that belong together, and whose time has come.
    fn next(&mut self) -> Option<Vec<Message>> {
        if let Some(due) = self
            .later
            .front()
            .map(|entry| entry.0.due)
            .filter(|&due| due <= Some(SystemTime::now()))
        {
            let count = self.later.partition_point(|entry| entry.0.due <= due);
            return Some(
                self.later
                    .drain(..count)
                    .inspect(|entry| self.used[1] -= entry.1)
                    .map(|entry| entry.0)
                    .collect(),
            );
        }
        self.ready.pop_front().inspect(|entry| self.used[0] -= entry.1).map(|entry| entry.0)
    }
}

fn lock(inbox: &Mutex<Inbox>) -> MutexGuard<'_, Inbox> {
    inbox.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A port that is listened on. Dropping this closes it.
pub struct Server {
    inbox: Arc<Mutex<Inbox>>,
    thread: Option<JoinHandle<()>>,
    address: SocketAddr,
    complained: Option<Instant>,
}

impl Server {
    /// Port 0 is any that is free.
    pub fn bind(address: &str, port: u16) -> Result<Self, String> {
        let ip: IpAddr = if address == "localhost" { "127.0.0.1" } else { address.trim() }.parse().map_err(|_| {
            format!("{address:?} is not an IP address; use 127.0.0.1 for this machine alone, or 0.0.0.0 for any")
        })?;
        let failed = |cause| format!("cannot listen for OSC on {ip} port {port}: {cause}");
        let socket = UdpSocket::bind((ip, port)).map_err(failed)?;
        socket.set_read_timeout(Some(Duration::from_millis(20))).map_err(failed)?;
        let (address, inbox) =
            (socket.local_addr().map_err(failed)?, Arc::<Mutex<Inbox>>::default());
        let weak = Arc::downgrade(&inbox);
        let listen = move || {
            let mut buffer = vec![0; 1 << 16];
            while weak.strong_count() > 0 {
                let Ok(length) = socket.recv(&mut buffer) else { continue };
                let (messages, Some(inbox)) = (decode(&buffer[..length]), weak.upgrade()) else {
                    return;
                };
                let mut inbox = lock(&inbox);
                if let Err(cause) = messages.and_then(|messages| inbox.take_in(messages)) {
                    inbox.counts.dropped += 1;
                    inbox.complaint.get_or_insert_with(|| format!("a packet was dropped: {cause}"));
                }
            }
        };
        let thread =
            std::thread::Builder::new().name("clangor osc".into()).spawn(listen).map_err(failed)?;
        Ok(Self { inbox, thread: Some(thread), address, complained: None })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn counts(&self) -> Counts {
        lock(&self.inbox).counts
    }

    /// Carries out what is due. Returns something that has gone wrong, a few times a second at most.
    pub fn serve<S: Stage>(&mut self, dispatcher: &mut Dispatcher<S>) -> Option<String> {
        let (started, next) = (Instant::now(), || lock(&self.inbox).next());
        while let Some(messages) = (started.elapsed() < BUDGET).then(next).flatten() {
            for message in messages {
                // Not even one bundle may hold up a game for long.
                let is_late = started.elapsed() > 50 * BUDGET;
                let outcome = if is_late {
                    Err("its bundle takes too long".into())
                } else {
                    dispatcher.dispatch(&message)
                };
                let mut inbox = lock(&self.inbox);
                match outcome {
                    Ok(()) => inbox.counts.applied += 1,
                    Err(cause) => {
                        inbox.counts.refused += 1;
                        inbox.complaint.get_or_insert_with(|| {
                            format!("{}: {cause}", message.address.escape_debug())
                        });
                    }
                }
            }
        }
        let complaint = self
            .complained
            .is_none_or(|last| last.elapsed() > QUIET)
            .then(|| lock(&self.inbox).complaint.take())?;
        complaint.inspect(|_| self.complained = Some(started))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.inbox = Arc::default();
        // A panic there has been printed already.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Where news of the scene goes.
pub struct Sender(UdpSocket, SocketAddr);

impl Sender {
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
        Ok(Self(socket, target))
    }

    /// Sends `texts` and then `numbers` to `/clangor/` and the `parts`. What OSC forbids in a name
    /// becomes `_`.
    pub fn send(&self, parts: &[&str], texts: &[&str], numbers: &[f32]) {
        let addr = String::from_iter(
            ["clangor"].iter().chain(parts).map(|part| format!("/{}", dispatch::plain(part))),
        );
        let texts = texts.iter().map(|text| OscType::String(text.replace('\0', "")));
        let args = texts.chain(numbers.iter().map(|&number| OscType::Float(number))).collect();
        if let Ok(bytes) = rosc::encoder::encode(&OscPacket::Message(OscMessage { addr, args })) {
            // Nobody may be listening.
            let _ = self.0.send_to(&bytes, self.1);
        }
    }
}
