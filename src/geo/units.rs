//! Lengths as people write them.

use serde::Deserialize;

/// A unit of length, as its size in metres.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub(crate) struct Unit(pub f64);

impl Unit {
    pub(crate) const METRE: Self = Self(1.0);
    pub(crate) const MILLIMETRE: Self = Self(0.001);
    pub(crate) const INCH: Self = Self(0.0254);
    pub(crate) const FOOT: Self = Self(0.3048);
    pub(crate) const SURVEY_FOOT: Self = Self(1200.0 / 3937.0);

    /// Whether two are the same, or are the two kinds of foot.
    pub(crate) fn is_like(self, other: Self) -> bool {
        (self.0 / other.0 - 1.0).abs() < 1e-5
    }

    /// What messages call it.
    pub(crate) fn name(self) -> String {
        let names =
            [("metres", Self::METRE), ("millimetres", Self::MILLIMETRE), ("feet", Self::FOOT), ("inches", Self::INCH)];
        let known = names.into_iter().find(|(_, unit)| unit.is_like(self));
        known.map_or_else(|| format!("units of {} m", self.0), |(name, _)| name.into())
    }
}

impl std::str::FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text
            .to_lowercase()
            .replace(|letter: char| letter.is_whitespace() || "-_.()".contains(letter), "")
            .replace("metre", "meter")
            .replace("feet", "foot");
        Ok(match word.strip_suffix('s').filter(|stem| stem.len() > 3).unwrap_or(&word) {
            "m" | "meter" => Self::METRE,
            "mm" | "millimeter" => Self::MILLIMETRE,
            "cm" | "centimeter" => Self(0.01),
            "km" | "kilometer" => Self(1000.0),
            "in" | "inch" | "inche" | "\"" | "″" | "”" => Self::INCH,
            "ft" | "foot" | "'" | "′" | "’" | "internationalfoot" => Self::FOOT,
            "usft" | "ftus" | "usfoot" | "footus" | "sft" | "surveyfoot" | "ussurveyfoot" => Self::SURVEY_FOOT,
            "yd" | "yard" => Self(0.9144),
            "mi" | "mile" => Self(1609.344),
            _ => return Err(format!("`{text}` is not a unit of length; use m, cm, mm, ft, us-ft or in")),
        })
    }
}

impl TryFrom<String> for Unit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// Metres. A scene gives a number, or text with a unit such as `"12 in"`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Length(pub f64);

impl Length {
    /// A number, and its unit if one is written after it. Inches may come with a fraction, as in `1 1/2"`.
    pub(crate) fn split(text: &str) -> Option<(f64, Option<Unit>)> {
        let text = text.trim().replace(char::is_whitespace, " ").replace(',', ".").replace('−', "-");
        let (digits, unit) = text.split_at(text.rfind(|letter: char| letter.is_ascii_digit())? + 1);
        let plain = |digits: &str| digits.parse::<f64>().ok();
        let number = match digits.split_once('/') {
            None => plain(digits)?,
            Some((above, below)) => {
                let (whole, above) = above.split_once([' ', '-']).unwrap_or(("0", above));
                plain(whole)? + Some(plain(above)? / plain(below)?).filter(|part| *part < 1.0 && below.len() < 3)?
            }
        };
        let unit =
            Some(unit.trim_matches(['.', ' '])).filter(|unit| !unit.is_empty()).map(str::parse).transpose().ok()?;
        number.is_finite().then_some((number, unit))
    }
}

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let length = match toml::Value::deserialize(deserializer)? {
            toml::Value::Integer(number) => Some(number as f64),
            toml::Value::Float(number) => Some(number),
            toml::Value::String(text) => {
                Self::split(&text).map(|(number, unit)| number * unit.unwrap_or(Unit::METRE).0)
            }
            _ => None,
        };
        let wanted = "expected a number of metres, or a length with its unit such as \"12 in\" or \"300 mm\"";
        length.map(Self).ok_or_else(|| serde::de::Error::custom(wanted))
    }
}

impl From<Length> for f64 {
    fn from(length: Length) -> Self {
        length.0
    }
}

/// The units that are written on the picture.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Units {
    #[default]
    Metric,
    Imperial,
}

impl Units {
    /// The size of a pipe: one side, or its width and height.
    pub(crate) fn size(self, sides: &[f64]) -> String {
        let (name, side): (&str, fn(&f64) -> f64) = match self {
            Self::Metric => ("mm", |metres| (metres * 1000.0).round()),
            Self::Imperial => ("in", |metres| (metres / Unit::INCH.0 * 4.0).round() / 4.0),
        };
        format!("{} {name}", sides.iter().map(|metres| side(metres).to_string()).collect::<Vec<_>>().join(" × "))
    }

    /// A depth or a distance.
    pub(crate) fn length(self, metres: f64) -> String {
        match self {
            Self::Metric => format!("{metres:.2} m"),
            Self::Imperial => format!("{:.1} ft", metres / Unit::FOOT.0),
        }
    }
}
