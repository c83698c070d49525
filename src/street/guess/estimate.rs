//! What is believed of a camera, and how firmly. A sigma is one standard deviation, in the unit of its value.

/// A value and its uncertainty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    pub sigma: f64,
}

/// What one source of evidence says of a camera.
#[derive(Clone, Debug, Default)]
pub(crate) struct Estimates {
    /// Pixels.
    pub focal: Option<Estimate>,
    /// Degrees below the horizon.
    pub tilt: Option<Estimate>,
    /// Degrees clockwise, seen from behind the camera.
    pub roll: Option<Estimate>,
    /// Metres above the ground.
    pub height: Option<Estimate>,
}

impl Estimates {
    /// Whether it says nothing at all.
    pub(crate) fn is_empty(&self) -> bool {
        [self.focal, self.tilt, self.roll, self.height].iter().all(Option::is_none)
    }
}

/// A centred pinhole camera over level ground, from all the evidence together.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    /// Pixels.
    pub focal: Estimate,
    /// Degrees below the horizon.
    pub tilt: Estimate,
    /// Degrees clockwise, seen from behind the camera.
    pub roll: Estimate,
    /// Metres above the ground.
    pub height: Estimate,
    /// Whether nothing gave a scale, so that the height is eye level.
    pub height_is_assumed: bool,
    /// Whether there was enough evidence for the tilt. If not, whatever was not known beforehand is a default.
    pub is_usable: bool,
    /// What "metadata", "lines" and "people" each gave. One that gave nothing is left out.
    pub sources: Vec<(&'static str, Estimates)>,
}
