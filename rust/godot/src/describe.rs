//! Copies properties between a Godot class and the plain description that the crates below take.
//!
//! `#[godot_properties]` writes a [`Describe`] from a class's table, out of one [`Field`] for each
//! property. So a new property needs nothing here, unless it is of a new kind.

use clangor_dsp::modal::Mode;
use clangor_engine::properties::{name_of, preset_names, unknown_choice};
use clangor_engine::scene::Facing;
use clangor_engine::sonar::Scan;
use clangor_engine::{
    AttenuationModel, EffectKind, Error, Format, MappingKind, PatchParameters, choose,
};
use clangor_interaction::menu::ACTIONS;
use clangor_properties::{Presets, Property};
use godot::classes::{AudioStream, Curve, Curve3D};
use godot::prelude::*;

use crate::convert;

/// What a material's `preset` reads as once one of its figures is changed.
pub const CUSTOM: &str = "custom";

pub trait Describe<D: Default> {
    /// Brings `description` up to date. A property that is wrong is named, and left as it was.
    fn describe_into(&self, description: &mut D, curves: &mut CurveCache) -> Result<(), Error>;

    /// Sets every property that `description` holds, without calling its setter.
    fn assign(&mut self, description: &D);

    fn describe(&self) -> Result<D, Error> {
        let mut description = D::default();
        self.describe_into(&mut description, &mut CurveCache::default()).map(|()| description)
    }

    /// As [`Self::describe`], with its default for any property that is wrong.
    fn description(&self) -> D {
        let mut description = D::default();
        let _ = self.describe_into(&mut description, &mut CurveCache::default());
        description
    }
}

/// Gives a new object the properties of `description`.
pub fn filled<T, D: Default>(mut object: Gd<T>, description: &D) -> Gd<T>
where
    T: Describe<D> + GodotClass + godot::obj::Bounds<Declarer = godot::obj::bounds::DeclUser>,
{
    object.bind_mut().assign(description);
    object
}

