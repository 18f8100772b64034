//! The audio half of a listener.

use clangor_dsp::{BLOCK, Block, ramp};
use glam::{Quat, Vec3};

use super::hall::Reception;
use super::intake::{Decoder, Glide, Intake, Tap, Tints};
use super::tape::{Tape, interleave};
use super::track::Track;
use super::{FADE_BLOCKS, Frame};
use crate::message::{Bin, ListenerCommand};

/// A decoder, and the first of the output's channels that it plays on.
type Outlet = (Box<Decoder>, Option<usize>);

pub(super) struct Head {
    pub rotation: Quat,
    outlet: Outlet,
    /// The outlet that it had before, and the blocks until that has faded.
    old: Option<(Outlet, u32)>,
}

impl Intake for Head {
    #[inline]
    fn turn(&self, offset: Vec3, tap: &mut Tap) {
        self.outlet.0.turn(self.rotation.conjugate() * offset, tap);
    }

    fn add(&mut self, glide: Glide, tints: &mut Tints) {
        let Some(((decoder, _), _)) = &mut self.old else { return self.outlet.0.add(glide, tints) };
        let before = *tints;
        self.outlet.0.add(glide, tints);
        let [from, to] = [glide.from, glide.to].map(|tap| {
            let mut own = *tap;
            own.arrival.ears = decoder.aim(tap.offset).arrival.ears;
            own
        });
        let mut own = before;
        decoder.add(Glide { from: &from, to: &to, ..glide }, &mut own);
        // It keeps the filters that the new decoder has no use for.
        tints.0 = if tints.0 == before.0 { own.0 } else { tints.0 };
        tints.1 = if tints.1 == before.1 { own.1 } else { tints.1 };
    }

    fn add_stereo(&mut self, sides: &[Block; 2]) {
        self.old.iter_mut().for_each(|((decoder, _), _)| decoder.add_stereo(sides));
        self.outlet.0.add_stereo(sides);
    }
}

pub(crate) struct Listener {
    pub(super) track: Track,
    pub(super) jumped: bool,
    /// The head turns as soon as the news arrives, without the events' delay.
    wanted_rotation: Option<Quat>,
    pub(super) head: Head,
    pub(super) reception: Reception,
    tape: Option<Box<Tape>>,
    /// Whether it has rendered anything yet.
    started: bool,
    /// Blocks left until a removed listener has faded.
    leaving: Option<u32>,
}

/// A new decoder's filters fill for this many blocks before it fades in.
const WARM_UP: u32 = 3;
const CROSSFADE_BLOCKS: u32 = 20;
const LEAVING_BLOCKS: u32 = FADE_BLOCKS + 3;

impl Listener {
    pub fn new(position: Vec3, decoder: Box<Decoder>) -> Box<Self> {
        Box::new(Self {
            track: Track::new(position),
            jumped: false,
            wanted_rotation: None,
            head: Head { rotation: Quat::IDENTITY, outlet: (decoder, Some(0)), old: None },
            reception: Reception::default(),
            tape: None,
            started: false,
            leaving: None,
        })
    }

    /// Discards at most one thing.
    pub(super) fn apply(&mut self, command: ListenerCommand, bin: &mut Bin) {
        match command {
            ListenerCommand::Move(leg) => self.track.push(leg),
            ListenerCommand::Turn(rotation) => {
                if self.wanted_rotation.replace(rotation).is_none() {
                    self.head.rotation = rotation;
                }
            }
            ListenerCommand::SetOutlet(decoder, first) => {
                let old = std::mem::replace(&mut self.head.outlet, (decoder, first));
                let spent = if self.started {
                    self.head.old.replace((old, CROSSFADE_BLOCKS + WARM_UP)).map(|it| it.0)
                } else {
                    Some(old)
                };
                bin.discard(spent.map(|(decoder, _)| decoder));
            }
            ListenerCommand::Reception(command) => self.reception.apply(command, bin),
            ListenerCommand::Record(tape) => bin.discard(std::mem::replace(&mut self.tape, tape)),
            ListenerCommand::Remove => self.leaving = Some(LEAVING_BLOCKS),
        }
    }

    pub(super) fn has_left(&self) -> bool {
        self.leaving == Some(0)
    }

    pub(super) fn advance(&mut self, frame: &Frame) {
        self.jumped = self.track.advance(frame.time, frame.smoothing);
        if let Some(wanted) = self.wanted_rotation {
            self.head.rotation = self.head.rotation.lerp(wanted, frame.smoothing);
        }
        self.reception.sensitivity.advance(if self.started { frame.smoothing } else { 1.0 });
        self.started = true;
    }

    /// Adds what it has heard in this block to the interleaved `output`.
    pub(super) fn render(&mut self, output: &mut [f32], frame: &Frame, bin: &mut Bin) {
        self.reception.reverberate(self.track.position(), &mut self.head, frame, bin);
        let countdown = |blocks: &mut u32, length: u32| {
            let from = std::mem::replace(blocks, blocks.saturating_sub(1));
            [from, *blocks]
                .map(|it| (it as f32 / length as f32).min(1.0))
                .map(|it| it * it * (3.0 - 2.0 * it))
        };
        let staying =
            self.leaving.as_mut().map_or([1.0; 2], |blocks| countdown(blocks, FADE_BLOCKS));
        let fading = self
            .head
            .old
            .as_mut()
            .map_or([0.0; 2], |(_, blocks)| countdown(blocks, CROSSFADE_BLOCKS));
        let old = self.head.old.as_mut().map(|(outlet, _)| (outlet, fading));
        for ((decoder, first), [from, to]) in
            old.into_iter().chain([(&mut self.head.outlet, fading.map(|it| 1.0 - it))])
        {
            decoder.finish();
            decoder.channels.iter_mut().for_each(|it| ramp(it, from * staying[0], to * staying[1]));
            first.inspect(|&first| interleave(&decoder.channels, first, output));
            self.tape.iter_mut().for_each(|tape| tape.hear(&decoder.channels));
            decoder.channels.fill([0.0; BLOCK]);
        }
        self.tape.iter_mut().for_each(|tape| tape.finish_block());
        let spent = self.head.old.take_if(|(_, blocks)| *blocks == 0 && bin.has_room());
        bin.discard(spent.map(|((decoder, _), _)| decoder));
    }
}
