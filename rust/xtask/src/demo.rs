//! `cargo xtask demo`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::godot::Godot;
use crate::{build, folder_from, shell, target, workspace};

pub fn run(scene: Option<&str>, arguments: &[String]) -> Result<()> {
    let project = workspace().join("godot-project");
    let scene = scene.map(|name| format!("{name}/{name}.tscn"));
    if let Some(scene) = &scene {
        ensure!(
            project.join(scene).exists() && !scene.starts_with("room/"),
            "there is no scene {scene} in {}",
            project.display()
        );
    }
    let godot = Godot::install()?;
    build::run()?;
    let has_display = !cfg!(target_os = "linux")
        || ["DISPLAY", "WAYLAND_DISPLAY"]
            .into_iter()
            .any(|variable| folder_from(variable).is_some());
    if !has_display {
        ensure!(scene.is_none(), "that scene needs a display; the workshop alone can play itself");
        let recording = target().join("demo.wav");
        shell::announce("There is no display, so the demo plays itself offline");
        record(&godot, &project, &recording)?;
        println!("The demo's sound is in {}. Listen with headphones.", recording.display());
        return Ok(());
    }

    let runtime = openxr_runtime();
    let try_headset = runtime.is_some() || !cfg!(target_os = "linux");
    shell::announce(if try_headset {
        "Opening the demo in the headset, or on the desktop if none answers"
    } else {
        "There is no OpenXR runtime, so the demo opens on the desktop"
    });
    if try_headset && matches!(godot, Godot::Sandboxed(_)) {
        eprintln!(
            "If your runtime does not load in the sandbox, name a Godot of your own in GODOT."
        );
    }
    // What a sandboxed Godot needs to reach the display, the sound server and the runtime.
    let desktop = ["HOME", "XDG_RUNTIME_DIR", "XAUTHORITY"].into_iter().filter_map(folder_from);
    let fixed = ["/tmp/.X11-unix", "/opt", "/etc/machine-id"].map(PathBuf::from);
    let shared: Vec<_> = desktop.chain(fixed).filter(|path| path != Path::new("/")).collect();
    let mut command =
        godot.command(&project, &shared.iter().map(PathBuf::as_path).collect::<Vec<_>>(), false);
    command.envs(runtime.map(|runtime| ("XR_RUNTIME_JSON", runtime)));
    shell::run(
        command
            .args(["--xr-mode", if try_headset { "on" } else { "off" }])
            .args(scene)
            .args(arguments),
    )
}

/// Plays the demo's tour of itself offline, into `recording`.
fn record(godot: &Godot, project: &Path, recording: &Path) -> Result<()> {
    let _ = std::fs::remove_file(recording);
    let mut command = godot.command(project, &Vec::from_iter(recording.parent()), true);
    command.env("CLANGOR_OUTPUT", "offline").args([
        "--headless",
        "--xr-mode",
        "off",
        "--fixed-fps",
        "90",
    ]);
    // If a script fails, nothing else would end the run.
    shell::run(command.args(["--quit-after", "9000", "--", "--tour"]).arg(recording))?;
    ensure!(recording.exists(), "the demo wrote no recording; see Godot's messages above");
    Ok(())
}

/// The manifest of the active OpenXR runtime, where the loader looks for it on Linux.
fn openxr_runtime() -> Option<PathBuf> {
    let home =
        folder_from("XDG_CONFIG_HOME").or_else(|| Some(folder_from("HOME")?.join(".config")));
    let folders = home.into_iter().chain(["/etc/xdg", "/etc"].map(PathBuf::from));
    let mut manifests = folders.map(|folder| folder.join("openxr/1/active_runtime.json"));
    folder_from("XR_RUNTIME_JSON").or_else(|| manifests.find_map(|path| path.canonicalize().ok()))
}
