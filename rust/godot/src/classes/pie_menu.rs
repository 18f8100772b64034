use clangor_interaction::menu::{Wedge, default_menu};
use clangor_macros::godot_properties;
use godot::prelude::*;

/// What a wedge says to do.
#[derive(Clone)]
pub struct WedgeAction {
    pub label: String,
    pub action: String,
    pub argument: String,
    pub value: f32,
}

/// Holds the wedges of one ring of a Pieglass.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct PieMenu {
    base: Base<Resource>,
}

impl PieMenu {
    pub fn list(&self) -> Vec<Gd<PieWedge>> {
        self.wedges.iter_shared().flatten().collect()
    }

    fn of(wedges: &[Wedge]) -> Gd<Self> {
        let wedges = wedges.iter().map(|wedge| {
            Some(Gd::from_init_fn(|base| PieWedge {
                label: (&wedge.label).into(),
                action: wedge.action.into(),
                argument: (&wedge.argument).into(),
                value: wedge.value,
                range: if wedge.action == "dial" {
                    Vector2::from_array(wedge.range)
                } else {
                    Vector2::DOWN
                },
                submenu: (!wedge.submenu.is_empty()).then(|| Self::of(&wedge.submenu)),
                sound: None,
                base,
            }))
        });
        Gd::from_init_fn(|base| Self { wedges: wedges.collect(), base })
    }
}

#[godot_api]
impl IResource for PieMenu {
    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "wedges" && super::set_untyped(&mut self.wedges, &value)
    }
}

#[godot_api]
impl PieMenu {
    /// Returns a new copy of the default menu, to change or add to.
    #[func]
    pub fn make_default() -> Gd<Self> {
        Self::of(&default_menu())
    }
}

/// Describes one choice in a PieMenu.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct PieWedge {
    base: Base<Resource>,
}

impl PieWedge {
    pub fn title(&self) -> String {
        self.base().tr(&StringName::from(&self.label)).to_string()
    }

    pub fn is_dial(&self) -> bool {
        self.action == "dial"
    }

    pub fn value_at(&self, share: f32) -> f32 {
        self.range.x + share * (self.range.y - self.range.x)
    }

    pub fn share_of(&self, value: f32) -> f32 {
        Some((value - self.range.x) / (self.range.y - self.range.x))
            .filter(|share| *share > 0.0)
            .map_or(0.0, |share| share.min(1.0))
    }

    pub fn order(&self) -> WedgeAction {
        let (action, argument) = (self.action.to_string(), self.argument.to_string());
        WedgeAction { label: self.title(), action, argument, value: self.value }
    }
}
