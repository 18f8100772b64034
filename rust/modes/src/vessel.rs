//! Finds the mouth of a cup, a bottle or a bell that is modelled as one closed lump.

use std::f64::consts::PI;

use glam::DVec3;

use crate::surface::{Measures, Triangle, area_vector, centre};

/// A vessel is at least this wide, in m, and its height over its width is in this range.
const NARROWEST: f64 = 0.03;
const PROPORTIONS: std::ops::Range<f64> = 0.25..5.0;
/// A flat end is a cup's mouth if it has this share of the widest section's area.
const WIDE: f64 = 0.25;
/// A bell's lower end has this share of it, and the bell fills less than this share of a cylinder.
const WIDEST: f64 = 0.85;
const FLARED: f64 = 0.62;
/// A face is round an axis if it turns about it by less than this sine, on average.
const ROUND: f64 = 0.17;

/// A flat end of a lump, across the axis `up`.
pub struct Mouth {
    up: DVec3,
    height: f64,
    tolerance: f64,
    area: f64,
}

impl Mouth {
    fn at(triangles: &[Triangle], measures: &Measures, up: DVec3) -> Self {
        let [low, high] = [measures.least, measures.most].map(|corner| corner.dot(up));
        let tolerance = 0.04 * (high - low).abs();
        let mut mouth = Self { up, height: low.max(high), tolerance, area: 0.0 };
        let own = triangles.iter().filter(|triangle| mouth.covers(triangle));
        mouth.area = own.map(|triangle| area_vector(triangle).length()).sum();
        mouth
    }

    pub fn covers(&self, triangle: &Triangle) -> bool {
        centre(triangle).dot(self.up) > self.height - self.tolerance
            && area_vector(triangle).normalize().dot(self.up) > 0.97
    }
}

/// `triangles` face outward. Things stand along Y in Godot and glTF, and along Z in most STL files.
pub fn mouth(triangles: &[Triangle], measures: &Measures) -> Option<Mouth> {
    [DVec3::Y, DVec3::Z, DVec3::X].into_iter().find_map(|up| mouth_along(triangles, measures, up))
}

fn mouth_along(triangles: &[Triangle], measures: &Measures, up: DVec3) -> Option<Mouth> {
    let [top, bottom] = [up, -up].map(|end| Mouth::at(triangles, measures, end));
    // A handle widens the box one way only, and is no part of the ends.
    let size = measures.most - measures.least;
    let (height, width) = (size.dot(up), (size + up * f64::MAX).min_element());
    let ends = triangles.iter().filter(|triangle| top.covers(triangle) || bottom.covers(triangle));
    let axis = ends.map(|end| centre(end) * area_vector(end).length()).sum::<DVec3>()
        / (top.area + bottom.area);
    let (mut turning, mut sides) = (0.0, 0.0);
    for triangle in triangles {
        let outward = (centre(triangle) - axis).reject_from_normalized(up).normalize_or_zero();
        turning += area_vector(triangle).dot(up.cross(outward)).abs();
        sides += area_vector(triangle).reject_from_normalized(up).length();
    }
    let is_round = turning < ROUND * sides;
    if !(is_round && width > NARROWEST && PROPORTIONS.contains(&(height / width))) {
        return None;
    }
    let section = PI * width * width / 4.0;
    let is_flared = measures.volume.abs() < FLARED * section * height;
    if top.area > WIDE * section {
        Some(top)
    } else if bottom.area > WIDEST * section && is_flared && height < 2.0 * width {
        Some(bottom)
    } else {
        (top.area > 0.0 && bottom.area > WIDE * section).then_some(top)
    }
}
