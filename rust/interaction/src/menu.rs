//! The wedges of the default pieglass.

use clangor_engine::{Material, Phrase, Surface};
use clangor_properties::Property;
use clangor_properties::tables::{EFFECT_KINDS, SOUND_CONNECTION, SOUND_NODE};

/// The built-in actions of a wedge.
pub const ACTIONS: &[&str] = &[
    "create",
    "delete",
    "source",
    "effect",
    "material",
    "surface",
    "set",
    "toggle",
    "dial",
    "connect",
    "disconnect",
    "undo",
    "redo",
    "save",
    "load",
];

/// A ring with more wedges than this goes on under "More".
const MOST: usize = 11;
/// How many wedges come before "More" in a menu that has too many.
const FIRST_PAGE: usize = 7;

/// The commonest are on the first page.
fn materials() -> impl Iterator<Item = &'static str> {
    let common: [_; FIRST_PAGE] =
        ["ceramic", "glass", "metal", "plastic", "rubber", "stone", "wood"];
    common.into_iter().chain(Material::preset_names().filter(move |name| !common.contains(name)))
}

#[derive(Clone, Debug, Default)]
pub struct Wedge {
    pub label: String,
    pub action: &'static str,
    pub argument: String,
    pub value: f32,
    pub range: [f32; 2],
    pub submenu: Vec<Self>,
}

/// "low_pass" as "Low pass".
pub fn title(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn wedge(label: &str, action: &'static str, argument: &str) -> Wedge {
    Wedge { label: title(label), action, argument: argument.into(), ..Wedge::default() }
}

fn menu(label: &str, wedges: impl IntoIterator<Item = Wedge>) -> Wedge {
    let mut submenu = Vec::from_iter(wedges);
    if submenu.len() > MOST {
        let rest = submenu.split_off(FIRST_PAGE);
        submenu.push(menu("More", rest));
    }
    Wedge { submenu, ..wedge(label, "", "") }
}

fn choices<'a>(label: &str, action: &'static str, names: impl Iterator<Item = &'a str>) -> Wedge {
    menu(label, names.map(|name| wedge(name, action, name)))
}

fn dial(label: &str, property: &str, range: [f32; 2]) -> Wedge {
    Wedge { range, ..wedge(label, "dial", property) }
}

/// The ends of a property's slider in the inspector.
fn slider(property: &Property) -> [f32; 2] {
    property.slider.unwrap_or(property.range)
}

fn rolloffs(kind: &str) -> Wedge {
    let property = format!("{kind}_factor");
    let widths =
        [("All round", 0.0), ("Wide", 0.4), ("Cardioid", 1.0), ("Narrow", 4.0), ("Beam", 20.0)];
    let fixed = widths.map(|(label, value)| Wedge { value, ..wedge(label, "set", &property) });
    let range = slider(SOUND_NODE.property(&property).expect("it is in the table"));
    menu(kind, fixed.into_iter().chain([dial("Factor", &property, range)]))
}

pub fn default_menu() -> Vec<Wedge> {
    let sources = || ["none", "microphone"].into_iter().chain(Phrase::preset_names());
    let features = SOUND_CONNECTION.held_by("Propagation").map(|feature| {
        dial(feature.name, &format!("connection:{}", feature.name), slider(feature))
    });
    let displays = SOUND_NODE.properties.iter().filter_map(|property| {
        Some(wedge(property.name.strip_prefix("show_")?, "toggle", property.name))
    });
    let sound = [
        choices("Source", "source", sources()),
        choices("Effect", "effect", ["none"].into_iter().chain(EFFECT_KINDS.iter().copied())),
        choices("Material", "material", materials()),
        choices("Surface", "surface", Surface::preset_names()),
        dial("Volume", "volume_db", [-40.0, 10.0]),
    ];
    let wiring = [
        wedge("Connect", "connect", ""),
        menu("Features", features),
        wedge("Disconnect", "disconnect", ""),
        wedge("To ears", "toggle", "auto_connect"),
    ];
    vec![
        menu("Node", [wedge("Create", "create", ""), wedge("Delete", "delete", "")]),
        menu("Sound", sound),
        menu("Roll-off", ["radiation", "sensitivity"].map(rolloffs)),
        wedge("Redo", "redo", ""),
        menu("File", [wedge("Save", "save", ""), wedge("Load", "load", "")]),
        wedge("Undo", "undo", ""),
        menu("Show", displays.chain([wedge("Lines", "toggle", "connection:show_line")])),
        menu("Wiring", wiring),
    ]
}

#[test]
fn every_wedge_sets_a_property_that_its_table_has_and_allows() {
    let mut wedges = default_menu();
    while let Some(Wedge { action, argument, value, range, submenu, .. }) = wedges.pop() {
        assert!(ACTIONS.contains(&action) || !submenu.is_empty(), "{action}");
        wedges.extend(submenu);
        let property = match argument.strip_prefix("connection:") {
            Some(name) => SOUND_CONNECTION.property(name),
            None => SOUND_NODE.property(&argument),
        };
        match action {
            "set" => assert_eq!(property.unwrap().check(value), Ok(())),
            "dial" => assert_eq!(range.map(|end| property.unwrap().check(end)), [Ok(()); 2]),
            "toggle" => assert_eq!(property.unwrap().kind, clangor_properties::Kind::Flag),
            _ => {}
        }
    }
}
