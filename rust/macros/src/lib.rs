//! Makes Rust code from the tables of `clangor-properties`, so that no property is written twice.
//!
//! ```
//! use clangor_properties::Description;
//!
//! #[clangor_macros::description(SOUND_CRUMPLE)]
//! #[derive(Debug)]
//! pub struct CrumpleSpec {}
//!
//! let crumple = CrumpleSpec { size: 2.0, ..CrumpleSpec::default() };
//! assert_eq!(crumple.preset, "can");
//! assert_eq!(crumple.check_ranges().unwrap_err().name, "size");
//! ```

mod description;
mod godot;
mod item;

use proc_macro::TokenStream;

use self::item::Item;

/// Makes a struct a `Description` of the table that is named, as in `#[description(SOUND_NODE)]`.
///
/// An empty struct gets a public field for each property that the table says it holds, with its
/// documentation and `Default`. One that derives `Serialize` gets the keys of a scene file too. A
/// struct that has fields of its own keeps them, and has to have one for each such property.
#[proc_macro_attribute]
pub fn description(table: TokenStream, item: TokenStream) -> TokenStream {
    description::expand(&table.to_string(), Item::parse(item))
}

/// Gives a Godot class the properties of its table, with their hints, defaults and tooltips, and
/// `check_properties()`. Put it before `#[derive(GodotClass)]`.
///
/// For each description that is named, as in `#[godot_properties(NodeSpec, Shown)]`, it also
/// implements the extension's `Describe`, which copies between the class and that description.
#[proc_macro_attribute]
pub fn godot_properties(descriptions: TokenStream, item: TokenStream) -> TokenStream {
    godot::expand(&descriptions.to_string(), Item::parse(item))
}
