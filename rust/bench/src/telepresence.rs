//! A voice's delay, its bandwidth, and what a host has to do.

use std::time::{Duration, Instant};

use clangor_tests::{Pulse, Puppet, free_port};
use serde_json::json;

use crate::Report;
use crate::game::low_latency_project;
use crate::timing::percentile;

/// Each guest has an empty stage of its own, so that one process can hold many.
fn guest(port: u16, role: &str) -> String {
    format!(
        "game.presence({})\ngame.link.stage = game.add(Node3D.new())\n",
        json!({ "port": port, "key": "bench", "role": role })
    )
}

fn host(port: u16) -> Puppet {
    let mut host = Puppet::offline();
    host.ask(&(guest(port, "display") + "Engine.max_fps = 60\ngame.link.host()"));
    host
}

/// A sender and a receiver share one sound device, so one recording has both ends to the sample.
fn delay(report: &mut Report) {
    let (port, pulse, project) = (free_port(), Pulse::start(), low_latency_project());
    let (_host, mut godot) = (host(port), pulse.on_loopback("godot", &[project.folder()]));
    godot.args(["--headless", "--xr-mode", "off", "--path"]).arg(project.folder());
    let mut both = Puppet::start(project, godot, "device");
    let performer = guest(port, "performer");
    let constant = both.ask(&format!(
        "var click = game.named('Click', Vector3.ZERO)
click.loop_length = 0.5
click.stream = game.noise(0.01, false)
click.play()
{performer}game.link.instrument = click
game.link.join()
{performer}game.link.join()
await game.wait(2)
for at in 2:
	var ear = game.add(SoundListener.new())
	ear.format = 'microphones'
	ear.microphone_factor = 0
	ear.directions = [Vector2.ZERO]
	ear.first_channel = at + 1
	var line = game.add(SoundConnection.new())
	line.source = [click, game.link.get_peers().filter(func(peer): return peer.avatar)[0].avatar.get_node('Head/Voice')][at]
	line.source.auto_connect = false
	line.sink = ear
await game.wait(22)
return SoundEngine.get_stats().delay - 0.02"
    ));
    let [here, there] = both.finish().clean().ears().map(|ear| ear.during(4.0..23.0));
    let starts = here.attacks(-30.0, 20.0, 0.3).into_iter().skip(1).map(|(time, _)| time - 0.05);
    let delays = Vec::from_iter(starts.filter_map(|at| {
        let [sent, heard] = [&here, &there].map(|sound| sound.during(at..at + 0.3).onset(-26.0));
        Some(1e3 * (f64::from(heard? - sent?) + constant.as_f64()?))
    }));
    assert!(delays.len() > 30, "only {} clicks arrived", delays.len());
    report.note("voice_delay_ms", percentile(&delays, 0.5), "ms");
    report.note("voice_delay_worst_ms", percentile(&delays, 1.0), "ms");
}

fn crowd(report: &mut Report) {
    let (port, mut band) = (free_port(), Puppet::offline());
    let (mut host, mut crowd) = (host(port), Puppet::on_loopback("godot"));
    band.ask("game.add(Camera3D.new())\ngame.named('Song', Vector3.ONE, 'marimba')");
    // The listeners take in and decrypt all. To play it too, each would need a machine of its own.
    crowd.ask("game.root.get_node('ClangorOutput').stop()");
    let join = "game.link.show_avatars = false\ngame.link.join()\n";
    for _ in 0..4 {
        band.ask(
            &(guest(port, "performer")
                + join
                + "game.link.instrument = game.scene.get_node('Song')"),
        );
    }
    (0..32).for_each(|_| _ = crowd.ask(&(guest(port, "audience") + join)));
    host.wait_until("game.link.get_peers().size() == 37");
    let mut read = || {
        let count =
            |godot: &mut Puppet, what: &str| godot.ask(&format!("return {what}")).as_f64().unwrap();
        let counts = [
            count(&mut band, "game.link.get_stats().sent"),
            count(&mut crowd, "game.link.get_stats().received"),
            count(&mut host, "game.link.get_stats().sent"),
        ];
        (counts, f64::from(host.0.process.seconds()), Instant::now())
    };
    let (before, (), after) = (read(), std::thread::sleep(Duration::from_secs(10)), read());
    let seconds = (after.2 - before.2).as_secs_f64();
    let [sent, received, relayed] = [0, 1, 2].map(|at| (after.0[at] - before.0[at]) / seconds);
    // Four voices need 384 kbit/s. Less means that the 37 peers have overloaded this one machine.
    assert!(received > sent, "a listener got only {received} bytes a second");
    report.note("listener_kbit_s", 8e-3 * received, "kbit/s down");
    report.note("performer_kbit_s", 8e-3 * sent, "kbit/s up");
    report.note("host_mbit_s", 8e-6 * relayed, "Mbit/s up");
    report.note("host_load", (after.1 - before.1) / seconds, "of a core");
}

pub fn run(report: &mut Report) {
    delay(report);
    crowd(report);
}
