//! Plain data whose fields are the properties of a table.

use crate::range::OutOfRange;
use crate::table::Table;

/// A number's path as a mapping spells it, the number itself, and its range.
pub type NamedNumber<'a> = (&'static str, &'a mut f32, [f32; 2]);

/// The settings of a node or a resource, as plain data. `#[description]` implements this.
pub trait Description {
    /// The table that its fields come from.
    const TABLE: &'static Table;

    /// Each number and each component of a vector, which are what mappings read and set.
    fn numbers_mut(&mut self) -> impl Iterator<Item = NamedNumber<'_>>;

    /// Names the first number that is outside its range.
    fn check_ranges(&self) -> Result<(), OutOfRange>;

    /// The numbers with these `paths`, in that order.
    ///
    /// # Panics
    /// If it lacks one.
    fn numbers_at<const COUNT: usize>(&mut self, paths: [&str; COUNT]) -> [NamedNumber<'_>; COUNT] {
        let mut found = paths.map(|_| None);
        for number in self.numbers_mut() {
            if let Some(index) = paths.iter().position(|path| *path == number.0) {
                found[index] = Some(number);
            }
        }
        found.map(|number| number.expect("the table has each path"))
    }
}
