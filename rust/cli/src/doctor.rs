//! `clangor doctor`

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use anyhow::Result;
use clangor_engine::device::{self, Choice, Device, Direction, Notice};
use clangor_engine::report::{Report, note_fault};
use clangor_engine::{Body, Engine, Material, NodeId, Settings, Shape};
use glam::Vec3;

use crate::headset::Headset;
use crate::options::between;

const TICK: Duration = Duration::from_millis(10);
/// The test keeps this many struck bars circling the listener, as a busy scene would.
const BARS: usize = 32;

#[derive(clap::Args)]
pub struct Arguments {
    /// How long to test the device for. The test is silent.
    #[arg(long, default_value_t = 3.0, value_parser = between(0.5, 3600.0))]
    seconds: f32,
    /// The sound output to test. By default, the headset's or else the system's.
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Do not look for a headset, which can start its runtime.
    #[arg(long)]
    no_xr: bool,
}

/// What does not work is part of the report, and no reason to fail.
pub fn run(arguments: &Arguments) -> Result<()> {
    let mut report = Report::default();
    let mut headset = (!arguments.no_xr).then(Headset::open);
    let own = || headset.as_ref()?.as_ref().ok()?.sound_output();
    if let Err(error) =
        test_device(arguments.device.clone().or_else(own), arguments.seconds, &mut report)
    {
        report.add("Device", "none");
        note_fault(&error.to_string());
    }
    report.add_list("Outputs", &device::names(Direction::Output));
    report.add_list("Inputs", &device::names(Direction::Input));
    match &mut headset {
        None => report.add("Headset", "not looked for"),
        Some(Err(error)) => report.add("Headset", format!("none: {error:#}")),
        Some(Ok(headset)) => describe(headset, &mut report)
            .unwrap_or_else(|error| note_fault(&format!("OpenXR: {error:#}"))),
    }
    println!("{report}");
    Ok(())
}

fn describe(headset: &mut Headset, report: &mut Report) -> Result<()> {
    report.add("Headset", headset.name()?);
    // A session takes some calls to begin, and to get its controllers.
    let mut poses = [None; 3];
    for _ in 0..50 {
        poses = headset.locate()?;
        std::thread::sleep(TICK);
    }
    let states = ["head", "left_hand", "right_hand"].into_iter().zip(poses).map(|(name, pose)| {
        format!("{name} is {}", if pose.is_some() { "tracked" } else { "not tracked" })
    });
    report.add_list("Trackers", &Vec::from_iter(states));
    Ok(())
}

fn test_device(name: Option<String>, seconds: f32, report: &mut Report) -> Result<()> {
    let rate = name.as_deref().map_or_else(device::preferred_rate, device::preferred_rate_of)?;
    let (mut engine, renderer) = Engine::new(Settings::real_time(rate))?;
    engine.set_master_gain(0.0);
    engine.add_listener(Vec3::ZERO)?;
    let bars: Vec<_> = (0..BARS).map(|index| add_bar(&mut engine, index)).collect::<Result<_>>()?;
    let choice = Choice { names: Vec::from_iter(name), ..Choice::default() };
    let (device, started) = (Device::with_choice(renderer, None, choice)?, Instant::now());
    for (index, &struck) in bars.iter().enumerate().cycle() {
        let time = started.elapsed().as_secs_f64();
        if time > seconds.into() {
            break;
        }
        engine.begin_tick(time - engine.time());
        for (index, &bar) in bars.iter().enumerate() {
            engine.move_node(bar, place(index, time as f32));
        }
        // The first blows wait until the gain has faded.
        if time > 0.2 {
            engine.knock(struck, place(index, time as f32), Vec3::Y, 0.5);
        }
        engine.end_tick();
        std::thread::sleep(TICK);
    }
    for notice in device.notices() {
        if let Notice::Lost(error) = notice {
            note_fault(&error.to_string());
        }
    }
    match device.description() {
        Some(description) => report.add_device(&description, rate),
        None => report.add("Device", "none"),
    }
    report.add_engine(&engine);
    Ok(())
}

fn add_bar(engine: &mut Engine, index: usize) -> Result<NodeId> {
    let bar = engine.add_node(place(index, 0.0))?;
    let shape = Shape::Box { size: Vec3::new(0.2 + 0.01 * index as f32, 0.01, 0.04) };
    engine.set_body(bar, Some(Body::new(Material::preset("metal")?, shape)?));
    Ok(bar)
}

fn place(index: usize, time: f32) -> Vec3 {
    let (sine, cosine) = (TAU * index as f32 / BARS as f32 + 0.5 * time).sin_cos();
    3.0 * Vec3::new(sine, 0.0, cosine)
}
