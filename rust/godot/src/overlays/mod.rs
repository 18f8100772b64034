//! Draws what a player works with: the pieglass, the marks on targets, and the aids to leaning.

mod comfort;
mod glass;
mod markers;

pub use self::comfort::Comfort;
pub use self::glass::{Caption, GlassContent, GlassView, WedgeContent, figure};
pub use self::markers::{Mark, Markers};
