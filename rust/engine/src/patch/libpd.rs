//! libpd, found and loaded while the program runs.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use clangor_dsp::{BLOCK, Block};
use libloading::Library;

use super::error::{LibraryError, PatchError};
use super::search;
use crate::sync::lock;

/// Pd works in blocks of this many samples.
const TICK: usize = 64;

type Pointer = *mut c_void;
type Text = *const c_char;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Api {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Api {
            fn of(library: &'static Library) -> Result<Self, libloading::Error> {
                // SAFETY: these are the signatures in libpd's z_libpd.h, and the library stays loaded.
                unsafe { Ok(Self { $($name: *library.get(concat!("libpd_", stringify!($name)))?,)* }) }
            }
        }
    };
}

functions! {
    init() -> c_int;
    new_instance() -> Pointer;
    set_instance(Pointer);
    free_instance(Pointer);
    set_printhook(extern "C" fn(Text));
    add_to_search_path(Text);
    init_audio(c_int, c_int, c_int) -> c_int;
    openfile(Text, Text) -> Pointer;
    closefile(Pointer);
    start_message(c_int) -> c_int;
    add_float(f32);
    finish_message(Text, Text) -> c_int;
    float(Text, f32) -> c_int;
    process_float(c_int, *const f32, *mut f32) -> c_int;
}

static API: LazyLock<Result<Api, LibraryError>> = LazyLock::new(|| {
    // Pd's own pd.dll can come first, and lack libpd's functions.
    let mut error = LibraryError::NotFound;
    let mut libraries = search::candidates().into_iter().filter_map(|name| {
        // SAFETY: libpd has no initialisers that depend on who loads it.
        unsafe { Library::new(name) }.ok()
    });
    let api = libraries.find_map(|library| {
        Api::of(Box::leak(Box::new(library))).map_err(|cause| error = cause.into()).ok()
    });
    let api = api.ok_or(error)?;
    // SAFETY: this is the first call, and the only one of its kind.
    unsafe { (api.init)() };
    Ok(api)
});

/// Held while an instance comes or goes, since Pd then numbers them all again.
static INSTANCE_LIST: Mutex<()> = Mutex::new(());

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

extern "C" fn print(text: Text) {
    // SAFETY: libpd passes a C string that lasts for the call.
    let text = unsafe { CStr::from_ptr(text) }.to_string_lossy();
    let _ = PRINTED.try_with(|all| {
        Some(all.borrow_mut())
            .filter(|printed| printed.len() < 4096)
            .map(|mut printed| printed.push_str(&text))
    });
}

fn c_text(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

/// One patch in a Pd of its own, with one channel in and one out.
pub(super) struct Instance {
    api: &'static Api,
    pd: Pointer,
    patch: Pointer,
}

// SAFETY: every call first makes the instance current on its own thread, and needs `&mut self`.
unsafe impl Send for Instance {}

impl Instance {
    /// Opens `file`, which finds its abstractions in `folder`. Returns it with what Pd could not make.
    pub fn open(file: &Path, folder: &Path, rate: u32) -> Result<(Self, Vec<String>), PatchError> {
        let api = API.as_ref().map_err(PatchError::Library)?;
        let [name, place, folder] = [file.file_name().map(Path::new), file.parent(), Some(folder)]
            .map(|path| c_text(&path.unwrap_or(file).to_string_lossy()));
        let instance_list = lock(&INSTANCE_LIST);
        PRINTED.take();
        // SAFETY: the calls are in the order that libpd documents, with C strings that outlive them.
        let instance = unsafe {
            let pd = Some((api.new_instance)())
                .filter(|pd| !pd.is_null())
                .ok_or(PatchError::SingleInstance)?;
            (api.set_instance)(pd);
            (api.set_printhook)(print);
            (api.add_to_search_path)(folder.as_ptr());
            (api.init_audio)(1, 1, rate as c_int);
            let patch = (api.openfile)(name.as_ptr(), place.as_ptr());
            (api.start_message)(1);
            (api.add_float)(1.0);
            (api.finish_message)(c"pd".as_ptr(), c"dsp".as_ptr());
            Self { api, pd, patch }
        };
        drop(instance_list);
        let printed = PRINTED.take();
        if instance.patch.is_null() {
            return Err(PatchError::Refused(printed.trim().into()));
        }
        // Pd prints an object's text, and then on the next line that it failed.
        let lines = Vec::from_iter(printed.lines());
        let failed = lines.windows(2).filter(|pair| pair[1].contains("couldn't create"));
        Ok((
            instance,
            failed
                .map(|pair| pair[0].rsplit("): ").next().unwrap_or("").trim().to_owned())
                .collect(),
        ))
    }

    /// Sends `value` to `[receive name]`. Returns whether there is one.
    pub fn send(&mut self, name: &str, value: f32) -> bool {
        // SAFETY: the instance is alive, and the name outlives the call.
        unsafe {
            (self.api.set_instance)(self.pd);
            (self.api.float)(c_text(name).as_ptr(), value) == 0
        }
    }

    pub fn process(&mut self, block: &mut Block) {
        let input = *block;
        // SAFETY: each buffer holds one channel of so many ticks.
        unsafe {
            (self.api.set_instance)(self.pd);
            (self.api.process_float)((BLOCK / TICK) as c_int, input.as_ptr(), block.as_mut_ptr());
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let _instance_list = lock(&INSTANCE_LIST);
        // SAFETY: both pointers came from libpd, and are not used again.
        unsafe {
            (self.api.set_instance)(self.pd);
            if !self.patch.is_null() {
                (self.api.closefile)(self.patch);
            }
            (self.api.free_instance)(self.pd);
        }
    }
}
