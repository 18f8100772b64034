//! Reads and writes the parameters that `clangor_link` lists. No other property is ever touched.

use clangor_engine::Phrase;
use clangor_link::parameters::{Kind, Parameter, Value};
use clangor_properties::{self as properties, Property, tables};
use glam::{Affine3A, Quat, Vec3};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::error::LinkError;
use crate::classes::{
    FootstepWalker, SonarDisplay, SoundCrumple, SoundEffect, SoundHand, SoundMaterial, SoundNode,
    has_playback, restart,
};
use crate::convert::{affine, curve, from_affine, named_numbers, table};
use crate::describe::Describe;
use crate::editing::targets::subject;
use crate::{files, streams};

const VELOCITIES: [&str; 2] = ["linear_velocity", "angular_velocity"];

/// The loose body that `node` is on.
pub fn body_of(node: &Gd<Node>) -> Option<Gd<Node3D>> {
    let own = node.clone().try_cast().ok()?;
    subject(&own).filter(|moved| *moved != own)
}

/// The row for `key` in the table of the node's class. A place or a sensor has none.
fn property(node: &Gd<Node>, key: &str) -> Option<&'static Property> {
    tables::of_class(&node.get_class().to_string())?.property(key)
}

/// `None` for what cannot be told to another program, such as a stream that has no file.
pub fn read(node: &Gd<Node>, Parameter { key, kind, .. }: &Parameter) -> Option<Value> {
    let sound = || node.clone().try_cast::<SoundNode>().ok();
    Some(match (*key, kind) {
        ("stream", _) => {
            Value::Text(sound()?.bind().stream.as_ref().map_or(Some(String::new()), shared_name)?)
        }
        ("loop", _) => Value::Flag(streams::loops(
            &sound()?.bind().stream.clone().filter(|stream| shared_name(stream).is_some())?,
        )),
        ("crumple", _) => Value::Text(
            sound()?
                .bind()
                .crumple
                .as_ref()
                .map_or("none".into(), |crumple| crumple.get("preset").to_string()),
        ),
        (_, Kind::Number(_)) if key.starts_with("crumple:") => {
            Value::Number(node.get_indexed(*key).try_to().ok()?)
        }
        ("patch", _) => Value::Text(files::unalias(&sound()?.bind().patch).to_string()),
        ("playing", _) => Value::Flag(has_playback(node)),
        (_, Kind::Name(row)) if row.is_numbered => {
            Value::Text((*row.choices().get(node.get(*key).try_to::<u32>().ok()? as usize)?).into())
        }
        ("crush", _) => Value::Number(sound()?.bind().pressure),
        ("motion", _) => {
            let body = body_of(node)?;
            let velocities = VELOCITIES
                .map(|name| body.get(name).try_to::<Vector3>().unwrap_or_default().to_array());
            Value::Numbers(
                [&affine(body.get_transform()).to_cols_array(), velocities.as_flattened()].concat(),
            )
        }
        (_, Kind::Chain) => Value::Chain(SoundEffect::chain(&sound()?.bind().effect).ok()?),
        (_, Kind::Material) => Value::Material(
            sound()?.bind().material.as_ref().map(|material| material.bind().description()),
        ),
        (_, Kind::Named) => Value::Named(named_numbers(&sound()?.bind().patch_parameters)),
        (_, Kind::Flag) => Value::Flag(node.get(*key).booleanize()),
        (_, &(Kind::Number([low, high]) | Kind::Whole([low, high]))) => {
            let number: f32 = node.get(*key).try_to_relaxed().ok()?;
            let is_clamped = || property(node, key).is_some_and(|property| property.is_clamped);
            Value::Number(if !(low..=high).contains(&number) && is_clamped() {
                number.clamp(low, high)
            } else {
                number
            })
        }
        (_, Kind::Text | Kind::Choice(_) | Kind::Name(_)) => {
            Value::Text(node.get(*key).try_to_relaxed::<GString>().ok()?.to_string())
        }
        (_, Kind::Numbers([0, _], _)) => Value::Numbers(table(&node.get(*key).try_to().ok())),
        (_, Kind::Numbers(..) | Kind::Direction) => {
            let value = node.get(*key);
            let colour = || value.try_to().map(|colour: Color| vec![colour.r, colour.g, colour.b]);
            let pair = || value.try_to().map(|pair: Vector2| pair.to_array().into());
            let vector = value.try_to().map(|vector: Vector3| vector.to_array().into());
            Value::Numbers(vector.or_else(|_| colour()).or_else(|_| pair()).ok()?)
        }
    })
}

