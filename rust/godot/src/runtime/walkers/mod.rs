//! Plays the steps of each `FootstepWalker` on the surface under each heel and toe.

mod floor;
mod microphones;
mod senses;

use std::collections::HashMap;
use std::rc::Rc;

use clangor_engine::{Error, Footfall, NodeId, Part, Surface, Wearer};
use clangor_interaction::{Foot, GivenForce, Heard, Landing, Source, Step, Walker};
use clangor_link::session::event::Tread;
use godot::prelude::*;

use self::floor::Floors;
pub use self::floor::own_surface;
use self::microphones::StepMicrophones;
use self::senses::PreviousPose;
use super::event_log::Entries;
use super::rules::Rules;
use super::sources::Sources;
use super::tick::Tick;
use crate::classes::{FootstepWalker, find_surface};
use crate::convert::{vec3, vector3};
use crate::problem_log::or_report;
use crate::registry::{Entry, Registry};

struct State {
    /// For each foot, the heel's node and the toe's.
    nodes: [[NodeId; 2]; 2],
    walker: Walker,
    /// The number of the last step.
    step: u64,
    previous: PreviousPose,
    microphones: StepMicrophones,
    given: GivenForce,
    /// A microphone cannot tell the feet apart, so they take turns.
    heard_foot: Foot,
    /// What was wrong with the last surface that was stepped on.
    last_problem: Option<String>,
    /// Those that it has met, so that a file is read once.
    surfaces: HashMap<GString, Result<Rc<Surface>, Error>>,
}

#[derive(Default)]
pub struct Walkers(Registry<FootstepWalker, State>);

impl Walkers {
    pub fn register(&mut self, node: &Gd<Node>, tick: &mut Tick) {
        self.0.register(node, |own| {
            let mut add = || or_report(node, tick.engine.add_node(vec3(own.get_global_position())));
            let (nodes, (walker, previous, microphones)) =
                ([[add()?, add()?], [add()?, add()?]], Default::default());
            let step = Footfall::first_step(&mut tick.engine.random());
            Some(State {
                nodes,
                step,
                walker,
                previous,
                microphones,
                given: GivenForce::default(),
                heard_foot: Foot::Right,
                last_problem: None,
                surfaces: HashMap::new(),
            })
        });
    }

    pub fn update(
        &mut self,
        sources: &Sources,
        rules: &mut Rules,
        event_log: &mut Option<Entries>,
        tick: &mut Tick,
    ) {
        self.0.prune(|_, entry| {
            entry.state.nodes.as_flattened().iter().for_each(|&id| tick.engine.release_node(id));
            entry.state.microphones.close(tick.engine.worker());
        });
        self.0.update_each("this walker", |Entry { node, state, problem_log }| {
            let Some(mut floors) = node.can_process().then(|| Floors::of(node)).flatten() else {
                return;
            };
            let forces = std::mem::take(&mut node.bind_mut().forces);
            let heard = state
                .given
                .advance(&forces, tick.duration)
                .or(state.microphones.poll(&node.bind(), tick.engine.worker()));
            let mut senses = senses::read(node, &mut floors, &mut state.previous, tick.duration);
            senses.microphones = heard.is_some();
            state.walker.only = node.bind().only();
            let steps = state.walker.advance(tick.start(), tick.duration, &senses);
            node.bind_mut().active = state.walker.source();

            let wearer = node.bind().wearer().unwrap_or_default();
            let mut feet = Feet { node, state, floors, wearer, sources, rules, event_log, tick };
            steps.into_iter().for_each(|step| feet.play(step));
            if feet.state.walker.source() == Source::Microphones {
                feet.follow(&heard.unwrap_or_default(), senses.place);
            }
            problem_log.set(node, node.bind().problem().or(state.last_problem.clone()));
        });
    }
}

/// One walker during one tick.
struct Feet<'a, 'b> {
    node: &'a Gd<FootstepWalker>,
    state: &'a mut State,
    floors: Floors,
    wearer: Wearer,
    sources: &'a Sources,
    rules: &'a mut Rules,
    event_log: &'a mut Option<Entries>,
    tick: &'a mut Tick<'b>,
}

/// A heel or a toe on the floor: the node that sounds there, and each surface with its gain.
struct Footprint {
    node: NodeId,
    position: Vector3,
    /// Which of the walker's nodes that is.
    number: u8,
    mixture: Vec<(GString, f32)>,
    surfaces: Vec<(Rc<Surface>, f32)>,
}

