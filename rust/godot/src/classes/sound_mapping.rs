use clangor_engine::{Error, Mapping, MappingKind, choose};
use godot::classes::{Curve, Curve3D};
use godot::prelude::*;
use godot::register::info::{PropertyInfo, PropertyUsageFlags};

use crate::convert::{table, vec3};

/// Drives the node whose `mappings` it is in, from a property, a level or the clock.
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundMapping {
    /// What drives the node. The inspector shows only what this kind uses.
    #[var(set, hint = ENUM, hint_string = "property,level,clock,spin,orbit,path")]
    #[export]
    #[init(val = "property".into())]
    kind: GString,
    /// The node to read, from the one that is driven. With none, that one itself.
    #[export]
    pub source: NodePath,
    /// A number of the source, such as `position:y`.
    #[export]
    #[init(val = GString::from(&Mapping::default().source_property))]
    source_property: GString,
    /// The input is held within this range, which then spans the curve. A level is in dB.
    #[export]
    #[init(val = Vector2::DOWN)]
    input_range: Vector2,
    /// The number to set, such as `volume_db` or `effect:time`.
    #[export]
    #[init(val = GString::from(&Mapping::default().target_property))]
    target_property: GString,
    /// What the two ends of the curve set.
    #[export]
    #[init(val = Vector2::DOWN)]
    output_range: Vector2,
    /// From 0 to 1 of the output's range. With none it is a straight line.
    #[export]
    curve: Option<Gd<Curve>>,
    /// The time for one round. A negative one runs backwards.
    #[export(range = (-60.0, 60.0, 0.01, or_greater, or_less, suffix = "s"))]
    #[init(val = Mapping::default().period)]
    period: f32,
    /// What it spins or orbits about.
    #[export]
    #[init(val = Vector3::UP)]
    axis: Vector3,
    /// In the frame of the driven node's parent, as the path is.
    #[export]
    #[var(hint = NONE, hint_string = "suffix:m")]
    centre: Vector3,
    /// Of the orbit.
    #[export(range = (0.0, 20.0, 0.01, or_greater, suffix = "m"))]
    #[init(val = Mapping::default().radius)]
    radius: f32,
    /// It goes along this at an even speed.
    #[export]
    path: Option<Gd<Curve3D>>,
    base: Base<Resource>,
}

impl SoundMapping {
    /// The node that it reads while it drives `target`.
    pub fn source_for(&self, target: &Gd<Node>) -> Result<Gd<Node>, String> {
        if self.source.is_empty() {
            return Ok(target.clone());
        }
        let missing = || format!("there is no node \"{}\"", self.source);
        target.get_node_or_null(&self.source).ok_or_else(missing)
    }

    pub fn describe(&self) -> Result<Mapping, Error> {
        let points = self.path.as_ref().map(|path| path.get_baked_points()).unwrap_or_default();
        let mapping = Mapping {
            kind: choose("the mapping's kind", &self.kind.to_string())?,
            source_property: self.source_property.to_string(),
            target_property: self.target_property.to_string(),
            input_range: self.input_range.to_array(),
            output_range: self.output_range.to_array(),
            curve: table(&self.curve),
            period: self.period,
            axis: vec3(self.axis).into(),
            centre: vec3(self.centre).into(),
            radius: self.radius,
            path: points.as_slice().iter().map(|point| point.to_array()).collect(),
        };
        mapping.check().map(|()| mapping)
    }
}

#[godot_api]
impl IResource for SoundMapping {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        use MappingKind::*;
        let users: &[_] = match property.property_name.to_string().as_str() {
            "source" | "input_range" => &[Property, Level],
            "source_property" => &[Property],
            "target_property" | "output_range" | "curve" => &[Property, Level, Clock],
            "period" => &[Clock, Spin, Orbit, Path],
            "axis" => &[Spin, Orbit],
            "centre" | "radius" => &[Orbit],
            "path" => &[Path],
            _ => return,
        };
        if choose("", &self.kind.to_string()).is_ok_and(|kind| !users.contains(&kind)) {
            property.usage = PropertyUsageFlags::STORAGE;
        }
    }
}

#[godot_api]
impl SoundMapping {
    #[func]
    fn set_kind(&mut self, kind: GString) {
        self.kind = kind;
        self.base_mut().notify_property_list_changed();
    }
}
