use std::time::Duration;

use clangor_tests::{Project, Pulse, Puppet, Relay, free_port, wait_until};
use serde_json::json;

const KEY: &str = "open sesame";

fn enter_session(
    mut godot: Puppet,
    x: f32,
    mut properties: serde_json::Value,
    how: &str,
) -> Puppet {
    properties.as_object_mut().unwrap().entry("key").or_insert(KEY.into());
    assert_eq!(
        godot.ask(&format!(
            "game.level(Vector3.RIGHT * {x:?})\ngame.presence({properties})\nreturn game.link.{how}()"
        )),
        0
    );
    godot.wait_until("game.events.size() > 0");
    godot
}

fn host(port: u16, role: &str) -> Puppet {
    enter_session(
        Puppet::offline(),
        0.0,
        json!({ "port": port, "role": role, "audience_key": "back row" }),
        "host",
    )
}

fn guest(port: u16, x: f32) -> Puppet {
    enter_session(Puppet::offline(), x, json!({ "port": port }), "join")
}

/// Waits until all have the same nodes, and those `fit`.
fn wait_for_agreement(peers: &mut [&mut Puppet], fit: impl Fn(&serde_json::Value) -> bool) {
    let mut last = Vec::new();
    wait_until("they agree", || {
        let states = Vec::from_iter(peers.iter_mut().map(|peer| peer.ask("return game.state()")));
        if std::mem::replace(&mut last, states) != last {
            println!("{}", json!(last));
        }
        last.iter().all(|state| *state == last[0]) && fit(&last[0])
    });
}

#[test]
fn three_processes_converge_and_a_late_joiner_matches_them() {
    let port = free_port();
    let (mut a, mut b, mut c) = (host(port, "performer"), guest(port, 1.0), guest(port, 2.0));
    for (number, peer) in [&a, &b, &c].into_iter().enumerate() {
        peer.tell(&format!(
            "var shared = game.scene.get_node('Shared')
var own = game.named('Own{number}', Vector3({number}, 1, -2), 'bells')
own.effect = SoundEffect.new()
var line = SoundConnection.new()
line.name = 'Line{number}'
line.source = own
line.sink = shared if {number} else game.kept.origin.get_child(0).get_child(0)
line.sink.name = 'Shared' if {number} else 'Ears'
game.kept.origin.get_child(0).get_child(0).name = 'Ears'
game.add(line)
for step in 60:
	shared.volume_db = -randf() * 20
	shared.position.x = randf() * 3
	own.effect.time = 0.5 + {number}
	line.doppler = step
	await game.physics_frame"
        ));
    }
    [&mut a, &mut b, &mut c].into_iter().for_each(|peer| drop(peer.answer()));
    b.ask("game.scene.get_node('Line2').free()\ngame.scene.get_node('Own2').free()");
    let is_whole = |state: &serde_json::Value| {
        state["Own1"][2] == json!(["delay", 1.5])
            && state["Own1"][3] == true
            && state["Line1"][2] == 59.0
            && state.as_object().unwrap().len() == 6
    };
    wait_for_agreement(&mut [&mut a, &mut b, &mut c], is_whole);
    let mut late = guest(port, 3.0);
    late.ask("game.kept.origin.get_child(0).get_child(0).name = 'Ears'");
    wait_for_agreement(&mut [&mut a, &mut b, &mut c, &mut late], is_whole);
    late.wait_until("game.link.get_peers().filter(func(peer): return peer.avatar and peer.avatar.get_node('Head').global_position.distance_to(Vector3(2, 1.6, 0)) < 0.01).size() == 1");
    c.ask("var tracker = XRControllerTracker.new()\ntracker.name = 'right_hand'\ntracker.set_pose('default', Transform3D(Basis(), Vector3(0.3, 1, 0)), Vector3.ZERO, Vector3.ZERO, 2)\nXRServer.add_tracker(tracker)");
    late.wait_until("game.link.get_peers().filter(func(peer): return peer.avatar and peer.avatar.get_node('Right').global_position.distance_to(Vector3(2.3, 1, 0)) < 0.01).size() == 1");
    [late, c, b, a].into_iter().for_each(|peer| drop(peer.finish().clean()));
}

