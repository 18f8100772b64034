//! Level meters in the terminal. Anywhere else they draw nothing.

use clangor_engine::Stats;
use clangor_interaction::display::{Lamp, activity};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// With more nodes than this, only the loudest are shown.
const MAX_METERS: usize = 16;

#[derive(Default)]
pub struct Meters {
    all: MultiProgress,
    bars: Vec<ProgressBar>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid").progress_chars("█▌·")
}

impl Meters {
    pub fn print(&self, line: &str) {
        self.all.suspend(|| eprintln!("{line}"));
    }

    pub fn show(&mut self, levels: &[(&str, f32)], stats: Stats) {
        let mut levels = levels.to_vec();
        if levels.len() > MAX_METERS {
            levels.sort_by(|a, b| b.1.total_cmp(&a.1));
            levels.truncate(MAX_METERS);
        }
        self.bars
            .drain(self.bars.len().min(levels.len() + 1)..)
            .for_each(|bar| bar.finish_and_clear());
        self.bars.resize_with(levels.len() + 1, || self.all.add(ProgressBar::new(1000)));
        self.bars[0].set_style(style("{msg}"));
        self.bars[0].set_message(format!(
            "{} voices, load {:.0}%, buffer {}, {} underruns",
            stats.voices,
            100.0 * stats.load,
            stats.buffer,
            stats.underruns
        ));
        for (bar, (name, level)) in self.bars[1..].iter().zip(levels) {
            let colour = format!("{:?}", Lamp::at(level)).to_lowercase();
            bar.set_style(style(&format!("{{prefix:20!}} {{bar:40.{colour}}} {{msg}}")));
            bar.set_prefix(name.replace(char::is_control, " "));
            bar.set_position((1000.0 * activity(level)) as u64);
            bar.set_message(format!("{level:4.0} dB"));
        }
    }
}

impl Drop for Meters {
    fn drop(&mut self) {
        self.bars.iter().for_each(ProgressBar::finish_and_clear);
    }
}
