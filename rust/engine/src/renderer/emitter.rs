//! What a node has emitted, on its way to the sinks: its sample history, its routes, and those that it
//! has left behind in teleports.

use clangor_dsp::{BLOCK, Block, prefetch, ramp};
use glam::Vec3;

use super::context::{BlockContext, FADE_BLOCKS};
use super::departure::Departure;
use super::detours::{CourseNews, Detours};
use super::garbage::GarbageQueue;
use super::history::SampleHistory;
use super::list::{LinkedList, ListEntry};
use super::polar_pattern::{PatternCommand, PolarPattern};
use super::route::{Blocking, Route};
use super::tap::RouteSource;
use super::trajectory::Trajectory;
use crate::limits::MAX_BUSES;
use crate::{Attenuation, Propagation};

/// Sound has left a sink's ears and filters this long after it has reached the sink, in s.
const ARRIVAL_MARGIN: f32 = 0.01;

pub(crate) enum EmitterCommand {
    GrowHistory(Box<SampleHistory>),
    AddRoute(Box<ListEntry<Route>>),
    SetRoute(u64, Propagation),
    BlockRoute(u64, Blocking),
    /// This comes before the route's first course.
    EquipRoute(u64, Box<Detours>),
    SteerRoute(u64, CourseNews),
    CloseRoute(u64),
    Radiation(PatternCommand),
    /// With none it is the default.
    SetAttenuation(Option<Attenuation>),
    /// By its slot.
    SetBus(usize),
    Depart(Box<ListEntry<Departure>>),
}

const _: () = assert!(MAX_BUSES <= 1 << u8::BITS);

/// The bus that listeners hear a node on, by its slot.
#[derive(Clone, Copy, Default)]
pub(super) struct BusChoice {
    pub current: u8,
    wanted: u8,
    /// The one before, and the blocks from the start of this one until it has faded.
    old: u8,
    fade: u32,
}

impl BusChoice {
    fn advance(&mut self) {
        self.fade = self.fade.saturating_sub(1);
        if self.fade == 0 && self.wanted != self.current {
            (self.old, self.current, self.fade) = (self.current, self.wanted, FADE_BLOCKS);
        }
    }

    /// The bus that it is leaving, with its share at the start and the end of this block.
    pub fn fading(&self) -> Option<(u8, [f32; 2])> {
        let share = |blocks: u32| blocks as f32 / FADE_BLOCKS as f32;
        (self.fade > 0).then(|| (self.old, [share(self.fade), share(self.fade - 1)]))
    }
}

/// One block of a node's sound.
pub(super) struct Emission<'a> {
    pub block: &'a mut Block,
    pub is_silent: bool,
    pub position: Vec3,
    pub jumped: bool,
    /// The node's gain, which is in the block already.
    pub volume: f32,
}

pub(super) struct Emitter {
    history: Box<SampleHistory>,
    routes: LinkedList<Route>,
    radiation: PolarPattern,
    attenuation: Option<Attenuation>,
    has_new_attenuation: bool,
    bus: BusChoice,
    /// Jumps that are yet to come, and those whose sound is on its way. The newest is first.
    coming: LinkedList<Departure>,
    left_behind: LinkedList<Departure>,
    /// Whether this block fades from the newest of those to the node.
    is_handing_over: bool,
    /// The greatest gain of any route in the last block.
    pub reach: f32,
    /// Samples since it last emitted anything.
    quiet: usize,
}

impl Emitter {
    pub fn new(history: Box<SampleHistory>) -> Self {
        Self {
            history,
            routes: LinkedList::default(),
            radiation: PolarPattern::default(),
            attenuation: None,
            has_new_attenuation: false,
            bus: BusChoice::default(),
            coming: LinkedList::default(),
            left_behind: LinkedList::default(),
            is_handing_over: false,
            reach: 1.0,
            quiet: usize::MAX,
        }
    }

    fn is_sounding_here(&self) -> bool {
        self.quiet <= self.history.longest() + BLOCK
    }