/// A curve is slow to sample, so one that is edited in place is noticed only every so often.
#[derive(Default)]
pub struct CurveCache {
    /// In s.
    pub now: f64,
    /// Each property's name, its curve, and when that was sampled.
    sampled: Vec<(&'static str, InstanceId, f64)>,
    /// The last `StringName` that was turned into text, which is slow too, and its property's name.
    spelt: Option<(&'static str, StringName)>,
}

impl CurveCache {
    /// In s.
    const LIFETIME: f64 = 0.1;

    /// Whether `curve` has to be sampled for the property `name` now.
    fn is_due(&mut self, name: &'static str, curve: Option<InstanceId>) -> bool {
        let now = self.now;
        self.sampled.retain(|&(own, id, time)| {
            own != name || (Some(id) == curve && now <= time + Self::LIFETIME)
        });
        let is_due = self.sampled.iter().all(|&(own, ..)| own != name);
        self.sampled.extend(curve.filter(|_| is_due).map(|id| (name, id, now)));
        is_due
    }
}

/// A property's value in Godot, and its `Plain` form in a description.
pub trait Field<Plain> {
    fn read(
        &self,
        plain: &mut Plain,
        property: &'static Property,
        curves: &mut CurveCache,
    ) -> Result<(), Error>;

    fn write(&mut self, plain: &Plain);
}

/// Implements [`Field`] from an expression for each direction.
macro_rules! field {
    ($godot:ty, $plain:ty, |$value:ident, $property:pat_param| $read:expr, |$written:ident| $write:expr) => {
        impl $crate::describe::Field<$plain> for $godot {
            #[inline]
            fn read(
                &self,
                plain: &mut $plain,
                $property: &'static clangor_properties::Property,
                _: &mut $crate::describe::CurveCache,
            ) -> Result<(), clangor_engine::Error> {
                let $value = self;
                *plain = $read;
                Ok(())
            }

            fn write(&mut self, $written: &$plain) {
                *self = $write;
            }
        }
    };
}
pub(crate) use field;

macro_rules! choice_fields {
    ($($choice:ty),*) => {$(
        field!(GString, $choice, |name, property| choose(property.name, &name.to_string())?, |choice| GString::from(&name_of(choice)));
    )*};
}

choice_fields!(EffectKind, Facing, Format, MappingKind, Scan);
field!(bool, bool, |flag, _| *flag, |flag| *flag);
field!(f32, f32, |number, property| property.clamp(*number), |number| *number);
field!(i64, u16, |number, property| whole(*number, property)? as u16, |number| (*number).into());
field!(i64, usize, |number, property| whole(*number, property)? as usize, |number| *number as i64);
field!(
    GString,
    String,
    |text, _| if text.is_empty() { String::new() } else { text.to_string() },
    |text| text.into()
);
field!(Vector2, [f32; 2], |vector, _| vector.to_array(), |numbers| Vector2::from_array(*numbers));
field!(Vector3, [f32; 3], |vector, _| vector.to_array(), |numbers| Vector3::from_array(*numbers));
field!(Color, [f32; 3], |colour, _| [colour.r, colour.g, colour.b], |rgb| Color::from_rgb(
    rgb[0], rgb[1], rgb[2]
));
field!(
    PackedStringArray,
    Vec<String>,
    |texts, _| texts.as_slice().iter().map(GString::to_string).collect(),
    |texts| texts.iter().map(GString::from).collect()
);
field!(
    PackedVector2Array,
    Vec<[f32; 2]>,
    |pairs, _| pairs.as_slice().iter().map(|pair| pair.to_array()).collect(),
    |pairs| pairs.iter().copied().map(Vector2::from_array).collect()
);
field!(
    PackedVector3Array,
    Vec<Mode>,
    |modes, _| modes
        .as_slice()
        .iter()
        .map(|mode| Mode { frequency: mode.x, decay: mode.y, gain: mode.z })
        .collect(),
    |modes| modes.iter().map(|mode| Vector3::new(mode.frequency, mode.decay, mode.gain)).collect()
);
field!(VarDictionary, PatchParameters, |numbers, _| convert::named_numbers(numbers), |numbers| {
    convert::dictionary(numbers)
});
field!(Option<Gd<Curve3D>>, Vec<[f32; 3]>, |path, _| convert::points(path), |points| (!points
    .is_empty())
.then(|| convert::path(points)));

impl Field<Vec<f32>> for Option<Gd<Curve>> {
    fn read(
        &self,
        table: &mut Vec<f32>,
        property: &'static Property,
        curves: &mut CurveCache,
    ) -> Result<(), Error> {
        if curves.is_due(property.name, self.as_ref().map(Gd::instance_id_unchecked)) {
            *table = convert::table(self);
        }
        Ok(())
    }

    fn write(&mut self, table: &Vec<f32>) {
        *self = (!table.is_empty()).then(|| convert::curve(table));
    }
}

impl Field<String> for StringName {
    fn read(
        &self,
        text: &mut String,
        property: &'static Property,
        cache: &mut CurveCache,
    ) -> Result<(), Error> {
        if cache.spelt.as_ref().is_none_or(|(name, last)| *name != property.name || last != self) {
            (*text, cache.spelt) = (self.to_string(), Some((property.name, self.clone())));
        }
        Ok(())
    }

    fn write(&mut self, text: &String) {
        *self = text.into();
    }
}

/// In the order of their numbers.
const ATTENUATION_MODELS: [AttenuationModel; 5] = {
    use AttenuationModel::*;
    [InverseDistance, InverseSquareDistance, Logarithmic, Disabled, Natural]
};

field!(
    i64,
    AttenuationModel,
    |number, property| ATTENUATION_MODELS[Error::check(property.name, *number, 0..=4)? as usize],
    |model| ATTENUATION_MODELS.iter().position(|own| own == model).unwrap_or(0) as i64
);

/// A description has the name of a stream's file, which only saving and loading can find and read.
impl Field<String> for Option<Gd<AudioStream>> {
    fn read(&self, _: &mut String, _: &'static Property, _: &mut CurveCache) -> Result<(), Error> {
        Ok(())
    }

    fn write(&mut self, _: &String) {}
}

fn whole(number: i64, property: &Property) -> Result<i64, Error> {
    Ok(property
        .check(property.clamp(number as f32))
        .map(|()| property.clamp(number as f32) as i64)?)
}

/// Passes a `value` that is among the `choices` of the property `name`.
pub fn check_choice(name: &'static str, value: &GString, choices: &[&str]) -> Result<(), Error> {
    let value = value.to_string();
    if choices.contains(&value.as_str()) {
        Ok(())
    } else {
        Err(unknown_choice(name, &value, choices))
    }
}

/// The names that the inspector offers from one list, with commas between.
pub fn suggestions(list: Presets) -> String {
    let more = match list {
        Presets::Actions => ACTIONS,
        Presets::Materials => &[CUSTOM],
        _ => &[],
    };
    [&preset_names(list), more].concat().join(",")
}
