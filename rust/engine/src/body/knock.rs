//! A knock on a body, in a scene or outside any.

use clangor_dsp::random::Random;
use clangor_dsp::resonator::Resonator;
use clangor_dsp::{BLOCK, Block};
use glam::Vec3;

use super::{Body, Support};
use crate::{Contact, Finish, Motion, Side, Voice};

/// The mallet's mass in kg, and its radius in m.
const MALLET: [f32; 2] = [0.1, 0.015];

impl Body {
    /// A tap with a small hard mallet at `speed` m/s. `point` and `normal` are in the frame of its shape.
    pub fn knock(&self, point: Vec3, normal: Vec3, speed: f32) -> Contact {
        let struck = Side {
            node: None,
            finish: self.material.finish(),
            point,
            normal,
            radius: f32::INFINITY,
        };
        let mallet = Side { finish: Finish::PLAIN, radius: MALLET[1], ..struck };
        let (mass, motion) = (
            (MALLET[0].recip() + self.mass.recip()).recip(),
            Motion::Impact { speed, rebound: None },
        );
        Contact { time: 0.0, position: point, mass, sides: [struck, mallet], motion }
    }

    /// Some point of its surface and the normal there, in the frame of its shape. It is on a side that
    /// gives way easily, which is where a person would knock.
    pub fn somewhere(&self, random: &mut Random) -> (Vec3, Vec3) {
        let half = self.outline().size() / 2.0;
        let mut draw = || match self.visible.as_ref().and_then(|visible| visible.form.mesh()) {
            Some(mesh) => mesh.points[random.bits() as usize % mesh.points.len()],
            None => {
                let normal = Vec3::AXES[half.min_position()];
                let across = Vec3::new(random.signed(), random.signed(), random.signed());
                (half * (normal + 0.7 * across.reject_from_normalized(normal)), normal)
            }
        };
        let back =
            self.visible.as_ref().map_or(Default::default(), |own| own.from_collider.inverse());
        let places = [(); 4].map(|()| draw());
        let places = places
            .map(|(point, normal)| (back.transform_point3(point), back.transform_vector3(normal)));
        let give =
            |&(point, normal): &(Vec3, Vec3)| self.model.compliance(&self.shapes_at(point, normal));
        places.into_iter().max_by(|a, b| give(a).total_cmp(&give(b))).unwrap_or(places[0])
    }

    /// What a node with this body emits for `contact`, whose first side it is, while `support` holds it.
    pub fn sound(
        &self,
        contact: &Contact,
        support: Support,
        rate: f32,
        mut random: Random,
    ) -> Box<dyn Voice> {
        let mut resonator = self.resonator(rate, random.fork());
        resonator.set_support(&self.support_decays(support));
        if let [Some(excitation), _] = Self::meet(contact, [Some(self), None], random.bits()) {
            resonator.excite(0, excitation);
        }
        Box::new(Ringing(resonator))
    }
}

struct Ringing(Resonator);

impl Voice for Ringing {
    fn render(&mut self, output: &mut Block) -> bool {
        let mut block = [0.0; BLOCK];
        self.0.render(&mut block);
        clangor_dsp::mix(output, &block);
        !self.0.is_silent()
    }
}
