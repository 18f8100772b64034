//! `clangor modes`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clangor_dsp::modal::Mode;
use clangor_engine::{Body, Material, VisibleForm, VisibleShape};
use glam::Affine3A;

use crate::material_file::MaterialFile;
use crate::options::{between, material, refuse_overwrite};

/// A mesh that is longer than this, in m, is more likely to be in millimetres or centimetres.
const SUSPECT_LENGTH: f32 = 8.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// An .obj, .gltf, .glb or .stl file, in metres. All of it is taken as one body.
    #[arg(value_name = "MESH")]
    mesh: PathBuf,
    /// A preset, such as glass, or a .toml file.
    #[arg(long)]
    material: String,
    /// The thickness of its walls in metres, if the mesh is a single skin or a closed lump.
    #[arg(long, visible_alias = "wall-thickness", value_parser = between(0.0, 1.0))]
    wall: Option<f32>,
    /// Scale it to this length, in metres.
    #[arg(long, value_parser = between(0.001, 100.0))]
    size: Option<f32>,
    /// Scale it by this factor: 0.001 for a file in millimetres.
    #[arg(long, conflicts_with = "size", value_parser = between(1e-6, 1e6))]
    scale: Option<f32>,
    /// Write the modes as a material: a .tres file for Godot, or a .toml file for this program.
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { mesh: path, output, .. } = arguments;
    output.iter().try_for_each(|output| refuse_overwrite(&[path], output))?;
    let (output, (name, base)) =
        (output.as_deref().map(MaterialFile::new).transpose()?, material(&arguments.material)?);
    let material = Material {
        wall_thickness: arguments.wall.unwrap_or(base.wall_thickness),
        modes: Vec::new(),
        ..base
    };
    let mut mesh = clangor_engine::files::mesh::open(path)?;
    let [least, most] = mesh.bounds();
    let length = (most - least).max_element();
    let scale = arguments
        .scale
        .or(arguments.size.map(|size| size / length))
        .filter(|scale| scale.is_normal());
    mesh.triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner *= scale.unwrap_or(1.0));
    if scale.is_none() && length > SUSPECT_LENGTH && length.is_finite() {
        eprintln!(
            "note: it is {length:.0} units long. If those are millimetres, add --scale 0.001."
        );
    }
    let solved = mesh
        .solve(material.walls())
        .with_context(|| format!("{}: cannot be solved", path.display()))?;
    let form = VisibleForm::Mesh(Arc::new(solved));
    let shape = form.outline();
    let body = Body::with_visible(
        material.clone(),
        shape,
        Some(VisibleShape { form, from_collider: Affine3A::IDENTITY }),
    )?;
    let (modes, [x, y, z]) = (body.typical_modes(), shape.size().to_array());
    ensure!(
        body.solved_modes() > 0,
        "{}: at {x:.3} × {y:.3} × {z:.3} m, none of its lowest modes is between 35 Hz and 18 kHz",
        path.display()
    );
    output
        .iter()
        .try_for_each(|file| file.write(&Material { modes: scaled(&modes), ..material.clone() }))?;

    let mut table = format!("{x:.3} × {y:.3} × {z:.3} m, and {:.3} kg of {name}.\n\n", body.mass());
    table += "mode   frequency   rings for   level\n";
    for (number, mode) in (1..).zip(scaled(&modes[..body.solved_modes()])) {
        let (seconds, level) = (1000f32.ln() / mode.decay, 20.0 * mode.gain.log10());
        table += &format!("{number:4} {:8.0} Hz {seconds:9.2} s {level:4.0} dB\n", mode.frequency);
    }
    // A reader such as `head` may have gone.
    let _ = std::io::stdout().write_all(table.as_bytes());
    Ok(())
}

/// With a gain of 1 for the loudest.
fn scaled(modes: &[Mode]) -> Vec<Mode> {
    let loudest = modes.iter().fold(f32::MIN_POSITIVE, |most, mode| mode.gain.max(most));
    modes.iter().map(|mode| Mode { gain: mode.gain / loudest, ..*mode }).collect()
}
