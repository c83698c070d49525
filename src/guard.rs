//! Catching a panic that is no fault of ours.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

thread_local! {
    /// Whether a panic on this thread will be reported as an error, and so need not be printed.
    pub(crate) static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs another crate's code that panics where it should fail, and gives the panic's message.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    GUARDED.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    let was_guarded = GUARDED.replace(false);
    outcome.map_err(|panic| {
        if !was_guarded {
            resume_unwind(panic);
        }
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        message.unwrap_or_default().to_owned()
    })
}

/// Within [`guarded`], marks where our own code takes over. A panic from here on is a panic.
pub(crate) fn drop_guard() {
    GUARDED.set(false);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_panic_under_guard_becomes_an_error() {
        assert_eq!(guarded::<()>(|| panic!("no {}", "library")), Err("no library".into()));
        let ours = || {
            drop_guard();
            panic!("our fault")
        };
        assert!(catch_unwind(|| guarded::<()>(ours)).is_err());
    }
}
