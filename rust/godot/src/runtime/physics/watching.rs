//! Decides which bodies need their surroundings in this tick, and keeps those mirrored.

use std::cell::LazyCell;

use clangor_physics::{BodyKey, Bounds, Regions, World};
use glam::Vec3;

use super::Physics;
use super::collider::{Collider, Cover, Kind, find, find_mut};
use super::mirror::is_removed;
use super::survey::{Scene, Watcher};

/// A body may touch what is within this distance of its path, in m.
const REACH: f32 = 0.05;
/// A loose body that is slower than this, in m/s, makes no sound.
const SLOWEST: f32 = 0.03;

/// What stands still is checked once in this many ticks for whether anything is still near it.
const CHECK_TICKS: u64 = 64;

/// The bodies that are given more work in this tick.
#[derive(Default)]
pub struct Watched {
    /// Those whose contacts Godot does not report, and may be heard.
    pub probes: Vec<BodyKey>,
    /// The loose ones that may meet a body of the rapier world.
    pub guests: Vec<BodyKey>,
}

/// A body that the rapier world moves, with how far it can get in `duration` seconds.
pub fn simulated(world: &World, key: BodyKey, duration: f32) -> Option<Watcher> {
    let (bounds, motion) = (world.bounds(key)?, world.kinetics(key)?);
    let swing = (motion.angular.length() * duration).min(1.0) * bounds.size().length() / 2.0;
    let travel = motion.linear * duration;
    let reach = bounds.swept(travel).grown(REACH + swing);
    Some(Watcher { key, space: world.settings(key)?.space, reach, travel })
}

/// Where a body that the rapier world does not move has just been, and will be next.
fn path(state: &Collider, duration: f32) -> Option<(Bounds, Vec3)> {
    let travel = state.motion[1].linear * duration;
    Some((state.passed()?.swept(travel).grown(REACH), travel))
}

impl Physics {
    pub(super) fn watch(&mut self, duration: f32) -> Watched {
        let (colliders, world) = (&self.colliders, &self.mirror.world);
        let active = || self.active.iter().filter_map(|&key| Some((key, find(colliders, key)?)));
        let own = active().filter(|(_, state)| state.is_simulated());
        let mut watchers: Vec<_> =
            own.filter_map(|(key, _)| simulated(world, key, duration)).collect();
        let layers = |watcher: &Watcher| Some((watcher.reach, world.settings(watcher.key)?));
        let hosts: Regions<_> = watchers.iter().filter_map(layers).collect();
        watchers.extend(self.carriers.hands().filter_map(|hand| simulated(world, hand, duration)));
        let heard = LazyCell::new(|| {
            let heard = active().filter(|(_, state)| state.is_heard() && !state.is_simulated());
            Regions::from_iter(
                heard.filter_map(|(_, state)| Some((state.passed()?, state.listens()))),
            )
        });

        let (mut watched, jointed) =
            (Watched::default(), self.joints.joined_to_simulated(colliders));
        let mut others = Vec::new();
        for (key, state) in active().filter(|(_, state)| !state.is_simulated()) {
            let Some((reach, travel)) = path(state, duration) else { continue };
            // What the rules voice is not active while it rests, so it may be anywhere.
            let may_ring = state.is_heard() || (self.has_rules && state.cover != Cover::Silenced);
            let probes = match state.kind {
                _ if !state.is_moving() || state.listens() => false,
                Kind::Built => false,
                // Godot keeps no record of what `move_and_collide()` has hit.
                Kind::Character(ref body) if state.role.mount.is_none() => {
                    state.is_heard() && body.get_slide_collision_count() == 0
                }
                _ if state.is_loose => {
                    state.motion.iter().any(|motion| motion.pace() > SLOWEST)
                        && (may_ring || heard.any(&reach, |listens| !listens))
                }
                Kind::Bone => state.is_heard(),
                _ => may_ring || heard.any(&reach, |_| true),
            };
            let own = &state.settings;
            let is_guest = state.is_loose
                && (jointed.contains(&key)
                    || hosts.any(&reach, |host| {
                        !state.is_mirrored
                            || (host.mask & own.layer != 0 && own.mask & host.layer != 0)
                    }));
            if (probes || is_guest) && !is_removed(state) {
                watched.probes.extend(probes.then_some(key));
                watched.guests.extend(is_guest.then_some(key));
                others.push(Watcher { key, space: 0, reach, travel });
            }
        }
        drop(heard);

        for key in jointed.iter().copied().chain(others.iter().map(|watcher| watcher.key)) {
            if let Some(entry) =
                find_mut(&mut self.colliders, key).filter(|entry| !is_removed(&entry.state))
            {
                self.mirror.show(key, &entry.node, &mut entry.state, self.ticks);
            }
        }
        watchers.extend(others.into_iter().filter_map(|watcher| {
            Some(Watcher { space: self.mirror.world.settings(watcher.key)?.space, ..watcher })
        }));
        let (colliders, mirror) = (&mut self.colliders, &mut self.mirror);
        self.survey.update(&watchers, &mut Scene { colliders, mirror, now: self.ticks, duration });
        self.follow_movers(&jointed, duration);
        self.survey.cover(&mut self.mirror);
        watched
    }

    /// What moves or is new is mirrored while it is in anyone's surroundings.
    fn follow_movers(&mut self, kept: &[BodyKey], duration: f32) {
        let surroundings: Regions<_> = self.survey.regions().collect();
        for (&key, index) in self.active.iter().filter(|key| !kept.contains(key)).zip(0..) {
            let Some(entry) = find_mut(&mut self.colliders, key) else { continue };
            let state = &mut entry.state;
            let is_idle = matches!(state.kind, Kind::Static(_)) || state.is_loose;
            let is_checked =
                is_idle && state.is_mirrored && (self.ticks + index).is_multiple_of(CHECK_TICKS);
            let is_news =
                state.previous != state.stride.pose || state.changed == self.ticks || is_checked;
            let path = is_news.then(|| path(state, duration)).flatten();
            let Some((reach, _)) =
                path.filter(|_| !matches!(state.kind, Kind::Built | Kind::Sound(_)))
            else {
                continue;
            };
            if state.is_simulated() || surroundings.any(&reach, |_| true) {
                if !state.is_mirrored && !is_removed(state) {
                    self.mirror.show(key, &entry.node, state, self.ticks);
                }
            } else if state.is_mirrored {
                self.mirror.hide(key, state);
                self.survey.forget(key);
            }
        }
    }

    /// Mirrors what is around a hand, which may only just have got there.
    pub fn look_around(&mut self, hand: BodyKey, duration: f32) {
        if let Some(watcher) = simulated(&self.mirror.world, hand, duration) {
            let (colliders, mirror) = (&mut self.colliders, &mut self.mirror);
            self.survey.look(&watcher, &mut Scene { colliders, mirror, now: self.ticks, duration });
        }
    }
}