#[test]
fn a_killed_peers_node_is_released_and_it_can_rejoin() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    b.ask("game.scene.get_node('Shared').add_to_group('clangor_grabbed')\ngame.scene.get_node('Shared').volume_db = -3");
    a.wait_until("game.link.get_holder(game.scene.get_node('Shared')) > 1 and game.scene.get_node('Shared').volume_db == -3");
    a.ask("game.scene.get_node('Shared').volume_db = -9");
    a.wait_until("'refused: someone else holds Shared' in game.events and game.scene.get_node('Shared').volume_db == -3");
    drop(b);
    a.wait_until(
        "game.link.get_holder(game.scene.get_node('Shared')) == 0 and game.link.get_peers().size() == 1",
    );
    a.ask("game.scene.get_node('Shared').volume_db = -12");
    let mut b = guest(port, 1.0);
    wait_for_agreement(&mut [&mut a, &mut b], |state| state["Shared"][1] == -12.0);
    a.finish().clean();
    b.wait_until("game.events[-1].begins_with('left')");
    b.finish().clean();
}

#[test]
fn nothing_is_lost_to_what_cannot_be_shared_or_to_a_peer_that_unloads_its_level() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    b.ask("var node = game.scene.get_node('Shared')\nnode.stream = game.noise(1, true)\nnode.play()\nnode.volume_db = -1");
    b.ask("game.named('Fresh').add_to_group('clangor_grabbed')\ngame.scene.get_node('Ball').position.x = 5");
    a.wait_until(
        "game.scene.has_node('Fresh') and game.link.get_holder(game.scene.get_node('Fresh')) > 1",
    );
    b.wait_until("absf(game.scene.get_node('Ball').position.x) < 0.01");
    assert_eq!(b.ask("return game.scene.get_node('Shared').playing"), true);
    b.ask("game.link.stage = game.add(Node3D.new())");
    b.wait_until("game.events[-1] == 'left: its level has been changed'");
    a.wait_until("game.link.get_peers().size() == 1");
    assert_eq!(a.ask("return game.state().size()"), 3);
}

#[test]
fn a_body_with_two_nodes_has_one_owner_and_no_hand_takes_it_from_another() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    a.ask("game.named('Radio', Vector3.ZERO, 'tone', game.scene.get_node('Ball'))");
    b.wait_until("game.scene.has_node('Ball/Radio')");
    let hand = "game.kept.ball = game.scene.get_node('Ball')\ngame.kept.hand = game.add(SoundHand.new(), Vector3(0, 0.1, -0.5))\n";
    a.ask(&format!("{hand}game.kept.hand.position.y = 3"));
    b.ask(&format!("{hand}await game.glide(game.kept.hand, Vector3(0, 0.1, -0.9), 0.3)\ngame.kept.hand.position.y = 3\nawait game.wait(0.5)"));
    // The slap has made it the guest's to move, and to report.
    a.ask("game.log_impacts(game.kept.ball)");
    b.ask("game.kept.ball.linear_velocity = Vector3.ZERO\ngame.kept.ball.angular_velocity = Vector3.ZERO\ngame.kept.ball.position = Vector3(2, 1, -3)\nawait game.wait(3)");
    wait_for_agreement(&mut [&mut a, &mut b], |state| state["Ball/Radio"][0] == "(2.0, 0.1, -3.0)");
    assert_eq!(a.ask("return game.facts.impacts.any(func(impact): return impact[1] > 4)"), true);

    let grasp = "game.kept.hand.position = game.kept.ball.position + Vector3.UP * 0.16\nawait game.wait(0.3)\ngame.kept.hand.grip = 0.7\nawait game.wait(0.5)\nreturn game.kept.hand.get_held_body() != null";
    assert_eq!(b.ask(grasp), true);
    a.wait_until("['Radio', 'Sound'].all(func(name): return game.link.get_holder(game.kept.ball.get_node(name)) > 1)");
    assert_eq!(a.ask(grasp), false);
    [b, a].into_iter().for_each(|peer| drop(peer.finish().clean()));
}

