use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use clangor_dsp::random::Random;
use clangor_link::parameters::{Class, Value};
use clangor_link::session::graph::{Action, Change, Graph};
use clangor_link::session::message::{Grip, Role, Up};
use clangor_link::session::{Arrival, Departure, Key, Session};

static KEYS: LazyLock<[Key; 3]> = LazyLock::new(|| ["stage", "seats", "guess"].map(Key::new));

/// Peers by their number less one, each with its own nodes. A packet takes up to 80 ms.
struct Net {
    peers: Vec<(Session, Graph)>,
    flying: VecDeque<(Instant, usize, Arrival)>,
    overheard: Vec<u8>,
    random: Random,
    now: Instant,
}

impl Net {
    fn new(seed: u64) -> Self {
        let now = Instant::now();
        let host = Session::host(
            (KEYS[0].clone(), Some(KEYS[1].clone())),
            8,
            "host",
            Role::Performer,
            now,
        );
        Self {
            peers: vec![(host, Graph::new())],
            flying: VecDeque::new(),
            overheard: Vec::new(),
            random: Random::new(seed),
            now,
        }
    }

    fn join(&mut self, key: usize, role: Role) -> usize {
        let mut session = Session::join(KEYS[key].clone(), "guest", role, self.now);
        session.receive(Arrival::Connected(1), self.now);
        self.peers.push((session, Graph::new()));
        let id = self.peers.len();
        self.peers[0].0.receive(Arrival::Connected(id as i32), self.now);
        self.run(100);
        id - 1
    }

    fn run(&mut self, steps: usize) {
        for _ in 0..steps {
            self.now += Duration::from_millis(10);
            while let Some((_, to, arrival)) =
                self.flying.pop_front_if(|(due, ..)| *due <= self.now)
            {
                self.peers[to].0.receive(arrival, self.now);
            }
            for (from, (session, nodes)) in self.peers.iter_mut().enumerate() {
                if session.guest.id.is_some() && !session.guest.is_behind() {
                    session
                        .guest
                        .synchronise(nodes.clone())
                        .iter()
                        .for_each(|change| drop(change.apply(nodes)));
                    session.guest.replica.settle(nodes.clone());
                }
                for departure in session.advance(self.now) {
                    let Departure::Packet(to, bytes, _) = departure else { continue };
                    self.overheard.extend(&bytes);
                    let arrives = self.now + Duration::from_secs_f32(0.08 * self.random.unit());
                    self.flying.push_back((
                        arrives,
                        to as usize - 1,
                        Arrival::Packet(from as i32 + 1, bytes),
                    ));
                }
            }
        }
    }

    fn edit(&mut self, peer: usize, path: &str, action: Action) {
        Change { path: path.into(), action }.apply(&mut self.peers[peer].1).unwrap();
    }
}

fn volume(level: f32) -> Action {
    Action::Set("volume_db".into(), Value::Number(level))
}

#[test]
fn any_concurrent_edits_converge_and_none_can_be_overheard() {
    for seed in 0..20 {
        let mut net = Net::new(seed);
        for _ in 0..3 {
            net.join(0, Role::Performer);
        }
        for _ in 0..300 {
            let [peer, node, kind] = [4, 5, 8].map(|count| net.random.bits() as usize % count);
            let (path, level) = (format!("Secret{node}"), -60.0 * net.random.unit());
            match kind {
                0 => net.edit(peer, &path, Action::Remove),
                1 | 2 => [Action::Create(Class::Node), volume(level)]
                    .into_iter()
                    .for_each(|action| net.edit(peer, &path, action)),
                3 => net.peers[peer]
                    .0
                    .guest
                    .outbox
                    .push(Up::Claim(path, if level < -30.0 { Grip::Hold } else { Grip::Release })),
                _ => net.edit(peer, &path, volume(level)),
            }
            net.run(1);
        }
        net.join(1, Role::Audience);
        assert!(
            net.peers
                .iter()
                .all(|(session, nodes)| *nodes == net.peers[0].1 && session.ended.is_none()),
            "seed {seed}"
        );
        assert!(!net.overheard.windows(6).any(|window| window == b"Secret"));
    }
}

#[test]
fn the_host_enforces_keys_roles_ownership_and_the_list_of_parameters() {
    let mut net = Net::new(0);
    [Action::Create(Class::Node), volume(-6.0)]
        .into_iter()
        .for_each(|action| net.edit(0, "Drum", action));
    let before = net.peers[0].1.clone();
    let [guesser, climber, fan, holder, rival] = [
        (2, Role::Audience),
        (1, Role::Performer),
        (1, Role::Audience),
        (0, Role::Performer),
        (0, Role::Performer),
    ]
    .map(|(key, role)| net.join(key, role));
    assert_eq!(net.peers[guesser].0.ended.as_deref(), Some("the key is wrong"));
    assert_eq!(net.peers[climber].0.ended.as_deref(), Some("that key is for the audience"));
    assert!(net.peers[guesser].1.is_empty() && net.peers[climber].1.is_empty());

    net.peers[holder].0.guest.outbox.push(Up::Claim("Drum".into(), Grip::Hold));
    net.run(30);
    net.edit(fan, "Drum", Action::Remove);
    net.edit(rival, "Drum", volume(0.0));
    let set = |path: &str, key: &str, value| Change {
        path: path.into(),
        action: Action::Set(key.into(), value),
    };
    let changes = vec![
        set("Drum", "script", Value::Text("res://x.gd".into())),
        set("Drum", "input_channel", Value::Number(1.0)),
        set("Drum", "volume_db", Value::Number(f32::NAN)),
        Change { path: "../Outside".into(), action: Action::Create(Class::Node) },
    ];
    net.peers[holder].0.guest.outbox.push(Up::Edit { number: 0, changes });
    net.run(60);
    for peer in [0, fan, holder, rival] {
        assert!(
            net.peers[peer].1 == before && !net.peers[peer].0.guest.refusals.is_empty(),
            "{peer}"
        );
    }
}

#[test]
fn a_peer_that_floods_is_sent_away() {
    let mut net = Net::new(0);
    let guest = net.join(0, Role::Performer);
    for _ in 0..20_000 {
        net.peers[0].0.receive(Arrival::Packet(2, vec![1, 23, 0]), net.now);
    }
    net.run(30);
    assert_eq!(net.peers[guest].0.ended.as_deref(), Some("it sends too much"));
}

#[test]
fn edits_of_twice_what_a_host_takes_at_once_are_paced_and_converge() {
    let mut net = Net::new(0);
    let guest = net.join(0, Role::Performer);
    for path in (0..300).map(|node| format!("Node{node}")) {
        net.edit(guest, &path, Action::Create(Class::Node));
    }
    for turn in 0..5u8 {
        for (node, key) in (0..300).flat_map(|node| [(node, "radiation"), (node, "sensitivity")]) {
            let table = Value::Numbers(vec![f32::from(turn) / 4.0; 361]);
            net.edit(guest, &format!("Node{node}"), Action::Set(format!("{key}_rolloff"), table));
        }
        net.run(2);
    }
    net.run(700);
    assert_eq!(net.peers[guest].0.ended, None);
    assert!(net.peers[0].1 == net.peers[guest].1 && net.peers[0].1.len() == 300);
}