fn shared_name(stream: &Gd<AudioStream>) -> Option<String> {
    let name = streams::origin(stream).to_string();
    (name.starts_with(Phrase::PREFIX) || (name.starts_with("res://") && streams::is_audio(&name)))
        .then_some(name)
}

fn stream(name: &str) -> Result<Option<Gd<AudioStream>>, LinkError> {
    match name.strip_prefix(Phrase::PREFIX) {
        _ if name.is_empty() => Ok(None),
        Some(phrase) => Ok(Some(streams::phrase(phrase, streams::rate())?)),
        None => {
            let path = files::in_project(name).filter(|path| {
                streams::is_audio(path) && godot::classes::ResourceLoader::singleton().exists(path)
            });
            let missing = || LinkError::NotAudio(name.into());
            path.and_then(|path| try_load(&path).ok()).map(Some).ok_or_else(missing)
        }
    }
}

/// `value` has passed the check of its parameter.
pub fn write(node: &mut Gd<Node>, key: &str, value: &Value) -> Result<(), LinkError> {
    let variant = match (key, value) {
        ("stream", Value::Text(name)) => return replace_stream(node, stream(name)?),
        ("loop", &Value::Flag(on)) => {
            let old = node.get("stream").try_to().map_err(|_| LinkError::Lacks("stream".into()))?;
            return replace_stream(node, Some(streams::looped(old, on)));
        }
        ("playing", Value::Flag(true)) if node.get("stream").is_nil() => {
            return Err(LinkError::Lacks("stream".into()));
        }
        ("playing", &Value::Flag(plays)) => {
            restart(node, plays);
            return Ok(());
        }
        ("crumple", Value::Text(name)) if name == "none" => Variant::nil(),
        ("crumple", Value::Text(name)) => {
            let old = node.get(key).try_to::<Gd<SoundCrumple>>();
            let mut new =
                old.map_or_else(|_| SoundCrumple::new_gd(), |old| old.duplicate_resource());
            new.set("preset", &name.to_variant());
            new.to_variant()
        }
        ("patch", Value::Text(name)) => files::project_patch(name)?.to_variant(),
        ("crush" | "ground_force", &Value::Number(amount)) => return act(node, key, &[amount]),
        ("insoles" | "flexion" | "ranges", Value::Numbers(all)) => return act(node, key, all),
        ("motion", Value::Numbers(all)) => {
            return body_of(node).map_or(Ok(()), |body| propel(body, all));
        }
        ("pose", Value::Numbers(all)) => {
            let rotation =
                Some(Quat::from_slice(&all[3..])).filter(|rotation| rotation.length().is_normal());
            let [x, y, z, w] = rotation.ok_or(LinkError::ZeroQuaternion)?.normalize().to_array();
            node.set("quaternion", &Quaternion::new(x, y, z, w).to_variant());
            return write(node, "position", &Value::Numbers(all[..3].into()));
        }
        (_, Value::Numbers(all)) => match property(node, key).map(|property| property.kind) {
            Some(properties::Kind::Color) => Color::from_rgb(all[0], all[1], all[2]).to_variant(),
            Some(properties::Kind::Vector2) => Vector2::new(all[0], all[1]).to_variant(),
            Some(properties::Kind::Curve) => (!all.is_empty()).then(|| curve(all)).to_variant(),
            Some(properties::Kind::Angles) => PackedVector2Array::from_iter(
                all.as_chunks().0.iter().copied().map(Vector2::from_array),
            )
            .to_variant(),
            _ => crate::convert::vector3(Vec3::from_slice(all)).to_variant(),
        },
        (_, Value::Number(number))
            if property(node, key).is_some_and(|row| row.kind == properties::Kind::Whole) =>
        {
            (*number as i64).to_variant()
        }
        (_, Value::Number(number)) if key.contains(':') => return write_within(node, key, *number),
        (_, Value::Number(number)) => number.to_variant(),
        (_, Value::Flag(is_on)) => is_on.to_variant(),
        (_, Value::Text(text)) => {
            let number = property(node, key).filter(|row| row.is_numbered);
            let number = number.and_then(|row| row.number_of(text));
            number.map_or_else(|| text.to_variant(), |number| (number as i64).to_variant())
        }
        (_, Value::Chain(all)) => SoundEffect::from_chain(all).to_variant(),
        (_, Value::Material(material)) => material.as_ref().map(SoundMaterial::of).to_variant(),
        (_, Value::Named(all)) => crate::convert::dictionary(all).to_variant(),
    };
    node.set(key, &variant);
    Ok(())
}

