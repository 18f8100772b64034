//! `clangor fit`

mod knock;
mod surface;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clangor_dsp::modal::MAX_MODES;
use clangor_engine::Shoe;
use clangor_fit::recordings;

use crate::material_file::MaterialFile;
use crate::options::{material, refuse_overwrite};

#[derive(clap::Args)]
pub struct Arguments {
    /// A recording of a knock. Of several knocks in it, the loudest is used. With --steps: recordings
    /// of a walk or of single steps, or folders of them.
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The most modes to keep.
    #[arg(long, default_value_t = 32, value_parser = clap::value_parser!(u32).range(1..=MAX_MODES as i64))]
    modes: u32,
    /// The material whose hardness, roughness and bounce go with the modes.
    #[arg(long, default_value = "wood")]
    material: String,
    /// Make a surface from footsteps, and not a material from a knock.
    #[arg(long, conflicts_with_all = ["modes", "material"])]
    steps: bool,
    /// The preset or .toml file to start from. By default, the preset that is nearest.
    #[arg(long, requires = "steps")]
    surface: Option<String>,
    /// The shoe that was worn in the recordings.
    #[arg(long, default_value = "boot", requires = "steps")]
    shoe: String,
    /// How many surfaces to try.
    #[arg(long, default_value_t = 900, requires = "steps", value_parser = clap::value_parser!(u32).range(20..=100_000))]
    trials: u32,
    /// A .tres file for Godot, or a .toml file for `clangor impact --material`. A surface is always a .toml file.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { inputs, output, .. } = arguments;
    refuse_overwrite(inputs, output)?;
    if arguments.steps {
        let files =
            inputs.iter().map(|input| recordings::files(input)).collect::<Result<Vec<_>, _>>()?;
        let (shoe, trials) = (Shoe::preset(&arguments.shoe)?, arguments.trials as usize);
        return surface::run(&files.concat(), arguments.surface.as_deref(), shoe, trials, output);
    }
    let [input] = &inputs[..] else {
        bail!("give one recording of a knock, or add --steps to make a surface")
    };
    let output = MaterialFile::new(output)?;
    knock::run(input, material(&arguments.material)?.1, arguments.modes as usize, &output)
}
