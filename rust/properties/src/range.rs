//! Holds a number to its range.

/// A value that its property's range does not allow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OutOfRange {
    pub name: &'static str,
    pub value: f32,
    pub range: [f32; 2],
}

impl OutOfRange {
    /// Passes a `value` that is in `range`, which NaN never is.
    #[inline]
    pub fn check(name: &'static str, value: f32, range: [f32; 2]) -> Result<(), Self> {
        if (range[0]..=range[1]).contains(&value) {
            Ok(())
        } else {
            Err(Self { name, value, range })
        }
    }
}
