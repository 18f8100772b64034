//! Finds what the bodies that other code moves have run into. No engine reports that, since nothing
//! stops them.

use clangor_engine::walls::Bulk;
use clangor_physics::{BodyKey, Kinetics, Neighbour, Passage, Touch};

use super::Physics;
use super::collider::{Collider, Kind, find};
use super::native::SCRIPTED_MASS;

/// The mass behind a blow of another addon's hand, in kg.
const HAND_MASS: f32 = 0.4;
/// A loose body that is slower than this, in m/s, is at rest, and Godot may not wake it.
const AT_REST: f32 = 0.02;
/// Something that moves toward a body is looked for this far from its path, in m.
const MARGIN: f32 = 0.1;
/// Godot stops a character up to this far from a surface, in m.
const SHORTFALL: f32 = 0.005;
/// For this many ticks after a blow on a loose body, Godot's own report of it is the same blow.
const REPORT_TICKS: u64 = 3;

fn passage(body: BodyKey, state: &Collider) -> Passage {
    let radius =
        state.bounds.map_or(0.0, |bounds| bounds.low.abs().max(bounds.high.abs()).length());
    let ([before, after], from) = (state.full_motion(), state.previous);
    if state.is_loose && before.pace() < AT_REST {
        return Passage { body, from, to: from, motion: before, radius };
    }
    let (mut to, mut motion) = (state.stride.pose, after);
    // A character's move ends short of what it hits, and so is slower than the one before.
    if matches!(state.kind, Kind::Character(_)) && !state.is_player() {
        to.translation += after.linear.normalize_or_zero() * SHORTFALL;
        motion = if before.pace() > after.pace() { before } else { after };
    }
    Passage { body, from, to, motion, radius }
}

fn mass(state: &Collider) -> f32 {
    match &state.kind {
        _ if state.is_player() => HAND_MASS,
        Kind::Rigid(body) => body.get_mass().min(SCRIPTED_MASS),
        Kind::Sound(body) => {
            body.bind().checked_mass().map_or(SCRIPTED_MASS, |mass| mass.min(SCRIPTED_MASS))
        }
        _ => SCRIPTED_MASS,
    }
}

/// Whether it could be a door, a lift or a platform that has no sound of its own.
fn is_fitting(state: &Collider) -> bool {
    matches!(state.kind, Kind::Static(_) | Kind::Animatable(_))
        && !state.has_node
        && state
            .bounds
            .is_some_and(|bounds| !Bulk { size: bounds.size(), is_convex: true }.is_portable())
}

impl Physics {
    /// The touches of those of `probes` that are not loose, in the last `duration` seconds.
    pub(super) fn sweep(&mut self, probes: &[BodyKey], duration: f32) -> Vec<Touch> {
        self.swept.retain(|(_, tick)| tick + REPORT_TICKS > self.ticks);
        let (mut touches, mut done) = (Vec::new(), Vec::new());
        for &key in probes {
            // A prop that has just been picked up jumps to its place in the hand.
            let is_steady = |state: &&Collider| {
                state.changed == state.arrived || state.changed + 1 < self.ticks
            };
            let Some(state) =
                find(&self.colliders, key).filter(|state| !state.is_loose).filter(is_steady)
            else {
                continue;
            };
            let (Some(passed), mass) = (state.passed(), mass(state)) else { continue };
            let mut own = passage(key, state);
            own.motion.inverse_mass = mass.recip();
            let near = self.mirror.world.neighbours(key, passed.grown(MARGIN)).into_iter();
            let mut others: Vec<_> = near
                .filter(|other| !done.contains(&other.body))
                .filter_map(|other| self.obstacle(key, state, other))
                .collect();
            // A door or a lift is built into the level, and runs on no surface that it overlaps.
            let is_built = |(near, other): &(Neighbour, Passage)| {
                other.from == other.to
                    && find(&self.colliders, near.body).is_none_or(|state| !state.is_loose)
            };
            let lies_in = |pair: &(Neighbour, Passage)| {
                is_built(pair) && own.lay_against(&self.mirror.world, &pair.0, &pair.1)
            };
            if is_fitting(state)
                && self.carriers.of(key).next().is_none()
                && others.iter().any(lies_in)
            {
                others.retain(|pair| !is_built(pair));
            }
            for touch in own.touches(&self.mirror.world, &others, 9.8 * mass, duration) {
                let other =
                    find(&self.colliders, touch.bodies[usize::from(touch.bodies[0] == key)]);
                let is_pushed = other.is_some_and(|other| is_pushed(other, state));
                if is_pushed && touch.load == 0.0 {
                    self.swept.push((touch.bodies, self.ticks));
                }
                let is_heard = state.is_heard() || other.is_some_and(|other| other.is_heard());
                touches.extend((is_heard && !(is_pushed && touch.load > 0.0)).then_some(touch));
            }
            done.push(key);
        }
        touches
    }

    /// How `near` has moved, if it is something that `own` is heard running into.
    fn obstacle(
        &self,
        key: BodyKey,
        own: &Collider,
        near: Neighbour,
    ) -> Option<(Neighbour, Passage)> {
        let (world, body) = (&self.mirror.world, near.body);
        let (first, second) = (own.settings, world.settings(body)?);
        // An empty mask stops Godot's queries for a held prop. It does not make the prop a ghost.
        let mask = if first.mask == 0 && first.layer != 0 { u32::MAX } else { first.mask };
        if mask & second.layer == 0 && second.mask & first.layer == 0 {
            return None;
        }
        let Some(other) = find(&self.colliders, body) else {
            let (pose, motion) = (world.pose(body)?, world.kinetics(body)?);
            let motion = Kinetics { inverse_mass: 0.0, ..motion };
            let passage = Passage { body, from: pose, to: pose, motion, radius: 0.0 };
            return second.dynamics.is_none().then_some((near, passage));
        };
        let is_known =
            other.is_simulated() || (is_pushed(other, own) && other.motion[0].pace() >= AT_REST);
        let is_rider = matches!(other.kind, Kind::Character(_))
            && (other.is_player()
                || !matches!(own.kind, Kind::Rigid(_) | Kind::Sound(_))
                    && own.role.mount.is_none());
        let are_bones = [own, other].iter().all(|state| matches!(state.kind, Kind::Bone));
        let is_own = self.carriers.is_own_contact([key, body], &self.colliders);
        (!(is_known || is_rider || are_bones || is_own)).then(|| (near, passage(body, other)))
    }
}

/// Whether Godot's physics lets `pusher` push `body`, and so has their contacts.
fn is_pushed(body: &Collider, pusher: &Collider) -> bool {
    body.is_loose && body.settings.mask & pusher.settings.layer != 0
}
