//! Lets the library load in an export template that has had classes taken out.
//!
//! godot-rust looks up every method of every class as it loads, and panics at the first that is
//! absent. So it is handed Godot's functions through this module, which answers for an absent method
//! with a placeholder. A placeholder is an odd number, which the address of a real method never is.

use std::ffi::{CStr, c_char};
use std::sync::{Mutex, OnceLock};

use clangor_engine::sync::lock;
use godot::classes::Engine;
use godot::prelude::*;
use godot::sys::{self, GodotFfi};

pub const ADVICE: &str =
    "The manual's page on platforms lists what an export template has to keep.";

/// The bases of Clangor's own classes, and what it uses in every game.
const REQUIRED: [&str; 11] = [
    "AudioServer",
    "AudioStream",
    "AudioStreamPlayback",
    "AudioStreamPlayer",
    "Node3D",
    "Performance",
    "PhysicsDirectSpaceState3D",
    "PhysicsRayQueryParameters3D",
    "PhysicsServer3D",
    "SceneTreeTimer",
    "World3D",
];

/// Godot's own functions.
struct Functions {
    find: unsafe extern "C" fn(*const c_char) -> sys::GDExtensionInterfaceFunctionPtr,
    class_tag: sys::GDExtensionInterfaceClassdbGetClassTag,
    method: sys::GDExtensionInterfaceClassdbGetMethodBind,
    construct: sys::GDExtensionInterfaceClassdbConstructObject2,
    call: sys::GDExtensionInterfaceObjectMethodBindCall,
    typed_call: sys::GDExtensionInterfaceObjectMethodBindPtrcall,
}

static GODOT: OnceLock<Functions> = OnceLock::new();
/// The name of the method that each placeholder stands for, until a call of it has been reported.
static ABSENT: Mutex<Vec<Option<String>>> = Mutex::new(Vec::new());

fn godot() -> &'static Functions {
    GODOT.get().expect("these functions are handed out only once Godot's are known")
}

/// Returns the lookup to give godot-rust in place of Godot's `own`.
///
/// # Safety
/// `own` has to be Godot's.
pub unsafe fn tolerate(
    own: sys::GDExtensionInterfaceGetProcAddress,
) -> sys::GDExtensionInterfaceGetProcAddress {
    /// # Safety
    /// `F` has to be the type of the function called `name`.
    unsafe fn typed<F>(own: sys::GDExtensionInterfaceGetProcAddress, name: &CStr) -> Option<F> {
        // SAFETY: one pointer to a function is as large as another.
        unsafe { Some(std::mem::transmute_copy(&own?(name.as_ptr())?)) }
    }
    // SAFETY: each field's type is the one that Godot's header gives its function.
    let functions = || unsafe {
        Some(Functions {
            find: own?,
            class_tag: typed(own, c"classdb_get_class_tag")?,
            method: typed(own, c"classdb_get_method_bind")?,
            construct: typed(own, c"classdb_construct_object2")?,
            call: typed(own, c"object_method_bind_call")?,
            typed_call: typed(own, c"object_method_bind_ptrcall")?,
        })
    };
    // If Godot is too old to have them, godot-rust says so.
    let Some(functions) = functions() else { return own };
    GODOT.get_or_init(|| functions);
    Some(find)
}

pub fn has_class(name: &str) -> bool {
    // SAFETY: the name outlives the call.
    GODOT.get().is_none_or(|_| unsafe { is_class(StringName::from(name).string_sys()) })
}

/// The required classes that are absent.
pub fn lacking() -> Vec<&'static str> {
    REQUIRED.into_iter().filter(|name| !has_class(name)).collect()
}

/// # Safety
/// `name` has to point to a `StringName`.
unsafe fn is_class(name: sys::GDExtensionConstStringNamePtr) -> bool {
    // SAFETY: as the caller promises.
    !unsafe { (godot().class_tag)(name) }.is_null()
}

