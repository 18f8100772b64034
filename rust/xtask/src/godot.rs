//! Finds Godot, and readies a project for it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

pub use crate::copying::{copy_folder, replace};
use crate::foreign::Foreign;
use crate::sandbox::Sandbox;
use crate::shell;

const GET_GODOT: &str = "get Godot 4.4 or later, and put it on PATH as `godot` or name it in GODOT";

#[derive(Clone, Debug)]
pub enum Godot {
    /// The user's own.
    Own(PathBuf),
    Sandboxed(Sandbox),
    /// One for another platform, which the tests can be told to use.
    Foreign(Foreign),
}

fn is_recent(program: &Path) -> bool {
    let printed =
        shell::read(Command::new(program).args(["--headless", "--version"])).unwrap_or_default();
    let mut numbers = printed.lines().last().unwrap_or("").split('.').map(str::parse::<u32>);
    matches!((numbers.next(), numbers.next()), (Some(Ok(4)), Some(Ok(4..))))
}

impl Godot {
    /// `$GODOT`, or else one on `PATH`.
    fn own() -> Result<Option<Self>> {
        if let Some(named) = crate::folder_from("GODOT") {
            if !is_recent(&named) {
                bail!("GODOT is {}, which does not run as Godot 4.4 or later", named.display());
            }
            return Ok(Some(Self::Own(named.canonicalize().unwrap_or(named))));
        }
        Ok(["godot", "godot4"]
            .into_iter()
            .filter_map(shell::find)
            .find(|program| is_recent(program))
            .map(Self::Own))
    }

    /// The Godot that is there already.
    pub fn find() -> Result<Self> {
        if let Some(foreign) = Foreign::chosen()? {
            return Ok(Self::Foreign(foreign));
        }
        let found = Self::own()?.or_else(|| Sandbox::find().map(Self::Sandboxed));
        found.context("there is no Godot; `cargo xtask test` installs one")
    }

    /// The user's own Godot, or else the sandbox's.
    pub fn install() -> Result<Self> {
        match Self::own()? {
            Some(own) => Ok(own),
            None if cfg!(target_os = "linux") => {
                Sandbox::install().map(Self::Sandboxed).context(GET_GODOT)
            }
            None => bail!(GET_GODOT),
        }
    }

    /// Runs the `project`, with access to the checkout and to the `shared` folders.
    pub fn command(&self, project: &Path, shared: &[&Path], isolated: bool) -> Command {
        let shared = [&[crate::workspace(), project], shared].concat();
        let mut command = match self {
            Self::Own(program) => Command::new(program),
            Self::Sandboxed(sandbox) => sandbox.command("godot", &shared, isolated),
            Self::Foreign(foreign) => foreign.godot(&shared, isolated),
        };
        command.arg("--path").arg(project);
        command
    }
}

/// Copies the built addon into `project`, and tells Godot of it. Godot would otherwise find it only
/// in the editor, and a first import that finds an extension aborts as it exits.
pub fn add_addon(project: &Path) -> Result<()> {
    copy_folder(&crate::addon(), &project.join("addons/clangor"))?;
    register_addon(project)
}

/// As [`add_addon`], with the library of one `platform` alone, such as "linux-x86_64".
pub fn add_addon_for(project: &Path, platform: &str) -> Result<()> {
    let (addon, libraries) = (crate::addon(), crate::addon().join("bin"));
    for path in crate::files_under(&addon) {
        if !path.starts_with(&libraries) || path.starts_with(libraries.join(platform)) {
            let copy = project.join("addons/clangor").join(path.strip_prefix(&addon)?);
            std::fs::create_dir_all(copy.with_file_name(""))?;
            replace(&path, &copy)?;
        }
    }
    register_addon(project)
}

fn register_addon(project: &Path) -> Result<()> {
    // An export template has no editor to make this list, and reports an error without it.
    let classes = project.join(".godot/global_script_class_cache.cfg");
    std::fs::create_dir_all(project.join(".godot"))?;
    if !classes.exists() {
        std::fs::write(classes, "list=[]\n")?;
    }
    let (list, line) =
        (project.join(".godot/extension_list.cfg"), "res://addons/clangor/clangor.gdextension\n");
    let known = std::fs::read_to_string(&list).unwrap_or_default();
    if !known.contains(line) {
        std::fs::write(list, known + line)?;
    }
    Ok(())
}
