//! A vibrating body and the contacts that excite it.

use crate::burst::{Burst, Noise};
use crate::clatter::{Clatter, Clattering};
use crate::grains::Grains;
use crate::impact::{ContactReport, Impact, Strike};
use crate::modal::{MAX_MODES, ModalBank, Mode};
use crate::partner::Partner;
use crate::random::Random;
use crate::rubbing::{Rub, Rubbing};
use crate::simd::*;
use crate::subsonic::SubsonicFilter;
use crate::{BLOCK, Block};

/// How many excitations can wait for their sample.
const QUEUE: usize = 12;
/// A blow's noise follows its first push, by this long at most, in s.
const NOISE_DELAY: f32 = 0.0015;
/// Bouncing stops under this speed, in m/s.
const SLOWEST_BOUNCE: f32 = 0.003;

/// What brings a striker back after a blow.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Rebound {
    /// How fast it leaves after the first blow, in m/s.
    pub speed: f32,
    /// The acceleration toward the resonator, in m/s².
    pub gravity: f32,
    /// Each later blow over the one before, in speed.
    pub restitution: f32,
}

/// A [`Strike`] with all that goes with it between two real bodies.
#[derive(Clone, Copy, Debug)]
pub struct Blow {
    pub strike: Strike,
    pub rebound: Option<Rebound>,
    /// How the other body gives way, unless it is as good as rigid.
    pub partner: Option<Partner>,
    pub noise: Noise,
    pub clatter: Clatter,
}

impl Blow {
    /// That of a plain mass, which makes no noise of its own.
    pub fn plain(strike: Strike, rebound: Option<Rebound>) -> Self {
        Self {
            strike,
            rebound,
            partner: None,
            noise: Noise::default(),
            clatter: Clatter::default(),
        }
    }
}

/// Something done to a resonator.
#[derive(Clone, Copy, Debug)]
pub enum Excitation {
    /// A blow, and perhaps the ever faster bounces that follow it.
    Strike(Strike, Option<Rebound>),
    Rub(Rub),
    Blow(Blow),
    /// A lasting contact, with the grains that it meets.
    Scrape(Rub, Grains),
}

impl Excitation {
    fn is_physical(&self) -> bool {
        match self {
            Self::Strike(strike, _) => strike.is_physical(),
            Self::Rub(rub) => rub.is_physical(),
            Self::Blow(Blow { strike, partner, noise, clatter, .. }) => {
                strike.is_physical()
                    && partner.as_ref().is_none_or(Partner::is_physical)
                    && noise.is_physical()
                    && clatter.is_physical()
            }
            Self::Scrape(rub, grains) => rub.is_physical() && grains.is_physical(),
        }
    }

    /// Which to keep when the queue is full. A lost `Rub` would leave a gap.
    fn importance(&self) -> f32 {
        match self {
            Self::Strike(strike, _) | Self::Blow(Blow { strike, .. }) => strike.mass * strike.speed,
            Self::Rub(_) | Self::Scrape(..) => f32::INFINITY,
        }
    }
}

/// A modal bank with one blow and one lasting contact at a time.
///
/// A blow that arrives during another waits for it, which takes a millisecond or so.
#[derive(Clone, Debug)]
pub struct Resonator {
    bank: ModalBank,
    clock: u64,
    /// Before this sample it only rings, and `contacts` can stay out of the cache.
    rings_freely_until: u64,
    /// Extra decay from outside, in 1/s.
    damping: f32,
    amplitude: f32,
    /// Excitations and the sample at which each starts.
    queue: Vec<(u64, Excitation)>,
    contacts: Box<Contacts>,
}

#[derive(Clone, Debug)]
struct Contacts {
    impact: Option<(Impact, Blow)>,
    burst: Burst,
    /// The sample at which the latest blow's noise begins, and its level.
    noise: Option<(u64, f32)>,
    clattering: Clattering,
    rubbing: Rubbing,
    subsonic: SubsonicFilter,
    random: Random,
    last: Option<ContactReport>,
}

impl Resonator {
    /// Fetches its modes, ahead of rendering.
    #[inline]
    pub fn prefetch(&self) {
        self.bank.prefetch();
        if self.rings_freely_until < self.clock + BLOCK as u64 {
            crate::prefetch(&*self.contacts);
        }
    }

