//! The struct that an attribute is on, and the pieces of code that both attributes write.

use clangor_properties::{Kind, Property};
use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

pub struct Item {
    pub name: String,
    /// All that comes before the braces: attributes, `struct` and the name.
    head: Vec<TokenTree>,
    fields: TokenStream,
}

impl Item {
    pub fn parse(item: TokenStream) -> Self {
        let mut head = Vec::from_iter(item);
        let Some(TokenTree::Group(fields)) = head.pop() else { panic!("put this on a struct") };
        let name = head.last().expect("a struct has a name").to_string();
        Self { name, head, fields: fields.stream() }
    }

    pub fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    pub fn derives(&self, name: &str) -> bool {
        let mut attributes = self.head.iter().map(TokenTree::to_string);
        attributes.any(|attribute| attribute.starts_with("[derive") && attribute.contains(name))
    }

    /// The struct with `fields` after its own, followed by `items`.
    pub fn extend(self, fields: &str, items: &str) -> TokenStream {
        let code = |text: &str| text.parse::<TokenStream>().expect("the tables give valid Rust");
        let ends_open =
            self.fields.clone().into_iter().last().is_some_and(|end| end.to_string() != ",");
        let all = TokenStream::from_iter([
            self.fields,
            code(&",".repeat(ends_open.into())),
            code(fields),
        ]);
        let body = TokenTree::from(Group::new(Delimiter::Brace, all));
        TokenStream::from_iter([self.head.into_iter().chain([body]).collect(), code(items)])
    }
}

pub fn float(number: f32) -> String {
    match number {
        f32::INFINITY => "f32::INFINITY".into(),
        f32::NEG_INFINITY => "f32::NEG_INFINITY".into(),
        _ => format!("{number:?}f32"),
    }
}

pub fn floats(numbers: &[f32]) -> String {
    Vec::from_iter(numbers.iter().copied().map(float)).join(", ")
}

/// The name of the property's field in a description.
pub fn field(property: &Property) -> &'static str {
    property.field.unwrap_or(property.name)
}

/// A statement that returns early if the number `value` is outside the property's range.
pub fn range_check(property: &Property, path: &str, value: &str) -> String {
    let cast = if property.kind == Kind::Whole { " as f32" } else { "" };
    let range = floats(&property.range);
    format!("clangor_properties::OutOfRange::check({path:?}, {value}{cast}, [{range}])?;")
}
