//! Keeping count of what could not be read.

use std::path::Path;

/// The evidence that an input is damaged or cut off.
#[derive(Clone, Debug, Default)]
pub(super) struct Damage {
    /// The second of the first fault.
    first: Option<f64>,
    /// Frames that were given as well as the decoder could patch them.
    pub patched: usize,
    pub missing: usize,
    /// What was wrong with the first file of a sequence that could not be read.
    pub cause: Option<String>,
}

impl Damage {
    pub fn found_at(&mut self, second: f64) {
        self.first.get_or_insert(second.max(0.0));
    }

    pub fn is_found(&self) -> bool {
        self.first.is_some()
    }

    /// Says where the damage is and what it cost.
    pub fn describe(&self, input: &Path) -> Option<String> {
        let missing = match self.missing {
            0 if self.patched == 0 => "an unknown number of frames is missing".into(),
            1 => "1 frame is missing".into(),
            count => format!("{count} frames are missing"),
        };
        let patched = if self.patched > 0 { format!(" and {} are patched up", self.patched) } else { String::new() };
        let cause = self.cause.as_deref().unwrap_or("look for a better copy");
        Some(format!("{}: is damaged or cut off at {:.2} s: {missing}{patched}; {cause}", input.display(), self.first?))
    }
}