    pub fn new(modes: &[Mode], rate: f32, mut random: Random) -> Self {
        Self {
            bank: ModalBank::new(modes, rate),
            queue: Vec::with_capacity(QUEUE),
            clock: 0,
            rings_freely_until: u64::MAX,
            damping: 0.0,
            amplitude: 0.0,
            contacts: Box::new(Contacts {
                impact: None,
                burst: Burst::new(random.clone().bits()),
                noise: None,
                clattering: Clattering::new(),
                rubbing: Rubbing::new(random.fork()),
                subsonic: SubsonicFilter::new(rate),
                random,
                last: None,
            }),
        }
    }

    /// Starts `excitation` after `delay` samples. Returns false if it, or a weaker one that was
    /// waiting, had to be left out.
    pub fn excite(&mut self, delay: usize, excitation: Excitation) -> bool {
        if !excitation.is_physical() {
            return false;
        }
        let entry = (self.clock + delay as u64, excitation);
        self.rings_freely_until = self.rings_freely_until.min(entry.0);
        if self.queue.len() < QUEUE {
            self.queue.push(entry);
            return true;
        }
        let weakest =
            self.queue.iter_mut().min_by(|a, b| a.1.importance().total_cmp(&b.1.importance()));
        if let Some(weakest) = weakest.filter(|(_, old)| old.importance() < excitation.importance())
        {
            *weakest = entry;
        }
        false
    }

    /// Makes every mode decay faster by `decay` 1/s, as a hand on the body does.
    pub fn set_damping(&mut self, decay: f32) {
        self.damping = decay.max(0.0);
    }

    /// Makes each mode decay faster by so much, in 1/s, as what the body rests on does.
    pub fn set_support(&mut self, decays: &[f32; MAX_MODES]) {
        self.bank.set_extra_decays(decays);
    }

    /// A bound on the ringing at the end of the last block.
    pub fn amplitude(&self) -> f32 {
        self.amplitude
    }

    /// Whether rendering would give nothing but zeros.
    pub fn is_silent(&self) -> bool {
        self.amplitude == 0.0 && self.rings_freely_until == u64::MAX
    }

    /// Whether an excitation has yet to start.
    pub fn is_waiting(&self) -> bool {
        !self.queue.is_empty()
    }

    /// How the most recent finished blow went.
    pub fn last_contact(&self) -> Option<ContactReport> {
        self.contacts.last
    }

    /// How fast the rubbing surfaces really slide, in m/s: near zero while they stick.
    pub fn slip(&self) -> f32 {
        self.contacts.rubbing.slip()
    }

    /// The energy of vibration, in J.
    pub fn energy(&self) -> f32 {
        self.bank.energy()
    }

    /// Stops all motion and forgets what was to come.
    pub fn reset(&mut self) {
        self.contacts.subsonic.reset();
        self.contacts.burst.stop();
        self.release();
        self.bank.scale(0.0);
        self.amplitude = 0.0;
    }

    /// Ends every contact, present and to come, and leaves the body ringing.
    pub fn release(&mut self) {
        self.queue.clear();
        self.contacts.rubbing.lift();
        self.contacts.clattering.stop();
        (self.contacts.impact, self.contacts.noise) = (None, None);
        self.find_next_contact();
    }

    /// Overwrites `output` with the next block.
    pub fn render(&mut self, output: &mut Block) {
        output.fill(0.0);
        if self.clock + BLOCK as u64 <= self.rings_freely_until {
            self.bank.ring(output);
            self.clock += BLOCK as u64;
        } else {
            self.render_contacts(output);
            self.find_next_contact();
        }
        if self.damping > 0.0 {
            let left = (-self.damping * BLOCK as f32 / self.bank.rate()).exp();
            crate::ramp(output, 1.0, left);
            self.bank.scale(left);
        }
        self.amplitude = self.bank.settle();
    }

    fn find_next_contact(&mut self) {
        let is_touched = self.contacts.impact.is_some()
            || self.contacts.rubbing.is_active()
            || self.contacts.subsonic.is_active()
            || self.contacts.noise.is_some()
            || self.contacts.burst.is_active();
        let next =
            self.queue.iter().map(|(start, _)| *start).chain(self.contacts.clattering.due()).min();
        self.rings_freely_until = if is_touched { 0 } else { next.unwrap_or(u64::MAX) };
    }

