//! How far off a guessed camera may be.

use crate::text::Fault;
use crate::text::range::within;
use serde::{Deserialize, Serialize};

/// The comment above the mark, in a file that holds a guessed camera.
pub(crate) const CONFIRMING: &str = "\
# This camera is guessed from the footage, and pictures say so. To confirm it, solve it from four or more points with
# `groundglass calibrate`; or check it against the street, and delete the next line.
";

/// The `uncertainty` of a camera. Each number is one standard deviation.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Uncertainty {
    /// Degrees.
    pub tilt: Option<f64>,
    /// Degrees.
    pub roll: Option<f64>,
    pub focal_percent: Option<f64>,
    /// Zero for a height that was measured.
    pub height_percent: Option<f64>,
    /// Degrees, if anything gave the heading.
    pub heading: Option<f64>,
    /// Metres, if a satellite receiver gave the place.
    pub position: Option<f64>,
    /// Nothing gave the height, so every length may be wrong by one factor.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub scale_assumed: bool,
}

impl Uncertainty {
    fn parts(&self) -> [(&'static str, Option<f64>, &'static str); 6] {
        [
            ("tilt", self.tilt, "°"),
            ("roll", self.roll, "°"),
            ("focal length", self.focal_percent, "%"),
            ("height", self.height_percent.filter(|_| !self.scale_assumed), "%"),
            ("heading", self.heading, "°"),
            ("position", self.position, " m"),
        ]
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        let mut numbers = self.parts().into_iter().filter_map(|(_, number, _)| number);
        numbers.try_for_each(|number| within("uncertainty", number, 0.0..=1e6, ""))
    }

    /// To a tenth, which is all that such numbers are good for.
    pub(crate) fn rounded(self) -> Self {
        let round = |number: Option<f64>| number.map(|number| (number * 10.0).ceil() / 10.0);
        Self {
            tilt: round(self.tilt),
            roll: round(self.roll),
            focal_percent: round(self.focal_percent),
            height_percent: round(self.height_percent),
            heading: round(self.heading),
            position: round(self.position),
            ..self
        }
    }
}

impl std::fmt::Display for Uncertainty {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut said = Vec::new();
        for (name, number, unit) in self.parts() {
            said.extend(number.filter(|&number| number > 0.0).map(|number| format!("{name} ±{number:.1}{unit}")));
        }
        if self.position.is_some() && self.heading.is_none() {
            said.push("heading unknown".into());
        }
        if self.scale_assumed {
            said.push("scale assumed".into());
        }
        if said.is_empty() {
            said.push("of unknown accuracy".into());
        }
        out.write_str(&said.join(", "))
    }
}