/// A new stream plays if the node plays by itself or was playing.
fn replace_stream(node: &mut Gd<Node>, stream: Option<Gd<AudioStream>>) -> Result<(), LinkError> {
    let plays = stream.is_some() && (node.get("autoplay").booleanize() || has_playback(node));
    node.set("stream", &stream.to_variant());
    restart(node, plays);
    Ok(())
}

fn write_within(node: &mut Gd<Node>, path: &str, number: f32) -> Result<(), LinkError> {
    if let Some(name) = path.strip_prefix("patch_parameters:") {
        let mut all = named_numbers(&node.clone().cast::<SoundNode>().bind().patch_parameters);
        all.insert(name.into(), number);
        return (all.len() <= 64)
            .then(|| write(node, "patch_parameters", &Value::Named(all)))
            .ok_or(LinkError::TooManyParameters)?;
    }
    (!node.get_indexed(path).is_nil())
        .then(|| node.set_indexed(path, &number.to_variant()))
        .ok_or_else(|| LinkError::NoSuchPart(path.split(':').next().unwrap_or(path).into()))
}

/// Gives a sensor's values to its node.
fn act(node: &Gd<Node>, key: &str, all: &[f32]) -> Result<(), LinkError> {
    match_class! { node.clone(),
        mut sound @ SoundNode => if all[0] > 0.0 { sound.bind_mut().crush(all[0]) } else { sound.bind_mut().uncrush() },
        mut walker @ FootstepWalker => match key {
            "insoles" => walker.bind_mut().set_insoles(all[0], all[1], all[2], all[3]),
            _ => walker.bind_mut().set_ground_force(all[0]),
        },
        mut hand @ SoundHand => hand.bind_mut().set_flexion(all[0], all[1], all[2], all[3], all[4]),
        mut sonar @ SonarDisplay => sonar.bind_mut().set_ranges(all.into()),
        _ => return Err(LinkError::Lacks(key.into())),
    }
    Ok(())
}

fn propel(mut body: Gd<Node3D>, numbers: &[f32]) -> Result<(), LinkError> {
    let place = Affine3A::from_cols_slice(numbers);
    if !(1e-9..1e9).contains(&place.matrix3.determinant().abs()) {
        return Err(LinkError::NoSize);
    }
    body.set_transform(from_affine(place));
    for (name, velocity) in VELOCITIES.into_iter().zip(numbers[12..].chunks(3)) {
        body.set(
            name,
            &crate::convert::vector3(Vec3::from_slice(velocity).clamp_length_max(1e3)).to_variant(),
        );
    }
    Ok(())
}