/// # Safety
/// `name` has to point to a `StringName`.
pub(super) unsafe fn text(name: sys::GDExtensionConstStringNamePtr) -> String {
    // SAFETY: this makes a copy, and leaves the original with its owner.
    unsafe { StringName::new_from_sys(name.cast()) }.to_string()
}

unsafe extern "C" fn find(name: *const c_char) -> sys::GDExtensionInterfaceFunctionPtr {
    // SAFETY: the name is a C string, and each stand-in has the type of the function that it replaces.
    unsafe {
        let stand_in = match CStr::from_ptr(name).to_bytes() {
            b"classdb_get_method_bind" => method as *const (),
            b"classdb_construct_object2" => construct as *const (),
            b"object_method_bind_call" => call as *const (),
            b"object_method_bind_ptrcall" => typed_call as *const (),
            _ => return (godot().find)(name),
        };
        Some(std::mem::transmute::<*const (), unsafe extern "C" fn()>(stand_in))
    }
}

/// Godot prints an error for each method that it does not find, such as the 2D physics of a class that it keeps.
fn quietly<T>(look_up: impl FnOnce() -> T) -> T {
    // The methods of Godot's core come first, and no template lacks those.
    if !godot::init::is_class_available::<Engine>() {
        return look_up();
    }
    let mut engine = Engine::singleton();
    let was_printing = engine.is_printing_error_messages();
    engine.set_print_error_messages(false);
    let found = look_up();
    engine.set_print_error_messages(was_printing);
    found
}

unsafe extern "C" fn method(
    class: sys::GDExtensionConstStringNamePtr,
    name: sys::GDExtensionConstStringNamePtr,
    hash: sys::GDExtensionInt,
) -> sys::GDExtensionMethodBindPtr {
    // SAFETY: the arguments are those for Godot's own function.
    unsafe {
        let found = is_class(class).then(|| quietly(|| (godot().method)(class, name, hash)));
        found.filter(|method| !method.is_null()).unwrap_or_else(|| {
            let mut absent = lock(&ABSENT);
            absent.push(Some(format!("{}.{}", text(class), text(name))));
            std::ptr::without_provenance(2 * absent.len() - 1)
        })
    }
}

unsafe extern "C" fn construct(
    class: sys::GDExtensionConstStringNamePtr,
) -> sys::GDExtensionObjectPtr {
    // SAFETY: the argument is that for Godot's own function.
    unsafe {
        let object = (godot().construct)(class);
        if object.is_null() {
            log_error!("Clangor: this build of Godot has no {}. {ADVICE}", text(class));
        }
        object
    }
}

/// Whether `method` can be called. Each one that cannot is reported once.
fn is_real(method: sys::GDExtensionMethodBindPtr) -> bool {
    let is_real = method.addr().is_multiple_of(2);
    if !is_real {
        let name = lock(&ABSENT).get_mut(method.addr() / 2).and_then(Option::take);
        name.inspect(|name| log_error!("Clangor: this build of Godot has no {name}. {ADVICE}"));
    }
    is_real
}

unsafe extern "C" fn call(
    method: sys::GDExtensionMethodBindPtr,
    object: sys::GDExtensionObjectPtr,
    arguments: *const sys::GDExtensionConstVariantPtr,
    count: sys::GDExtensionInt,
    result: sys::GDExtensionUninitializedVariantPtr,
    error: *mut sys::GDExtensionCallError,
) {
    // SAFETY: the arguments are those for Godot's own function, which also writes a variant to `result`.
    unsafe {
        if is_real(method) {
            (godot().call)(method, object, arguments, count, result, error);
        } else {
            result.cast::<Variant>().write(Variant::nil());
        }
    }
}

/// godot-rust has put a default value in `result`, which an absent method leaves there.
unsafe extern "C" fn typed_call(
    method: sys::GDExtensionMethodBindPtr,
    object: sys::GDExtensionObjectPtr,
    arguments: *const sys::GDExtensionConstTypePtr,
    result: sys::GDExtensionTypePtr,
) {
    if is_real(method) {
        // SAFETY: the arguments are those for Godot's own function.
        unsafe { (godot().typed_call)(method, object, arguments, result) }
    }
}