#[test]
fn a_deleted_node_comes_back_whole_but_not_as_another_and_takes_no_player_along() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    a.ask("game.scene.get_node('Shared').set_meta('own', true)");
    let (delete, undo) = (
        "game.kept.node = game.scene.get_node('Shared')\ngame.scene.remove_child(game.kept.node)",
        "game.scene.add_child(game.kept.node)",
    );
    for (code, is_same) in [(undo, true), ("game.kept.node.free()\ngame.named('Shared')", false)] {
        b.ask(delete);
        a.wait_until("not game.scene.has_node('Shared')");
        b.ask(code);
        a.wait_until("game.scene.has_node('Shared')");
        assert_eq!(a.ask("return game.scene.get_node('Shared').has_meta('own')"), is_same);
    }

    a.ask("game.kept.origin.reparent(game.scene.get_node('Shared'))");
    b.ask(delete);
    a.wait_until("game.scene.get_node('Shared').is_in_group('clangor_local')");
    assert_eq!(a.ask("return game.kept.origin.is_inside_tree()"), true);
    b.ask(&format!("{undo}\ngame.kept.node.volume_db = -7"));
    wait_for_agreement(&mut [&mut a, &mut b], |state| state["Shared"][1] == -7.0);
    b.finish().clean();
    assert!(a.finish().log.contains("in Shared, a peer has deleted what carries a player here"));
}

#[test]
fn crumples_loops_and_loaded_files_are_shared_and_a_stopped_node_stays_stopped() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    b.ask(
        "var node = game.scene.get_node('Shared')
node.stream = SoundEngine.get_phrase('tone')
node.stream.loop_mode = AudioStreamWAV.LOOP_DISABLED
node.crumple = SoundCrumple.from_preset('paper')
node.crumple.size = 0.5",
    );
    a.wait_until("game.scene.get_node('Shared').stream != null");
    let read = "var node = game.scene.get_node('Shared')\nreturn [node.playing, node.stream.loop_mode, node.crumple.preset, node.crumple.size]";
    assert_eq!(a.ask(read), json!([false, 0, "paper", 0.5]));

    let osc = super::osc::Liblo::start(b.0.project.folder());
    let scene = "version = 1\n[[node]]\nname = 'Typed'\nvolume_db = -4";
    std::fs::write(b.0.project.path("typed.toml"), scene).unwrap();
    b.ask(&format!("var osc = OscLink.new()\nosc.port = {}\nosc.folder = 'res://'\ngame.add(osc)\nawait game.wait(0.2)", osc.port));
    osc.send("/clangor/Shared/crumple s bottle");
    osc.send("/clangor/Shared/crumple/size f -0.25");
    a.wait_until("game.scene.get_node('Shared').crumple.size == -0.25");
    assert_eq!(a.ask(read), json!([false, 0, "bottle", -0.25]));
    osc.send("/clangor/load s typed.toml");
    wait_for_agreement(&mut [&mut a, &mut b], |state| state["Loaded_typed/Typed"][1] == -4.0);
    [b, a].into_iter().for_each(|peer| drop(peer.finish().clean()));
}

#[test]
fn a_host_can_start_again_from_inside_a_signal() {
    let port = free_port();
    let (mut a, b) = (host(port, "performer"), guest(port, 1.0));
    a.wait_until("game.link.get_peers().size() == 2");
    a.ask(
        "game.link.peer_left.connect(func(_peer): game.link.leave(); game.kept.outcome = game.link.host())",
    );
    b.finish().clean();
    a.wait_until("'outcome' in game.kept");
    assert_eq!(guest(port, 1.0).ask("return game.events"), json!(["joined"]));
    a.finish().clean();
}

