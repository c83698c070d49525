//! How surely a pipe's position is known: a quality level of PAS 128 or ASCE 38, or a stated tolerance.

use crate::geo::Length;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub(crate) enum Accuracy {
    /// Exposed and measured, by PAS 128.
    PasA,
    /// The same by ASCE 38, whose bounds are a little wider.
    A,
    /// PAS 128: detected by several techniques, by one, in plan only, and not at all.
    B1,
    B2,
    B3,
    B4,
    /// ASCE 38: detected in plan.
    B,
    /// From features on the surface, and from records.
    C,
    D,
    Stated(f64),
}

/// Metres to either side, and up or down. Nothing where the level sets no bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub across: Option<f64>,
    pub down: Option<f64>,
}

impl Accuracy {
    /// A stated tolerance comes before a level.
    pub(crate) fn given(quality: Option<Self>, tolerance: Option<Length>) -> Option<Self> {
        tolerance.map(|length| Self::Stated(length.0)).or(quality)
    }

    /// PAS 128:2022 Table 1, and ASCE 38-22.
    pub(crate) fn tolerance(self, depth: f64) -> Tolerance {
        let (across, down) = match self {
            Self::PasA => (Some(0.05), Some(0.025)),
            Self::A => (Some(0.061), Some(0.030)),
            Self::B1 => (Some((0.15 * depth).max(0.15)), Some(0.15 * depth)),
            Self::B2 => (Some((0.4 * depth).max(0.25)), Some(0.4 * depth)),
            Self::B3 => (Some(0.5), None),
            Self::B | Self::B4 | Self::C | Self::D => (None, None),
            Self::Stated(metres) => (Some(metres), Some(metres)),
        };
        Tolerance { across, down }
    }

    pub(crate) fn describe(self, units: crate::geo::Units) -> String {
        match self {
            Self::Stated(metres) => format!("±{}", units.length(metres)),
            Self::PasA => "QL-A".into(),
            level => format!("QL-{level:?}"),
        }
    }
}

impl TryFrom<String> for Accuracy {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let word = crate::text::table::bare(&text);
        let level = ["pas128", "pas", "asce3822", "asce3802", "asce38", "asce", "ql"]
            .iter()
            .fold(&*word, |word, prefix| word.trim_start_matches(prefix));
        // A final P says that the radar was post-processed, which leaves the bounds as they are.
        Ok(match level.trim_end_matches('p') {
            "a" if word.starts_with("pas") => Self::PasA,
            "a" => Self::A,
            "b1" => Self::B1,
            "b2" => Self::B2,
            "b3" => Self::B3,
            "b4" => Self::B4,
            "b" => Self::B,
            "c" => Self::C,
            "d" => Self::D,
            _ => return Err(format!("`{text}` is not a quality level; use QL-A, QL-B, QL-B1 to QL-B4, QL-C or QL-D")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_give_the_bounds_of_their_standard() {
        let bounds = |level: &str, depth| {
            let Tolerance { across, down } = Accuracy::try_from(level.to_owned()).unwrap().tolerance(depth);
            [across, down].map(|metres| metres.map(|metres| (metres * 1000.0).round() as i32))
        };
        assert_eq!(bounds("PAS 128 QL-A", 1.0), [Some(50), Some(25)]);
        assert_eq!([bounds("QL-B1P", 0.6), bounds("b1", 2.0)], [[Some(150), Some(90)], [Some(300), Some(300)]]);
        assert_eq!([bounds("QL-B2", 0.5), bounds("QLB3", 2.0)], [[Some(250), Some(200)], [Some(500), None]]);
        assert_eq!(bounds("ASCE 38 QL-D", 1.0), [None, None]);
    }
}
