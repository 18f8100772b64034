//! Finds bodies that a solver never brings to rest.
//!
//! Every knock and scrape costs energy, and a body that is going nowhere has only what it came
//! with. Once that is spent, whatever still moves it is the solver's error.

use std::collections::HashMap;

use clangor_engine::{Contact, Motion};
use glam::{Quat, Vec3};

use crate::touch::falls;
use crate::{Acoustic, BodyKey, Kinetics, Touch};

/// A body has gone somewhere once its centre has moved by this much, in m, or its rim by twice that.
const SOMEWHERE: f32 = 0.03;
/// A body too small for its turning to take it somewhere is followed in turns of this many radians.
const LARGE_TURN: f32 = 1.0;
/// It is slowing down if such a turn leaves it less than this share of its energy.
const SLOWING: f32 = 0.99;
/// A body that has spent its energy may creep. Its place follows it with this time constant, in s.
const CREEP_TIME: f32 = 0.5;
/// Bodies that are apart for this long, in s, have really parted: it is a hop of 27 mm.
const FLIGHT_TIME: f64 = 0.15;
/// Bodies that make no sound for this long, in s, have come to rest.
const REST_TIME: f64 = 0.5;
/// The least share of a blow's energy that is lost, which is for a restitution of 0.9.
const LEAST_LOSS: f32 = 0.19;
/// Nor does the energy last for more blows than this, however light they are.
const MOST_BLOWS: f32 = 24.0;
/// Rolling costs this share of what slipping does, so a coin may wobble for seconds.
const ROLLING_COST: f32 = 0.2;
/// Surfaces cannot slip further than this, in m, between bodies that go nowhere.
const LONGEST_SLIP: f32 = 4.0 * SOMEWHERE;
/// A slip is charged for at least this speed, in m/s, so that the faintest lasts for two seconds.
const SLOWEST_SLIP: f32 = LONGEST_SLIP / 2.0;
/// So many times the energy that it has had so far is a push from outside.
const PUSH: f32 = 4.0;

/// The energy of two bodies since they came to where they are.
#[derive(Clone, Copy, Debug)]
struct Budget {
    /// The first body's centre from the second's, and how each is turned.
    offset: Vec3,
    rotations: [Quat; 2],
    /// The most kinetic energy that they have had, the most that gravity has added, and what their
    /// blows have cost, in J.
    kinetic: f32,
    fallen: f32,
    lost: f32,
    /// The kinetic energy under which a spin has slowed again, in J.
    spinning: f32,
    /// How far their surfaces have slipped, in m.
    slipped: f32,
    touched_at: f64,
    sounded_at: f64,
}

/// A budget for each pair of bodies that is making sound.
#[derive(Debug, Default)]
pub(crate) struct Jitter(HashMap<[BodyKey; 2], Budget>);

impl Budget {
    fn is_spent(&self) -> bool {
        self.lost > self.kinetic + self.fallen || self.slipped > LONGEST_SLIP
    }
}

impl Jitter {
    pub fn forget(&mut self, time: f64) {
        self.0.retain(|_, budget| {
            time < budget.touched_at + FLIGHT_TIME && time < budget.sounded_at + REST_TIME
        });
    }

    /// Notes that `bodies` still touch.
    pub fn watch(&mut self, bodies: [BodyKey; 2], time: f64) {
        if let Some(budget) = self.0.get_mut(&bodies) {
            budget.touched_at = time;
        }
    }

    /// Charges `contact` to the bodies of `touch`, and returns whether they had the energy for it.
    pub fn affords(
        &mut self,
        touch: &Touch,
        shapes: [Option<Acoustic>; 2],
        contact: &Contact,
        time: f64,
    ) -> bool {
        // A hand, a script or a platform has no end of energy to give.
        if touch.before.iter().any(|body| !falls(body) && body.is_moving()) {
            self.0.remove(&touch.bodies);
            return true;
        }
        let offset = touch.before[0].centre - touch.before[1].centre;
        let rotations = shapes.map(|shape| shape.map_or(Quat::IDENTITY, |own| own.pose.rotation));
        let kinetic = touch.before.iter().map(kinetic_energy).sum::<f32>();
        let fresh = Budget {
            offset,
            rotations,
            kinetic,
            fallen: 0.0,
            lost: 0.0,
            spinning: kinetic,
            slipped: 0.0,
            touched_at: time,
            sounded_at: time,
        };
        let budget = self.0.entry(touch.bodies).or_insert(fresh);
        let mut has_moved = budget.offset.distance(offset) > SOMEWHERE;
        for side in (0..2).filter(|&side| falls(&touch.before[side])) {
            let reach = shapes[side].map_or(0.0, |own| own.shape.size().length() / 2.0);
            let turn = budget.rotations[side].angle_between(rotations[side]);
            has_moved |= turn * reach > 2.0 * SOMEWHERE;
            if turn > LARGE_TURN {
                // A small body that spins on the spot is doing so by itself while it slows down.
                if kinetic < budget.spinning {
                    (budget.slipped, budget.spinning) = (0.0, SLOWING * kinetic);
                }
                budget.rotations[side] = rotations[side];
            }
        }
        if has_moved || kinetic > PUSH * (budget.kinetic + budget.fallen) {
            *budget = fresh;
        }

        let is_spent = budget.is_spent();
        if is_spent {
            let share = ((time - budget.sounded_at) as f32 / CREEP_TIME).min(1.0);
            budget.offset = budget.offset.lerp(offset, share);
            budget.rotations =
                [0, 1].map(|side| budget.rotations[side].slerp(rotations[side], share));
        } else {
            let mover = touch.mover();
            let moved = (offset - budget.offset) * if touch.mover_side() == 0 { 1.0 } else { -1.0 };
            budget.fallen = budget.fallen.max(mover.gravity.dot(moved) / mover.inverse_mass);
            budget.kinetic = budget.kinetic.max(kinetic);
        }
        match contact.motion {
            Motion::Impact { speed, .. } => {
                let loss = LEAST_LOSS * contact.mass * speed * speed / 2.0;
                budget.lost += loss.max((budget.kinetic + budget.fallen) / MOST_BLOWS);
            }
            // A body whose turning is unknown may be spinning on the spot.
            Motion::Sustained { .. } if shapes[touch.mover_side()].is_none() => {}
            Motion::Sustained { slip, roll, .. } => {
                budget.slipped += (slip + ROLLING_COST * roll).max(SLOWEST_SLIP)
                    * (time - budget.sounded_at).min(FLIGHT_TIME) as f32;
            }
        }
        budget.sounded_at = time;
        !is_spent
    }
}

/// `½·m·v² + ½·ω·I·ω`, in J. Zero for a body that cannot be moved.
fn kinetic_energy(body: &Kinetics) -> f32 {
    if body.inverse_mass == 0.0 {
        return 0.0;
    }
    // Per unit of mass, where the numbers stay in range. A locked axis leaves it with no inverse.
    let gyration = (body.inverse_inertia / body.inverse_mass).try_inverse();
    let spin = gyration.map_or(0.0, |gyration| body.angular.dot(gyration * body.angular));
    (body.linear.length_squared() + spin) / (2.0 * body.inverse_mass)
}
