//! The properties of an adopted player that are not its own for the time being.

use godot::prelude::*;

use super::Player;

/// A `max_db` that is this much lower is silence. A copy of the player can be told by it, and mended.
const SILENCE_DB: f32 = 1000.0;

struct Setting {
    name: &'static str,
    own: Variant,
    imposed: Variant,
}

/// What a script sets meanwhile is taken as the player's own.
#[derive(Default)]
pub struct Imposed(Vec<Setting>);

impl Imposed {
    /// The value that a property would have without Clangor.
    pub fn own(&self, player: &Player, name: &str) -> Variant {
        let setting = self.0.iter().find(|setting| setting.name == name);
        setting.map_or_else(|| player.get(name), |setting| setting.own.clone())
    }

    fn impose(&mut self, player: &mut Player, name: &'static str, own: Variant, imposed: Variant) {
        player.set(name, &imposed);
        self.0.retain(|setting| setting.name != name);
        self.0.push(Setting { name, own, imposed: player.get(name) });
    }

    fn holds(&self, name: &str, value: &Variant) -> bool {
        self.0.iter().any(|setting| setting.name == name && setting.imposed == *value)
    }

    /// Keeps the player from being heard. Godot goes on playing it.
    pub fn silence(&mut self, player: &mut Player) {
        let found = player.get_max_db();
        if !self.holds("max_db", &found.to_variant()) {
            let own = if found < -SILENCE_DB / 2.0 { found + SILENCE_DB } else { found };
            self.impose(player, "max_db", own.to_variant(), (own - SILENCE_DB).to_variant());
        }
    }

    /// Sends the player's sound to `bus`, with nothing of its place in it.
    pub fn divert(&mut self, player: &mut Player, bus: &StringName) {
        if self.holds("max_db", &player.get("max_db")) && player.get_max_db() < 0.0 {
            self.lift(player);
        }
        for (name, imposed) in [
            ("bus", bus.to_variant()),
            ("attenuation_model", 3.to_variant()),
            ("max_db", 120.0.to_variant()),
            ("max_distance", 0.0.to_variant()),
            ("attenuation_filter_db", 0.0.to_variant()),
            ("panning_strength", 0.0.to_variant()),
            ("emission_angle_enabled", false.to_variant()),
            ("doppler_tracking", 0.to_variant()),
            ("area_mask", 0.to_variant()),
        ] {
            let found = player.get(name);
            if !self.holds(name, &found) {
                self.impose(player, name, found, imposed);
            }
        }
    }

    pub fn lift(&mut self, player: &mut Player) {
        for Setting { name, own, imposed } in self.0.drain(..) {
            if player.is_instance_valid() && player.get(name) == imposed {
                player.set(name, &own);
            }
        }
    }
}
