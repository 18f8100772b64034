//! One node of a scene on an engine, and what plays through it.

use super::NodeSpec;
use super::assets::Assets;
use crate::device::{LiveInput, Notice};
use crate::{Clip, Engine, Error, NodeId, Patch, PatchFile, Repeat};

pub(super) struct Sounding {
    pub id: NodeId,
    /// What it was last started for.
    spec: NodeSpec,
    clip: Option<Clip>,
    patch: Option<Patch>,
    input: Option<LiveInput>,
}

impl Sounding {
    pub fn new(id: NodeId) -> Self {
        Self { id, spec: NodeSpec::default(), clip: None, patch: None, input: None }
    }

    /// Starts and stops what differs from the last call.
    pub fn start(
        &mut self,
        spec: &NodeSpec,
        assets: &Assets,
        engine: &mut Engine,
    ) -> Result<(), Error> {
        let (old, rate, now) =
            (std::mem::replace(&mut self.spec, spec.clone()), engine.rate(), engine.time());
        let playing =
            |it: &NodeSpec| it.autoplay.then(|| (it.stream.clone(), it.looping, it.loop_length));
        if playing(&old) != playing(spec) {
            let repeat = match (spec.loop_length, spec.looping) {
                (0.0, false) => Repeat::Once,
                (0.0, true) => Repeat::Loop,
                (length, _) => Repeat::locked(length, rate),
            };
            let samples = assets.streams.get(&spec.stream).filter(|_| spec.autoplay);
            let (clip, voice) = samples.map(|it| Clip::new(it.clone(), repeat)).unzip();
            voice.into_iter().for_each(|voice| engine.play(self.id, now, voice));
            self.clip = clip;
        }
        if (old.input_channel, &old.input_device) != (spec.input_channel, &spec.input_device) {
            let channel = spec.input_channel.checked_sub(1).filter(|_| engine.is_real_time());
            let (input, voice) = channel
                .map(|it| LiveInput::start(&spec.input_device, it, rate))
                .transpose()?
                .unzip();
            voice.into_iter().for_each(|voice| engine.play(self.id, now, voice));
            self.input = input;
        }
        if old.patch != spec.patch {
            engine.set_insert(self.id, None);
            self.patch = None;
            let file = assets.patches.get(&spec.patch).map(|it| PatchFile::open(it)).transpose()?;
            self.patch = file.map(|it| Patch::start(it, engine, self.id)).transpose()?;
        }
        Ok(())
    }

    /// Call this in every tick. Returns what has gone wrong.
    pub fn keep_up(&mut self, spec: &NodeSpec) -> Option<Error> {
        self.clip.iter().for_each(|clip| clip.set_speed(spec.pitch_scale));
        self.patch.iter_mut().for_each(|patch| patch.tune(&spec.patch_parameters));
        let lost = self.input.iter().flat_map(LiveInput::notices).find_map(|it| match it {
            Notice::Lost(error) => Some(error),
            Notice::Restored => None,
        });
        let unheard = self.input.as_mut().and_then(|it| it.pump(false).err());
        self.input.take_if(|_| unheard.is_some());
        lost.or(unheard).or_else(|| self.patch.as_ref()?.problem())
    }
}
