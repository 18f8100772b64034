//! The library's entry point. It does what has to happen before godot-rust starts, or without it.

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod alsa;
pub mod headset_audio;
mod trimmed;

use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use godot::sys::{
    GDEXTENSION_INITIALIZATION_CORE as CORE, GDEXTENSION_INITIALIZATION_SCENE as SCENE,
    GDExtensionBool, GDExtensionClassLibraryPtr, GDExtensionInitialization,
    GDExtensionInitializationLevel as Level, GDExtensionInterfaceGetProcAddress,
};

pub use self::trimmed::has_class;

unsafe extern "C" {
    /// The entry point that godot-rust makes.
    fn clangor_godot_rust_init(
        find: GDExtensionInterfaceGetProcAddress,
        library: GDExtensionClassLibraryPtr,
        levels: *mut GDExtensionInitialization,
    ) -> GDExtensionBool;
}

type Step = unsafe extern "C" fn(*mut c_void, Level);

/// godot-rust's own way up the levels, and down.
static STEPS: OnceLock<[Step; 2]> = OnceLock::new();
/// Whether this Godot lacks what Clangor cannot do without, so that its classes are left out.
static IS_REFUSED: AtomicBool = AtomicBool::new(false);

/// # Safety
/// Only Godot may call this, as it loads the library.
#[unsafe(no_mangle)]
unsafe extern "C" fn gdext_rust_init(
    find: GDExtensionInterfaceGetProcAddress,
    library: GDExtensionClassLibraryPtr,
    levels: *mut GDExtensionInitialization,
) -> GDExtensionBool {
    #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
    alsa::bind();
    // SAFETY: the arguments are Godot's, and `levels` is filled in once godot-rust has succeeded.
    unsafe {
        if clangor_godot_rust_init(trimmed::tolerate(find), library, levels) == 0 {
            return 0;
        }
        let own = ((*levels).initialize.replace(go_up), (*levels).deinitialize.replace(go_down));
        let (Some(up), Some(down)) = own else { return 0 };
        STEPS.get_or_init(|| [up, down]);
    }
    1
}

unsafe extern "C" fn go_up(data: *mut c_void, level: Level) {
    if level == SCENE {
        let lacking = trimmed::lacking();
        IS_REFUSED.store(!lacking.is_empty(), Relaxed);
        if !lacking.is_empty() {
            let names = lacking.join(", ");
            log_error!(
                "Clangor is turned off, because this build of Godot has no {names}. {}",
                trimmed::ADVICE
            );
        }
    }
    // SAFETY: the arguments are Godot's.
    unsafe { step(0, data, level) };
    if level == CORE {
        let _ = clangor_engine::panics::catch(headset_audio::ask_openxr);
    }
}

unsafe extern "C" fn go_down(data: *mut c_void, level: Level) {
    if level == CORE {
        let _ = clangor_engine::panics::catch(headset_audio::withdraw);
    }
    // SAFETY: the arguments are Godot's.
    unsafe { step(1, data, level) };
}

/// # Safety
/// The arguments have to be those that Godot gave for this `direction`.
unsafe fn step(direction: usize, data: *mut c_void, level: Level) {
    if let Some(steps) = STEPS.get().filter(|_| level < SCENE || !IS_REFUSED.load(Relaxed)) {
        // SAFETY: this is the call that Godot would have made itself.
        unsafe { steps[direction](data, level) }
    }
}
