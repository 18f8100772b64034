//! Tells a bare hand from one that holds a controller, from what an OpenXR runtime says.

/// What a runtime says that a hand's joints come from. It says so only if the game has asked for
/// `XR_EXT_hand_tracking_data_source`, which Godot does not by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JointSource {
    Cameras,
    Controller,
    Unknown,
}

impl JointSource {
    /// Whether tracked joints are those of a bare hand. `profile` is the interaction profile of the
    /// controller that is tracked on that side, if there is one.
    ///
    /// A runtime presents a bare hand as a controller too: with a profile for hands if the game has
    /// bindings for one, and otherwise as the simple controller, whose one button is a pinch.
    pub fn is_bare(self, profile: Option<&str>) -> bool {
        let is_for_hands = |profile: &str| {
            profile.ends_with("/khr/simple_controller") || profile.contains("/hand_interaction")
        };
        match self {
            Self::Cameras => true,
            Self::Controller => false,
            Self::Unknown => profile.is_none_or(is_for_hands),
        }
    }
}