#[test]
fn a_wrong_key_an_audiences_edit_and_an_oversized_message_are_refused() {
    let port = free_port();
    let mut a = host(port, "display");
    let mut fan = enter_session(
        Puppet::offline(),
        0.0,
        json!({ "port": port, "key": "guess", "role": "audience" }),
        "join",
    );
    assert_eq!(fan.ask("return game.events"), json!(["left: the key is wrong"]));
    fan.ask("game.link.key = 'back row'\ngame.link.join()");
    fan.wait_until("'joined' in game.events");
    fan.ask("game.scene.get_node('Shared').volume_db = -9\ngame.named('Mine')");
    fan.wait_until("'refused: only a performer can change the scene' in game.events");
    wait_for_agreement(&mut [&mut a, &mut fan], |state| {
        state["Shared"][1] == 0.0 && state["Mine"].is_null()
    });

    // As a display, and over a peer of its own, into which it then puts too much.
    fan.ask(&format!(
        "game.events.clear()\ngame.link.role = 'display'\ngame.kept.peer = ENetMultiplayerPeer.new()\ngame.kept.peer.create_client('127.0.0.1', {port})
game.link.multiplayer_peer = game.kept.peer\ngame.link.join()"
    ));
    fan.wait_until("'joined' in game.events");
    let id = fan.ask("return game.link.get_peer_id()");
    a.ask(&format!("game.link.set_view({id}, Transform3D(Basis(), Vector3(4, 5, 6)), 30)\ngame.named('Loud', Vector3(4, 5, 5), 'tone')"));
    fan.wait_until(
        "game.root.get_camera_3d().global_position == Vector3(4, 5, 6) and game.scene.has_node('Loud')",
    );
    fan.ask("await game.wait(0.5)\nvar bytes = PackedByteArray()\nbytes.resize(300000)\ngame.kept.peer.transfer_mode = 2\ngame.kept.peer.put_packet(bytes)");
    fan.wait_until("game.events[-1].begins_with('left: a message is too large')");
    fan.ask("game.scene.get_node('Loud').free()");
    let (outcome, _) = (fan.finish().clean(), a.finish().clean());
    let [left, _] = outcome.ears();
    let sounded = left.samples.iter().filter(|sample| sample.abs() > 1e-3).count() as f32 / 48e3;
    assert!(sounded < 0.4, "a display was heard for {sounded} s");
}

#[test]
fn contacts_and_steps_are_made_once_by_each_listener() {
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 2.0));
    for peer in [&mut a, &mut b] {
        peer.ask("await game.wait(0.5)\ngame.log_impacts(game.scene.get_node('Ball'))");
    }
    a.ask("game.scene.get_node('Ball').position = Vector3(0, 1, -3)\nawait game.wait(3)");
    wait_for_agreement(&mut [&mut a, &mut b], |state| state["Ball/Sound"][0] == "(0.0, 0.1, -3.0)");
    let [here, there] = [&mut a, &mut b]
        .map(|peer| peer.ask("return game.facts.impacts.map(func(impact): return impact[1])"));
    assert!(here == there && (here[0].as_f64().unwrap() - 4.2).abs() < 0.1, "{here} {there}");

    let start = b.ask("return game.now()").as_f64().unwrap() as f32;
    let steps = a.ask("game.walker_under(game.kept.origin)\nawait game.wait(0.2)\nawait game.glide(game.kept.origin, Vector3(0, 0, -3), 2.5)\nawait game.wait(1)\nreturn game.facts.steps.size()");
    let [left, right] = b.finish().clean().ears().map(|ear| ear.during(start..start + 9.0));
    let heard = left.attacks(-60.0, 15.0, 0.35).len();
    assert!(heard >= 4 && steps == heard && left.rms_db() > right.rms_db(), "{heard} of {steps}");
    assert!(left.during(0.0..0.2).peak_db() < -70.0);
}

#[test]
fn a_tone_is_heard_from_its_senders_side_and_survives_a_bad_link() {
    let (port, pulse, project) = (free_port(), Pulse::start(), Project::cases());
    let mut godot = pulse.on_loopback("godot", &[project.folder()]);
    godot.args(["--headless", "--xr-mode", "off", "--path"]).arg(project.folder());
    let (server, relay) =
        (host(port, "display"), Relay::start(port, 0.05, [45, 65].map(Duration::from_millis)));
    let mut singer = guest(port, 1.5);
    let mut listener = enter_session(
        Puppet::start(project, godot, "device"),
        0.0,
        json!({ "port": relay.port }),
        "join",
    );
    assert_eq!(singer.ask("return game.link.microphone"), false);
    singer.ask("game.link.instrument = game.named('Song', Vector3.ZERO, 'tone', game.kept.origin)");
    wait_until("it is heard", || pulse.capture(0.2)[1].rms_db() > -35.0);
    let [left, right] = pulse.capture(10.0);
    let gap = right.longest_gap(right.rms_db() - 12.0);
    let peers =
        listener.ask("return game.link.get_peers().filter(func(peer): return peer.played > 0)");
    println!("a gap of {gap} s, {peers}");
    assert!(gap <= 0.02 && right.rms_db() > left.rms_db() + 2.0);
    assert!((right.windowed_spectrum().strongest(100.0..5e3) - 440.0).abs() < 2.0);
    let lost = peers[0]["concealed"].as_f64().unwrap() / peers[0]["played"].as_f64().unwrap();
    assert!(lost > 0.03 && (0.05..0.07).contains(&peers[0]["latency"].as_f64().unwrap()));
    assert_eq!(listener.ask("return game.events.count('late')"), 1);

    listener.ask("AudioServer.add_bus()\nAudioServer.set_bus_name(1, 'Voices')\nAudioServer.set_bus_mute(1, true)\ngame.link.bus = 'Voices'");
    wait_until("its bus mutes it", || pulse.capture(0.2)[1].peak_db() < -90.0);

    // The other way, from a microphone.
    let start =
        singer.ask("game.link.instrument.free()\nreturn game.now()").as_f64().unwrap() as f32;
    clangor_measure::Sound::tone(700.0, 0.25, 2.0, 48e3)
        .write(&listener.0.project.path("voice.wav"));
    pulse.speak(&listener.0.project, "voice.wav");
    let opened = singer.ask("return game.now()").as_f64().unwrap() as f32;
    listener.ask("game.link.microphone = true\nawait game.wait(0.5)");
    pulse.speak(&listener.0.project, "voice.wav");
    let [left, right] = singer.finish().clean().ears();
    assert!(left.during(start + 0.3..opened).peak_db() < -80.0);
    let [left, right] = [left, right].map(|ear| ear.during(opened..opened + 9.0));
    assert!(
        (left.windowed_spectrum().strongest(100.0..5e3) - 700.0).abs() < 3.0
            && left.rms_db() > right.rms_db() + 2.0
    );
    [listener, server].into_iter().for_each(|peer| drop(peer.finish().clean()));
}

