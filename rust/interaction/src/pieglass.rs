//! A see-through radial menu for two hands (Wozniewski, section 7.3.2).
//!
//! Places on the glass are in metres from its middle, with Y up. Wedges go clockwise from the top,
//! and reach outward without end, so that a direction alone picks one.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Quat, Vec2, Vec3};

use crate::{Hand, Latch, Ray, Stance};

/// The radii of the window in the middle, and of the whole.
pub const WINDOW: f32 = 0.05;
pub const RIM: f32 = 0.16;
/// A dial goes clockwise through this angle, with its gap at the bottom.
pub const SWEEP: f32 = 5.0 / 6.0 * TAU;
/// The cursor has to be this far over a border to cross it. A raised hand trembles by half as much.
const MARGIN: f32 = 0.01;
/// The glass is this far from the eye at least, in m.
const NEAREST: f32 = 0.45;

#[derive(Clone, Copy, Debug)]
pub struct Glass(pub Stance);

impl Glass {
    /// Places the glass at `distance` along a ray from the `head`, and facing it.
    pub fn along(head: Stance, direction: Vec3, distance: f32) -> Self {
        let level = Vec3::Y.lerp(head.rotation * Vec3::Y, direction.y.powi(4));
        let right = direction.cross(level).normalize_or(head.rotation * Vec3::X);
        let axes = Mat3::from_cols(right, right.cross(direction), -direction);
        let position = head.position + distance * direction;
        Self(Stance { position, rotation: Quat::from_mat3(&axes).normalize() })
    }

    /// Places the glass so that `hand` holds it by its lower edge, as a magnifying glass is held.
    pub fn held(head: Stance, hand: &Hand) -> Self {
        let offset = hand.palm.position + RIM * Vec3::Y - head.position;
        Self::along(head, offset.normalize_or(head.ahead()), offset.length().max(NEAREST))
    }

    /// Returns the ray from the `eye` through the crosshairs.
    pub fn sight(&self, eye: Vec3) -> Ray {
        Ray::through(eye, self.0.position)
    }

    /// Where `ray` meets it.
    pub fn meet(&self, ray: Ray) -> Option<Vec2> {
        let own = self.0.rotation.conjugate();
        let (origin, direction) = (own * (ray.origin - self.0.position), own * ray.direction);
        (direction.z < -0.05).then(|| (origin - direction * origin.z / direction.z).truncate())
    }

    /// What the fingers cover, or where the thumbstick points.
    pub fn cursor(&self, eye: Vec3, hand: &Hand) -> Option<Vec2> {
        if hand.stick.length() > 0.5 {
            return Some(hand.stick.normalize() * (WINDOW + RIM) / 2.0);
        }
        self.meet(Ray::through(eye, hand.pinch_point()))
    }
}

/// The place at a clockwise `angle` from the top.
pub fn polar(angle: f32, radius: f32) -> Vec2 {
    radius * Vec2::new(angle.sin(), angle.cos())
}

/// What the ring shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Wedges(usize),
    Dial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// Picking this goes back.
    Window,
    /// A dial is one wedge.
    Wedge(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Entered(Slot),
    Picked(Slot),
    /// A pinch holds the dial at this share of its range.
    Dialled(f32),
    DialReleased,
}

/// Turns the preferred hand's cursor and pinch into events.
#[derive(Clone, Copy, Debug, Default)]
pub struct Picker {
    pub hovered: Option<Slot>,
    pinch: Latch,
    /// Where the dial is being held.
    dial: Option<f32>,
}

impl Picker {
    /// `pinch` is `None` while the hand is lost.
    pub fn advance(&mut self, face: Face, cursor: Option<Vec2>, pinch: Option<f32>) -> Vec<Event> {
        let (pinches, mut events) = (self.pinch.update(pinch), Vec::new());
        let count = if let Face::Wedges(count) = face { count } else { 1 };
        let cursor = cursor.filter(|cursor| cursor.is_finite());
        let hovered = cursor.map(|cursor| hover(self.hovered, cursor, count));
        if std::mem::replace(&mut self.hovered, hovered) != hovered {
            events.extend(hovered.map(Event::Entered));
        }
        let turns = face == Face::Dial && self.pinch.is_closed();
        match (cursor, hovered) {
            (Some(cursor), Some(Slot::Wedge(_))) if turns && (pinches || self.dial.is_some()) => {
                let share = (cursor.x.atan2(cursor.y) / SWEEP + 0.5).clamp(0.0, 1.0);
                // Going through the gap does not leap from one end to the other.
                let share = self.dial.filter(|old| (old - share).abs() > 0.8).unwrap_or(share);
                if self.dial.replace(share) != Some(share) {
                    events.push(Event::Dialled(share));
                }
            }
            (_, Some(slot)) if pinches => events.push(Event::Picked(slot)),
            _ => events.extend(self.dial.take_if(|_| !turns).map(|_| Event::DialReleased)),
        }
        events
    }
}

fn hover(current: Option<Slot>, cursor: Vec2, count: usize) -> Slot {
    let (radius, angle) = (cursor.length(), cursor.x.atan2(cursor.y));
    let window = match current {
        Some(Slot::Window) => WINDOW + MARGIN / 2.0,
        Some(Slot::Wedge(_)) => WINDOW - MARGIN / 2.0,
        None => WINDOW,
    };
    if radius < window || count == 0 {
        return Slot::Window;
    }
    let width = TAU / count as f32;
    if let Some(Slot::Wedge(index)) = current
        && index < count
        && ((angle - width * index as f32 + PI).rem_euclid(TAU) - PI).abs()
            < width / 2.0 + (MARGIN / radius).max(0.06).min(0.4 * width)
    {
        return Slot::Wedge(index);
    }
    Slot::Wedge((angle / width).round().rem_euclid(count as f32) as usize)
}
