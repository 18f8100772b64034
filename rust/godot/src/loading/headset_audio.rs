//! Asks the OpenXR runtime which sound device is the headset's, with `XR_OCULUS_audio_device_guid`.
//!
//! Godot turns an OpenXR extension on only for a wrapper object that is there before its servers start.
//! That is sooner than godot-rust can register a class of that kind, so this one is registered by hand.

use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use godot::classes::{ClassDb, Engine};
use godot::prelude::*;
use godot::sys::{self, GodotFfi, interface_fn};

use super::has_class;

const CLASS: &str = "ClangorHeadsetAudio";
/// Godot 4.5 has the first, and 4.4 the second.
const BASES: [&str; 2] = ["OpenXRExtensionWrapper", "OpenXRExtensionWrapperExtension"];

static IS_REGISTERED: AtomicBool = AtomicBool::new(false);
/// Godot sets this if the runtime has the extension.
static IS_OFFERED: AtomicBool = AtomicBool::new(false);

#[cfg(windows)]
type WideCharacter = u16;
#[cfg(not(windows))]
type WideCharacter = u32;

/// Call this as Godot's core has started. Godot owns the wrapper from then on.
pub(super) fn ask_openxr() {
    let Some(base) = BASES.into_iter().find(|base| has_class(base)) else { return };
    if Engine::singleton().is_editor_hint() {
        return;
    }
    let (class, base) = (StringName::from(CLASS), StringName::from(base));
    // SAFETY: every field of the description may be null or zero, but for these. The names outlive the
    // calls, and the instance is a pointer that nothing follows.
    let id = unsafe {
        let description = sys::GDExtensionClassCreationInfo4 {
            is_abstract: 1,
            free_instance_func: Some(free),
            get_virtual_func: Some(find_override),
            ..std::mem::zeroed()
        };
        let register = interface_fn!(classdb_register_extension_class4);
        register(sys::get_library(), class.string_sys(), base.string_sys(), &description);
        IS_REGISTERED.store(true, Relaxed);
        let object = interface_fn!(classdb_construct_object2)(base.string_sys());
        if object.is_null() {
            return;
        }
        interface_fn!(object_set_instance)(object, class.string_sys(), IS_OFFERED.as_ptr().cast());
        interface_fn!(object_get_instance_id)(object)
    };
    let mut wrapper = Gd::<Object>::from_instance_id(InstanceId::from_i64(id as i64));
    wrapper.call("register_extension_wrapper", &[]);
}

pub(super) fn withdraw() {
    if IS_REGISTERED.swap(false, Relaxed) {
        let unregister = interface_fn!(classdb_unregister_extension_class);
        // SAFETY: the class is ours, and Godot has freed its one instance by now.
        unsafe { unregister(sys::get_library(), StringName::from(CLASS).string_sys()) }
    }
}

unsafe extern "C" fn free(_: *mut c_void, _: sys::GDExtensionClassInstancePtr) {}

unsafe extern "C" fn find_override(
    _: *mut c_void,
    name: sys::GDExtensionConstStringNamePtr,
    _hash: u32,
) -> sys::GDExtensionClassCallVirtual {
    // SAFETY: Godot passes a `StringName`.
    let name = unsafe { super::trimmed::text(name) };
    (name == "_get_requested_extensions").then_some(request)
}

/// Its arguments differ between Godot's versions, and its result does not.
unsafe extern "C" fn request(
    _: sys::GDExtensionClassInstancePtr,
    _: *const sys::GDExtensionConstTypePtr,
    result: sys::GDExtensionTypePtr,
) {
    let flag = IS_OFFERED.as_ptr().expose_provenance() as i64;
    let wanted: VarDictionary = vdict! { "XR_OCULUS_audio_device_guid" => flag };
    // SAFETY: `result` is where Godot takes a dictionary from.
    unsafe { wanted.move_return_ptr(result, sys::PtrcallType::Virtual) }
}

/// The system's name for the headset's output, if the runtime says.
pub fn output() -> Option<String> {
    if !IS_OFFERED.load(Relaxed) {
        return None;
    }
    let openxr = ClassDb::singleton().instantiate("OpenXRAPIExtension");
    let mut openxr = openxr.try_to::<Gd<RefCounted>>().ok()?;
    let mut ask = |method, arguments| {
        openxr.call(method, arguments).try_to::<i64>().ok().filter(|&handle| handle != 0)
    };
    let instance = ask("get_instance", &[])?;
    let name = ["xrGetAudioOutputDeviceGuidOculus".to_variant()];
    let address =
        std::ptr::with_exposed_provenance::<()>(ask("get_instance_proc_addr", &name)? as usize);
    let mut name = [0 as WideCharacter; 128];
    // SAFETY: this is the function's type in the OpenXR specification, and the size of its buffer.
    let outcome = unsafe {
        type Function = unsafe extern "system" fn(i64, *mut WideCharacter) -> i32;
        std::mem::transmute::<*const (), Function>(address)(instance, name.as_mut_ptr())
    };
    let letters = name.into_iter().take_while(|&letter| letter != 0);
    let name =
        String::from_iter(letters.filter_map(|letter| char::from_u32(u64::from(letter) as u32)));
    (outcome >= 0 && !name.is_empty()).then_some(name)
}
