//! Writes a description: its fields, its defaults and its `Description`.

use clangor_properties::{Kind, Literal, Property, tables};
use proc_macro::TokenStream;

use crate::item::{Item, field, float, floats, range_check};

pub fn expand(constant: &str, item: Item) -> TokenStream {
    let is_named = |class: &str| class.eq_ignore_ascii_case(&constant.replace('_', ""));
    let table = tables::ALL.iter().find(|table| is_named(table.class));
    let table = table.unwrap_or_else(|| panic!("there is no table {constant}"));
    let (name, properties) = (&item.name, Vec::from_iter(table.held_by(&item.name)));
    assert!(!properties.is_empty(), "{constant} has no property that {name} holds");

    let (mut splits, mut numbers, mut checks) = (String::new(), String::new(), String::new());
    for property in &properties {
        let (key, own, range) = (property.name, field(property), floats(&property.range));
        match property.kind {
            Kind::Number => {
                numbers += &format!("({key:?}, &mut self.{own}, [{range}]),");
                checks += &range_check(property, key, &format!("self.{own}"));
            }
            Kind::Whole => checks += &range_check(property, key, &format!("self.{own}")),
            Kind::Vector3 | Kind::Direction => {
                splits += &format!("let [{own}_x, {own}_y, {own}_z] = &mut self.{own};");
                for (index, axis) in ["x", "y", "z"].into_iter().enumerate() {
                    let path = format!("{key}:{axis}");
                    numbers += &format!("({path:?}, {own}_{axis}, [{range}]),");
                    checks += &range_check(property, &path, &format!("self.{own}[{index}]"));
                }
            }
            _ => {}
        }
    }
    let mut items = format!(
        "impl clangor_properties::Description for {name} {{
            const TABLE: &'static clangor_properties::Table = &clangor_properties::tables::{constant};

            #[inline]
            fn numbers_mut(&mut self) -> impl Iterator<Item = clangor_properties::NamedNumber<'_>> {{
                {splits} [{numbers}].into_iter()
            }}

            fn check_ranges(&self) -> Result<(), clangor_properties::OutOfRange> {{
                {checks} Ok(())
            }}
        }}"
    );
    if item.has_fields() {
        return item.extend("", &items);
    }
    let has_serde = item.derives("Serialize");
    let fields = String::from_iter(properties.iter().map(|row| declaration(name, row, has_serde)));
    let defaults = properties.iter().map(|row| format!("{}: {},", field(row), default(row)));
    let defaults = String::from_iter(defaults);
    items +=
        &format!("impl Default for {name} {{ fn default() -> Self {{ Self {{ {defaults} }} }} }}");
    for row in properties.iter().filter(|row| has_serde && row.is_optional) {
        let (own, own_type, default) = (field(row), rust_type(row), default(row));
        items += &format!(
            "impl {name} {{
                fn omits_{own}<T: PartialEq<{own_type}>>(value: &T) -> bool {{
                    let default: {own_type} = {default};
                    *value == default
                }}
            }}"
        );
    }
    item.extend(&fields, &items)
}

fn declaration(owner: &str, property: &Property, has_serde: bool) -> String {
    let options = [
        (property.field.is_some(), format!("rename = {:?}", property.name)),
        (!property.is_in_files, "skip".into()),
        (
            property.is_optional,
            format!("skip_serializing_if = \"{owner}::omits_{}\"", field(property)),
        ),
    ];
    let options = options.into_iter().filter(|(applies, _)| has_serde && *applies);
    let serde = String::from_iter(options.map(|(_, option)| format!("#[serde({option})]")));
    format!(
        "#[doc = {:?}] {serde} pub {}: {},",
        property.meaning,
        field(property),
        rust_type(property)
    )
}

fn rust_type(property: &Property) -> &'static str {
    property.rust_type.unwrap_or_else(|| match property.kind {
        Kind::Flag => "bool",
        Kind::Number => "f32",
        Kind::Whole | Kind::Layers => "u32",
        Kind::Text | Kind::Name | Kind::Preset(_) | Kind::File(_) | Kind::Stream => "String",
        Kind::Texts => "Vec<String>",
        Kind::Vector2 => "[f32; 2]",
        Kind::Vector3 | Kind::Direction | Kind::Color => "[f32; 3]",
        Kind::Curve => "Vec<f32>",
        Kind::Angles => "Vec<[f32; 2]>",
        Kind::Path => "Vec<[f32; 3]>",
        Kind::Dictionary => "std::collections::BTreeMap<String, f32>",
        _ => panic!("give {} a rust_type, or make it only_in_godot", property.name),
    })
}

fn default(property: &Property) -> String {
    match property.file_default.unwrap_or(property.default) {
        Literal::Empty => "Default::default()".into(),
        Literal::Flag(is_on) => is_on.to_string(),
        Literal::Number(number) => float(number),
        Literal::Whole(number) => number.to_string(),
        Literal::Numbers(numbers) => format!("[{}]", floats(numbers)),
        Literal::Text(name) if matches!(property.kind, Kind::Choice(_)) => {
            let words = name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]);
            format!("{}::{}", rust_type(property), String::from_iter(words))
        }
        Literal::Text(text) => format!("String::from({text:?})"),
    }
}
