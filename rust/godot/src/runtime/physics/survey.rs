//! Asks Godot's physics what is around each body that needs to know, and mirrors that alone.

use std::collections::{BTreeMap, BTreeSet};

use clangor_physics::{BodyKey, Bounds};
use glam::Vec3;
use godot::classes::{BoxShape3D, PhysicsServer3D, PhysicsShapeQueryParameters3D, SoftBody3D};
use godot::prelude::*;

use super::collider::{Colliders, Kind, find_mut};
use super::mirror::Mirror;
use super::server_bodies::{ServerBodies, Sighting};
use crate::convert::vector3;

/// A body's surroundings reach this far beyond where it can get in a tick, in m, and this many
/// ticks of its travel ahead.
const MARGIN: f32 = 0.25;
const TICKS_AHEAD: f32 = 3.0;
/// No survey is wider than this, in m.
const WIDEST: f32 = 200.0;
/// Besides those of bodies that have left their surroundings, each tick takes this many in turn.
const SURVEYS_PER_TICK: usize = 32;
/// A new body surveys in each of this many ticks, since CSG shapes and GridMaps come a frame late.
const FIRST_TICKS: u64 = 3;
/// One query returns no more hits than this.
const MOST_HITS: usize = 48;

/// A body that needs its surroundings in this tick.
#[derive(Clone, Copy)]
pub struct Watcher {
    pub key: BodyKey,
    pub space: u64,
    /// Where it can touch anything in this tick, and how far it travels.
    pub reach: Bounds,
    pub travel: Vec3,
}

struct Surroundings {
    region: Bounds,
    space: u64,
    sighted: Vec<Sighting>,
    first: u64,
    last: u64,
}

#[derive(Default)]
pub struct Survey {
    all: BTreeMap<BodyKey, Surroundings>,
    pub server_bodies: ServerBodies,
    query: Option<(Gd<PhysicsShapeQueryParameters3D>, Gd<BoxShape3D>)>,
    /// The bodies of nodes that are mirrored already, which a query need not return.
    passed: BTreeMap<BodyKey, Rid>,
    has_passed_changed: bool,
    has_sighted_changed: bool,
    /// The regions that have been surveyed since the large meshes were last given their tiles.
    fresh: Vec<Bounds>,
}

/// What a survey reads and changes.
pub struct Scene<'a> {
    pub colliders: &'a mut Colliders,
    pub mirror: &'a mut Mirror,
    /// The number of this tick, and its length in s.
    pub now: u64,
    pub duration: f32,
}

impl Survey {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The regions that are mirrored, each with its space.
    pub fn regions(&self) -> impl Iterator<Item = (Bounds, u64)> {
        self.all.values().map(|around| (around.region, around.space))
    }

    /// Says that a collider node is no longer mirrored.
    pub fn forget(&mut self, key: BodyKey) {
        self.has_passed_changed |= self.passed.remove(&key).is_some();
        self.server_bodies.forget(key);
    }

    pub fn update(&mut self, watchers: &[Watcher], scene: &mut Scene) {
        let (now, turns) = (scene.now, watchers.len().div_ceil(SURVEYS_PER_TICK) as u64);
        for (index, watcher) in (0..).zip(watchers) {
            let is_current = |around: &&mut Surroundings| {
                around.region.contains(&watcher.reach)
                    && around.space == watcher.space
                    && around.first + FIRST_TICKS <= now
                    && index % turns != now % turns
            };
            match self.all.get_mut(&watcher.key).filter(is_current) {
                Some(around) => around.last = now,
                None => self.look(watcher, scene),
            }
        }
        // One that is moved once a frame, or in fits, does not start again each time.
        let count = self.all.len();
        self.all.retain(|_, around| around.last + 2 * FIRST_TICKS > now);
        if std::mem::take(&mut self.has_sighted_changed) || self.all.len() < count {
            let sighted = self.all.values().flat_map(|around| around.sighted.iter().copied());
            self.server_bodies.keep(&sighted.collect(), scene.mirror, now);
        }
    }

