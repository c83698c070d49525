//! Catching a panic that is the input's fault.

/// Runs another crate's parser, some of which panic on malformed files. Gives nothing if it does.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> T) -> Option<T> {
    GUARDED.set(true);
    let parsed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse));
    GUARDED.set(false);
    parsed.ok()
}

thread_local! {
    /// Whether a panic on this thread will be reported as bad input.
    pub(crate) static GUARDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}
