use clangor_interaction::menu::{Wedge, default_menu};
use godot::classes::AudioStream;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::editing::actions::{self, Order};

/// One ring of a Pieglass.
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct PieMenu {
    /// Clockwise from the top. Up to ten are easy to read.
    #[export]
    wedges: Array<Option<Gd<PieWedge>>>,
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
    /// A new copy of the default menu, to change or add to.
    #[func]
    pub fn make_default() -> Gd<Self> {
        Self::of(&default_menu())
    }
}

/// One choice in a PieMenu.
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct PieWedge {
    /// What is shown and spoken, after translation.
    #[export]
    label: GString,
    /// One of the built-in actions, or a name of your own for the Pieglass's `picked` signal.
    #[export]
    pub action: GString,
    /// The preset, property or file that the action is about.
    #[export]
    pub argument: GString,
    /// What `set` sets, and where a dial with no `argument` stands.
    #[export]
    pub value: f32,
    /// The two ends of a dial.
    #[export]
    #[init(val = Vector2::DOWN)]
    range: Vector2,
    /// With one, picking the wedge opens it.
    #[export]
    pub submenu: Option<Gd<PieMenu>>,
    /// Plays as the hand comes on to the wedge. With none it is a note that rises clockwise.
    #[export]
    pub sound: Option<Gd<AudioStream>>,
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
            .filter(|it| *it > 0.0)
            .map_or(0.0, |it| it.min(1.0))
    }

    pub fn order(&self) -> Order {
        let (action, argument) = (self.action.to_string(), self.argument.to_string());
        Order { label: self.title(), action, argument, value: self.value }
    }
}

#[godot_api]
impl IResource for PieWedge {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "action", actions::NAMES.into_iter());
    }
}
