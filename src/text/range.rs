//! Checks on typed numbers. Each says what would be accepted.

use super::Fault;
use std::ops::RangeInclusive;

/// The largest coordinate, in metres: above any map projection's.
pub(crate) const FARTHEST: f64 = 1e8;

/// Fails unless `value` lies in `range`, which also rules out NaN.
pub(crate) fn within(key: &str, value: impl Into<f64>, range: RangeInclusive<f64>, unit: &str) -> Result<(), Fault> {
    let value: f64 = value.into();
    if range.contains(&value) {
        return Ok(());
    }
    let wanted = format!("give a number from {} to {} {unit}", range.start(), range.end());
    Err(Fault::new(key, format!("{} is impossible; {}", value as f32, wanted.trim_end())))
}

/// Fails unless every number could be a coordinate.
pub(crate) fn coordinates<'a>(key: &str, values: impl IntoIterator<Item = &'a f64>) -> Result<(), Fault> {
    values.into_iter().try_for_each(|&value| within(key, value, -FARTHEST..=FARTHEST, ""))
}
