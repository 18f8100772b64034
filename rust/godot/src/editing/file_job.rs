//! Saves or loads a level in the middle of a game, with the slow part on the worker.

use clangor_engine::{Error, Job};
use godot::prelude::*;

use super::history::{Edit, History};
use super::level;
use crate::scenes::{self, SceneFiles};
use crate::{services, streams};

pub enum FileJob {
    Saving(Job<Result<(), Error>>),
    Loading(Job<Result<SceneFiles, Error>>),
}

/// The edits that put a loaded file into a level.
pub struct Restoration {
    pub edits: Vec<Edit>,
    /// Whether they make the level as the file has it. Otherwise they add the file to it.
    pub is_anchored: bool,
}

pub enum Finished {
    Saving(Result<(), Error>),
    Loading(Result<Restoration, Error>),
}

impl FileJob {
    /// Saves `stage` as it is now.
    pub fn save(stage: &Gd<Node>, path: &GString) -> Self {
        let snapshot = level::snapshot(stage, path);
        Self::Saving(services::worker().spawn(move || snapshot?.write()))
    }

    pub fn load(path: &GString) -> Self {
        let (path, rate) = (path.to_string(), streams::rate());
        Self::Loading(
            services::worker().spawn(move || scenes::read(&GString::from(&path), &[], rate)),
        )
    }

    /// Never waits. A node that `history` holds as deleted is brought back whole.
    pub fn try_finish(&mut self, stage: &Gd<Node>, history: &History) -> Option<Finished> {
        Some(match self {
            Self::Saving(job) => Finished::Saving(job.try_take()?.flatten()),
            Self::Loading(job) => Finished::Loading(job.try_take()?.flatten().map(|files| {
                let (edits, is_anchored) = level::restore(stage, scenes::build(files), history);
                Restoration { edits, is_anchored }
            })),
        })
    }
}
