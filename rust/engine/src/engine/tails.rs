//! Gives each sink the reverberation and the echoes that the level's geometry has for it.

use std::collections::BTreeMap;

use clangor_acoustics::{Reflector, Tail};
use clangor_dsp::shade::Shade;

use super::Engine;
use super::rooms::Hearer;
use crate::renderer::{Echoes, Faces, ListEntry, ReverbCommand, TailReverb, TailSetting};
use crate::{NodeId, Sink};

/// What the renderer has.
#[derive(Default)]
pub(super) struct Tails {
    /// By the world and the solver's number for the room. Each has its reverb's number.
    reverbs: BTreeMap<(Hearer, u64, u64), (u64, TailSetting)>,
    faces: BTreeMap<Hearer, (Vec<Reflector>, f32)>,
}

impl Tails {
    /// Gives the reverbs of the node `old` to `new`.
    pub fn rename(&mut self, old: NodeId, new: NodeId) {
        let own = self.reverbs.extract_if(.., |((sink, _), ..), _| *sink == Sink::Node(old));
        for ((_, world, room), sent) in Vec::from_iter(own) {
            self.reverbs.insert(((Sink::Node(new), 0), world, room), sent);
        }
    }
}

impl Engine {
    pub(super) fn update_tails(&mut self) {
        let (mut old, mut commands) = (std::mem::take(&mut self.tails.reverbs), Vec::new());
        let (rate, metres) = (self.rate() as f32, self.shared.metres.get() as f32);
        self.tails.faces.retain(
            |(sink, _), _| matches!(sink, Sink::Listener(id) if self.listeners.get(*id).is_some()),
        );
        for hearer @ (sink, _) in self.hearers() {
            let (world, Some(place)) = (self.world_of(sink), self.position_of(sink)) else {
                continue;
            };
            let (hearing, weight) =
                (self.levels.hearing(world, sink), self.rooms.share_outside(world, place).sqrt());
            let tails = hearing.iter().flat_map(|hearing| {
                hearing.tails.iter().enumerate().map(|own| (own, hearing.position))
            });
            for ((slot, tail), position) in tails {
                let &Some(Tail { number, is_own, decay, spacing, around, beam, opening }) = tail
                else {
                    continue;
                };
                let around = Shade::through(around * if is_own { weight } else { 1.0 });
                let setting = TailSetting {
                    decay,
                    around,
                    beam: Shade::through(beam),
                    opening: metres * (opening - position),
                };
                let (id, sent) = old.remove(&(hearer, world, number)).unwrap_or_else(|| {
                    let id = self.rooms.next_number();
                    let reverb = ListEntry::new(TailReverb::new(id, slot, spacing, setting, rate));
                    commands.push((hearer, ReverbCommand::AddTail(reverb)));
                    (id, setting)
                });
                commands.extend(
                    (sent != setting)
                        .then_some((hearer, ReverbCommand::SetTail(id, Some(setting)))),
                );
                self.tails.reverbs.insert((hearer, world, number), (id, setting));
            }
            let reflectors = hearing.map_or(&[][..], |hearing| &hearing.reflectors);
            let sent = self.tails.faces.get(&hearer);
            if sent.map_or(!reflectors.is_empty(), |sent| {
                (&sent.0[..], sent.1) != (reflectors, weight)
            }) {
                commands.extend(
                    sent.is_none().then(|| (hearer, ReverbCommand::AddEchoes(Echoes::new(rate)))),
                );
                commands.push((
                    hearer,
                    ReverbCommand::SetFaces(Box::new(Faces {
                        reflectors: reflectors.into(),
                        weight,
                    })),
                ));
                self.tails.faces.insert(hearer, (reflectors.into(), weight));
            }
        }
        let closed = old
            .into_iter()
            .map(|((hearer, ..), (id, _))| (hearer, ReverbCommand::SetTail(id, None)));
        commands
            .into_iter()
            .chain(closed)
            .for_each(|(hearer, command)| self.send_to_reverbs(hearer, command));
    }
}