impl Feet<'_, '_> {
    fn footprint(&mut self, step: &Step, part: Part) -> Footprint {
        let place = vector3(step.place_of(part, self.wearer.foot_length));
        let (hit, surface) = self.floors.surface(place);
        let position = hit.as_ref().map_or(place, |hit| hit.position);
        let ruled = hit.filter(|_| surface.is_none()).and_then(|hit| self.rules.underfoot(&hit));
        let walker = self.node.bind();
        let mixture = match (surface, ruled) {
            (Some(surface), _) => surface.bind().mixture(),
            (None, Some(verdict)) => {
                let gain = clangor_dsp::decibels_to_gain(verdict.volume_db);
                let name = verdict.surface.as_ref().unwrap_or(&walker.default_surface);
                vec![(name.clone(), if verdict.is_silenced { 0.0 } else { gain })]
            }
            (None, None) => vec![(walker.default_surface.clone(), 1.0)],
        };
        let mut surfaces = Vec::new();
        self.state.last_problem = None;
        for (name, gain) in &mixture {
            let known = self.state.surfaces.entry(name.clone());
            match known.or_insert_with(|| find_surface(name).map(Rc::new)) {
                Ok(surface) => surfaces.push((surface.clone(), *gain)),
                Err(error) => self.state.last_problem = Some(format!("under its feet, {error}")),
            }
        }
        let node = self.state.nodes[step.foot as usize][usize::from(part != Part::Heel)];
        self.tick.engine.set_node_world(node, crate::worlds::world_of(self.node));
        self.tick.engine.place_node(node, vec3(position), step.time);
        self.tick.engine.set_volume(node, walker.volume_db);
        self.tick.buses.send(self.tick.engine, node, &walker.bus);
        Footprint {
            node,
            position,
            number: 2 * step.foot as u8 + u8::from(part != Part::Heel),
            mixture,
            surfaces,
        }
    }

    fn announce(&mut self, step: Step, footprint: &Footprint) {
        self.state.step += 1;
        self.sources.tread(footprint.position, step.strength);
        let (name, id) = (footprint.mixture[0].0.clone(), self.node.instance_id());
        self.event_log.iter_mut().for_each(|log| {
            log.steps.push((id, step.foot.name(), name.to_string(), step.strength))
        });
        self.tick.defer(self.node, move |node| {
            node.signals().stepped().emit(step.foot.name(), &name, step.strength)
        });
    }

    fn note(&mut self, footprint: &Footprint, time: f64, footfall: Footfall) {
        let (Some(event_log), walker) = (self.event_log.as_mut(), self.node.bind()) else { return };
        let Wearer { weight, foot_length, .. } = self.wearer;
        for (name, gain) in &footprint.mixture {
            let (surface, shoe) = (name.to_string(), walker.shoe.to_string());
            let gain = gain * clangor_dsp::decibels_to_gain(walker.volume_db);
            let tread = Tread {
                position: vec3(footprint.position),
                print: footprint.number,
                surface,
                gain,
                footfall,
                shoe,
                weight,
                foot_length,
            };
            event_log.treads.push((self.node.instance_id(), time, tread));
        }
    }

    fn play(&mut self, step: Step) {
        let first = match step.landing {
            Landing::Whole { first: part, .. } | Landing::First(part) | Landing::Second(part) => {
                part
            }
            Landing::Scuff => Part::Scuff,
        };
        let mut footprint = self.footprint(&step, first);
        if step.is_new() {
            self.announce(step, &footprint);
        }
        let slowness =
            footprint.surfaces.first().map_or(1.0, |(surface, _)| self.wearer.roll(surface));
        for (time, footfall) in step.footfalls(slowness, self.state.step) {
            if footfall.part != first {
                footprint = self.footprint(&step, footfall.part);
            }
            self.note(&footprint, time, footfall);
            let engine = &mut *self.tick.engine;
            for (surface, gain) in &footprint.surfaces {
                let voice = self.wearer.voice(
                    surface,
                    footfall,
                    *gain,
                    engine.rate() as f32,
                    engine.random(),
                );
                engine.play(footprint.node, time, voice);
            }
        }
    }

    /// Plays the force that the microphones have `heard` since the last tick, at `place`.
    fn follow(&mut self, heard: &[Heard], place: glam::Vec3) {
        for value in heard {
            if let Some(strength) = value.step {
                let time =
                    self.tick.start() + (value.time - heard[0].time).min(self.tick.duration.into());
                self.state.heard_foot = self.state.heard_foot.other();
                self.state.walker.heard_step(time);
                let step = Step {
                    strength,
                    position: place,
                    ..Step::at_tempo(time, self.state.heard_foot, 110.0)
                };
                let footprint = self.footprint(&step, Part::Scuff);
                self.announce(step, &footprint);
                // Other peers get an ordinary heel.
                self.note(
                    &footprint,
                    time,
                    Footfall { part: Part::Heel, strength, duration: 0.0, step: self.state.step },
                );
                let engine = &mut *self.tick.engine;
                let writers = footprint.surfaces.iter().map(|(surface, gain)| {
                    let (writer, voice) = self.wearer.live_voice(
                        surface,
                        *gain,
                        engine.rate() as f32,
                        engine.random(),
                    );
                    engine.play(footprint.node, time, voice);
                    writer
                });
                self.state.microphones.begin(writers.collect());
            }
            self.state.microphones.write(value.force);
        }
    }
}
