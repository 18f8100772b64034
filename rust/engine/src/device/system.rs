//! What each system needs of a thread before it touches a sound device.

/// Whether ALSA's library is installed. The addon loads without it, and must not call it then.
#[cfg(target_os = "linux")]
pub(super) fn has_alsa() -> bool {
    static IS_PRESENT: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        // SAFETY: libasound has no initialisers that depend on who loads it.
        unsafe { libloading::Library::new("libasound.so.2") }.map(std::mem::forget).is_ok()
    });
    *IS_PRESENT
}

/// Stops ALSA printing a screenful at every failed attempt. It lasts for the life of the thread.
#[cfg(target_os = "linux")]
pub(super) fn prepare_thread() {
    if has_alsa() {
        let _ = alsa::Output::local_error_handler();
    }
}

/// Puts the thread in COM's multithreaded apartment, which is kept for the life of the process.
///
/// cpal keeps one device enumerator for ever, in the apartment of the thread that first calls it. Left
/// to itself it gives that thread an apartment of its own, which ends with the thread, and the next
/// call then crashes (cpal's issue 1302).
#[cfg(windows)]
pub(super) fn prepare_thread() {
    use windows::Win32::System::Com::{COINIT_MULTITHREADED, CoIncrementMTAUsage, CoInitializeEx};

    static KEEP: std::sync::Once = std::sync::Once::new();
    // SAFETY: any thread may make these calls. Neither is undone, since the apartment is to stay.
    unsafe {
        KEEP.call_once(|| drop(CoIncrementMTAUsage()));
        let _ = CoInitializeEx(None, COINIT_MULTITHREADED);
    }
}

#[cfg(not(any(target_os = "linux", windows)))]
pub(super) fn prepare_thread() {}

/// Runs `work` on a thread of its own, since the caller's is not ours to prepare.
pub(super) fn on_prepared_thread<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    let prepared = || {
        prepare_thread();
        work()
    };
    std::thread::scope(|scope| scope.spawn(prepared).join().ok())
}
