//! Asks the system to run an audio thread ahead of the game's.

use std::fmt;

/// What the system has granted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    #[default]
    Normal,
    /// Above the game's threads, though they still get their turns.
    Raised,
    RealTime,
}

impl Priority {
    pub(super) const ALL: [Self; 3] = [Self::Normal, Self::Raised, Self::RealTime];
}

impl fmt::Display for Priority {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(["normal", "raised", "real-time"][*self as usize])
    }
}

/// Makes system calls alone, so the audio thread can ask for itself as it starts. A thread that
/// `may_spin` is not made real-time: it would starve the very thread that it waits for, and the game too.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub(super) fn raise_this_thread(may_spin: bool) -> Priority {
    /// Low among real-time threads, and so below PipeWire's and JACK's own.
    const REAL_TIME: libc::sched_param = libc::sched_param { sched_priority: 5 };
    const NICENESS: i32 = -11;
    const RESET_ON_FORK: i32 = 0x4000_0000;
    const RLIMIT_RTTIME: u8 = 15;
    // SAFETY: each call acts on this thread alone, and is given pointers to values that outlive it.
    unsafe {
        let policy = libc::sched_getscheduler(0) & !RESET_ON_FORK;
        // Under a limit on real-time work, one overload would have the kernel kill the whole game.
        // RealtimeKit demands such a limit, which is why it is not asked.
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        libc::getrlimit(RLIMIT_RTTIME.into(), &mut limit);
        let is_safe = !may_spin && limit.rlim_cur == libc::RLIM_INFINITY;
        if [libc::SCHED_FIFO, libc::SCHED_RR].contains(&policy)
            || is_safe
                && libc::sched_setscheduler(0, libc::SCHED_RR | RESET_ON_FORK, &REAL_TIME) == 0
        {
            return Priority::RealTime;
        }
        let is_raised = libc::getpriority(libc::PRIO_PROCESS, 0) <= NICENESS
            || libc::setpriority(libc::PRIO_PROCESS, 0, NICENESS) == 0;
        if is_raised { Priority::Raised } else { Priority::Normal }
    }
}

/// Joins the multimedia scheduler's "Pro Audio" class, until the thread ends.
#[cfg(windows)]
pub(super) fn raise_this_thread(_may_spin: bool) -> Priority {
    use windows::Win32::System::Threading::{
        AvSetMmThreadCharacteristicsW, GetCurrentThread, SetThreadPriority,
        THREAD_PRIORITY_TIME_CRITICAL,
    };
    // SAFETY: both act on this thread alone, and the name and the index outlive the call.
    unsafe {
        if AvSetMmThreadCharacteristicsW(windows::core::w!("Pro Audio"), &mut 0).is_ok() {
            return Priority::RealTime;
        }
        let raised = SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL);
        raised.map_or(Priority::Normal, |()| Priority::Raised)
    }
}

/// Core Audio calls on a real-time thread of its own.
#[cfg(not(any(target_os = "linux", target_os = "android", windows)))]
pub(super) fn raise_this_thread(_may_spin: bool) -> Priority {
    if cfg!(target_vendor = "apple") { Priority::RealTime } else { Priority::Normal }
}
