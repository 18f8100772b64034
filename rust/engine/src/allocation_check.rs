//! Runs the audio thread's code under a checking allocator, for this crate's unit tests.

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

/// Fails the test if `work` allocates or frees.
#[track_caller]
pub(crate) fn without_allocating(work: impl FnOnce()) {
    let before = assert_no_alloc::violation_count();
    assert_no_alloc::assert_no_alloc(work);
    assert_eq!(assert_no_alloc::violation_count(), before, "the audio thread allocated or freed");
}
