//! `clangor play`

mod meters;

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use clangor_engine::device::{self, Choice, Device, Notice};
use clangor_engine::scene::{Entry, Place, Player};
use clangor_engine::{Engine, Settings};
use clangor_link::osc::{Dispatcher, PlayerStage, Sender, Server};

use self::meters::Meters;
use crate::headset::Headset;
use crate::options::{OptionError, SceneFile, between, refuse_overwrite};

const TICK: Duration = Duration::from_millis(5);
/// Levels and poses are shown and sent this often.
const REPORT: Duration = Duration::from_millis(50);
/// How long the sound takes to fade at the end.
const FADE: Duration = Duration::from_millis(150);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// Listen for OSC on this UDP port.
    #[arg(long, value_name = "PORT")]
    osc: Option<u16>,
    /// Where to listen. With 0.0.0.0, anyone on the network can change the scene.
    #[arg(long, value_name = "IP", default_value = "127.0.0.1", requires = "osc")]
    bind: String,
    /// Send levels, poses and errors as OSC, to this machine or another.
    #[arg(long, value_name = "[HOST:]PORT", value_parser = destination)]
    send: Option<(String, u16)>,
    /// The one folder in which OSC may save and load scenes.
    #[arg(long, value_name = "DIR", requires = "osc")]
    folder: Option<PathBuf>,
    /// Move the first listener with a headset, and the nodes left_hand and right_hand with its controllers.
    #[arg(long)]
    xr: bool,
    /// Stop after this long.
    #[arg(long, value_parser = between(0.001, 1e9))]
    seconds: Option<f32>,
    /// Record what is played.
    #[arg(short, long, value_name = "OUT.wav")]
    output: Option<PathBuf>,
    /// The seed of all that is random.
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// The sample rate. By default 48000, or the device's if that is lower.
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(16_000..=192_000))]
    rate: Option<u32>,
    /// The sound output to play on. By default, the headset's or else the system's. A name that is unknown lists them.
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The frames that the device takes at a time. By default 128, and more if it keeps running dry.
    #[arg(long, value_name = "FRAMES", value_parser = buffer)]
    buffer: Option<u32>,
}

fn destination(text: &str) -> Result<(String, u16), OptionError> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("127.0.0.1", text));
    Ok((host.trim_matches(['[', ']']).into(), port.parse().map_err(|_| OptionError::Destination)?))
}

fn buffer(text: &str) -> Result<u32, OptionError> {
    let (lowest, highest) = device::BUFFERS.into_inner();
    let frames = text.parse().ok().filter(|frames| device::BUFFERS.contains(frames));
    frames.ok_or(OptionError::WholeNumber { lowest, highest })
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (mut scene, access) = arguments.scene.open()?;
    let mut headset = arguments.xr.then(Headset::open).transpose()?;
    if arguments.xr && scene.listeners.is_empty() {
        let name = (1..)
            .map(|attempt| "head".to_owned() + &"_".repeat(attempt - 1))
            .find(|name| scene.members().all(|own| own.0 != name));
        scene.listeners.push(Entry {
            head: Place { name: name.unwrap_or_default(), ..Place::default() },
            ..Entry::default()
        });
    }
    let mut server = arguments
        .osc
        .map(|port| Server::bind(&arguments.bind, port))
        .transpose()
        .map_err(|error| anyhow!(error))?;
    let sender = arguments
        .send
        .as_ref()
        .map(|(host, port)| Sender::to(host, *port))
        .transpose()
        .map_err(|error| anyhow!(error))?;
    let name = arguments.device.clone().or_else(|| headset.as_ref()?.sound_output());
    let own_rate = match &arguments.device {
        Some(name) => device::preferred_rate_of(name).context("--device")?,
        None => (name.iter().find_map(|name| device::preferred_rate_of(name).ok()))
            .map_or_else(device::preferred_rate, Ok)
            .context("nothing can be played; `clangor render` needs no device")?,
    };
    let settings = Settings::real_time(arguments.rate.unwrap_or(own_rate));
    let (mut engine, renderer) = Engine::new(Settings {
        channels: scene.channels().max(2),
        seed: arguments.seed,
        event_delay: 0.01,
        ..settings
    })?;
    let mut player = Player::new(scene, &access, &mut engine)?;
    if let Some(path) = &arguments.output {
        refuse_overwrite(
            &[&player.inputs[..], std::slice::from_ref(&arguments.scene.path)].concat(),
            path,
        )?;
        engine.start_recording(path)?;
    }
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || interrupt.send(()).unwrap_or(()))?;
    player.tick(&mut engine, 0.0)?;
    let choice = Choice { names: Vec::from_iter(name), ..Choice::default() };
    let (device, mut meters) =
        (Device::with_choice(renderer, arguments.buffer, choice)?, Meters::default());
    let listening = server.as_ref().map(|server| format!(", with OSC on {}", server.address()));
    eprintln!("Playing at {} Hz{}. Ctrl-C stops.", engine.rate(), listening.unwrap_or_default());

    let (started, mut reported) = (Instant::now(), Instant::now());
    let is_over =
        || arguments.seconds.is_some_and(|seconds| started.elapsed().as_secs_f32() >= seconds);
    while interrupted.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) && !is_over() {
        let mut dispatcher = Dispatcher::new(
            PlayerStage { player: &mut player, engine: &mut engine },
            arguments.folder.as_deref(),
        );
        let mut problems =
            Vec::from_iter(server.as_mut().and_then(|server| server.serve(&mut dispatcher)));
        let report = dispatcher.report;
        let tracked =
            headset.as_mut().map(|headset| headset.follow(&mut player, &mut engine)).transpose()?;
        let duration = started.elapsed().as_secs_f64() - engine.time();
        problems.extend(
            player
                .tick(&mut engine, duration)
                .err()
                .or(engine.take_recording_error())
                .map(|error| error.to_string()),
        );
        problems.extend(device.notices().map(|notice| match notice {
            Notice::Lost(error) => format!("{error}. Sound resumes when one is back"),
            Notice::Restored => "the sound device is back".into(),
        }));
        problems
            .extend(device.missing().map(|error| format!("{error}. The default plays instead")));
        for (kind, line) in problems
            .iter()
            .map(|problem| ("error", problem))
            .chain(report.iter().map(|line| ("debug", line)))
        {
            meters.print(line);
            sender.iter().for_each(|sender| sender.send(&[kind], &[line], &[]));
        }
        if reported.elapsed() >= REPORT {
            let levels = player.levels(&engine);
            meters.show(&levels, engine.stats());
            if let Some(sender) = &sender {
                levels
                    .iter()
                    .for_each(|(name, level)| sender.send(&[name, "level"], &[], &[*level]));
                tracked
                    .iter()
                    .flatten()
                    .for_each(|(name, pose)| sender.send(&[name, "pose"], &[], pose));
            }
            reported = Instant::now();
        }
    }
    engine.set_master_gain(0.0);
    std::thread::sleep(FADE);
    drop((device, meters));
    if let Some(counts) = server.map(|server| server.counts()) {
        eprintln!(
            "OSC: {} applied, {} refused, {} dropped.",
            counts.applied, counts.refused, counts.dropped
        );
    }
    Ok(engine.stop_recording()?)
}
