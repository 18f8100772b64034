//! `clangor render`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clangor_engine::files::wav::WavFile;
use clangor_engine::files::{Staged, file_name};
use clangor_engine::scene::Player;
use clangor_engine::{Engine, Settings};

use crate::options::{Rendering, SceneFile, between, refuse_overwrite};

/// This is Godot's default rate of physics ticks.
const TICKS_A_SECOND: u64 = 60;

#[derive(clap::Args)]
#[group(id = "destination", required = true, multiple = true, args = ["output", "split"])]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// How long to play it.
    #[arg(long, default_value_t = 5.0, value_parser = between(0.001, 86_400.0))]
    seconds: f32,
    /// The WAV file to write, with every listener on its channels.
    #[arg(short, long, value_name = "OUT.wav")]
    output: Option<PathBuf>,
    /// Write each listener to a file of its own in this folder.
    #[arg(long, value_name = "DIR")]
    split: Option<PathBuf>,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let ((scene, access), Rendering { seed, rate }) =
        (arguments.scene.open()?, arguments.rendering);
    for node in scene.nodes.iter().filter(|node| node.body.input_channel > 0) {
        eprintln!(
            "note: {:?} plays a device input, which is silent in a render",
            node.head.place.name
        );
    }
    // The ticks run ahead of the renderer, so they need no delay.
    let channels = scene.channels();
    let (mut engine, mut renderer) =
        Engine::new(Settings { channels, seed, event_delay: 0.0, ..Settings::offline(rate) })?;
    let mut player = Player::new(scene, &access, &mut engine)?;

    let mut protected: Vec<_> =
        player.inputs.iter().chain([&arguments.scene.path]).cloned().collect();
    let mut claim =
        |path: &Path| refuse_overwrite(&protected, path).map(|()| protected.push(path.into()));
    let create = |path: &Path| {
        claim(path)
            .and_then(|()| Ok(WavFile::create(path, channels as u16, engine.channel_mask(), rate)?))
    };
    let (mut whole, mut files) = (arguments.output.as_deref().map(create).transpose()?, Vec::new());
    if let Some(folder) = &arguments.split {
        ensure!(
            player.listeners().next().is_some(),
            "{}: it has no listener to write",
            arguments.scene.path.display()
        );
        std::fs::create_dir_all(folder)
            .with_context(|| format!("{}: cannot be made a folder", folder.display()))?;
        for (name, id) in player.listeners() {
            let path = folder.join(format!("{}.wav", file_name(name)));
            claim(&path)?;
            let (staged, _) = Staged::create(&path)?;
            engine.start_listener_recording(id, staged.temporary())?;
            files.push(staged);
        }
    }

    let (total, mut done) = ((f64::from(arguments.seconds) * f64::from(rate)).round() as u64, 0);
    for tick in 0.. {
        player.tick(&mut engine, 1.0 / TICKS_A_SECOND as f64)?;
        engine.take_recording_error().map_or(Ok(()), Err)?;
        let due = total.min(tick * u64::from(rate) / TICKS_A_SECOND);
        let mut samples = vec![0.0; (due - done) as usize * channels];
        renderer.render_interleaved(&mut samples, channels);
        whole.iter_mut().try_for_each(|file| file.write(&samples))?;
        done = due;
        if done == total {
            break;
        }
    }
    player.listeners().try_for_each(|(_, id)| engine.stop_listener_recording(id))?;
    let whole = whole.map(WavFile::finish).transpose()?;
    Ok(files.into_iter().chain(whole).try_for_each(Staged::commit)?)
}
