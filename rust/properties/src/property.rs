//! One row of a table, and the functions that write one.

use crate::range::OutOfRange;

/// The range of a number that has no limit.
pub const UNLIMITED: [f32; 2] = [f32::NEG_INFINITY, f32::INFINITY];
/// The range of a coordinate, within which its square stays finite.
pub const FAR: [f32; 2] = [-1e9, 1e9];
/// The range of a share of something.
pub const SHARE: [f32; 2] = [0.0, 1.0];

/// What a property holds. Each has one type in Godot and one in a description.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Flag,
    Number,
    Whole,
    /// A bit for each physics layer.
    Layers,
    Text,
    /// A `StringName`.
    Name,
    Texts,
    NodePath,
    /// One of these names.
    Choice(&'static [&'static str]),
    /// The name of a preset.
    Preset(Presets),
    /// The path of a file that fits this filter.
    File(&'static str),
    Vector2,
    Vector3,
    /// A vector whose length does not matter, and is not zero.
    Direction,
    Color,
    /// A `Curve`, or its values at even steps.
    Curve,
    /// A `Curve3D`, or points along it.
    Path,
    /// Pairs of an azimuth and an elevation.
    Angles,
    /// Triples of a frequency, a decay and a gain.
    Modes,
    /// Numbers by their names.
    Dictionary,
    /// An `AudioStream`, or the name of its file.
    Stream,
    /// A resource of this class.
    Resource(&'static str),
    /// An array of resources of this class.
    Resources(&'static str),
    /// A node of this class.
    Node(&'static str),
}

/// A list of names that the engine or its data defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presets {
    Materials,
    Surfaces,
    Shoes,
    Crumples,
    Linings,
    /// The built-in actions of a pieglass.
    Actions,
}

/// A default value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    /// No object, or an empty list.
    Empty,
    Flag(bool),
    Number(f32),
    Whole(u32),
    Text(&'static str),
    Numbers(&'static [f32]),
}

/// A unit's symbol for the inspector, and its name as a tooltip spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub symbol: &'static str,
    pub name: &'static str,
}

/// Who may set a property from outside the game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Nobody,
    Osc,
    /// The other peers of a session.
    Peers,
    OscAndPeers,
}

/// Where Godot has a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// In the inspector, and in saved scenes.
    Saved,
    /// In the inspector alone.
    Inspector,
    /// For scripts alone.
    Script,
    /// Nowhere. Only descriptions have it.
    Absent,
}

#[derive(Clone, Copy, Debug)]
pub struct Property {
    pub name: &'static str,
    pub kind: Kind,
    pub default: Literal,
    /// The tooltip, in whole sentences that name the unit.
    pub meaning: &'static str,
    pub unit: Option<Unit>,
    /// The values that a number, or each number of a list, may have.
    pub range: [f32; 2],
    /// Whether Godot takes a number outside the range as the nearest end, and reports nothing.
    pub is_clamped: bool,
    /// The ends of the inspector's slider, if they are not those of the range.
    pub slider: Option<[f32; 2]>,
    pub step: f32,
    pub is_logarithmic: bool,
    /// The name and the prefix of the inspector's group that begins here.
    pub group: Option<(&'static str, &'static str)>,
    /// The values of the class's `kind` that use it. With none, all do.
    pub used_by: &'static [&'static str],
    pub reach: Reach,
    pub storage: Storage,
    /// Which of its accessors the Godot class writes itself, as godot-rust's `#[var]` spells it.
    pub accessors: &'static str,
    /// Whether the Godot class works its value out, and does not store it.
    pub is_computed: bool,
    /// The struct that holds it, if that is not the table's own.
    pub holder: Option<Option<&'static str>>,
    /// Its name and its type in that struct, where those do not follow from the above.
    pub field: Option<&'static str>,
    pub rust_type: Option<&'static str>,
    /// Its default in that struct, where that is not Godot's.
    pub file_default: Option<Literal>,
    pub is_in_files: bool,
    /// Whether a file leaves it out while it has its default.
    pub is_optional: bool,
    /// Whether Godot holds a choice as its place in the list, as its own classes do.
    pub is_numbered: bool,
}

impl Property {
    /// Passes a number that is in the range.
    pub fn check(&self, value: f32) -> Result<(), OutOfRange> {
        OutOfRange::check(self.name, value, self.range)
    }

    /// `value`, or the nearest end of the range if the property is clamped. NaN stays NaN.
    #[inline]
    pub fn clamp(&self, value: f32) -> f32 {
        if self.is_clamped { value.clamp(self.range[0], self.range[1]) } else { value }
    }

    /// The place of `name` among the choices.
    pub fn number_of(&self, name: &str) -> Option<usize> {
        self.choices().iter().position(|choice| *choice == name)
    }

    /// The names that a choice takes.
    pub fn choices(&self) -> &'static [&'static str] {
        if let Kind::Choice(names) = self.kind { names } else { &[] }
    }
}

