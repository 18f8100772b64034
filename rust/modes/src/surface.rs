//! The measures of a set of triangles.

use glam::{DMat3, DVec3};

pub type Triangle = [DVec3; 3];

/// Its normal, as long as its area.
pub fn area_vector([a, b, c]: &Triangle) -> DVec3 {
    (*b - *a).cross(*c - *a) / 2.0
}

pub fn centre([a, b, c]: &Triangle) -> DVec3 {
    (*a + *b + *c) / 3.0
}

#[derive(Clone, Copy, Debug)]
pub struct Measures {
    pub least: DVec3,
    pub most: DVec3,
    pub area: f64,
    /// Negative if the triangles face inward.
    pub volume: f64,
    pub is_closed: bool,
}

impl Measures {
    /// A closed surface has `∮ n dA = 0` and `∮ x ⊗ n dA = V·I`. Unlike a count of edges, that holds
    /// across cracks and T-junctions, and nearly holds with a small hole.
    pub fn of(triangles: &[Triangle]) -> Self {
        let corners = triangles.as_flattened().iter();
        let (least, most) = corners
            .fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(least, most), &corner| {
                (least.min(corner), most.max(corner))
            });
        let (mut area, mut opening, mut moment) = (0.0, DVec3::ZERO, DMat3::ZERO);
        for triangle in triangles {
            let (normal, at) = (area_vector(triangle), centre(triangle) - least.midpoint(most));
            area += normal.length();
            opening += normal;
            moment += DMat3::from_cols(normal * at.x, normal * at.y, normal * at.z);
        }
        let volume = (moment.x_axis.x + moment.y_axis.y + moment.z_axis.z) / 3.0;
        let excess = (moment - DMat3::IDENTITY * volume).to_cols_array();
        let tolerance = 0.15 * volume.abs() + 1e-6 * area * least.distance(most);
        let is_closed =
            opening.length() < 0.02 * area && excess.iter().all(|value| value.abs() < tolerance);
        Self { least, most, area, volume, is_closed }
    }

    /// The middle one of its three sizes.
    pub fn width(&self) -> f64 {
        let size = self.most - self.least;
        size.element_sum() - size.min_element() - size.max_element()
    }

    /// The thickness of a slab with its volume and area.
    pub fn thickness(&self) -> f64 {
        2.0 * self.volume.abs() / self.area
    }
}
