//! Decides what each body of a level sounds as. The editor and the running game ask the same questions here.

mod appearance;
mod book;
mod judge;
mod labels;
mod meshes;
mod sound_rule;
mod sound_rules;
mod verdict;

pub use self::appearance::Place;
pub use self::book::Book;
pub use self::judge::{Judge, Ruling, own_voice};
pub use self::labels::{Labels, Note};
pub use self::sound_rules::SoundRules;
pub use self::verdict::{Cause, Verdict};
