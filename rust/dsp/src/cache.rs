//! Hides the wait for memory, which is most of a voice's cost once a scene outgrows the cache.

const LINE: usize = 64;

/// Asks the processor to fetch `thing`, and does not wait for it.
#[inline(always)]
pub fn prefetch<T: ?Sized>(thing: &T) {
    let start = std::ptr::from_ref(thing).cast::<i8>();
    // What does not start on a line can reach into one more.
    for offset in (0..size_of_val(thing) + LINE - align_of_val(thing).min(LINE)).step_by(LINE) {
        let _line = start.wrapping_add(offset);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch changes nothing and cannot fault, and every x86-64 has SSE.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_line);
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: a prefetch changes nothing and cannot fault.
        unsafe {
            std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _line, options(nostack, readonly, preserves_flags));
        }
    }
}