    /// Whether any of its sound may still be on the way to a sink.
    pub fn is_sounding(&self) -> bool {
        self.is_sounding_here() || !self.left_behind.is_empty()
    }

    pub fn has_work(&self) -> bool {
        self.is_sounding() || !self.coming.is_empty()
    }

    pub fn has_routes(&self) -> bool {
        !(self.routes.is_empty() && self.left_behind.is_empty())
    }

    /// Visits the routes from where it is, and from where it has been.
    pub fn for_each_route(&mut self, mut visit: impl FnMut(&mut Route)) {
        self.routes.for_each(&mut visit);
        self.left_behind.for_each(|departure| departure.routes.for_each(&mut visit));
    }

    /// Visits a route as it is from the newest place, which the node may not have reached yet.
    fn with_newest(&mut self, id: u64, mut visit: impl FnMut(&mut Route)) {
        let mut is_found = false;
        let coming = self.coming.first_mut().map(|departure| &mut departure.routes);
        for routes in coming.into_iter().chain([&mut self.routes]) {
            routes.for_each(|route| {
                if route.id == id && !std::mem::replace(&mut is_found, true) {
                    visit(route);
                }
            });
        }
    }

    pub fn close_routes(&mut self) {
        self.for_each_route(|route| route.closing = true);
    }

    /// Moves every place that its sound has come from.
    pub fn shift(&mut self, by: Vec3) {
        self.history.shift(by);
        self.coming.for_each(|departure| departure.jump.position += by);
        self.left_behind.for_each(|departure| departure.history.shift(by));
    }

    /// Discards at most one thing that `garbage` was not asked about. `volume` is the node's gain.
    pub fn apply(&mut self, command: EmitterCommand, volume: f32, garbage: &mut GarbageQueue) {
        match command {
            EmitterCommand::GrowHistory(mut history) => {
                if let Some(departure) = self.coming.first_mut() {
                    return garbage
                        .discard(Some(std::mem::replace(&mut departure.history, history)));
                }
                if self.is_sounding_here() {
                    history.inherit(&self.history);
                } else {
                    self.quiet = usize::MAX;
                }
                garbage.discard(Some(std::mem::replace(&mut self.history, history)));
            }
            EmitterCommand::AddRoute(route) => self.routes.push(route),
            EmitterCommand::SetRoute(id, propagation) => self.for_each_route(|route| {
                if route.id == id {
                    route.wanted = propagation;
                }
            }),
            EmitterCommand::BlockRoute(id, blocking) => {
                self.with_newest(id, |route| route.block(blocking))
            }
            EmitterCommand::EquipRoute(id, detours) => {
                let mut spare = Some(detours);
                self.with_newest(id, |route| std::mem::swap(&mut route.detours, &mut spare));
                garbage.discard(spare);
            }
            EmitterCommand::SteerRoute(id, news) => {
                self.with_newest(id, |route| route.follow(news))
            }
            EmitterCommand::CloseRoute(id) => {
                self.for_each_route(|route| route.closing |= route.id == id);
                if !self.is_sounding_here() {
                    self.routes.retain(garbage, |route| !route.closing);
                }
            }
            EmitterCommand::Radiation(command) => self.radiation.apply(command, garbage),
            EmitterCommand::SetAttenuation(attenuation) => {
                if std::mem::replace(&mut self.attenuation, attenuation).is_none() {
                    self.history.fill_volumes(volume);
                    self.left_behind.for_each(|departure| departure.history.fill_volumes(volume));
                }
                self.has_new_attenuation = true;
            }
            EmitterCommand::SetBus(bus) => self.bus.wanted = bus as u8,
            EmitterCommand::Depart(departure) => self.coming.push(departure),
        }
    }

    /// Fetches what it will render with, `turns` nodes ahead of its own.
    #[inline]
    pub fn prefetch(&self, turns: usize) {
        if turns == 1 {
            self.history.prefetch(self.routes.first().map(Route::delay));
        } else {
            prefetch(&*self.history);
            self.routes.prefetch();
        }
    }

