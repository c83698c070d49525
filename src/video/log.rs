//! FFmpeg's log. It is kept off the terminal, but some demuxers report damage nowhere else.

use ffmpeg_next::ffi;
use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};

thread_local! {
    static ERRORS: Cell<usize> = const { Cell::new(0) };
}

extern "C" fn count(_: *mut c_void, level: c_int, _: *const c_char, _: *mut c_void) {
    if level <= ffi::AV_LOG_ERROR {
        ERRORS.set(ERRORS.get() + 1);
    }
}

/// Starts FFmpeg, once.
pub(super) fn start() {
    static START: std::sync::Once = std::sync::Once::new();
    START.call_once(|| {
        // This only fills the table of error texts, and cannot fail.
        ffmpeg_next::init().ok();
        ffmpeg_next::format::network::init();
        ffmpeg_next::log::set_level(ffmpeg_next::log::Level::Quiet);
        let callback = count as extern "C" fn(*mut c_void, c_int, *const c_char, *mut c_void);
        #[allow(clippy::missing_transmute_annotations, reason = "the type of a va_list differs between targets")]
        // SAFETY: the last argument is a va_list, which is passed as one pointer and which `count` never reads.
        unsafe {
            ffi::av_log_set_callback(Some(std::mem::transmute(callback)));
        }
    });
}

/// Runs `work`, and says whether FFmpeg logged an error on this thread meanwhile.
pub(super) fn complains<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let before = ERRORS.get();
    let result = work();
    (result, ERRORS.get() != before)
}
