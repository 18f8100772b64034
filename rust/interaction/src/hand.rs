//! A hand's place and posture. Tracked joints stand in for the glove of Wozniewski's appendix C.

use glam::{Quat, Vec2, Vec3};

/// Fingertips this far from the palm, in m, make an open hand and a fist.
const OPEN: f32 = 0.085;
const FIST: f32 = 0.035;
/// The tips of thumb and index are this far apart, in m, as a pinch begins and when they touch.
const APART: f32 = 0.06;
const TOUCHING: f32 = 0.015;
/// The joints of a straight and of a curled finger bend by this much in all, in degrees.
const STRAIGHT: f32 = 20.0;
const CURLED: [f32; 5] = [120.0, 220.0, 220.0, 220.0, 220.0];
/// A pinch or a grasp closes past the first, and opens again under the second.
pub const CLOSES: f32 = 0.6;
pub const OPENS: f32 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn name(self) -> &'static str {
        ["left", "right"][self as usize]
    }
}

/// A position, and a rotation whose −Z is ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stance {
    pub position: Vec3,
    pub rotation: Quat,
}

impl Stance {
    pub fn ahead(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// How far it is tilted clockwise about the way that it faces, in degrees.
    pub fn roll(&self) -> f32 {
        -(self.rotation * Vec3::X).y.clamp(-1.0, 1.0).asin().to_degrees()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: Vec3,
    /// The direction, as a unit vector.
    pub direction: Vec3,
}

impl Ray {
    pub fn through(origin: Vec3, point: Vec3) -> Self {
        Self { origin, direction: (point - origin).normalize_or(Vec3::NEG_Z) }
    }

    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + distance * self.direction
    }
}

/// How far a hand is closed. Each value is from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Glove {
    /// How far each finger is curled, from the thumb to the little finger.
    pub flexion: [f32; 5],
    pub pinch: f32,
    pub grasp: f32,
}

impl Glove {
    /// The trigger is the index finger and a pinch, and the grip is the other three and a grasp.
    pub fn of_controller(trigger: f32, grip: f32) -> Self {
        let [pinch, grasp] = [trigger, grip].map(clamp_to_unit);
        Self { flexion: [0.0, pinch, grasp, grasp, grasp], pinch, grasp }
    }

    /// Takes the values of a real glove's sensors.
    pub fn of_sensors(flexion: [f32; 5], pinch: f32) -> Self {
        let flexion @ [_, index, middle, ring, little] = flexion.map(clamp_to_unit);
        Self {
            flexion,
            pinch: clamp_to_unit(pinch),
            grasp: index.min((middle + ring + little) / 3.0),
        }
    }

    /// The more closed of the two, in each respect.
    pub fn max(self, other: Self) -> Self {
        let flexion = std::array::from_fn(|finger| self.flexion[finger].max(other.flexion[finger]));
        Self { flexion, pinch: self.pinch.max(other.pinch), grasp: self.grasp.max(other.grasp) }
    }

    /// "grasp", "pinch", "point" or "open".
    pub fn gesture(&self) -> &'static str {
        match self {
            Self { grasp: CLOSES.., .. } => "grasp",
            Self { pinch: CLOSES.., .. } => "pinch",
            Self { flexion: [_, 0.0..OPENS, 0.45..=1.0, 0.45..=1.0, _], .. } => "point",
            _ => "open",
        }
    }
}

fn clamp_to_unit(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// A hand as cameras see it.
#[derive(Clone, Copy, Debug)]
pub struct Joints {
    pub wrist: Vec3,
    pub palm: Stance,
    /// The joints of each finger from its knuckle to its tip, starting with the thumb.
    pub fingers: [[Vec3; 4]; 5],
}

impl Joints {
    pub fn glove(&self) -> Glove {
        let flexion = std::array::from_fn(|finger| {
            let [a, b, c, d] = self.fingers[finger];
            let bones = [a - self.wrist, b - a, c - b, d - c];
            let bend: f32 = bones.windows(2).map(|pair| pair[0].angle_between(pair[1])).sum();
            clamp_to_unit((bend.to_degrees() - STRAIGHT) / (CURLED[finger] - STRAIGHT))
        });
        let tips = self.fingers.map(|finger| finger[3]);
        let closure = tips.map(|tip| (OPEN - tip.distance(self.palm.position)) / (OPEN - FIST));
        let pinch = (APART - tips[0].distance(tips[1])) / (APART - TOUCHING);
        // The index finger of a fist stays a little further out than the rest.
        let grasp = (closure[1] + 0.25).min(closure[2..].iter().sum::<f32>() / 3.0);
        Glove { flexion, pinch: clamp_to_unit(pinch), grasp: clamp_to_unit(grasp) }
    }
}

/// What a controller, a bare hand and a mouse all come down to.
#[derive(Clone, Copy, Debug)]
pub struct Hand {
    pub palm: Stance,
    pub ray: Ray,
    pub index_tip: Vec3,
    pub thumb_tip: Vec3,
    pub glove: Glove,
    /// A bare hand has a ray only while it points or pinches.
    pub is_pointing: bool,
    pub stick: Vec2,
    pub menu_button: bool,
}

impl Hand {
    /// Anything that is held in the `palm` and has an `aim`.
    pub fn holding(palm: Stance, aim: Stance, glove: Glove) -> Self {
        let ray = Ray { origin: aim.position, direction: aim.ahead() };
        let (tip, stick) = (ray.at(0.02), Vec2::ZERO);
        let (index_tip, thumb_tip) = (tip, tip);
        Self {
            palm,
            ray,
            index_tip,
            thumb_tip,
            glove,
            is_pointing: true,
            stick,
            menu_button: false,
        }
    }

    /// Its ray runs from the shoulder through the knuckle, which a pinch or a grasp does not move.
    pub fn bare(joints: &Joints, side: Side, head: Stance) -> Self {
        let outward = (head.rotation * Vec3::X).with_y(0.0).normalize_or_zero() * 0.15;
        let shoulder = head.position - 0.15 * Vec3::Y + [-outward, outward][side as usize];
        let ([.., thumb_tip], [knuckle, .., index_tip]) = (joints.fingers[0], joints.fingers[1]);
        let glove = joints.glove();
        Self {
            ray: Ray { origin: knuckle, ..Ray::through(shoulder, knuckle) },
            index_tip,
            thumb_tip,
            is_pointing: glove.gesture() == "point" || glove.pinch > OPENS,
            ..Self::holding(joints.palm, joints.palm, glove)
        }
    }

    /// Where thumb and index meet in a pinch.
    pub fn pinch_point(&self) -> Vec3 {
        self.index_tip.midpoint(self.thumb_tip)
    }
}

/// A button made of a value from 0 to 1. It has to be seen open before it can close, so a hand that
/// comes into view closed does nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Latch {
    #[default]
    Unknown,
    Open,
    JustClosed,
    Closed,
}

impl Latch {
    /// `None` is a hand that is lost. Returns whether it has just closed.
    pub fn update(&mut self, value: Option<f32>) -> bool {
        *self = match (*self, value) {
            (_, None) => Self::Unknown,
            (_, Some(..OPENS)) => Self::Open,
            (Self::Open, Some(CLOSES..)) => Self::JustClosed,
            (Self::JustClosed, _) => Self::Closed,
            (same, _) => same,
        };
        *self == Self::JustClosed
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Self::JustClosed | Self::Closed)
    }
}