    /// Makes the jumps that are due, and moves on whatever glides.
    #[inline]
    pub fn advance(&mut self, trajectory: &mut Trajectory, context: &BlockContext) {
        if self.is_sounding() {
            self.bus.advance();
        } else {
            (self.bus.current, self.bus.fade) = (self.bus.wanted, 0);
        }
        if !self.coming.is_empty() {
            self.depart(trajectory, context);
        }
        if !self.is_sounding_here() {
            self.routes.for_each(Route::settle);
            self.radiation.advance(1.0);
        } else if self.coming.is_empty() {
            self.radiation.advance(context.smoothing);
        }
    }

    /// A jump is made a block early, so that a sound which starts with it has no part in the crossfade.
    fn depart(&mut self, trajectory: &mut Trajectory, context: &BlockContext) {
        let horizon = context.time + f64::from(BLOCK as f32 / context.rate);
        while let Some(mut entry) = self.coming.pop_last_if(|next| next.jump.end <= horizon) {
            let departure = &mut entry.item;
            trajectory.finish_until(departure.jump.end);
            departure.take_over(&mut self.history, &mut self.routes);
            departure.quiet = std::mem::replace(&mut self.quiet, usize::MAX);
            departure.aim = self.radiation.aim();
            self.is_handing_over |= departure.quiet == 0;
            self.left_behind.push(entry);
        }
    }

    /// Takes in a block, and has `feed` carry each route's share to its sink.
    #[inline]
    pub fn send(
        &mut self,
        emission: Emission,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
        mut feed: impl FnMut(&mut Route, &RouteSource, BusChoice),
    ) {
        let Emission { block, is_silent, position, jumped, volume } = emission;
        let has_new_attenuation = std::mem::take(&mut self.has_new_attenuation);
        let (was_sounding, bus, mut reach) = (self.is_sounding_here(), self.bus, 0f32);
        let attenuation = self.attenuation.as_ref();
        let volume = attenuation.map(|_| volume);
        let mut feed_all = |routes: &mut LinkedList<Route>,
                            (history, radiation, jumped): (&SampleHistory, &PolarPattern, bool),
                            garbage: &mut GarbageQueue| {
            let origin =
                RouteSource { history, radiation, attenuation, has_new_attenuation, jumped };
            routes.retain(garbage, |route| {
                route.advance(context);
                feed(route, &origin, bus);
                reach = reach.max(route.gain());
                !route.is_closed()
            });
        };
        if !self.left_behind.is_empty() {
            let (margin, aim) = ((ARRIVAL_MARGIN * context.rate) as usize, self.radiation.aim());
            self.left_behind.for_each(|departure| {
                let mut own = [0.0; BLOCK];
                if departure.quiet == 0 && std::mem::take(&mut self.is_handing_over) {
                    own = *block;
                    ramp(&mut own, 1.0, 0.0);
                    ramp(block, 0.0, 1.0);
                } else if departure.quiet > departure.history.longest() + BLOCK {
                    return departure.quiet = usize::MAX;
                } else {
                    departure.quiet += BLOCK;
                }
                departure.history.push_in_place(&own);
                self.radiation.set_aim(departure.aim);
                let origin = (&*departure.history, &self.radiation, false);
                feed_all(&mut departure.routes, origin, garbage);
            });
            self.radiation.set_aim(aim);
            self.left_behind.retain(garbage, |departure| !departure.has_arrived(margin));
        }
        self.quiet = if is_silent { self.quiet.saturating_add(BLOCK) } else { 0 };
        if self.quiet <= self.history.longest() + BLOCK {
            self.history.push(block, position, volume, jumped || !was_sounding);
            feed_all(&mut self.routes, (&self.history, &self.radiation, jumped), garbage);
        } else if was_sounding {
            self.history.line.clear();
        }
        if self.is_sounding() {
            self.reach = reach;
        }
    }
}
