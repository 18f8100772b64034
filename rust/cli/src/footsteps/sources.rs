//! Where the steps come from. Each source returns how long it lasted, in s.

use std::path::Path;

use anyhow::{Result, bail};
use clangor::table::{Row, Table};
use clangor_engine::FORCE_RATE;
use clangor_engine::files::audio::AudioFile;
use clangor_interaction::{
    Foot, HeadBob, Insoles, Landing, Microphones, Shoes, Step, Tracked, final_retard,
};
use glam::{Quat, Vec3};

use super::walk::Walk;
use super::{Arguments, Move};

/// How many steps a stop takes.
const STOPPING_STEPS: u32 = 4;
/// A recording is listened to at this rate, in Hz.
const LISTENING_RATE: u32 = 16_000;
/// No point of a walker is further than this from the floor, in m, or keeps up this speed, in m/s.
const HIGHEST: f32 = 100.0;
const FASTEST: f32 = 45.0;

pub fn generate(arguments: &Arguments, walk: &mut Walk) -> Result<f64> {
    let (mut time, mut foot) = (0.0, Foot::Left);
    let stopping = if arguments.stop { STOPPING_STEPS.min(arguments.steps) } else { 0 };
    for left in (0..arguments.steps).rev() {
        let slowed = stopping.saturating_sub(left) as f32 / stopping.max(1) as f32;
        let tempo = arguments.tempo * final_retard(slowed);
        let (step, interval) = (Step::at_tempo(time, foot, tempo), 60.0 / f64::from(tempo));
        let scuff =
            |wait: f64, stance| Step { time: time + wait, landing: Landing::Scuff, stance, ..step };
        let steps = match arguments.gait {
            Move::Step => vec![step],
            Move::Jump => Step::landing(time, foot, 3.0).into(),
            Move::Scuff => vec![scuff(0.0, 0.16)],
            Move::Slide => (0..(interval / 0.07).ceil() as u32)
                .map(|index| scuff(0.07 * f64::from(index), 0.14))
                .collect(),
        };
        walk.begin(time, foot, steps[0].strength)?;
        steps.into_iter().try_for_each(|step| walk.sound(step))?;
        (time, foot) = (time + interval, foot.other());
    }
    Ok(time)
}

/// The columns of one tracked point, and what is remembered to check its units.
struct Point {
    name: &'static str,
    position: [usize; 3],
    rotation: Option<[usize; 4]>,
    last: Option<(f64, Vec3)>,
    too_fast: u32,
}

impl Point {
    fn find(table: &Table, name: &'static str) -> Result<Option<Self>> {
        let Some(position) = table.columns(["x", "y", "z"].map(|axis| format!("{name}_{axis}")))?
        else {
            return Ok(None);
        };
        let rotation =
            table.columns(["qx", "qy", "qz", "qw"].map(|axis| format!("{name}_{axis}")))?;
        Ok(Some(Self { name, position, rotation, last: None, too_fast: 0 }))
    }

    fn read(&mut self, row: &Row) -> Result<Option<Tracked>> {
        let Some(position) = row.numbers(self.position)?.map(Vec3::from) else { return Ok(None) };
        let rotation = self.rotation.map(|columns| row.numbers(columns)).transpose()?.flatten();
        let speed = self
            .last
            .replace((row.time, position))
            .map(|(then, at)| at.distance(position) / (row.time - then) as f32);
        self.too_fast =
            if speed.is_some_and(|speed| speed > FASTEST) { self.too_fast + 1 } else { 0 };
        if position.y.abs() > HIGHEST || self.too_fast > 3 {
            return Err(row.refuse(format!(
                "{} is at {position}, which looks like millimetres or centimetres; give metres, or name the unit, as in \"{}_x (mm)\"",
                self.name, self.name
            )));
        }
        Ok(Some(Tracked { position, rotation: rotation.map(Quat::from_array) }))
    }
}

/// The shoes if the file has any, and else the head.
pub fn motion(path: &Path, walk: &mut Walk) -> Result<f64> {
    let mut table = Table::open(path)?;
    let (mut feet, mut head) = (
        [Point::find(&table, "left")?, Point::find(&table, "right")?],
        Point::find(&table, "head")?,
    );
    let has_feet = feet.iter().any(Option::is_some);
    if !has_feet && head.is_none() {
        bail!(
            table.refuse_header(
                "it needs the columns left_x … right_z, or head_x, head_y and head_z"
            )
        );
    }
    let (mut shoes, mut bob) = (Shoes::default(), HeadBob::default());
    while let Some(row) = table.next_row()? {
        let read =
            |point: &mut Option<Point>| point.as_mut().map_or(Ok(None), |point| point.read(&row));
        let steps = if has_feet {
            shoes.advance(row.time, [read(&mut feet[0])?, read(&mut feet[1])?])
        } else {
            Vec::from_iter(bob.advance(row.time, read(&mut head)?.map(|head| head.position)))
        };
        steps.into_iter().try_for_each(|step| walk.step(step))?;
    }
    table.duration()
}

pub fn force(path: &Path, walk: &mut Walk) -> Result<f64> {
    let mut table = Table::open(path)?;
    let columns = |side: &str| table.columns(["heel", "toe"].map(|end| format!("{side}_{end}")));
    let (Some(left), Some(right)) = (columns("left")?, columns("right")?) else {
        bail!(
            table.refuse_header(
                "it needs the columns left_heel, left_toe, right_heel and right_toe"
            )
        );
    };
    let (mut insoles, mut seen) = (Insoles::default(), [false; 2]);
    while let Some(row) = table.next_row()? {
        let forces = [row.numbers(left)?, row.numbers(right)?];
        seen = [0, 1].map(|foot| seen[foot] || forces[foot].is_some());
        let forces = forces.map(|foot| foot.unwrap_or([f32::NAN; 2]));
        insoles.advance(row.time, forces).into_iter().try_for_each(|step| walk.step(step))?;
    }
    let duration = table.duration()?;
    if let Some(foot) = Foot::BOTH.into_iter().find(|&foot| !seen[foot as usize]) {
        let side = foot.name();
        let cause = format!("no row has both {side}_heel and {side}_toe; write 0 for no force");
        bail!(table.refuse_header(&cause));
    }
    Ok(duration)
}

pub fn audio(path: &Path, walk: &mut Walk) -> Result<f64> {
    let (mut file, mut microphones) =
        (AudioFile::open(path, LISTENING_RATE)?, Microphones::new(1, LISTENING_RATE as f32));
    // The force of the step that is being heard. A microphone cannot tell the feet apart.
    let (mut forces, mut foot) = (Vec::new(), Foot::Right);
    let (mut samples, mut frames, mut more) = (Vec::new(), 0, true);
    while more {
        samples.clear();
        more = file.read(&mut samples)?;
        frames += samples.len();
        for heard in microphones.listen(&samples) {
            if !forces.is_empty()
                && (heard.step.is_some()
                    || forces.len() as f32 > Microphones::LONGEST_STEP * FORCE_RATE)
            {
                walk.sound_forces(&std::mem::take(&mut forces));
            }
            if let Some(strength) = heard.step {
                foot = foot.other();
                walk.begin(heard.time, foot, strength)?;
            }
            if heard.step.is_some() || !forces.is_empty() {
                forces.push(heard.force);
            }
        }
    }
    walk.sound_forces(&forces);
    Ok(frames as f64 / f64::from(LISTENING_RATE))
}
