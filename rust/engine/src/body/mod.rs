//! A shape and a material, which ring together.

mod excitation;
mod knock;
mod support;
mod texture;
mod visible;

use clangor_dsp::impact::ContactLaw;
use clangor_dsp::modal::{Mode, ModeShapes};
use clangor_dsp::random::Random;
use clangor_dsp::resonator::Resonator;
use clangor_dsp::shape::{Crowd, ModalModel, Shape};
use glam::Vec3;

pub use self::support::Support;
pub use self::visible::{VisibleForm, VisibleShape};
use crate::{Error, Material};

/// The RMS output of a typical body's first 30 ms after the reference blow.
const REFERENCE_OUTPUT: f32 = 0.035;
/// That body's RMS pressure at 1 m, in Pa.
const REFERENCE_PRESSURE: f32 = 1.0;
/// The reference blow: this mass at most, in kg, at 1 m/s for this long, in s.
const REFERENCE_MASS: f32 = 0.5;
const REFERENCE_DURATION: f32 = 0.0006;
/// On a wall that bends, it lasts this many times `√(m·C)`.
const THINNESS: f32 = 0.35;
/// What is smaller than this, in m, is touched at its rim.
const TINY: f32 = 0.02;
/// Real bodies differ by more than headphones can play, so their differences in dB are scaled by this.
const CONTRAST: f32 = 0.25;

/// Something that rings.
#[derive(Clone, Debug)]
pub struct Body {
    material: Material,
    shape: Shape,
    visible: Option<VisibleShape>,
    model: ModalModel,
    /// In kg.
    mass: f32,
    /// Output per pascal.
    gain: f32,
    crowd: Crowd,
}

impl Body {
    /// # Errors
    /// Names a size or a figure of the material that is out of range.
    pub fn new(material: Material, shape: Shape) -> Result<Self, Error> {
        Self::with_visible(material, shape, None)
    }

    /// A body that collides as `shape`, and rings as what is `visible` of it, if that is known.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn with_visible(
        material: Material,
        shape: Shape,
        visible: Option<VisibleShape>,
    ) -> Result<Self, Error> {
        material.check()?;
        let form = visible.as_ref().map(|visible| &visible.form);
        let outline = form.map_or(shape, VisibleForm::outline);
        for length in [shape, outline].iter().flat_map(|shape| shape.size().to_array()) {
            Error::check("a size of the shape, in metres,", length, 0.0001..=100_000.0)?;
        }
        let mesh = form.and_then(VisibleForm::mesh);
        let mass = match mesh {
            Some(mesh) => mesh.volume * material.density,
            None => outline.mass(material.wall_thickness, material.density),
        };
        let model = match (&material.modes[..], mesh) {
            ([], Some(mesh)) => visible::model(mesh, &material.solid()),
            ([], None) => ModalModel::new(outline, material.wall_thickness, &material.solid()),
            (modes, _) => ModalModel::from_modes(modes, outline, mass),
        };
        let struck = mass.min(REFERENCE_MASS);
        let duration = REFERENCE_DURATION * (struck / REFERENCE_MASS).powf(0.4);
        // What is soft or thin is never struck as sharply as that, and would be lost beside the rest.
        let law = ContactLaw {
            stiffness: 0.25e9 * material.youngs_modulus,
            exponent: 1.5,
            dissipation: 0.0,
        };
        let bending = THINNESS * (struck * model.typical_compliance()).sqrt();
        let duration = duration.max(law.duration(struck, 2.0)).max(bending).min(0.01);
        let pressure = model.loudness(1.5 * struck, duration).max(1e-5);
        let gain = REFERENCE_OUTPUT * (pressure / REFERENCE_PRESSURE).powf(CONTRAST) / pressure;
        Ok(Self { material, shape, visible, crowd: model.crowd(), model, mass, gain })
    }

    pub fn material(&self) -> &Material {
        &self.material
    }

    /// What it collides as. Contacts are given in the frame of this.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn visible(&self) -> Option<&VisibleShape> {
        self.visible.as_ref()
    }

    /// The simple shape that it rings as, or the box around its mesh.
    fn outline(&self) -> Shape {
        self.visible.as_ref().map_or(self.shape, |visible| visible.form.outline())
    }

    /// From the shape and the density, in kg.
    pub fn mass(&self) -> f32 {
        self.mass
    }

    /// With gains in Pa at 1 m. For a shape, the last is the click of the body as a whole.
    pub fn modes(&self) -> &[Mode] {
        &self.model.modes
    }

    /// Its modes with the gains that a blow at a typical point gives them, as a material can list them.
    pub fn typical_modes(&self) -> Vec<Mode> {
        self.model.typical_modes()
    }

    /// How many of its first modes are those of its mesh. The rest are bands, its air and its click.
    pub fn solved_modes(&self) -> usize {
        self.model.solved_numbers().len()
    }

    /// The audio half of this body.
    pub fn resonator(&self, rate: f32, random: Random) -> Resonator {
        let scaled = |mode: &Mode| Mode { gain: mode.gain * self.gain, ..*mode };
        Resonator::new(&self.model.modes.iter().map(scaled).collect::<Vec<_>>(), rate, random)
    }

    /// How each mode answers a force along `normal` at `point`, in the frame of its shape.
    fn shapes_at(&self, point: Vec3, normal: Vec3) -> ModeShapes {
        // An engine may report a point well inside a body that is as small as its own tolerances.
        let point = match self.shape {
            Shape::Cylinder { radius, height }
                if normal.y.abs() < 0.7 || radius.max(height) < TINY =>
            {
                (radius * point.with_y(0.0).normalize_or(Vec3::X)).with_y(point.y)
            }
            _ => point,
        };
        match &self.visible {
            Some(visible) => visible.shapes_at(&self.model, self.material.density, point, normal),
            None => self.model.shapes_at(point, normal),
        }
    }
}
