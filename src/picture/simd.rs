//! Run-time choice of the instruction set.
//!
//! Kernels are plain loops over slices, which the compiler vectorises once per level: SSE2 and AVX2 on
//! x86-64, NEON on ARM. None uses fused multiply-add or reorders a sum, so all levels give the same pixels.

use std::sync::LazyLock;

static LEVEL: LazyLock<pulp::Arch> = LazyLock::new(|| match std::env::var_os("GROUNDGLASS_SIMD") {
    Some(level) if level == "baseline" => pulp::Arch::Scalar,
    _ => pulp::Arch::new(),
});

/// Runs a kernel at the best level. Use it through [`simd!`], which makes sure that the body is inlined.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    LEVEL.dispatch(kernel)
}

/// Compiles a block for each level. Functions that it calls must be `#[inline(always)]` to take part, and numbers
/// that a loop uses must be copied inside it: a captured one could alias the output, which stops the vectoriser.
macro_rules! simd {
    ($($body:tt)*) => {
        $crate::picture::simd::dispatch(#[inline(always)] || { $($body)* })
    };
}
pub(crate) use simd;

/// The name of the level in use.
pub(crate) fn level() -> &'static str {
    match (matches!(*LEVEL, pulp::Arch::Scalar), cfg!(target_arch = "x86_64")) {
        (true, _) => "baseline",
        (false, true) => "AVX2",
        (false, false) => "NEON",
    }
}

/// `max` without the care for NaN that costs three instructions.
#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `min` without the care for NaN.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn clamp(value: f32, low: f32, high: f32) -> f32 {
    min(max(value, low), high)
}

/// Rounds a value below 2^22 in size. Adding 1.5 * 2^23 leaves the integer in the low bits; unlike `as`, it vectorises.
#[inline(always)]
pub(crate) fn round(value: f32) -> i32 {
    (value + 12_582_912.0).to_bits() as i32 - 0x4b40_0000
}

/// Rounds and clamps to a byte.
#[inline(always)]
pub(crate) fn byte(value: f32) -> u8 {
    round(clamp(value, 0.0, 255.0)) as u8
}

/// `u8::abs_diff`, kept in bytes. That one widens to 32 bits, which takes four times the registers.
#[inline(always)]
pub(crate) fn abs_diff(a: u8, b: u8) -> u8 {
    a.saturating_sub(b) | b.saturating_sub(a)
}

/// The upper half of a product, which is one instruction.
#[inline(always)]
pub(crate) fn high(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b)) >> 16) as i16
}
