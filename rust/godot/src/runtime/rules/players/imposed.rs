//! The properties of an adopted player that are not its own for the time being.

use godot::prelude::*;

use super::Player;

/// A `max_db` that is this much lower is silence.
const SILENCE_DB: f32 = 1000.0;
/// The player keeps its settings in this metadata too, so that a copy of it can be given its own back.
const METADATA: &str = "_clangor_adopted";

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
        let rows = self
            .0
            .iter()
            .map(|Setting { name, own, imposed }| varray![*name, own, imposed].to_variant());
        player.set_meta(METADATA, &VarArray::from_iter(rows).to_variant());
    }

    fn holds(&self, name: &str, value: &Variant) -> bool {
        self.0.iter().any(|setting| setting.name == name && setting.imposed == *value)
    }

    /// Keeps the player from being heard. Godot goes on playing it.
    pub fn silence(&mut self, player: &mut Player) {
        let found = player.get_max_db();
        if !self.holds("max_db", &found.to_variant()) {
            self.impose(player, "max_db", found.to_variant(), (found - SILENCE_DB).to_variant());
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
        self.0.clear();
        if player.is_instance_valid() {
            Self::lift_from_copy(player);
        }
    }

    /// Undoes what was imposed on `player`, or on the one that it was copied from.
    pub fn lift_from_copy(player: &mut Player) {
        if !player.has_meta(METADATA) {
            return;
        }
        let rows = player.get_meta(METADATA).try_to::<VarArray>().unwrap_or_default();
        player.remove_meta(METADATA);
        for row in rows.iter_shared().filter_map(|row| row.try_to::<VarArray>().ok()) {
            let [name, own, imposed] = [0, 1, 2].map(|index| row.get(index).unwrap_or_default());
            let name = name.to_string();
            // A saved scene rounds its numbers.
            let is_imposed = |found: Variant| match (found.try_to::<f64>(), imposed.try_to::<f64>())
            {
                (Ok(found), Ok(imposed)) => (found - imposed).abs() < 0.01,
                _ => found == imposed,
            };
            if is_imposed(player.get(&name)) {
                player.set(&name, &own);
            }
        }
    }
}
