use std::collections::BTreeMap;

use serde_json::json;

#[test]
fn the_rapier_world_mirrors_every_collider_and_follows_changes() {
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let rest: BTreeMap<String, f32> =
            super::under(engine).run("mirror", json!({})).clean().fact("rest");
        for (kind, &height) in &rest {
            let expected = match kind.as_str() {
                "plane" | "other_layer" | "freed" | "disabled" | "relayered" => -2.0,
                "csg" => 0.25,
                "grown" => 0.55,
                "scaled_ball" | "lifted" => 1.0,
                "scaled" => 1.5,
                "weightless" => 1.9,
                "upward" => 3.3,
                _ => 0.5,
            };
            assert!((height - expected).abs() < 0.01, "{kind} under {engine}: {rest:?}");
        }
        assert_eq!(rest.len(), 23);
    }
}
