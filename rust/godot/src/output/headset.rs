//! Finds the sound device of the headset that is being worn.

use std::cell::RefCell;

use clangor_engine::device;
use godot::prelude::*;

use crate::loading::headset_audio;
use crate::xr;

thread_local! {
    /// The interface that was asked last, and its answer.
    static ANSWER: RefCell<Option<(InstanceId, Option<String>)>> = const { RefCell::new(None) };
}

/// `None` with no headset, or if the system's default is the best guess.
pub fn output() -> Option<String> {
    let interface = xr::interface().filter(|interface| interface.is_initialized())?;
    let ask = || {
        headset_audio::output().or_else(|| {
            let runtime = interface.get_system_info().get("XRRuntimeName")?.to_string();
            device::output_of_runtime(&runtime).map(String::from)
        })
    };
    ANSWER.with_borrow_mut(|answer| {
        answer.take_if(|(asked, _)| *asked != interface.instance_id());
        answer.get_or_insert_with(|| (interface.instance_id(), ask())).1.clone()
    })
}
