//! Puts the scene's colliders in the rapier world, and takes them out.

use std::collections::BTreeMap;

use clangor_physics::{BodyKey, BodySettings, Bounds, Terrain, World};
use glam::Affine3A;
use godot::classes::PhysicsServer3D;
use godot::prelude::*;

use super::collider::{Collider, Kind};
use super::settings;
use crate::colliders::SharedMesh;

#[derive(Default)]
pub struct Mirror {
    pub world: World,
    /// The colliders that have been added since this was last emptied.
    pub newly_shown: Vec<BodyKey>,
    /// By their body and shape number, each with whether it has been given any tiles.
    terrains: BTreeMap<(BodyKey, u64), (Terrain, bool)>,
}

impl Mirror {
    /// Adds a collider, or brings its settings and shapes up to date.
    pub fn show(&mut self, key: BodyKey, node: &Gd<Node3D>, state: &mut Collider, now: u64) {
        if !state.is_mirrored {
            (state.is_mirrored, state.is_outdated) = (true, true);
            self.newly_shown.push(key);
            if !matches!(state.kind, Kind::Built) {
                state.read_shapes(node, now);
            }
            if !matches!(state.kind, Kind::Sound(_)) {
                self.read_settings(key, node, state);
            }
        }
        if !std::mem::take(&mut state.is_outdated) {
            return;
        }
        let (is_new, settings) = (!self.world.contains(key), state.settings);
        let pose = if state.is_simulated() { state.stride.pose } else { state.previous };
        let shapes = state.shapes.as_ref().filter(|_| !matches!(state.kind, Kind::Built));
        if let Some(shapes) = shapes {
            self.terrains.retain(|(body, _), _| *body != key);
            state.problem = if state.is_simulated() {
                self.world
                    .insert(key, pose, settings, &shapes.with(|large| large.mesh.hull()))
                    .err()
            } else {
                let problem = self.world.insert(key, pose, settings, &shapes.pieces).err();
                for (shape, (mesh, transform)) in (0..).zip(&shapes.large) {
                    self.add_terrain(key, shape, mesh, *transform);
                }
                problem.filter(|_| !shapes.pieces.is_empty() || shapes.large.is_empty())
            };
        }
        // One with no shapes may still hold a joint.
        if !state.is_simulated() {
            self.world.insert_bare(key, pose, settings);
        }
        if is_new && pose != state.stride.pose {
            self.world.carry(key, state.stride.pose);
        }
        self.world.set_exceptions(key, &settings::exceptions(node));
    }

    pub fn hide(&mut self, key: BodyKey, state: &mut Collider) {
        if std::mem::take(&mut state.is_mirrored) {
            self.remove(key);
        }
    }

    pub fn remove(&mut self, key: BodyKey) {
        self.world.remove(key);
        self.terrains.retain(|(body, _), _| *body != key);
    }

    pub fn read_settings(&mut self, key: BodyKey, node: &Gd<Node3D>, state: &mut Collider) {
        let (dynamics, belt, is_player) =
            (state.settings.dynamics, state.belt(), state.is_player());
        self.configure(
            key,
            state,
            BodySettings { dynamics, belt, is_player, ..settings::of(node, None) },
        );
        if self.world.contains(key) {
            self.world.set_exceptions(key, &settings::exceptions(node));
        }
    }

    /// A body that starts or stops moving freely needs its shapes made anew.
    pub fn configure(&mut self, key: BodyKey, state: &mut Collider, settings: BodySettings) {
        state.is_outdated |= settings.dynamics.is_some() != state.is_simulated();
        state.settings = settings;
        self.world.configure(key, settings);
    }

    pub fn add_terrain(
        &mut self,
        key: BodyKey,
        shape: u64,
        mesh: &SharedMesh,
        transform: Affine3A,
    ) {
        self.terrains.insert((key, shape), (Terrain::new(mesh.mesh.clone(), transform), false));
    }

    pub fn remove_shape(&mut self, key: BodyKey, shape: u64) {
        self.world.remove_shape(key, shape);
        self.terrains.remove(&(key, shape));
    }

    /// Gives the large meshes their tiles within `all` the watched regions, of which only `some` may
    /// have changed.
    pub fn cover(&mut self, some: &[Bounds], all: &[Bounds]) {
        for (&shape, (terrain, has_begun)) in &mut self.terrains {
            let wanted = if std::mem::replace(has_begun, true) { some } else { all };
            terrain.cover(&mut self.world, shape, wanted, all);
        }
    }
}

/// Whether Godot has taken the collider out of its physics, as it does with one that is disabled.
pub fn is_removed(state: &Collider) -> bool {
    state.rid.is_valid() && !PhysicsServer3D::singleton().body_get_space(state.rid).is_valid()
}
