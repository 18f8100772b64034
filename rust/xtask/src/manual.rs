//! `cargo xtask manual`: the manual's property tables, as Markdown.
//!
//! A page marks the place of one with `<!-- properties: Class -->` and `<!-- end -->`.

use std::path::PathBuf;

use anyhow::Result;
use clangor_properties::{Kind, Literal, Property, Reach, Storage, Table, tables};

const OPENING: &str = "<!-- properties: ";
const CLOSING: &str = "<!-- end -->";

fn pages() -> impl Iterator<Item = PathBuf> {
    let files = crate::files_under(&crate::workspace().join("docs")).into_iter();
    files.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
}

pub fn run() -> Result<()> {
    for path in pages() {
        std::fs::write(&path, refresh(&std::fs::read_to_string(&path)?).0)?;
    }
    Ok(())
}

/// `page` with each of its property tables made anew, and the classes that those are for.
///
/// # Panics
/// If a mark names no class, or is not closed.
fn refresh(page: &str) -> (String, Vec<&'static str>) {
    let mut parts = page.split(OPENING);
    let (mut text, mut classes) = (parts.next().unwrap_or_default().to_owned(), Vec::new());
    for part in parts {
        let (class, rest) = part.split_once(" -->").expect("a mark ends with -->");
        let table = tables::of_class(class).unwrap_or_else(|| panic!("there is no class {class}"));
        let (_, rest) = rest.split_once(CLOSING).unwrap_or_else(|| panic!("{class} has no end"));
        text += &format!("{OPENING}{class} -->\n{}{CLOSING}{rest}", markdown(table));
        classes.push(table.class);
    }
    (text, classes)
}

fn markdown(table: &Table) -> String {
    let has_places = table.properties.iter().any(|row| !places(table, row).is_empty());
    let line =
        |cells: [&str; 5]| format!("| {} |\n", cells[..4 + usize::from(has_places)].join(" | "));
    let rows = table.properties.iter().map(|row| {
        let (name, users) = (format!("`{}`", row.name), code(row.used_by));
        let users = if users.is_empty() { users } else { format!(" For {users}.") };
        let meaning = format!("{}{users}", row.meaning);
        line([&name, &values(row), &default(row.default), &meaning, &places(table, row)])
    });
    let head = [["Property", "Values", "Default", "Meaning", "Also in"], ["---"; 5]].map(line);
    head.into_iter().chain(rows).collect()
}

fn code(names: &[&str]) -> String {
    Vec::from_iter(names.iter().map(|name| format!("`{name}`"))).join(", ")
}

fn figure(number: f32) -> String {
    let text = if number.abs() >= 1e6 { format!("{number:e}") } else { number.to_string() };
    text.replace('-', "−")
}

fn values(row: &Property) -> String {
    let unit = row.unit.map(|unit| format!(" {}", unit.symbol)).unwrap_or_default();
    let span = match row.range.map(|end| end.abs() != 1e9 && end.is_finite()) {
        [true, true] => format!("{} to {}{unit}", figure(row.range[0]), figure(row.range[1])),
        [true, false] => format!("from {}{unit}", figure(row.range[0])),
        [false, true] => format!("up to {}{unit}", figure(row.range[1])),
        [false, false] => unit.trim().to_owned(),
    };
    let class = match row.kind {
        Kind::Number if span.is_empty() => "float",
        Kind::Number | Kind::Whole => return span,
        Kind::Vector3 if !span.is_empty() => return format!("`Vector3`, {span}"),
        Kind::Choice(names) if row.is_numbered => {
            let numbered = names.iter().enumerate().map(|(at, name)| format!("{at} `{name}`"));
            return Vec::from_iter(numbered).join(", ");
        }
        Kind::Choice(names) => return code(names),
        Kind::Layers => return "physics layers".into(),
        Kind::Preset(_) => return "a name".into(),
        Kind::Resources(class) => return format!("`Array[{class}]`"),
        Kind::Flag => "bool",
        Kind::Text => "String",
        Kind::Name => "StringName",
        Kind::Texts => "PackedStringArray",
        Kind::NodePath => "NodePath",
        Kind::Vector2 => "Vector2",
        Kind::Vector3 | Kind::Direction => "Vector3",
        Kind::Color => "Color",
        Kind::Curve => "Curve",
        Kind::Path => "Curve3D",
        Kind::Angles => "PackedVector2Array",
        Kind::Modes => "PackedVector3Array",
        Kind::Dictionary => "Dictionary",
        Kind::Stream => "AudioStream",
        Kind::File(class) | Kind::Resource(class) | Kind::Node(class) => class,
    };
    format!("`{class}`")
}

fn default(literal: Literal) -> String {
    match literal {
        Literal::Empty | Literal::Text("") => "none".into(),
        Literal::Flag(is_on) => if is_on { "on" } else { "off" }.into(),
        Literal::Number(number) => figure(number),
        Literal::Whole(u32::MAX) => "all".into(),
        Literal::Whole(number) => number.to_string(),
        Literal::Text(text) => format!("`{text}`"),
        Literal::Numbers(numbers) => Vec::from_iter(numbers.iter().copied().map(figure)).join(", "),
    }
}

/// Where else than in Godot the property can be set.
fn places(table: &Table, row: &Property) -> String {
    let places = [
        ("files", table.files_hold(row)),
        ("OSC", matches!(row.reach, Reach::Osc | Reach::OscAndPeers)),
        ("sessions", matches!(row.reach, Reach::Peers | Reach::OscAndPeers)),
    ];
    let list = Vec::from_iter(places.iter().filter(|(_, has)| *has).map(|(place, _)| *place));
    list.join(", ") + if row.storage == Storage::Absent { " only" } else { "" }
}

#[test]
fn the_manual_has_the_table_of_every_class_as_it_is_now() {
    let mut classes = Vec::new();
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let (fresh, own) = refresh(&page);
        assert!(page == fresh, "{} is out of date; run `cargo xtask manual`", path.display());
        classes.extend(own);
    }
    let mut all = Vec::from_iter(tables::ALL.iter().map(|table| table.class));
    [&mut classes, &mut all].into_iter().for_each(|names| names.sort_unstable());
    assert_eq!(classes, all);
}
