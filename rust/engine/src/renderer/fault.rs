//! Keeps a panic in an effect or a voice from reaching the rest of the scene.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// `None` if `work` panics. Whatever it worked on must then never be used again.
pub(super) fn catch_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    // A leak does less harm than a free on this thread.
    catch_unwind(AssertUnwindSafe(work)).map_err(std::mem::forget).ok()
}
