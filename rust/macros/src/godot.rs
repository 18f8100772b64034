//! Writes the properties of a Godot class, as the attributes that godot-rust takes.

use clangor_properties::{Kind, Literal, Property, Storage, Table, tables};
use proc_macro::TokenStream;

use crate::item::{Item, field, float, floats, range_check};

pub fn expand(descriptions: &str, item: Item) -> TokenStream {
    let class = &item.name;
    let table = tables::of_class(class).unwrap_or_else(|| panic!("{class} has no table"));
    let own = Vec::from_iter(table.properties.iter().filter(|row| row.storage != Storage::Absent));
    let fields = String::from_iter(own.iter().map(|property| declaration(property)));
    let checks = String::from_iter(own.iter().map(|property| check(property)));
    let mut items = format!(
        "impl {class} {{
            /// Names the first number or choice that its table does not allow.
            pub fn check_properties(&self) -> Result<(), clangor_engine::Error> {{ {checks} Ok(()) }}
        }}"
    );
    for description in descriptions.split(',').map(str::trim).filter(|name| !name.is_empty()) {
        items += &describe(table, description);
    }
    item.extend(&fields, &items)
}

fn declaration(property: &Property) -> String {
    let mut options = Vec::new();
    match (property.accessors, property.kind) {
        // A node that has been freed has to read as null.
        ("", Kind::Node(_)) => options.push("get".to_owned()),
        ("", _) => {}
        (accessors, _) => options.push(accessors.into()),
    }
    options
        .extend(hint(property).map(|(hint, text)| format!("hint = {hint}, hint_string = {text}")));
    options
        .extend((property.storage == Storage::Inspector).then(|| "usage_flags = [EDITOR]".into()));
    let group = property
        .group
        .map(|(name, prefix)| format!("#[export_group(name = {name:?}, prefix = {prefix:?})]"));
    let export = if property.storage == Storage::Script { "" } else { "#[export]" };
    let (init, own_type) = match default(property) {
        _ if property.is_computed => {
            (String::new(), format!("PhantomVar<{}>", godot_type(property)))
        }
        Some(value) => (format!("#[init(val = {value})]"), godot_type(property)),
        None => (String::new(), godot_type(property)),
    };
    let Property { name, meaning, .. } = property;
    let (group, options) = (group.unwrap_or_default(), options.join(", "));
    format!(
        "#[doc = {meaning:?}] {group} {export} #[var({options})] {init} pub {name}: {own_type},"
    )
}

fn godot_type(property: &Property) -> String {
    let name = match property.kind {
        Kind::Flag => "bool",
        Kind::Number => "f32",
        Kind::Whole => "i64",
        Kind::Choice(_) if property.is_numbered => "i64",
        Kind::Layers => "u32",
        Kind::Text | Kind::Choice(_) | Kind::Preset(_) | Kind::File(_) => "GString",
        Kind::Name => "StringName",
        Kind::Texts => "PackedStringArray",
        Kind::NodePath => "NodePath",
        Kind::Vector2 => "Vector2",
        Kind::Vector3 | Kind::Direction => "Vector3",
        Kind::Color => "Color",
        Kind::Angles => "PackedVector2Array",
        Kind::Modes => "PackedVector3Array",
        Kind::Dictionary => "VarDictionary",
        Kind::Curve => "Option<Gd<godot::classes::Curve>>",
        Kind::Path => "Option<Gd<godot::classes::Curve3D>>",
        Kind::Stream => "Option<Gd<godot::classes::AudioStream>>",
        Kind::Resource(class) | Kind::Node(class) => return format!("Option<Gd<{class}>>"),
        Kind::Resources(class) => return format!("Array<Option<Gd<{class}>>>"),
    };
    name.into()
}

