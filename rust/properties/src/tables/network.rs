//! The tables of what talks to other programs.

use crate::property::*;
use crate::table::Table;

const PORTS: [f32; 2] = [0.0, 65535.0];

pub const OSC_LINK: Table = Table {
    class: "OscLink",
    description: None,
    is_in_files: false,
    properties: &[
        whole("port", 9000, PORTS).means("Sets the UDP port that this node listens on. With 0 it only sends."),
        text("bind_address", Kind::Text, "127.0.0.1")
            .means("Sets the address that this node listens on. OSC has no password: with `0.0.0.0`, anyone on the network can change the scene and open its device inputs."),
        new("stage", Kind::Node("Node"))
            .means("Sets the node under which OSC reaches things, with the player, and new ones go. With none it is the current scene. What is in or under the group `clangor_fixed` is out of reach."),
        text("folder", Kind::Text, "user://clangor_scenes")
            .means("Names the one folder in which OSC saves and loads scenes. With none, it does neither."),
        text("send_address", Kind::Text, "127.0.0.1")
            .group("Sending")
            .means("Names the host that impacts, steps, levels and errors are sent to."),
        whole("send_port", 0, PORTS)
            .means("Sets the UDP port that impacts, steps, levels and errors are sent to. With 0 they are not sent."),
        number("level_rate", 10.0, [0.0, 1000.0])
            .slider(0.0, 60.0)
            .step(1.0)
            .unit(Unit::HERTZ)
            .means("Sets how often every node's level is sent, in hertz."),
    ],
};

pub const TELEPRESENCE: Table = Table {
    class: "Telepresence",
    description: None,
    is_in_files: false,
    properties: &[
        text("player_name", Kind::Text, "Player").means("Sets the name that the others see over this player's head."),
        choice("role", &["performer", "audience", "display"])
            .means("Chooses this peer's part in the session. An audience only sees and hears, and a display, such as a headless server, only sees."),
        new("stage", Kind::Node("Node"))
            .means("Sets the node under which sound nodes are shared. With none it is the current scene. Every peer needs the same level."),
        flag("show_avatars", true)
            .means("If on, the other performers' heads, hands, names and latencies are drawn. A latency past 50 ms is red."),
        super::BUS.means("Sends the other performers' voices and steps to this audio bus."),
        choice("autostart", &["nothing", "host", "join"])
            .group("Session")
            .means("Chooses what this node does when it enters a running game."),
        text("address", Kind::Text, "127.0.0.1").means("Names the host that `join()` connects to."),
        text("bind_address", Kind::Text, "*")
            .means("Sets the address that a host listens on. With `*` it listens on every interface."),
        whole("port", 24680, PORTS).means("Sets the UDP port that the host listens on."),
        text("key", Kind::Text, "")
            .means("Sets the secret that admits a peer and encrypts its traffic. With none, CLANGOR_KEY from the environment is used, or else a host makes one up and puts it here."),
        text("audience_key", Kind::Text, "")
            .means("Sets a host's second key, which admits all but performers."),
        whole("max_guests", 64, [0.0, 255.0]).slider(1.0, 250.0).means("Sets how many peers can join a host."),
        new("multiplayer_peer", Kind::Resource("MultiplayerPeer"))
            .storage(Storage::Script)
            .means("Sets a peer of your own to use in place of ENet. Give it to nothing else, since it is closed on leaving. It is polled once a frame, which adds up to a frame at each end."),
        flag("microphone", false)
            .storage(Storage::Script)
            .group("Voice")
            .means("If on, the input device is sent to the others. Only a running game can turn it on, and leaving turns it off."),
        text("input_device", Kind::Text, "")
            .means("Chooses the input device whose name holds this text. With none, the default input is used."),
        whole("input_channel", 1, [1.0, 64.0])
            .clamped()
            .means("Chooses the channel of the input device that is sent, counted from 1."),
        new("instrument", Kind::Node("SoundNode"))
            .means("Sets a SoundNode whose sound is sent while the microphone is off."),
        whole("bitrate", 96, [24.0, 256.0])
            .unit(Unit::new("kbit/s", "kilobits a second"))
            .means("Sets the bit rate of the voice that is sent, in kilobits a second."),
    ],
};
