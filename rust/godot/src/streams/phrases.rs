//! The synthesised phrases as streams. Each is rendered once.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use clangor_engine::sync::lock;
use clangor_engine::{Error, Phrase};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::{ORIGIN, from_samples, looped};
use crate::services;

type Samples = Arc<[f32]>;

/// By the address of each preset, since a name has several spellings, and by the rate.
static RENDERED: Mutex<BTreeMap<(usize, u32), Samples>> = Mutex::new(BTreeMap::new());

fn samples(name: &str, rate: u32) -> Result<Samples, Error> {
    let preset = Phrase::preset(name)?;
    let key = (std::ptr::from_ref(preset).addr(), rate);
    let known = lock(&RENDERED).get(&key).cloned();
    let samples = known.unwrap_or_else(|| preset.render(rate).into());
    lock(&RENDERED).insert(key, samples.clone());
    Ok(samples)
}

/// A phrase, as a loop at `rate`.
pub fn phrase(name: &str, rate: u32) -> Result<Gd<AudioStream>, Error> {
    let mut stream = looped(from_samples(samples(name, rate)?.iter().copied(), false, rate), true);
    stream.set_meta(ORIGIN, &format!("{}{name}", Phrase::PREFIX).to_variant());
    Ok(stream)
}

/// Has the worker render every phrase, for a node that may ask for one in the middle of a tick.
pub fn prepare_phrases() {
    services::with_engine(|engine| {
        let rate = engine.rate();
        if engine.is_real_time() {
            engine
                .worker()
                .spawn(move || Phrase::preset_names().for_each(|name| drop(samples(name, rate))));
        }
    });
}
