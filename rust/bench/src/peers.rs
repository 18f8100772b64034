//! OpenAL Soft and STK, loaded while the benchmark runs.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

use clangor_dsp::{BLOCK, peak};
use glam::Vec3;
use libloading::Library;

use crate::timing::RATE;

type Pointer = *const c_void;

/// Calls a C function by its name and its signature.
macro_rules! call {
    ($library:expr, $name:ident($($value:expr => $kind:ty),*) $(-> $result:ty)?) => {
        // SAFETY: each signature is that of the library's header, and each pointer outlives its call.
        unsafe { $library.get::<unsafe extern "C" fn($($kind),*) $(-> $result)?>(stringify!($name)).unwrap()($($value),*) }
    };
}

fn open(name: &str) -> Library {
    // SAFETY: neither library has initialisers that depend on who loads it.
    unsafe { Library::new(name) }
        .unwrap_or_else(|error| panic!("{name}: {error}; run `cargo xtask bench`"))
}

/// A loopback device with HRTF on, whose sources loop.
pub struct OpenAl {
    library: Library,
    device: Pointer,
    sources: Vec<u32>,
    place: unsafe extern "C" fn(u32, i32, f32, f32, f32),
    render: unsafe extern "C" fn(Pointer, *mut f32, i32),
}

impl OpenAl {
    pub fn new(count: usize, samples: &[f32]) -> Self {
        // From al.h, alc.h and alext.h.
        const FORMAT: [i32; 6] = [0x1990, 0x1501, 0x1991, 0x1406, 0x1007, RATE as i32];
        let (hrtf, mono_sources, mono_float, looping, buffer_of) =
            (0x1992, 0x1010, 0x10010, 0x1007, 0x1009);
        let (library, attributes) =
            (open("libopenal.so.1"), [&FORMAT[..], &[hrtf, 1, mono_sources, 1024, 0]].concat());
        let device = call!(library, alcLoopbackOpenDeviceSOFT(null() => Pointer) -> Pointer);
        let context = call!(library, alcCreateContext(device => Pointer, attributes.as_ptr() => *const i32) -> Pointer);
        call!(library, alcMakeContextCurrent(context => Pointer) -> bool);
        let (mut is_on, mut buffer, mut sources) = (0, 0, vec![0; count]);
        call!(library, alcGetIntegerv(device => Pointer, hrtf => i32, 1 => i32, &mut is_on => *mut i32));
        call!(library, alGenBuffers(1 => i32, &mut buffer => *mut u32));
        call!(library, alBufferData(buffer => u32, mono_float => i32, samples.as_ptr() => *const f32, size_of_val(samples) as i32 => i32, RATE as i32 => i32));
        call!(library, alGenSources(count as i32 => i32, sources.as_mut_ptr() => *mut u32));
        for &source in &sources {
            call!(library, alSourcei(source => u32, buffer_of => i32, buffer as i32 => i32));
            call!(library, alSourcei(source => u32, looping => i32, 1 => i32));
            call!(library, alSourcePlay(source => u32));
        }
        assert!(
            is_on == 1 && call!(library, alGetError() -> i32) == 0,
            "OpenAL Soft has no HRTF, or too few sources"
        );
        // SAFETY: as in `call`, and the library lives as long as these do.
        let (place, render) = unsafe {
            (*library.get("alSource3f").unwrap(), *library.get("alcRenderSamplesSOFT").unwrap())
        };
        Self { library, device, sources, place, render }
    }

    pub fn version(&self) -> String {
        let text = call!(self.library, alGetString(0xB002 => i32) -> *const c_char);
        // SAFETY: it is a C string that lasts as long as the library.
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into()
    }

    pub fn move_source(&self, index: usize, Vec3 { x, y, z }: Vec3) {
        // SAFETY: the source exists, and 0x1004 is AL_POSITION.
        unsafe { (self.place)(self.sources[index], 0x1004, x, y, z) }
    }

    pub fn render(&self) -> f32 {
        let mut frames = [0.0; 2 * BLOCK];
        // SAFETY: there is room for so many stereo frames.
        unsafe { (self.render)(self.device, frames.as_mut_ptr(), BLOCK as i32) };
        peak(&frames)
    }
}

impl Drop for OpenAl {
    fn drop(&mut self) {
        let context = call!(self.library, alcGetCurrentContext() -> Pointer);
        call!(self.library, alcMakeContextCurrent(null() => Pointer) -> bool);
        call!(self.library, alcDestroyContext(context => Pointer));
        call!(self.library, alcCloseDevice(self.device => Pointer) -> bool);
    }
}

/// `peers/stk.cpp`.
pub struct Stk(Library);

impl Stk {
    /// A ModalBar has four modes.
    pub const MODES: usize = 4;

    pub fn new(bars: usize, shakers: usize) -> Self {
        let library = open(&xtask::bench::stk().to_string_lossy());
        call!(library, prepare(bars as u32 => u32, shakers as u32 => u32));
        Self(library)
    }

    pub fn ring(&self, strike: bool) -> f32 {
        let mut block = [0.0; BLOCK];
        call!(self.0, ring_bars(strike => bool, block.as_mut_ptr() => *mut f32));
        peak(&block)
    }

    pub fn shake(&self) -> f32 {
        let mut block = [0.0; BLOCK];
        call!(self.0, shake(block.as_mut_ptr() => *mut f32));
        peak(&block)
    }
}
