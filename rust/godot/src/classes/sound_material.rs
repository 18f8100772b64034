use clangor_dsp::modal::Mode;
use clangor_engine::Material;
use godot::classes::{AudioStream, IResource, Resource};
use godot::prelude::*;
use godot::register::info::PropertyInfo;

/// What a body is made of. Start from a preset, then change any figure.
#[derive(GodotClass)]
#[class(base = Resource, tool)]
pub struct SoundMaterial {
    /// Setting this fills in every figure. It reads as `custom` once one of them is changed.
    #[export]
    #[var(get, set, usage_flags = [EDITOR])]
    preset: PhantomVar<GString>,
    /// Denser is lower.
    #[export(range = (1.0, 30000.0, 1.0, exp, suffix = "kg/m³"))]
    density: f32,
    /// Stiffer is higher, and makes a blow shorter and brighter.
    #[export(range = (0.0001, 1500.0, 0.0001, exp, suffix = "GPa"))]
    youngs_modulus: f32,
    /// The loss factor: how much sooner high modes die than low ones.
    #[export(range = (0.0, 1.0, 0.00001))]
    damping: f32,
    /// Decay that every mode has on top, from what holds the body.
    #[export(range = (0.1, 1000.0, 0.1, exp, suffix = "1/s"))]
    support_decay: f32,
    /// Bodies are hollow with walls this thick. Zero makes them solid.
    #[export(range = (0.0, 1.0, 0.0001, suffix = "m"))]
    wall_thickness: f32,

    #[export_group(name = "Surface")]
    /// From polished to coarse: the noise in sliding, rolling and blows.
    #[export(range = (0.0, 1.0, 0.01))]
    roughness: f32,
    /// The sliding friction coefficient.
    #[export(range = (0.0, 2.0, 0.01))]
    friction: f32,
    /// How far the grip at rest exceeds the sliding one. This is what squeaks and creaks.
    #[export(range = (0.0, 2.0, 0.01))]
    stickiness: f32,
    /// The share of its speed that a body keeps in a bounce.
    #[export(range = (0.0, 1.0, 0.01))]
    bounce: f32,

    #[export_group(name = "Overrides")]
    /// The stiffness of every contact. With zero it comes from the two bodies' moduli.
    #[export(range = (0.0, 1e13, 1.0, suffix = "N/m^1.5"))]
    contact_stiffness: f32,
    /// Your own modes, in place of the shape's: x is the frequency in Hz, y the decay in 1/s and z
    /// the relative gain. `clangor fit` finds them in a recording.
    #[export]
    modes: PackedVector3Array,
    base: Base<Resource>,
}

/// Copies every figure between the resource and the description that has the same field names.
macro_rules! figures {
    ($($field:ident),*) => {
        impl SoundMaterial {
            fn with(material: &Material, base: Base<Resource>) -> Self {
                Self { $($field: material.$field,)* modes: packed(&material.modes), preset: PhantomVar::default(), base }
            }

            fn assign(&mut self, material: &Material) {
                $(self.$field = material.$field;)*
                self.modes = packed(&material.modes);
            }

            pub fn describe(&self) -> Material {
                let mode = |it: &Vector3| Mode { frequency: it.x, decay: it.y, gain: it.z };
                Material { $($field: self.$field,)* modes: self.modes.as_slice().iter().map(mode).collect() }
            }
        }
    };
}

figures!(
    density,
    youngs_modulus,
    damping,
    support_decay,
    roughness,
    friction,
    stickiness,
    bounce,
    wall_thickness,
    contact_stiffness
);

fn packed(modes: &[Mode]) -> PackedVector3Array {
    modes.iter().map(|mode| Vector3::new(mode.frequency, mode.decay, mode.gain)).collect()
}

impl SoundMaterial {
    pub fn of(material: &Material) -> Gd<Self> {
        Gd::from_init_fn(|base| Self::with(material, base))
    }
}

const CUSTOM: &str = "custom";

#[godot_api]
impl IResource for SoundMaterial {
    fn init(base: Base<Resource>) -> Self {
        Self::with(&Material::default(), base)
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "preset", Material::preset_names().chain([CUSTOM]));
    }
}

#[godot_api]
impl SoundMaterial {
    /// A new material from a preset. An unknown name gives an error that lists them, and wood.
    #[func]
    fn from_preset(name: GString) -> Gd<Self> {
        let mut material = Self::new_gd();
        material.bind_mut().set_preset(name);
        material
    }

    /// One knock on a 30 cm object of this material, in a random place, peaking at −6 dBFS.
    #[func]
    fn audition(&self) -> Option<Gd<AudioStream>> {
        crate::audition::knock(self.describe())
    }

    /// The names that `from_preset()` takes.
    #[func]
    fn get_preset_names() -> PackedStringArray {
        Material::preset_names().map(GString::from).collect()
    }

    #[func]
    fn get_preset(&self) -> GString {
        let is_this = |name: &&str| Material::preset(name).is_ok_and(|it| it == self.describe());
        Material::preset_names().find(is_this).unwrap_or(CUSTOM).into()
    }

    #[func]
    fn set_preset(&mut self, name: GString) {
        match Material::preset(&name.to_string()) {
            Ok(material) => self.assign(&material),
            Err(_) if name == CUSTOM => {}
            Err(error) => godot_error!("Clangor: {error}."),
        }
        self.base_mut().emit_changed();
    }
}
