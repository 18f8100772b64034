use clangor_engine::{Error, Shoe, Surface, Wearer};
use clangor_interaction::Source;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::runtime;

const AUTO: &str = "auto";

/// Makes footsteps. Put it under an XROrigin3D or under a character.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepWalker {
    /// Where the steps come from. With `auto` it is the best source that is present.
    #[export]
    #[init(val = AUTO.into())]
    source: GString,
    /// What is on the feet.
    #[export]
    #[init(val = "boot".into())]
    pub shoe: GString,
    /// Heavier is louder and lower.
    #[export(range = (1.0, 300.0, 0.5, or_greater, suffix = "kg"))]
    #[init(val = Wearer::default().weight)]
    weight: f32,
    /// A longer foot takes longer from heel to toe.
    #[export(range = (0.03, 1.0, 0.005, suffix = "m"))]
    #[init(val = Wearer::default().foot_length)]
    foot_length: f32,
    /// The surface of a floor that has no FootstepSurface.
    #[export]
    #[init(val = "wood".into())]
    pub default_surface: GString,
    /// Of the steps.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    pub volume_db: f32,
    /// The layers in which floors and areas are looked for.
    #[export(flags_3d_physics)]
    #[init(val = u32::MAX)]
    pub collision_mask: u32,
    /// While this is on, moving is heard as a slide and not as steps.
    #[export]
    pub sliding: bool,

    #[export_group(name = "Feet")]
    /// Any two nodes that move as feet do, such as a character's BoneAttachment3Ds. With none, foot,
    /// ankle and body trackers are found by themselves.
    #[export]
    #[var(get)]
    left_foot: Option<Gd<Node3D>>,
    /// As `left_foot`.
    #[export]
    #[var(get)]
    right_foot: Option<Gd<Node3D>>,

    #[export_group(name = "Microphones")]
    /// How many floor microphones or contact sensors to listen to. Zero opens no input.
    #[export(range = (0.0, 4.0, 1.0))]
    pub microphone_channels: u8,
    /// Part of the input device's name. Empty is the default input.
    #[export]
    pub microphone_device: GString,
    pub insoles: Option<[[f32; 2]; 2]>,
    /// The values of the ground force since the last tick.
    pub forces: Vec<f32>,
    pub active: Source,
    base: Base<Node3D>,
}

impl FootstepWalker {
    pub fn wearer(&self) -> Result<Wearer, Error> {
        Wearer::new(&self.shoe.to_string(), self.weight, self.foot_length)
    }

    /// The source that is asked for, unless that is left open.
    pub fn only(&self) -> Result<Option<Source>, Error> {
        let found = Source::ALL.into_iter().find(|source| self.source == source.name());
        (found.is_some() || self.source == AUTO).then_some(found).ok_or_else(|| {
            Error::UnknownPreset {
                kind: "source",
                name: self.source.to_string(),
                known: sources().collect::<Vec<_>>().join(", "),
            }
        })
    }

    pub fn problem(&self) -> Option<String> {
        let lame = self.get_left_foot().is_some() != self.get_right_foot().is_some();
        let error = self.wearer().err().or(self.only().err()).map(|error| error.to_string());
        error.or(lame.then(|| "set both left_foot and right_foot, or neither".into()))
    }
}

fn sources() -> impl Iterator<Item = &'static str> {
    [AUTO].into_iter().chain(Source::ALL.map(Source::name))
}

#[godot_api]
impl INode3D for FootstepWalker {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "source", sources());
        super::suggest(property, "shoe", Shoe::preset_names());
        super::suggest(property, "default_surface", Surface::preset_names());
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let surface =
            super::find_surface(&self.default_surface).err().map(|error| error.to_string());
        super::warnings(self.problem().into_iter().chain(surface))
    }
}

#[godot_api]
impl FootstepWalker {
    /// The `foot` ("left" or "right") came down on the preset `surface`. An ordinary step has a
    /// `strength` of 1.
    #[signal]
    pub fn stepped(foot: GString, surface: GString, strength: f32);

    /// Gives the latest values of pressure insoles, in any unit. Call it as often as they come.
    #[func]
    pub fn set_insoles(&mut self, left_heel: f32, left_toe: f32, right_heel: f32, right_toe: f32) {
        self.insoles = Some([[left_heel, left_toe], [right_heel, right_toe]]);
    }

    /// Gives the latest ground reaction force, where an ordinary step peaks at 1. It takes the place
    /// of the microphones. Call it as often as values come.
    #[func]
    pub fn set_ground_force(&mut self, force: f32) {
        self.forces.extend((self.forces.len() < 1000).then_some(force));
    }

    /// The source in use: "shoes", "insoles", "microphones", "head" or "gait".
    #[func]
    fn get_active_source(&self) -> GString {
        self.active.name().into()
    }

    #[func]
    pub fn get_left_foot(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.left_foot)
    }

    #[func]
    pub fn get_right_foot(&self) -> Option<Gd<Node3D>> {
        super::alive(&self.right_foot)
    }
}
