//! One reading of a source's sample history, gliding from block to block, and what it sends to the rooms.

use clangor_acoustics::TAILS;
use clangor_dsp::filter::{Colour, ColourFilter};
use clangor_dsp::{BLOCK, peak};
use glam::{Quat, Vec3};

use super::history::SampleHistory;
use super::polar_pattern::PolarPattern;
use super::reverbs::Reverbs;
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};
use crate::Attenuation;

/// A delay that changes faster than this, in samples per sample (about 170 m/s), is crossfaded.
/// Gliding would chirp.
const FASTEST_GLIDE: f32 = 0.5;

/// The source of a route during one block.
pub(super) struct RouteSource<'a> {
    pub history: &'a SampleHistory,
    pub radiation: &'a PolarPattern,
    /// With none it is the default.
    pub attenuation: Option<&'a Attenuation>,
    pub has_new_attenuation: bool,
    pub jumped: bool,
}

/// Its sink.
pub(super) struct RouteSink<'a, I> {
    pub position: Vec3,
    /// A listener's, whose sensitivity turns with it.
    pub rotation: Option<Quat>,
    pub jumped: bool,
    /// Whether it has already rendered this block, as in a cycle.
    pub late: bool,
    pub sensitivity: &'a PolarPattern,
    pub reverbs: &'a mut Reverbs,
    /// How much of the sound it gets at the start and the end of the block, if not all.
    pub share: Option<[f32; 2]>,
    pub input: &'a mut I,
}

/// How the sound arrives at one instant: by the direct path, and in the rooms around the sink.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub direct: DelayTap,
    pub source: Vec3,
    /// What it sends to a room that the source is inside, and to one that it is outside.
    pub sends: [f32; 2],
    /// The colour of what it sends.
    pub colour: Colour,
    /// What it sends to each of the level's own rooms, and to its echoes.
    pub tails: [f32; TAILS],
    pub echo: f32,
    /// Where it seems to be from the sink, in the world's frame.
    pub apparent: Vec3,
}

impl Path {
    fn scaled(&self, gain: f32) -> Self {
        Self {
            direct: self.direct.scaled(gain),
            sends: self.sends.map(|send| send * gain),
            tails: self.tails.map(|send| send * gain),
            echo: self.echo * gain,
            ..*self
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tap {
    /// They take turns to be the one at the end of the last block, unless the source was asleep.
    paths: [Path; 2],
    last: Option<bool>,
    filters: (PathFilters, ColourFilter),
}

impl Tap {
    /// The path at the end of the last block, unless the source was asleep.
    #[inline]
    pub fn last(&self) -> Option<&Path> {
        self.last.map(|at| &self.paths[usize::from(at)])
    }

    /// The path at the end of this block, which has to be filled in before [`Self::mix`].
    #[inline]
    pub fn next(&mut self) -> &mut Path {
        &mut self.paths[usize::from(self.last != Some(true))]
    }

    /// The delay at the end of the last block, in samples.
    pub fn delay(&self) -> f32 {
        self.paths[usize::from(self.last == Some(true))].direct.arrival.delay
    }

    pub fn sleep(&mut self) {
        self.last = None;
    }

    /// Forgets the sound that it has carried.
    pub fn restart(&mut self) {
        (self.last, self.filters) = Default::default();
    }

    /// Moves the place that its sound has been coming from.
    pub fn shift(&mut self, by: Vec3) {
        self.paths.iter_mut().for_each(|path| path.source += by);
    }

    /// After sleep it starts from silence if it `fades_in`. After a jump it crossfades.
    #[inline]
    pub fn mix(
        &mut self,
        origin: &RouteSource,
        target: &mut RouteSink<impl SinkInput>,
        [fades_in, jumped]: [bool; 2],
        rate: f32,
    ) {
        let newest = self.last != Some(true);
        let (from, to) = (&self.paths[usize::from(!newest)], &self.paths[usize::from(newest)]);
        let silent = |path: &Path| path.scaled(0.0);
        let leaps = (to.direct.arrival.delay - from.direct.arrival.delay).abs()
            > FASTEST_GLIDE * BLOCK as f32;
        let mut mix_path = |paths: [&Path; 2], filters: &mut _| match target.share {
            None => mix_path(origin, paths, filters, target, rate),
            Some(share) => {
                let [from, to] = [0, 1].map(|end| paths[end].scaled(share[end]));
                mix_path(origin, [&from, &to], filters, target, rate)
            }
        };
        match self.last.replace(newest) {
            None if fades_in => mix_path([&silent(to), to], &mut self.filters),
            None => mix_path([to, to], &mut self.filters),
            Some(_) if jumped || leaps => {
                mix_path([from, &silent(from)], &mut self.filters.clone());
                mix_path([&silent(to), to], &mut self.filters);
            }
            Some(_) => mix_path([from, to], &mut self.filters),
        }
    }
}

fn mix_path(
    origin: &RouteSource,
    [from, to]: [&Path; 2],
    filters: &mut (PathFilters, ColourFilter),
    target: &mut RouteSink<impl SinkInput>,
    rate: f32,
) {
    let line = &origin.history.line;
    target.input.add(TapRamp { line, from: &from.direct, to: &to.direct, rate }, &mut filters.0);
    let Reverbs { rooms, tails, echoes } = &mut *target.reverbs;
    let has_rooms = !rooms.is_empty() && [from.sends, to.sends] != [[0.0; 2]; 2];
    let has_tails = !tails.is_empty() && [from.tails, to.tails] != [[0.0; TAILS]; 2];
    let echoes = echoes.as_deref_mut().filter(|_| from.echo + to.echo > 0.0);
    if !(has_rooms || has_tails || echoes.is_some()) {
        return;
    }
    let mut block = [0.0; BLOCK];
    line.read(from.direct.arrival.delay, to.direct.arrival.delay, &mut block);
    if let Some(echoes) = echoes {
        echoes.add_send(&block, [from.echo, to.echo], to.apparent);
    }
    filters.1.process(&from.colour, &to.colour, rate, &mut block);
    tails.for_each(|tail| tail.add_send(&block, [&from.tails, &to.tails]));
    let loudest = if has_rooms { peak(&block) } else { return };
    rooms.for_each(|reverb| {
        let gain = |Path { sends: [inside, outside], source, .. }: &Path| {
            outside + (inside - outside) * reverb.room.membership(*source)
        };
        reverb.add_send(&block, loudest, [gain(from), gain(to)], to.source);
    });
}
