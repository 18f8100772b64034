//! The OSC server, over loopback, on a stage that only writes down what it is asked to do.

use std::cell::{Cell, RefCell};
use std::net::UdpSocket;
use std::path::Path;
use std::time::{Duration, Instant};

use clangor_link::osc::{Counts, Dispatcher, Member, Sender, Server, Stage};
use clangor_link::parameters::{Class, Value};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

#[derive(Default)]
struct Recorder {
    calls: RefCell<Vec<String>>,
    /// A `save` or a `load` sets this, as one that goes to a worker does.
    is_busy: Cell<bool>,
}

impl Recorder {
    fn record(&self, call: &str) -> Result<(), String> {
        self.calls.borrow_mut().push(call.into());
        Ok(())
    }
}

impl Stage for &Recorder {
    type Id = ();

    fn members(&self) -> Vec<Member<()>> {
        Vec::new()
    }

    fn create(&mut self, name: &str, _: Class) -> Result<(), String> {
        self.record(name)
    }

    fn destroy(&mut self, _: &[Member<()>]) -> Result<(), String> {
        self.record("destroy")
    }

    fn connect(&mut self, (): &(), (): &()) -> Result<(), String> {
        self.record("connect")
    }

    fn clear(&mut self) -> Result<(), String> {
        self.record("clear")
    }

    fn save(&mut self, _: &Path) -> Result<(), String> {
        self.is_busy.set(true);
        self.record("save")
    }

    fn load(&mut self, _: &Path) -> Result<(), String> {
        self.is_busy.set(true);
        self.record("load")
    }

    fn set(&mut self, (): &(), key: &str, _: Value) -> Result<(), String> {
        self.record(key)
    }

    fn is_busy(&self) -> bool {
        self.is_busy.get()
    }
}

fn wait_until(mut is_done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_done() {
        assert!(started.elapsed() < Duration::from_secs(10), "it never happened");
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// Sends bundles of commands, each with one name, and waits until the server has queued them.
fn deliver(server: &Server, bundles: &[&[(&str, &str)]]) {
    let (socket, dropped) = (UdpSocket::bind("127.0.0.1:0").unwrap(), server.counts().dropped);
    let message = |&(command, name): &(&str, &str)| {
        let (addr, args) = (format!("/clangor/{command}"), vec![OscType::String(name.into())]);
        OscPacket::Message(OscMessage { addr, args })
    };
    for bundle in bundles {
        let content = bundle.iter().map(message).collect();
        let packet = OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content });
        socket.send_to(&rosc::encoder::encode(&packet).unwrap(), server.address()).unwrap();
    }
    // A malformed packet is counted as it arrives, which shows that those before it have too.
    socket.send_to(b"not OSC", server.address()).unwrap();
    wait_until(|| server.counts().dropped > dropped);
}

fn tick(server: &mut Server, stage: &Recorder) -> Option<String> {
    server.serve(&mut Dispatcher::new(stage, Some(Path::new(env!("CARGO_TARGET_TMPDIR")))))
}

#[test]
fn messages_wait_in_order_while_the_stage_is_busy() {
    let (mut server, stage) = (Server::bind("127.0.0.1", 0).unwrap(), Recorder::default());
    let first = [("create", "A"), ("save", "take"), ("create", "B"), ("load", "take")];
    deliver(&server, &[&first, &[("create", "C")]]);
    let all = ["A", "save", "B", "load", "C"];
    for done in [2, 4, 5] {
        stage.is_busy.set(false);
        wait_until(|| {
            tick(&mut server, &stage);
            stage.calls.borrow().len() >= done
        });
        tick(&mut server, &stage);
        assert_eq!(*stage.calls.borrow(), all[..done]);
        assert_eq!(server.counts(), Counts { applied: done as u64, refused: 0, dropped: 1 });
    }
}

#[test]
fn work_that_fails_later_is_counted_as_refused_and_is_the_next_complaint() {
    let (mut server, stage) = (Server::bind("127.0.0.1", 0).unwrap(), Recorder::default());
    deliver(&server, &[&[("create", "A"), ("load", "take")]]);
    wait_until(|| {
        tick(&mut server, &stage);
        stage.is_busy.get()
    });
    // This leaves a complaint about a malformed packet waiting.
    deliver(&server, &[]);
    assert_eq!(server.counts(), Counts { applied: 2, refused: 0, dropped: 2 });

    server.refuse_later("take.toml: there is no such file");
    assert_eq!(server.counts(), Counts { applied: 1, refused: 1, dropped: 2 });
    let mut complaint = None;
    wait_until(|| {
        complaint = tick(&mut server, &stage);
        complaint.is_some()
    });
    assert_eq!(complaint.as_deref(), Some("take.toml: there is no such file"));
}

#[test]
fn dropping_a_server_frees_its_port_without_waiting_for_the_read_timeout() {
    let mut times = [(); 21].map(|()| {
        let server = Server::bind("127.0.0.1", 0).unwrap();
        // The thread has then just begun to wait 20 ms for the next packet.
        deliver(&server, &[]);
        let (address, started) = (server.address(), Instant::now());
        drop(server);
        let time = started.elapsed();
        UdpSocket::bind(address).expect("the port is free");
        time
    });
    // The median is judged, since a busy machine can be late to run any one thread.
    times.sort();
    assert!(times[10] < Duration::from_millis(5), "{times:?}");
}

#[test]
fn a_sender_that_was_made_on_another_thread_reaches_the_server() {
    let (mut server, stage) = (Server::bind("127.0.0.1", 0).unwrap(), Recorder::default());
    let port = server.address().port();
    let sender = std::thread::spawn(move || Sender::to("127.0.0.1", port)).join().unwrap();
    sender.unwrap().send(&["create"], &["Drum"], &[]);
    wait_until(|| {
        tick(&mut server, &stage);
        server.counts().applied > 0
    });
    assert_eq!(*stage.calls.borrow(), ["Drum"]);
}
