//! Every front end follows the property tables.

use clangor_properties::{Kind, Literal, Property, Reach, Storage, Table, tables};
use clangor_tests::Project;
use serde_json::{Map, Value, json};

/// A value for `property` that is in its range and off its default, if it is of a plain kind.
fn other_value(table: &Table, property: &Property) -> Option<Value> {
    let [low, high] = property.slider.unwrap_or(property.range);
    Some(match (property.kind, property.default) {
        // These start an input or a stream, or have to name something that is there.
        _ if ["input_channel", "playing", "source_property", "target_property"]
            .contains(&property.name) =>
        {
            return None;
        }
        _ if property.storage == Storage::Absent => return None,
        _ if (table.class, property.name) == ("SoundMapping", "kind") => json!("clock"),
        (Kind::Flag, Literal::Flag(is_on)) => json!(!is_on),
        (Kind::Number, _) => json!(low + 0.625 * (high - low)),
        (Kind::Whole, Literal::Whole(number)) => json!(number + 1),
        (Kind::Name, _) if property.name == "bus" => json!("Zoë"),
        (Kind::Choice(_), _) if property.is_numbered => json!(1),
        (Kind::Text, _) => json!("Zoë \"two\""),
        (Kind::Texts, _) => json!(["moss", "3"]),
        (Kind::Choice(names), _) => json!(names[1]),
        (Kind::Preset(list), Literal::Text(default)) => {
            let names = clangor_engine::properties::preset_names(list);
            json!(names.iter().find(|name| **name != default))
        }
        (Kind::Vector2, _) => json!([0.25, 0.5]),
        (Kind::Vector3 | Kind::Direction | Kind::Color, _) => json!([0.5, 0.75, 1.0]),
        _ => return None,
    })
}

fn is_same(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| is_same(a, b))
        }
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|number| number.as_f64().unwrap());
            (found - expected).abs() <= 1e-6 * expected.abs()
        }
        _ => found == expected,
    }
}

/// Plays `scene` with each property that is `wanted` off its default, and expects it to arrive.
fn expect_to_arrive(scene: &str, least: usize, wanted: impl Fn(&Table, &Property) -> bool) {
    let (mut plan, mut expected) = (Map::new(), Vec::new());
    for table in tables::ALL {
        for property in table.properties.iter().filter(|property| wanted(table, property)) {
            let Some(value) = other_value(table, property) else { continue };
            let mut row = json!({ "name": property.name, "value": value });
            if property.is_numbered && scene == "osc" {
                row["value"] = json!(property.choices()[1]);
            }
            if matches!(property.kind, Kind::Number | Kind::Whole) {
                row["wrong"] = json!(property.range[1] + property.range[1].abs().max(1.0));
            }
            plan.entry(table.class).or_insert(json!([])).as_array_mut().unwrap().push(row);
            expected.push((format!("{}.{}", table.class, property.name), value));
        }
    }
    assert!(expected.len() >= least, "only {} properties are tried", expected.len());
    let outcome =
        Project::cases().run("properties", json!({ "scene": scene, "tables": plan })).clean();
    for (name, value) in expected {
        let found = &outcome.facts["found"][&name];
        assert!(is_same(found, &value), "{name} was set to {value}, and is {found}");
    }
}

#[test]
fn a_scene_file_holds_every_property_that_its_table_says() {
    expect_to_arrive("scene_file", 70, Table::files_hold);
}

#[test]
fn a_level_file_holds_those_and_the_whole_of_a_floor() {
    expect_to_arrive("level_file", 74, |table, property| {
        // A mapping would overwrite what it drives, and a meter the state.
        let is_driven = ["openness", "state"].contains(&property.name);
        (table.files_hold(property) && !is_driven) || table.class == "FootstepSurface"
    });
}

#[test]
fn osc_sets_every_property_that_it_reaches_within_its_range() {
    expect_to_arrive("osc", 68, |_, property| {
        matches!(property.reach, Reach::Osc | Reach::OscAndPeers)
            && property.name != "state_follows_level"
    });
}

#[test]
fn the_inspector_has_the_properties_of_the_tables_and_no_others() {
    let outcome = Project::cases().run("properties", json!({ "scene": "inspector" })).clean();
    let mut found: Map<String, Value> = outcome.fact("found");
    for (table, property) in
        tables::ALL.iter().flat_map(|table| table.properties.iter().map(move |row| (table, row)))
    {
        let name = format!("{}.{}", table.class, property.name);
        let Some(row) = found.remove(&name) else {
            assert_eq!(property.storage, Storage::Absent, "{name} is missing");
            continue;
        };
        let default = match property.default {
            Literal::Empty => None,
            Literal::Flag(is_on) => Some(json!(is_on)),
            Literal::Number(number) => Some(json!(number)),
            Literal::Whole(number) => Some(json!(number)),
            Literal::Text(text) if property.is_numbered => Some(json!(property.number_of(text))),
            Literal::Text(text) => Some(json!(text)),
            Literal::Numbers(numbers) => Some(json!(numbers)),
        };
        assert!(default.is_none_or(|default| is_same(&row[0], &default)), "{name}: {row}");
        assert_eq!(row[2], property.storage != Storage::Script, "{name}");
        let hint = row[1].as_str().unwrap();
        if let (Kind::Number | Kind::Whole, [low, high, ..]) =
            (property.kind, &Vec::from_iter(hint.split(','))[..])
        {
            assert_eq!(
                [low, high].map(|end| end.parse::<f32>().unwrap()),
                property.slider.unwrap_or(property.range),
                "{name}"
            );
            assert!(property.unit.is_none_or(|unit| hint.ends_with(unit.symbol)), "{name}: {hint}");
        }
    }
    assert!(found.is_empty(), "these are in no table: {found:?}");
}