/// A property whose default is empty.
pub const fn new(name: &'static str, kind: Kind) -> Property {
    Property {
        name,
        kind,
        default: Literal::Empty,
        meaning: "",
        unit: None,
        range: UNLIMITED,
        is_clamped: false,
        slider: None,
        step: 0.01,
        is_logarithmic: false,
        group: None,
        used_by: &[],
        reach: Reach::Nobody,
        storage: Storage::Saved,
        accessors: "",
        is_computed: false,
        holder: None,
        field: None,
        rust_type: None,
        file_default: None,
        is_in_files: true,
        is_optional: false,
        is_numbered: false,
    }
}

pub const fn flag(name: &'static str, default: bool) -> Property {
    Property { default: Literal::Flag(default), ..new(name, Kind::Flag) }
}

pub const fn number(name: &'static str, default: f32, range: [f32; 2]) -> Property {
    Property { default: Literal::Number(default), range, ..new(name, Kind::Number) }
}

pub const fn whole(name: &'static str, default: u32, range: [f32; 2]) -> Property {
    Property { default: Literal::Whole(default), range, step: 1.0, ..new(name, Kind::Whole) }
}

pub const fn layers(name: &'static str, default: u32) -> Property {
    Property { default: Literal::Whole(default), ..new(name, Kind::Layers) }
}

/// A property of any kind whose default is written as a text.
pub const fn text(name: &'static str, kind: Kind, default: &'static str) -> Property {
    Property { default: Literal::Text(default), ..new(name, kind) }
}

/// The first of `names` is the default.
pub const fn choice(name: &'static str, names: &'static [&'static str]) -> Property {
    text(name, Kind::Choice(names), names[0])
}

/// A vector, a direction or a colour.
pub const fn vector(name: &'static str, kind: Kind, default: &'static [f32]) -> Property {
    Property { default: Literal::Numbers(default), range: FAR, ..new(name, kind) }
}

pub const fn curve(name: &'static str) -> Property {
    Property { range: SHARE, ..new(name, Kind::Curve) }
}

/// Each of these sets the field that [`Property`] documents.
impl Property {
    pub const fn means(self, meaning: &'static str) -> Self {
        Self { meaning, ..self }
    }

    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub const fn within(self, range: [f32; 2]) -> Self {
        Self { range, ..self }
    }

    pub const fn clamped(self) -> Self {
        Self { is_clamped: true, ..self }
    }

    pub const fn slider(self, low: f32, high: f32) -> Self {
        Self { slider: Some([low, high]), ..self }
    }

    pub const fn step(self, step: f32) -> Self {
        Self { step, ..self }
    }

    pub const fn logarithmic(self) -> Self {
        Self { is_logarithmic: true, ..self }
    }

    pub const fn group(self, name: &'static str) -> Self {
        self.prefixed_group(name, "")
    }

    pub const fn prefixed_group(self, name: &'static str, prefix: &'static str) -> Self {
        Self { group: Some((name, prefix)), ..self }
    }

    pub const fn used_by(self, kinds: &'static [&'static str]) -> Self {
        Self { used_by: kinds, ..self }
    }

    pub const fn reach(self, reach: Reach) -> Self {
        Self { reach, ..self }
    }

    /// OSC can set it, and a session shares it.
    pub const fn shared(self) -> Self {
        self.reach(Reach::OscAndPeers)
    }

    pub const fn storage(self, storage: Storage) -> Self {
        Self { storage, ..self }
    }

    pub const fn accessors(self, accessors: &'static str) -> Self {
        Self { accessors, ..self }
    }

    pub const fn computed(self) -> Self {
        Self { is_computed: true, ..self.only_in_godot() }
    }

    pub const fn held_by(self, description: &'static str) -> Self {
        Self { holder: Some(Some(description)), ..self }
    }

    /// No description holds it.
    pub const fn only_in_godot(self) -> Self {
        Self { holder: Some(None), ..self }
    }

    pub const fn field(self, field: &'static str) -> Self {
        Self { field: Some(field), ..self }
    }

    pub const fn rust_type(self, rust_type: &'static str) -> Self {
        Self { rust_type: Some(rust_type), ..self }
    }

    pub const fn file_default(self, default: Literal) -> Self {
        Self { file_default: Some(default), ..self }
    }

    pub const fn not_in_files(self) -> Self {
        Self { is_in_files: false, ..self }
    }

    pub const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub const fn numbered(self) -> Self {
        Self { is_numbered: true, ..self }
    }
}

impl Unit {
    pub const DECIBELS: Self = Self::new("dB", "decibels");
    pub const DEGREES: Self = Self::new("°", "degrees");
    pub const HERTZ: Self = Self::new("Hz", "hertz");
    pub const KILOGRAMS: Self = Self::new("kg", "kilograms");
    pub const METRES: Self = Self::new("m", "metres");
    pub const METRES_A_SECOND: Self = Self::new("m/s", "metres a second");
    pub const PERCENT: Self = Self::new("%", "percent");
    pub const PER_SECOND: Self = Self::new("1/s", "per second");
    pub const SECONDS: Self = Self::new("s", "seconds");

    pub const fn new(symbol: &'static str, name: &'static str) -> Self {
        Self { symbol, name }
    }
}
