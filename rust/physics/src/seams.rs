//! Keeps rapier's look-ahead from tripping bodies on the seams of a floor.
//!
//! Contacts are made before bodies touch, so that fast ones stop at the surface. A ball that rolls
//! toward the next tile seems to be heading into that tile's edge, though it will pass over it.

use rapier3d::parry::query;
use rapier3d::prelude::*;

use crate::BodyKey;

/// A contact is real if the bodies would overlap by half of this, in m, when its plane says that
/// they overlap by all of it.
const PROBE: f32 = 0.004;

pub(crate) struct Hooks<'a> {
    /// It is false for a pair that passes through each other.
    pub may_touch: &'a (dyn Fn([BodyKey; 2]) -> bool + Sync),
    pub duration: f32,
}

impl PhysicsHooks for Hooks<'_> {
    fn filter_contact_pair(&self, context: &PairFilterContext) -> Option<SolverFlags> {
        let pair = [context.collider1, context.collider2]
            .map(|handle| context.colliders[handle].user_data as BodyKey);
        (self.may_touch)(pair).then_some(SolverFlags::COMPUTE_RIGID_IMPULSES)
    }

    fn modify_solver_contacts(&self, context: &mut ContactModificationContext) {
        let colliders =
            [context.collider1, context.collider2].map(|handle| &context.colliders[handle]);
        let bodies =
            [context.rigid_body1, context.rigid_body2].map(|h| h.map(|h| &context.bodies[h]));
        let Some(manifold) = context.rigid_mut() else { return };
        let [first, second] = bodies.map(|body| body.map_or(Vector::ZERO, RigidBody::linvel));
        let velocity = first - second;
        let approach = velocity.dot(*manifold.normal);
        let gap =
            manifold.solver_contacts.iter().map(|contact| contact.dist).fold(f32::MAX, f32::min);
        let glancing = approach > 0.01 && approach < 0.95 * velocity.length();
        if !glancing || gap > 2.0 * approach * self.duration {
            return;
        }
        let ahead = Pose::from_translation(velocity * (gap.max(0.0) + PROBE) / approach)
            * colliders[0].position();
        let [moving, other] = colliders.map(Collider::shape);
        let Ok(contact) = query::contact(&ahead, moving, colliders[1].position(), other, 0.0)
        else {
            return;
        };
        // A body that lies on this collider keeps its support, whose normal is across its path.
        let supports = gap < PROBE / 4.0 && approach < 0.03 * velocity.length();
        if !supports && contact.is_none_or(|contact| contact.dist > gap.min(0.0) - PROBE / 2.0) {
            manifold.solver_contacts.clear();
        }
    }
}
