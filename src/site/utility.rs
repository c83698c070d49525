//! Kinds of buried service and their marking colours.

use crate::picture::Color;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Utility {
    Water,
    #[serde(alias = "oil", alias = "fuel")]
    Gas,
    #[serde(alias = "electricity", alias = "power")]
    Electric,
    #[serde(alias = "telecoms", alias = "communications", alias = "comms")]
    Telecom,
    #[serde(alias = "sanitary", alias = "foul")]
    Sewer,
    #[serde(alias = "drain", alias = "drainage", alias = "stormwater")]
    Storm,
    #[serde(alias = "irrigation")]
    Reclaimed,
    #[serde(alias = "steam")]
    Heating,
    #[default]
    #[serde(alias = "other")]
    Unknown,
}

impl Utility {
    /// The APWA colour. Storm drains share the sewers' green, and steam the yellow of gas, in another shade.
    pub(crate) fn apwa(self) -> Color {
        Color(match self {
            Self::Water => [20, 115, 245],
            Self::Gas => [255, 210, 10],
            Self::Electric => [238, 36, 32],
            Self::Telecom => [255, 128, 12],
            Self::Sewer => [24, 172, 64],
            Self::Storm => [70, 205, 130],
            Self::Reclaimed => [160, 70, 215],
            Self::Heating => [235, 225, 110],
            Self::Unknown => [250, 105, 180],
        })
    }
}
