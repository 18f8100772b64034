//! What a user sends when something is wrong on a machine that we cannot try.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Mutex;
use std::time::Instant;

use crate::device::Description;
use crate::sync::lock;
use crate::{Engine, Stats};

const MOST_FAULTS: usize = 20;

struct Fault {
    text: String,
    count: u32,
    latest: Instant,
}

static FAULTS: Mutex<VecDeque<Fault>> = Mutex::new(VecDeque::new());

/// Keeps a warning or an error for the next [`Report`]. Any thread but the audio thread may call this.
pub fn note_fault(text: &str) {
    let mut faults = lock(&FAULTS);
    let earlier = faults.iter().position(|fault| fault.text == text);
    let count = earlier.and_then(|index| faults.remove(index)).map_or(0, |fault| fault.count);
    if faults.len() == MOST_FAULTS {
        faults.pop_front();
    }
    faults.push_back(Fault {
        text: text.into(),
        count: count.saturating_add(1),
        latest: Instant::now(),
    });
}

/// Lines of a name and a value. As text, it ends with the recent faults.
pub struct Report(Vec<(&'static str, String)>);

impl Default for Report {
    /// Starts with the version, the platform and the instruction set.
    fn default() -> Self {
        use std::env::consts::{ARCH, OS};
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Self(vec![
            ("Clangor", env!("CARGO_PKG_VERSION").into()),
            ("Platform", format!("{OS} on {ARCH}, {threads} threads")),
            ("Instruction set", clangor_dsp::instruction_set().into()),
        ])
    }
}

impl Report {
    pub fn add(&mut self, name: &'static str, value: impl ToString) {
        self.0.push((name, value.to_string()));
    }

    /// Adds each of `values` on a line of its own.
    pub fn add_list(&mut self, name: &'static str, values: &[String]) {
        self.add(name, if values.is_empty() { "none".into() } else { values.join("\n  ") });
    }

    /// Adds the `device` on which an engine at `engine_rate` plays.
    pub fn add_device(&mut self, device: &Description, engine_rate: u32) {
        let Description { name, interface, rate, channels, buffer, call, priority } = device;
        self.add("Device", format!("{name} ({interface}), {channels} channels at {rate} Hz"));
        let (frames, rate) = if *buffer > 0 { (*buffer, engine_rate) } else { (*call, *rate) };
        let length = 1e3 * frames as f32 / rate as f32;
        self.add("Buffer", format!("{frames} frames ({length:.1} ms), last called for {call}"));
        self.add("Audio thread", format!("{priority} priority"));
    }

    pub fn add_engine(&mut self, engine: &Engine) {
        let Stats { voices, load, underruns, dropped, .. } = engine.stats();
        let (rate, delay, load) = (engine.rate(), 1e3 * engine.delay(), 100.0 * load);
        self.add("Engine", format!("{rate} Hz, events delayed by {delay:.0} ms"));
        self.add("Load", format!("{load:.1}% of a core, for {voices} voices"));
        self.add("Dropouts", format!("{underruns} underruns, {dropped} sounds dropped"));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (name, value) in &self.0 {
            writeln!(formatter, "{name}: {value}")?;
        }
        let faults = lock(&FAULTS);
        write!(formatter, "Recent faults:{}", if faults.is_empty() { " none" } else { "" })?;
        for Fault { text, count, latest } in faults.iter() {
            let times = if *count > 1 { format!(", {count} times") } else { String::new() };
            write!(formatter, "\n  {} s ago{times}: {text}", latest.elapsed().as_secs())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_that_repeats_is_counted_and_only_the_latest_are_kept() {
        (0..30).for_each(|number| note_fault(&format!("fault {number}.")));
        (0..1000).for_each(|_| note_fault("fault 10."));
        let text = Report::default().to_string();
        assert!(text.ends_with("1001 times: fault 10.") && text.contains("fault 11."), "{text}");
        assert_eq!(text.matches(" s ago").count(), 20);
    }
}
