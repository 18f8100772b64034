//! `clangor`: Clangor's sounds without Godot.

mod crush;
mod doctor;
mod fit;
mod footsteps;
mod headset;
mod impact;
mod limited_wav;
mod material_file;
mod modes;
mod options;
mod play;
mod render;
mod spatialize;
mod takes;

use std::process::ExitCode;

use clap::Parser;

/// Physics-driven sound: knocks, footsteps and binaural rendering, as 32-bit float WAV files.
#[derive(Parser)]
#[command(name = "clangor", version)]
enum Command {
    /// Knock on an object. The sound is dry and mono.
    #[command(allow_negative_numbers = true)]
    Impact(impact::Arguments),
    /// Make a material from a recording of a knock, or a surface from recorded steps.
    Fit(fit::Arguments),
    /// Find the modes of a mesh, as a game does.
    #[command(allow_negative_numbers = true)]
    Modes(modes::Arguments),
    /// Crush a can, a sheet of paper or a bottle. The sound is dry and mono.
    #[command(allow_negative_numbers = true)]
    Crush(crush::Arguments),
    /// Walk on a surface. The sound is dry and mono.
    #[command(allow_negative_numbers = true)]
    Footsteps(footsteps::Arguments),
    /// Place a recording in a direction, for headphones.
    #[command(allow_negative_numbers = true)]
    Spatialize(spatialize::Arguments),
    /// Play a scene file into a WAV file.
    #[command(allow_negative_numbers = true)]
    Render(render::Arguments),
    /// Play a scene file on the sound device, until Ctrl-C.
    Play(play::Arguments),
    /// Try this machine's sound device and headset, and print a report to send with a question.
    Doctor(doctor::Arguments),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Impact(arguments) => impact::run(&arguments),
        Command::Doctor(arguments) => doctor::run(&arguments),
        Command::Fit(arguments) => fit::run(&arguments),
        Command::Modes(arguments) => modes::run(&arguments),
        Command::Crush(arguments) => crush::run(&arguments),
        Command::Footsteps(arguments) => footsteps::run(&arguments),
        Command::Play(arguments) => play::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Spatialize(arguments) => spatialize::run(&arguments),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
