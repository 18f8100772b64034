//! OSC packets, and the messages of a session.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use clangor_engine::{EffectSettings, Material};
use clangor_link::osc::{self, Dispatcher, PlayerStage};
use clangor_link::parameters::{Class, Value};
use clangor_link::session::graph::{Action, Change};
use clangor_link::session::message::{Down, Grip, HOST, Live, Role, Up, decode, encode};
use clangor_link::session::{Arrival, Departure, Key, Session};
use clangor_link::voice::Encoder;
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use crate::{files, in_folder, play};

pub fn osc(bytes: &[u8]) -> bool {
    let Ok(messages) = osc::decode(bytes) else { return false };
    let (scene, folder) = (files::parse(files::SCENE.as_bytes()), in_folder(""));
    play(scene.expect("the seed is valid"), |player, engine| {
        let mut dispatcher = Dispatcher::new(PlayerStage { player, engine }, Some(&folder));
        messages.iter().filter(|message| dispatcher.dispatch(message).is_err()).count() == 0
    })
}

pub fn packets() -> Vec<Vec<u8>> {
    let message = |line: &str| {
        let (address, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let argument =
            |word: &str| word.parse().map_or(OscType::String(word.into()), OscType::Float);
        let args = arguments.split_whitespace().map(argument).collect();
        OscPacket::Message(OscMessage { addr: format!("/clangor/{address}"), args })
    };
    let bundles = [
        "create New node;connect New Echo;New/pose 1 2 3 0 0 0 1;disconnect New Echo;destroy New",
        "{Drum,Ech?}/volume_db -6;[A-D]*/radiation_rolloff 1 0.5 0;Drum/to/Echo/doppler 50",
        "Echo/effect flanger reverb;Echo/effect/2/mix 0.5;Drum/playing 1;Drum/loop_length 0.5",
        "Head/format stereo;Hall/size 3 4 5;debug",
        "save take;clear;load take",
    ];
    let bundle = |lines: &str| {
        let content = lines.split(';').map(message).collect();
        OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })
    };
    let all = bundles.map(bundle).into_iter().chain([message("Drum/position 1 2 3")]);
    all.map(|packet| rosc::encoder::encode(&packet).expect("a valid packet")).collect()
}

/// The first byte says whether the rest is a performer's messages, a host's, or a raw packet.
pub fn session(bytes: &[u8]) -> bool {
    static KEY: LazyLock<Key> = LazyLock::new(|| Key::new("fuzz"));
    let Some((kind, bytes)) = bytes.split_first() else { return false };
    let (up, down) = (decode::<Up>(bytes), decode::<Down>(bytes));
    if [up.is_err(), down.is_err(), false][usize::from(kind % 3)] {
        return false;
    }
    let now = Instant::now();
    let mut peers = [
        Session::host((KEY.clone(), None), 8, "host", Role::Performer, now),
        Session::join(KEY.clone(), "guest", Role::Performer, now),
    ];
    let senders = [HOST + 1, HOST];
    (0..2).for_each(|at| peers[at].receive(Arrival::Connected(senders[at]), now));
    exchange(&mut peers, now);
    assert!(peers[1].guest.id.is_some(), "the guest has not joined");
    match kind % 3 {
        0 => peers[1].guest.outbox.extend(up.into_iter().flatten()),
        1 => _ = down.into_iter().flatten().try_for_each(|message| peers[1].guest.handle(message)),
        _ => {
            (0..2).for_each(|at| peers[at].receive(Arrival::Packet(senders[at], bytes.into()), now))
        }
    }
    exchange(&mut peers, now + Duration::from_millis(600));
    for peer in &mut peers {
        let mut nodes = Default::default();
        peer.guest
            .synchronise(Default::default())
            .iter()
            .for_each(|change| _ = change.apply(&mut nodes));
    }
    assert_eq!(peers[0].ended, None, "a guest has ended the host's session");
    peers[1].ended.is_none()
}

fn exchange(peers: &mut [Session; 2], now: Instant) {
    for from in (0..2).cycle().take(16) {
        for departure in peers[from].advance(now) {
            if let Departure::Packet(_, bytes, _) = departure {
                peers[1 - from].receive(Arrival::Packet(HOST + from as i32, bytes), now);
            }
        }
    }
}

pub fn messages() -> Vec<Vec<u8>> {
    let set = |key: &str, value| Action::Set(key.into(), value);
    let actions = [
        Action::Create(Class::Node),
        set("position", Value::Numbers(vec![1.0; 3])),
        set("effect", Value::Chain(vec![EffectSettings::default()])),
        set("material", Value::Material(Some(Material::default()))),
        set("label", Value::Text("A".into())),
    ];
    let changes = Vec::from(actions.map(|action| Change { path: "Drum".into(), action }));
    let tone = (0..1440u16).map(|index| 0.3 * (0.06 * f32::from(index)).sin());
    let mut live =
        Vec::from_iter(Encoder::new(64_000).encode(tone, 48_000).into_iter().map(Live::Voice));
    live.push(Live::Body(1.0, [Some([0.0, 1.6, 0.0, 0.0, 0.0, 0.0, 1.0]), None, None]));
    let up = [
        Up::Edit { number: 1, changes: changes.clone() },
        Up::Claim("Drum".into(), Grip::Hold),
        Up::Pong(0.0),
    ];
    let down = changes
        .into_iter()
        .map(Down::Change)
        .chain([Down::Ping(1.0), Down::Owner("Drum".into(), None)]);
    let joined = |kind: u8, parts: Vec<Vec<u8>>| [vec![kind], parts.concat()].concat();
    vec![
        joined(0, up.iter().map(encode).collect()),
        joined(0, live.iter().map(|update| encode(&Up::Live(update.clone()))).collect()),
        joined(1, down.map(|message| encode(&message)).collect()),
        joined(1, live.into_iter().map(|update| encode(&Down::Live(HOST, update))).collect()),
    ]
}
