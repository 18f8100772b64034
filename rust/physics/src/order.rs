//! Puts the two sides of a touch in the order that a tracker expects.

use crate::{BodyKey, Touch};

/// The same touch with the lower key first.
pub(crate) fn in_order(mut touch: Touch) -> Touch {
    let [first, second]: [BodyKey; 2] = touch.bodies;
    if first > second {
        touch.bodies.reverse();
        touch.before.reverse();
        touch.after.reverse();
        touch.points.iter_mut().for_each(|point| point.normal = -point.normal);
    }
    touch
}
