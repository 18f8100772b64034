//! Sounds steps as they come, and writes them down.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result};
use clangor_dsp::random::Random;
use clangor_engine::files::Staged;
use clangor_engine::{Footfall, Surface, Take, Wearer};
use clangor_interaction::{Foot, Step};

use super::Arguments;
use crate::takes::Takes;

/// What follows a step within this long, in s, goes in that step's file.
const STEP_FILE_SPAN: f64 = 2.0;

pub struct Walk {
    surface: Surface,
    wearer: Wearer,
    rate: u32,
    random: Random,
    takes: Takes,
    /// The step that is being put together, and when it began.
    current: Option<(f64, Take)>,
    events: Option<(Staged, BufWriter<File>)>,
    count: u64,
    first_step: u64,
}

impl Walk {
    pub fn create(
        arguments: &Arguments,
        name: &str,
        protected: &[&std::path::Path],
        surface: Surface,
        wearer: Wearer,
    ) -> Result<Self> {
        let (rate, mut random) = (arguments.rendering.rate, Random::new(arguments.rendering.seed));
        let events = arguments.events.as_deref().map(Staged::create).transpose()?;
        let events = events.map(|(staged, file)| (staged, BufWriter::new(file)));
        let takes = Takes::create(&arguments.destination, name, protected, rate)?;
        let first_step = Footfall::first_step(&mut random);
        let mut walk = Self {
            first_step,
            surface,
            wearer,
            rate,
            random,
            takes,
            current: None,
            events,
            count: 0,
        };
        walk.write_event_row(format_args!("time,foot,strength"))?;
        Ok(walk)
    }

    fn write_event_row(&mut self, row: std::fmt::Arguments) -> Result<()> {
        let Some((staged, file)) = &mut self.events else { return Ok(()) };
        writeln!(file, "{row}").with_context(|| staged.path().display().to_string())
    }

    /// Starts the file of a new step, and gives that its row.
    pub fn begin(&mut self, time: f64, foot: Foot, strength: f32) -> Result<()> {
        self.count += 1;
        self.write_event_row(format_args!("{time:.4},{},{strength:.3}", foot.name()))?;
        self.end_take(Some(time))
    }

    fn end_take(&mut self, next: Option<f64>) -> Result<()> {
        let done = std::mem::replace(&mut self.current, next.map(|time| (time, Take::default())));
        done.map_or(Ok(()), |(time, take)| self.takes.add(time, take))
    }

    pub fn step(&mut self, step: Step) -> Result<()> {
        // Two feet can be dated a little out of order, and none before the start.
        let step = Step {
            time: step.time.max(self.current.as_ref().map_or(0.0, |(start, _)| *start)),
            ..step
        };
        if step.is_new() {
            self.begin(step.time, step.foot, step.strength)?;
        }
        self.sound(step)
    }

    /// Adds the sound of `step` to the step that was begun last.
    pub fn sound(&mut self, step: Step) -> Result<()> {
        if self.current.as_ref().is_none_or(|(start, _)| step.time > start + STEP_FILE_SPAN) {
            self.end_take(Some(step.time))?;
        }
        for (time, footfall) in step.footfalls(
            self.wearer.roll(&self.surface),
            self.first_step + self.count.saturating_sub(1),
        ) {
            let voice = self.wearer.voice(
                &self.surface,
                footfall,
                1.0,
                self.rate as f32,
                self.random.fork(),
            );
            if let Some((start, take)) = &mut self.current {
                take.add(time - *start, voice, self.rate);
            }
        }
        Ok(())
    }

    /// Adds the sound of the measured `forces` to the step that was begun last.
    pub fn sound_forces(&mut self, forces: &[f32]) {
        let (mut writer, voice) =
            self.wearer.live_voice(&self.surface, 1.0, self.rate as f32, self.random.fork());
        forces.iter().all(|&force| writer.write(force));
        drop(writer);
        if let Some((_, take)) = &mut self.current {
            take.add(0.0, voice, self.rate);
        }
    }

    /// Ends the sound no sooner than `time`, and puts every file in place.
    pub fn finish(mut self, time: f64) -> Result<()> {
        self.end_take(None)?;
        if self.count == 0 {
            eprintln!("note: no step was found.");
        }
        let events = self.events.map(|(staged, mut file)| {
            file.flush().with_context(|| staged.path().display().to_string()).map(|()| staged)
        });
        self.takes.finish(time, events.transpose()?)
    }
}
