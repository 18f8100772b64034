//! The triangles of one surface of a visible mesh.

use glam::Vec3;
use rapier3d::parry::query::PointQuery;
use rapier3d::parry::shape::TriMesh;

/// Triangles that can be searched for their nearest point.
pub struct Skin(TriMesh);

impl Skin {
    /// Leaves out the triangles that have no area or name a missing corner. `None` if that is all of them.
    pub fn new(corners: Vec<Vec3>, mut triangles: Vec<[u32; 3]>) -> Option<Self> {
        triangles.retain(|triangle| area_of(&corners, triangle) > 0.0);
        TriMesh::new(corners, triangles).ok().map(Self)
    }

    /// The area that such triangles cover.
    pub fn area(corners: &[Vec3], triangles: &[[u32; 3]]) -> f32 {
        triangles.iter().map(|triangle| area_of(corners, triangle)).sum()
    }

    pub fn nearest(&self, point: Vec3) -> Vec3 {
        self.0.project_local_point(point, false).point
    }
}

fn area_of(corners: &[Vec3], triangle: &[u32; 3]) -> f32 {
    let [Some(a), Some(b), Some(c)] = triangle.map(|index| corners.get(index as usize)) else {
        return 0.0;
    };
    Some((b - a).cross(c - a).length() / 2.0).filter(|area| area.is_finite()).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn broken_triangles_are_left_out() {
        let corners = vec![Vec3::ZERO, Vec3::X, Vec3::Z, Vec3::NAN];
        let triangles = vec![[0, 1, 9], [0, 1, 3], [1, 1, 2], [0, 1, 2]];
        assert_eq!(Skin::area(&corners, &triangles), 0.5);
        assert!(Skin::new(corners.clone(), triangles[..3].to_vec()).is_none());
        let skin = Skin::new(corners, triangles).unwrap();
        assert!(skin.nearest(Vec3::ONE).abs_diff_eq(Vec3::new(0.5, 0.0, 0.5), 1e-6));
    }
}
