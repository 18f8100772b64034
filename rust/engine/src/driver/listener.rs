//! Keeps an engine listener in step with a [`ListenerSpec`].

use std::sync::Arc;

use clangor_dsp::hrtf::Hrtf;
use clangor_properties::Description;
use glam::{Quat, Vec3};

use super::files::Files;
use super::problem::Problem;
use crate::spec::ListenerSpec;
use crate::{Engine, Error, Format, Job, Layout, ListenerId};

/// What decides a listener's layout, and which of the output's channels it plays on.
#[derive(PartialEq)]
struct Channels {
    format: Format,
    directions: Vec<[f32; 2]>,
    microphone_factor: f32,
    ambisonic_order: usize,
    first_channel: usize,
}

impl Channels {
    fn of(spec: &ListenerSpec) -> Self {
        let &ListenerSpec { format, microphone_factor, ambisonic_order, first_channel, .. } = spec;
        let directions = spec.directions.clone();
        Self { format, directions, microphone_factor, ambisonic_order, first_channel }
    }
}

pub struct ListenerDriver {
    id: ListenerId,
    /// What the engine has.
    channels: Option<Channels>,
    /// The last of the output's channels that it plays on, until that has been asked for.
    last_channel: Option<usize>,
    /// The SOFA file that was last asked for, the job that reads it, and what is wrong with it.
    file: String,
    reading: Option<Job<Result<Option<Arc<Hrtf>>, Error>>>,
    error: Option<Error>,
    /// The last responses that could be read.
    hrtf: Option<Arc<Hrtf>>,
}

impl ListenerDriver {
    /// Adds a binaural listener to `engine`.
    pub fn new(engine: &mut Engine, position: Vec3) -> Result<Self, Error> {
        let (channels, last_channel, file, reading, error, hrtf) = Default::default();
        let id = engine.add_listener(position)?;
        Ok(Self { id, channels, last_channel, file, reading, error, hrtf })
    }

    pub fn id(&self) -> ListenerId {
        self.id
    }

    /// Whether it plays on the output, and not only into its own recording.
    pub fn is_on_output(&self) -> bool {
        self.channels.as_ref().is_none_or(|channels| channels.first_channel > 0)
    }

    /// How many channels the output would need, if it has too few. This is given once for each layout.
    pub fn take_shortage(&mut self, engine: &Engine) -> Option<usize> {
        self.last_channel.take().filter(|&last| last > engine.channels())
    }

    pub fn place(&self, engine: &mut Engine, position: Vec3, rotation: Quat) {
        engine.move_listener(self.id, position);
        self.turn(engine, rotation);
    }

    /// This takes effect at once, so call it for every frame that is drawn.
    pub fn turn(&self, engine: &mut Engine, rotation: Quat) {
        engine.turn_listener(self.id, rotation);
    }

    /// Tells the engine what has changed.
    ///
    /// # Errors
    /// Gives the first thing that is wrong, for as long as it is.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        spec: &ListenerSpec,
        files: &dyn Files,
    ) -> Result<(), Problem> {
        self.read_hrtf(engine, &spec.hrtf_file, files);
        let channels = Some(Channels::of(spec));
        if channels != self.channels {
            let layout = match spec.layout()? {
                Layout::Binaural(_) => Layout::Binaural(self.hrtf.clone()),
                other => other,
            };
            let first = spec.first_channel.checked_sub(1);
            (self.channels, self.last_channel) =
                (channels, first.map(|first| first + layout.channels()));
            engine.set_layout(self.id, layout, first)?;
        }
        let sensitivity = spec.sensitivity();
        engine.set_listener_sensitivity(self.id, &sensitivity);
        spec.check_ranges().map_err(Error::from).and(sensitivity.check())?;
        self.error.clone().map_or(Ok(()), |error| Err(Problem::Hrtf(error)))
    }

    fn read_hrtf(&mut self, engine: &Engine, file: &str, files: &dyn Files) {
        if file != self.file {
            (self.file, self.error) = (file.into(), None);
            self.reading = Some(match file {
                "" => Job::ready(Ok(None)),
                _ => files.open_hrtf(file, engine.rate(), engine.worker()),
            });
        }
        match Job::take_from(&mut self.reading).map(Result::flatten) {
            Some(Ok(hrtf)) => (self.hrtf, self.channels) = (hrtf, None),
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
    }

    /// Fades it out, and completes its recording.
    pub fn remove(&mut self, engine: &mut Engine) {
        engine.remove_listener(self.id);
    }
}