    fn render_contacts(&mut self, output: &mut Block) {
        let mut done = 0;
        while done < BLOCK {
            let wait = self.start_what_is_due().min(self.clatter()).min(self.start_noise());
            let until = BLOCK.min(done.saturating_add(wait));
            let piece = &mut output[done..until];
            let count = if self.contacts.impact.is_some() {
                self.render_impact(piece)
            } else {
                if self.contacts.rubbing.is_active() {
                    dispatch!(self.bank.level, simd => self.contacts.rubbing.render(simd, &mut self.bank, piece));
                } else {
                    self.bank.ring(piece);
                }
                self.contacts.subsonic.finish(piece);
                piece.len()
            };
            self.contacts.burst.render(&mut piece[..count]);
            done += count;
            self.clock += count as u64;
        }
    }

    /// Returns the samples until there is more to start.
    fn start_what_is_due(&mut self) -> usize {
        while self.contacts.impact.is_none() {
            let Some(next) = (0..self.queue.len()).min_by_key(|&index| self.queue[index].0) else {
                break;
            };
            if self.queue[next].0 > self.clock {
                return (self.queue[next].0 - self.clock) as usize;
            }
            let rate = self.bank.rate();
            match self.queue.swap_remove(next).1 {
                Excitation::Strike(strike, rebound) => self.start(Blow::plain(strike, rebound)),
                Excitation::Blow(blow) => self.start(blow),
                Excitation::Rub(rub) => self.contacts.rubbing.follow(rub, Grains::default(), rate),
                Excitation::Scrape(rub, grains) => self.contacts.rubbing.follow(rub, grains, rate),
            }
        }
        BLOCK
    }

    fn start(&mut self, blow: Blow) {
        let (Contacts { impact, burst, noise, clattering, .. }, rate) =
            (&mut *self.contacts, self.bank.rate());
        if blow.noise.level > 0.0 {
            burst.tune(&blow.noise, rate);
            let delay =
                blow.strike.law.duration(blow.strike.mass, blow.strike.speed).min(NOISE_DELAY);
            *noise = Some((self.clock + (delay * rate) as u64, blow.noise.level));
        }
        clattering.follow(blow.clatter, &blow.strike, &blow.noise, self.clock, rate);
        *impact = Some((Impact::new(blow.strike, blow.partner.as_ref(), &self.bank), blow));
    }

    /// Returns the samples until the latest blow's noise begins, if that is yet to come.
    fn start_noise(&mut self) -> usize {
        let Contacts { burst, noise, .. } = &mut *self.contacts;
        if let Some((_, level)) = noise.take_if(|(due, _)| *due <= self.clock) {
            burst.add(level);
        }
        noise.map_or(BLOCK, |(due, _)| (due - self.clock) as usize)
    }

    /// Plays the small blows that are due, and returns the samples until the next.
    fn clatter(&mut self) -> usize {
        let Contacts { impact, burst, clattering, random, .. } = &mut *self.contacts;
        // A jolt in the middle of a blow would move the surface under the striker.
        while let Some(due) = clattering.due().filter(|_| impact.is_none()) {
            if due > self.clock {
                return (due - self.clock) as usize;
            }
            clattering.strike(&mut self.bank, burst, random);
        }
        BLOCK
    }

    /// Returns how many samples the blow took of `output`.
    fn render_impact(&mut self, output: &mut [f32]) -> usize {
        let Contacts { impact: Some((impact, blow)), random, subsonic, .. } = &mut *self.contacts
        else {
            return 0;
        };
        let (mut count, mut report) = (0, None);
        dispatch!(self.bank.level, simd => {
            while count < output.len() && report.is_none() {
                report = impact.tick(simd, &mut self.bank, random);
                output[count] = self.bank.output(simd) + impact.missing_thud() + subsonic.correction(impact.thud());
                count += 1;
            }
        });
        if report.is_some() {
            let blow = *blow;
            (self.contacts.impact, self.contacts.last) = (None, report);
            if let Some(rebound) = blow.rebound {
                self.bounce(blow, rebound, count);
            }
        }
        count
    }

    fn bounce(&mut self, blow: Blow, rebound: Rebound, delay: usize) {
        let strike = blow.strike;
        let speed = rebound.speed.min(strike.speed);
        let flight = 2.0 * speed / rebound.gravity;
        if speed > SLOWEST_BOUNCE && (0.0..1.0).contains(&flight) {
            let rebound = Rebound { speed: speed * rebound.restitution.min(0.95), ..rebound };
            let noise = Noise { level: blow.noise.level * speed / strike.speed, ..blow.noise };
            let plain = Blow::plain(Strike { speed, ..strike }, Some(rebound));
            let next = Excitation::Blow(Blow { partner: blow.partner, noise, ..plain });
            self.excite(delay + (flight * self.bank.rate()) as usize, next);
        }
    }
}
