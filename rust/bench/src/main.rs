//! `cargo xtask bench`

mod acoustics;
mod footprint;
mod game;
mod models;
mod peers;
mod rules;
mod scenes;
mod telepresence;
mod timing;

use std::process::ExitCode;

type Part = (&'static str, fn(&mut Report));

const PARTS: [Part; 13] = [
    ("binaural", models::binaural),
    ("modal", models::modal),
    ("phism", models::phism),
    ("scenes", models::scenes),
    ("avalanche", models::avalanche),
    ("tails", models::tails),
    ("footprint", footprint::run),
    ("thread", game::thread),
    ("terrain", game::terrain),
    ("rules", rules::run),
    ("acoustics", acoustics::run),
    ("latency", game::latency),
    ("telepresence", telepresence::run),
];

#[derive(Default)]
pub struct Report(serde_json::Map<String, serde_json::Value>);

impl Report {
    pub fn note(&mut self, key: &str, value: f64, unit: &str) {
        println!("{key:34}{value:10.3} {unit}");
        self.0.insert(key.into(), value.into());
    }
}

#[derive(Debug, thiserror::Error)]
enum UsageError {
    #[error("give a number")]
    BodyCount(#[from] std::num::ParseIntError),
    #[error("the parts are {}", PARTS.map(|(name, _)| name).join(", "))]
    UnknownPart,
}

fn main() -> ExitCode {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run() -> Result<(), UsageError> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let (flags, names): (Vec<_>, Vec<_>) =
        arguments.iter().map(String::as_str).partition(|argument| argument.starts_with("--"));
    match (&flags[..], &names[..]) {
        (["--bodies"], [count]) => footprint::child(count.parse()?),
        (["--probe"], []) => game::probe(),
        _ if names.iter().any(|name| PARTS.iter().all(|(part, _)| part != name)) => {
            return Err(UsageError::UnknownPart);
        }
        _ => {
            let mut report = Report::default();
            PARTS
                .iter()
                .filter(|(name, _)| names.is_empty() || names.contains(name))
                .for_each(|(_, measure)| measure(&mut report));
            if flags.contains(&"--json") {
                println!("{}", serde_json::Value::Object(report.0));
            }
        }
    }
    Ok(())
}