#[test]
fn the_demos_concert_is_hosted_joined_and_heard() {
    let [mut host, mut guest] = [(); 2].map(|()| {
        let mut godot = Puppet::offline();
        godot.0.project.add_demo();
        godot.ask("game.kept.app = game.add(load('res://concert/concert.tscn').instantiate())\ngame.link = game.kept.app.link\ngame.link.bind_address = '127.0.0.1'\ngame.link.stage = game.kept.app");
        godot
    });
    let press = |name: &str| format!("game.kept.app.get_node('Form/Rows/{name}').pressed.emit()\n");
    let key = host.ask(&(press("Host") + "return game.kept.app.get_node('Form/Rows/Key').text"));
    guest
        .ask(&(format!("game.kept.app.get_node('Form/Rows/Key').text = {key}\n") + &press("Join")));
    guest.wait_until("'2 here' in game.kept.app.get_node('Sign/Tally').text");
    host.ask(
        "for it_plays in game.kept.app.get_node('Backing').get_children():\n\tit_plays.stop()",
    );
    guest.wait_until("not game.kept.app.get_node('Backing/Pad').playing");
    let quiet = guest.ask("await game.wait(2.5)\nreturn game.now()").as_f64().unwrap() as f32;
    host.ask("game.kept.app.get_node('Loose/Stone').global_position = Vector3(-0.72, 1.1, -1.35)");
    guest.ask("await game.wait(1.5)");
    let [left, _] = guest.finish().clean().ears();
    let blow = left.during(quiet..quiet + 1.5);
    assert!(blow.peak_db() > left.during(quiet - 0.3..quiet).peak_db() + 20.0);
    assert!((blow.spectrum().strongest(300.0..600.0) - 440.0).abs() < 3.0, "the first bar is an A");
    host.finish().clean();
}

#[test]
fn a_pause_reaches_the_other_peers_and_a_late_joiner() {
    const NODE: &str = "game.scene.get_node('Shared')";
    let port = free_port();
    let (mut a, mut b) = (host(port, "performer"), guest(port, 1.0));
    b.ask(&format!("{NODE}.stream = SoundEngine.get_phrase('tone')\n{NODE}.play()"));
    a.wait_until(&format!("{NODE}.get_level_db() > -30"));
    b.ask(&format!("{NODE}.stream_paused = true"));
    let mut late = guest(port, 2.0);
    for peer in [&mut a, &mut late] {
        peer.wait_until(&format!(
            "{NODE}.stream != null and {NODE}.stream_paused and {NODE}.get_level_db() < -100"
        ));
    }
    a.ask(&format!("{NODE}.stream_paused = false"));
    for peer in [&mut b, &mut late] {
        peer.wait_until(&format!("{NODE}.get_level_db() > -30"));
    }
    [late, b, a].into_iter().for_each(|peer| drop(peer.finish().clean()));
}