fn default(property: &Property) -> Option<String> {
    Some(match (property.default, property.kind) {
        (Literal::Empty, _) => return None,
        (Literal::Flag(is_on), _) => is_on.to_string(),
        (Literal::Number(number), _) => float(number),
        (Literal::Whole(number), _) => number.to_string(),
        (Literal::Text(name), _) if property.is_numbered => property.number_of(name)?.to_string(),
        (Literal::Text(text), _) => format!("{text:?}.into()"),
        (Literal::Numbers(numbers), Kind::Color) => format!("Color::from_rgb({})", floats(numbers)),
        (Literal::Numbers(numbers), _) => {
            format!("{}::new({})", godot_type(property), floats(numbers))
        }
    })
}

/// The inspector's hint, and an expression for its text.
fn hint(property: &Property) -> Option<(&'static str, String)> {
    let suffix = property.unit.map(|unit| format!("suffix:{}", unit.symbol));
    let (hint, text) = match property.kind {
        Kind::Number | Kind::Whole => {
            let [low, high] = property.slider.unwrap_or(property.range);
            let words = [
                (low > property.range[0], "or_less"),
                (high < property.range[1], "or_greater"),
                (property.is_logarithmic, "exp"),
            ];
            let words =
                words.into_iter().filter(|(applies, _)| *applies).map(|(_, word)| word.into());
            let ends = (low.is_finite() && high.is_finite())
                .then(|| format!("{low},{high},{}", property.step))?;
            ("RANGE", Vec::from_iter([ends].into_iter().chain(words).chain(suffix)).join(","))
        }
        Kind::Choice(names) => ("ENUM", names.join(",")),
        Kind::Name if property.name == "bus" => ("ENUM", "Master".into()),
        Kind::File(filter) => ("FILE", filter.into()),
        Kind::Layers => ("LAYERS_3D_PHYSICS", String::new()),
        Kind::Color => ("COLOR_NO_ALPHA", String::new()),
        Kind::Vector3 => ("NONE", suffix?),
        Kind::Preset(list) => {
            let names =
                format!("&crate::describe::suggestions(clangor_properties::Presets::{list:?})");
            return Some(("ENUM_SUGGESTION", names));
        }
        _ => return None,
    };
    Some((hint, format!("{text:?}")))
}

fn check(property: &Property) -> String {
    let name = property.name;
    match property.kind {
        _ if property.is_computed => String::new(),
        Kind::Choice(names) if property.is_numbered => {
            format!(
                "clangor_engine::Error::check({name:?}, self.{name}, 0..={})?;",
                names.len() - 1
            )
        }
        Kind::Number | Kind::Whole if !property.is_clamped => {
            range_check(property, name, &format!("self.{name}"))
        }
        Kind::Choice(names) => {
            format!("crate::describe::check_choice({name:?}, &self.{name}, &{names:?})?;")
        }
        _ => String::new(),
    }
}

/// Implements the extension's `Describe` for one description.
fn describe(table: &Table, description: &str) -> String {
    let (mut reads, mut writes) = (String::new(), String::new());
    for (index, property) in table.properties.iter().enumerate() {
        if table.holder(property) == Some(description) && property.storage != Storage::Absent {
            let (name, own) = (property.name, field(property));
            let row = format!(
                "&<{description} as clangor_properties::Description>::TABLE.properties[{index}]"
            );
            reads += &format!(
                "let outcome = outcome.and(Field::read(&self.{name}, &mut description.{own}, {row}, curves));"
            );
            writes += &format!("Field::write(&mut self.{name}, &description.{own});");
        }
    }
    format!(
        "const _: () = {{
            use crate::describe::{{CurveCache, Describe, Field}};

            impl Describe<{description}> for {} {{
                fn describe_into(&self, description: &mut {description}, curves: &mut CurveCache) -> Result<(), clangor_engine::Error> {{
                    let outcome = Ok(());
                    {reads}
                    outcome
                }}

                fn assign(&mut self, description: &{description}) {{ {writes} }}
            }}
        }};",
        table.class
    )
}
