//! Decides which output plays, from those that were asked for and those that there are.

use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use cpal::traits::DeviceTrait;

use super::lookup::{default_output, named_output};
use super::relay::Relay;
use crate::Error;

/// An output that is missing is looked for this often.
const SEARCH_INTERVAL: Duration = Duration::from_secs(2);

/// Where sound is to go. The default is the system's default output.
#[derive(Clone, Default)]
pub struct Choice {
    /// The names of outputs, in order of preference. The system's default comes after them.
    pub names: Vec<String>,
    /// A mixer that is on the last of `names`, and plays in its place if that cannot be found.
    pub relay: Option<Relay>,
    /// A mixer that plays while the device fails. Without one, nothing is heard until it is back.
    pub fallback: Option<Relay>,
}

pub(super) enum Destination {
    Device(Result<Box<cpal::Device>, Error>),
    Relay(Relay),
}

/// The supervising thread's view of the choice.
pub(super) struct Chooser {
    choice: Choice,
    changes: Receiver<Choice>,
    reports: Sender<Error>,
    /// How many of the names were missing at the last search, and when that was.
    missing: usize,
    searched: Instant,
    /// The missing names that the user has been told of.
    reported: Vec<String>,
    /// The default output, while that is the one that plays.
    default: Option<cpal::DeviceId>,
}

impl Chooser {
    pub fn new(choice: Choice, changes: Receiver<Choice>, reports: Sender<Error>) -> Self {
        Self {
            choice,
            changes,
            reports,
            missing: 0,
            searched: Instant::now(),
            reported: Vec::new(),
            default: None,
        }
    }

    /// The best place that there is now. Each output that is missing is told once.
    pub fn destination(&mut self) -> Destination {
        self.take_change();
        let (Choice { names, relay, .. }, reported) =
            (&self.choice, std::mem::take(&mut self.reported));
        (self.missing, self.searched, self.default) = (0, Instant::now(), None);
        for (index, name) in names.iter().enumerate() {
            match (named_output(name), relay) {
                (Ok(device), _) => return Destination::Device(Ok(Box::new(device))),
                (Err(_), Some(relay)) if index + 1 == names.len() => {
                    return Destination::Relay(relay.clone());
                }
                (Err(error), _) => {
                    if !reported.contains(name) {
                        let _ = self.reports.send(error);
                    }
                    self.reported.push(name.clone());
                    self.missing += 1;
                }
            }
        }
        let device = default_output();
        self.default = device.as_ref().ok().and_then(|device| device.id().ok());
        Destination::Device(device.map(Box::new))
    }

    pub fn fallback(&self) -> Option<Relay> {
        self.choice.fallback.clone()
    }

    /// Whether the choice or the default output has changed, or an output that was missing has come.
    pub fn is_outdated(&mut self) -> bool {
        if self.take_change() {
            return true;
        }
        if self.searched.elapsed() < SEARCH_INTERVAL {
            return false;
        }
        self.searched = Instant::now();
        // Other systems move a stream to a new default by themselves.
        let has_moved = |id: &cpal::DeviceId| {
            default_output().is_ok_and(|now| now.id().is_ok_and(|now| now != *id))
        };
        cfg!(windows) && self.default.as_ref().is_some_and(has_moved)
            || self.choice.names.iter().take(self.missing).any(|name| named_output(name).is_ok())
    }

    fn take_change(&mut self) -> bool {
        self.changes.try_iter().last().map(|choice| self.choice = choice).is_some()
    }
}
