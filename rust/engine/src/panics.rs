//! Turns a panic into an error, so that one faulty node or job does not stop the rest.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::Error;

thread_local! {
    /// How many calls of [`catch`] are under way on this thread.
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    /// Where the panic that is being caught happened.
    static LOCATION: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `work`. After an error, whatever it changed may be half done, and must not be used again.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    DEPTH.set(DEPTH.get() + 1);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    DEPTH.set(DEPTH.get() - 1);
    outcome.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let location = LOCATION.take().map(|place| format!(", at {place}")).unwrap_or_default();
        Error::Panic(format!("{message}{location}"))
    })
}

/// Stops the panic hook printing what [`catch`] returns, so that its caller's report is the only one.
pub fn report_only_once() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if DEPTH.get() == 0 {
            print(panic);
        } else {
            LOCATION.set(panic.location().map(ToString::to_string));
        }
    }));
}