    /// Gives the large meshes the tiles that the surveys call for.
    pub fn cover(&mut self, mirror: &mut Mirror) {
        let all = Vec::from_iter(self.all.values().map(|around| around.region));
        mirror.cover(&std::mem::take(&mut self.fresh), &all);
    }

    /// Surveys around one body now.
    pub fn look(&mut self, watcher: &Watcher, scene: &mut Scene) {
        let region = watcher.reach.swept(watcher.travel * TICKS_AHEAD).grown(MARGIN);
        if !Bounds::ENDLESS.contains(&region) || region.is_empty() {
            return;
        }
        let sighted = Vec::from_iter(self.sight(region, watcher.space, scene));
        let old = self.all.get(&watcher.key);
        self.has_sighted_changed |= old.is_some_and(|old| old.sighted != sighted);
        let (first, last) = (old.map_or(scene.now, |old| old.first), scene.now);
        self.all.insert(
            watcher.key,
            Surroundings { region, space: watcher.space, sighted, first, last },
        );
        self.fresh.push(region);
    }

    fn sight(&mut self, region: Bounds, space: u64, scene: &mut Scene) -> BTreeSet<Sighting> {
        let (mut server, mut sighted) = (PhysicsServer3D::singleton(), BTreeSet::new());
        let Some(mut space) = server.space_get_direct_state(Rid::new(space)) else {
            return sighted;
        };
        let (query, cuboid) = self.query.get_or_insert_with(|| {
            let (mut query, cuboid) =
                (PhysicsShapeQueryParameters3D::new_gd(), BoxShape3D::new_gd());
            query.set_shape(&cuboid);
            (query, cuboid)
        });
        cuboid.set_size(vector3(region.size().min(Vec3::splat(WIDEST))));
        query.set_transform(Transform3D::new(Basis::IDENTITY, vector3(region.centre())));
        // The bodies whose every shape has been taken.
        let mut whole = Vec::new();
        loop {
            if std::mem::take(&mut self.has_passed_changed) {
                query.set_exclude(&self.passed.values().chain(&whole).copied().collect());
            }
            let hits = space.intersect_shape_ex(&*query).max_results(MOST_HITS as i32).done();
            let mut found = Vec::new();
            for hit in hits.iter_shared() {
                let (body, index) = (hit.at("rid").to::<Rid>(), hit.at("shape").to::<i32>());
                if hit.at("collider").try_to::<Gd<SoftBody3D>>().is_err() {
                    found.push((body, index, hit.at("collider_id").to::<i64>() as BodyKey));
                }
            }
            found.dedup();
            // Each triangle of a mesh may be a hit, and so hide the rest.
            let (is_full, before) = (hits.len() == MOST_HITS, self.passed.len() + whole.len());
            for (body, index, object) in found {
                let mut owner = find_mut(scene.colliders, object).filter(|entry| {
                    entry.state.rid == body || matches!(entry.state.kind, Kind::Built)
                });
                if let Some(entry) = &mut owner {
                    scene.mirror.show(object, &entry.node, &mut entry.state, scene.now);
                    if entry.state.rid == body {
                        self.has_passed_changed |= self.passed.insert(object, body).is_none();
                        continue;
                    }
                }
                if whole.contains(&body) {
                    continue;
                }
                let shapes =
                    if is_full { 0..server.body_get_shape_count(body) } else { index..index + 1 };
                whole.extend(is_full.then_some(body));
                for index in shapes.filter(|&index| sighted.insert((body.to_u64(), index))) {
                    let owner = owner.as_ref().map(|entry| (&entry.node, &entry.state));
                    self.server_bodies.see(
                        (body, index),
                        owner,
                        scene.mirror,
                        scene.now,
                        scene.duration,
                    );
                }
            }
            self.has_passed_changed |= !whole.is_empty();
            if !is_full || self.passed.len() + whole.len() == before {
                return sighted;
            }
        }
    }
}
