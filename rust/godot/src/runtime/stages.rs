//! Keeps a panic in one stage of the tick from reaching the others.
//!
//! Work on one node is guarded by its [`Registry`](crate::registry::Registry), which turns only that
//! node off. These guards are for what is left.

use std::cell::RefCell;

use clangor_engine::{Error, panics};

thread_local! {
    static FAILED_STAGES: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
    static LAST_REPORTED: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Runs the stage called `name`. After a panic it is reported, and never runs again.
pub fn stage<T>(name: &'static str, work: impl FnOnce() -> T) -> Option<T> {
    if FAILED_STAGES.with_borrow(|failed| failed.contains(&name)) {
        return None;
    }
    let report = |error| {
        FAILED_STAGES.with_borrow_mut(|failed| failed.push(name));
        log_error!("Clangor: {name} is turned off after {error}.");
    };
    panics::catch(work).map_err(report).ok()
}

/// Runs work that is done only once, such as taking in a node. The same panic is not reported twice running.
pub fn once(work: impl FnOnce()) {
    if let Err(error) = panics::catch(work)
        && LAST_REPORTED.replace(Some(error.clone())).as_ref() != Some(&error)
    {
        log_error!("Clangor: {error}.");
    }
}
