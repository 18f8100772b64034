//! Has the worker solve the meshes of the bodies that are heard, and hands out the results.

use std::collections::HashMap;

use clangor_engine::mesh_library::{Answer, MeshLibrary};
use clangor_engine::{VisibleForm, VisibleShape, Worker};
use clangor_physics::Acoustic;
use glam::{Affine3A, Vec3};
use godot::prelude::*;

use super::store::library;
use super::survey::{Seen, Wish, scale_of, survey};
use super::triangles::request;

/// A body is looked at again after this many ticks, since Godot announces no change to its meshes.
const REVIEW_TICKS: u64 = 90;
/// A tick fetches the triangles of no more bodies than this.
const FETCHES_PER_TICK: usize = 2;

/// Meshes, their rounded transforms, and the walls.
type Key = (Vec<(InstanceId, [i32; 12])>, String);

pub struct Solver {
    library: MeshLibrary,
    /// Each answer, and whether its failure has been warned of.
    answers: HashMap<Key, (Answer, bool)>,
    fetched: usize,
    ticks: u64,
}

/// What one body rings as, and what that was found from.
#[derive(Default)]
pub struct Appearance {
    pub shape: Option<VisibleShape>,
    asked: Option<(Wish, Acoustic)>,
    /// Its meshes and its scale. A part that moves, as a lid does, is left where it was first seen.
    seen: Option<(Vec<InstanceId>, Vec3)>,
    waits_for: Option<Key>,
    review: u64,
}

impl Appearance {
    pub fn is_pending(&self) -> bool {
        self.waits_for.is_some() || (self.asked.is_some() && self.review == 0)
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self { library: library(), answers: HashMap::new(), fetched: 0, ticks: 0 }
    }
}

impl Solver {
    pub fn begin_tick(&mut self) {
        (self.fetched, self.ticks) = (0, self.ticks + 1);
        if self.ticks.is_multiple_of(REVIEW_TICKS) {
            self.answers
                .retain(|(meshes, _), _| meshes.iter().all(|(mesh, _)| mesh.lookup_validity()));
        }
    }

    /// Brings the `appearance` of a body up to date. `body` is called only when it has to be looked at.
    pub fn update(
        &mut self,
        appearance: &mut Appearance,
        body: impl Fn() -> Option<Gd<Node3D>>,
        asked: Option<(Wish, Acoustic)>,
        worker: &Worker,
    ) {
        if appearance.asked != asked {
            *appearance = Appearance { asked, ..Appearance::default() };
        }
        if appearance.review <= self.ticks
            && appearance.waits_for.is_none()
            && appearance.asked.is_some()
        {
            body().inspect(|body| self.review(appearance, body, worker));
        }
        let Some((key, (_, collider))) =
            appearance.waits_for.as_ref().zip(appearance.asked.as_ref())
        else {
            return;
        };
        if let Some((answer, has_warned)) = self.answers.get_mut(key) {
            let Some(result) = answer.get() else { return };
            if let (Err(cause), Some(body)) = (result, body())
                && !std::mem::replace(has_warned, true)
            {
                let path = body.get_path();
                log_warning!(
                    "Clangor: {path} rings as its collider. Its mesh cannot be solved: {cause}."
                );
            }
            appearance.shape =
                result.clone().ok().map(|modes| on_body(VisibleForm::Mesh(modes), collider));
        }
        appearance.waits_for = None;
    }

    fn review(&mut self, appearance: &mut Appearance, body: &Gd<Node3D>, worker: &Worker) {
        let Some((wish, collider)) = &appearance.asked else { return };
        let seen = survey(body, collider, wish);
        let primitive = seen.as_ref().and_then(|seen| seen.primitive(collider));
        // Bodies that came together are not all looked at in one tick.
        appearance.review = self.ticks + REVIEW_TICKS + body.instance_id().to_i64() as u64 % 31;
        let Some(Seen(parts)) = seen.filter(|_| primitive.is_none()) else {
            let is_collider = |own: &VisibleShape| {
                own.form.outline() == collider.shape
                    && own.from_collider.abs_diff_eq(Affine3A::IDENTITY, 1e-4)
            };
            (appearance.shape, appearance.seen) = (primitive.filter(|own| !is_collider(own)), None);
            return;
        };
        let (meshes, scale) =
            (Vec::from_iter(parts.iter().map(|(mesh, _)| mesh.instance_id())), scale_of(body));
        let is_same = |(old, size): &(Vec<InstanceId>, Vec3)| {
            *old == meshes && size.abs_diff_eq(scale, 0.02 * scale.abs().min_element())
        };
        if appearance.seen.as_ref().is_some_and(is_same) {
            return;
        }
        let rounded = parts
            .iter()
            .map(|(_, place)| place.to_cols_array().map(|figure| (figure * 1e4).round() as i32));
        let key = (meshes.iter().copied().zip(rounded).collect(), format!("{:?}", wish.walls));
        if !self.answers.contains_key(&key) {
            if self.fetched >= FETCHES_PER_TICK {
                appearance.review = 0;
                return;
            }
            self.fetched += 1;
            let answer = self.library.request(worker, request(&parts, wish.walls));
            self.answers.insert(key.clone(), (answer, false));
        }
        (appearance.seen, appearance.waits_for) = (Some((meshes, scale)), Some(key));
    }
}

/// A `form` that is in its body's frame.
pub fn on_body(form: VisibleForm, Acoustic { pose, .. }: &Acoustic) -> VisibleShape {
    VisibleShape {
        form,
        from_collider: Affine3A::from_rotation_translation(pose.rotation, pose.translation),
    }
}
