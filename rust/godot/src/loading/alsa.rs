//! Lets the library load where ALSA's is not installed.
//!
//! The alsa crate links to libasound, and a system refuses to load a library whose needs it cannot
//! meet. So each function that cpal calls is defined here, for this library alone, as a jump through a
//! table. The engine calls none of them unless libasound is there.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

#[cfg(target_arch = "x86_64")]
macro_rules! jump {
    () => {
        "jmp qword ptr [rip + {table} + offset_]"
    };
}

#[cfg(target_arch = "aarch64")]
macro_rules! jump {
    () => {
        "adrp x16, {table} + offset_\nldr x16, [x16, :lo12:{table} + offset_]\nbr x16"
    };
}

/// The linker asks for libasound again if a name is missing here, and the audit then says so.
macro_rules! forward {
    ($($name:ident)*) => {
        const NAMES: &[&str] = &[$(concat!("snd_", stringify!($name), "\0")),*];

        std::arch::global_asm!(
            ".pushsection .text.alsa, \"ax\"\n.balign 16\n.set offset_, 0",
            $(
                concat!(".globl snd_", stringify!($name), "\n.hidden snd_", stringify!($name)),
                concat!("snd_", stringify!($name), ":"),
                jump!(),
                ".set offset_, offset_ + 8",
            )*
            ".popsection",
            table = sym TABLE,
        );
    };
}

forward! {
    card_next config_update config_update_free_global ctl_card_info ctl_card_info_free
    ctl_card_info_get_name ctl_card_info_malloc ctl_close ctl_open ctl_pcm_info ctl_pcm_next_device
    device_name_free_hint device_name_get_hint device_name_hint lib_error_set_local
    output_buffer_open output_close output_putc output_puts output_vprintf pcm_avail_delay
    pcm_bytes_to_frames pcm_close pcm_format_physical_width pcm_get_params pcm_hw_params
    pcm_hw_params_any pcm_hw_params_can_resume pcm_hw_params_copy pcm_hw_params_current
    pcm_hw_params_free pcm_hw_params_get_buffer_size_max pcm_hw_params_get_channels_max
    pcm_hw_params_get_channels_min pcm_hw_params_get_period_size pcm_hw_params_get_period_size_max
    pcm_hw_params_get_period_size_min pcm_hw_params_get_rate_max pcm_hw_params_get_rate_min
    pcm_hw_params_malloc pcm_hw_params_set_access pcm_hw_params_set_buffer_size_near
    pcm_hw_params_set_channels pcm_hw_params_set_format pcm_hw_params_set_period_size_near
    pcm_hw_params_set_rate pcm_hw_params_supports_audio_ts_type pcm_hw_params_test_channels
    pcm_hw_params_test_format pcm_hw_params_test_rate pcm_info pcm_info_free pcm_info_get_name
    pcm_info_get_stream pcm_info_malloc pcm_info_set_device pcm_info_set_stream
    pcm_info_set_subdevice pcm_open pcm_pause pcm_poll_descriptors pcm_poll_descriptors_count
    pcm_poll_descriptors_revents pcm_prepare pcm_readi pcm_resume pcm_start pcm_state pcm_status
    pcm_status_get_audio_htstamp pcm_status_get_htstamp pcm_status_get_state
    pcm_status_get_trigger_htstamp pcm_status_set_audio_htstamp_config pcm_status_sizeof
    pcm_sw_params pcm_sw_params_current pcm_sw_params_free pcm_sw_params_malloc
    pcm_sw_params_set_avail_min pcm_sw_params_set_start_threshold pcm_sw_params_set_tstamp_mode
    pcm_sw_params_set_tstamp_type pcm_writei
}

static TABLE: [AtomicPtr<c_void>; NAMES.len()] =
    [const { AtomicPtr::new(unsupported as *mut c_void) }; NAMES.len()];

/// Stands in for a function that an older libasound lacks, with ALSA's error for that.
extern "C" fn unsupported() -> c_int {
    const ENOSYS: c_int = 38;
    -ENOSYS
}

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// Fills the table from libasound, if it is installed.
pub fn bind() {
    const LIBRARY: &CStr = c"libasound.so.2";
    const RTLD_NOW: c_int = 2;
    // SAFETY: the name is a C string, and libasound has no initialisers that depend on who loads it.
    let library = unsafe { dlopen(LIBRARY.as_ptr(), RTLD_NOW) };
    for (slot, name) in TABLE.iter().zip(NAMES).filter(|_| !library.is_null()) {
        // SAFETY: the library stays loaded, and each name ends in a zero.
        let function = unsafe { dlsym(library, name.as_ptr().cast()) };
        if !function.is_null() {
            slot.store(function, Relaxed);
        }
    }
}
