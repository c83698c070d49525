//! Kinds of buried service and their marking colours.

use crate::picture::Color;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum Utility {
    Water,
    Gas,
    Electric,
    Telecom,
    Sewer,
    Storm,
    Reclaimed,
    Heating,
    #[default]
    Unknown,
}

/// Each utility with its key, the other words for it, and its APWA and UK colours. APWA has one green for
/// sewers and drains and one yellow for gas and steam, so the second of each gets another shade.
const TABLE: [(Utility, &str, &str, [[u8; 3]; 2]); 9] = [
    (Utility::Water, "water", "potable watermain", [[20, 115, 245], [20, 115, 245]]),
    (Utility::Gas, "gas", "oil fuel", [[255, 210, 10], [255, 210, 10]]),
    (Utility::Electric, "electric", "electricity electrical power elec", [[238, 36, 32], [238, 36, 32]]),
    (Utility::Telecom, "telecom", "telecoms communications comms fibre fiber", [[255, 128, 12], [215, 218, 222]]),
    (Utility::Sewer, "sewer", "sanitary foul wastewater combined sswr", [[24, 172, 64], [196, 98, 48]]),
    (Utility::Storm, "storm", "drain drainage stormwater strm", [[70, 205, 150], [40, 175, 180]]),
    (Utility::Reclaimed, "reclaimed", "irrigation recycled", [[160, 70, 215], [60, 160, 70]]),
    (Utility::Heating, "heating", "steam", [[235, 225, 110], [205, 70, 160]]),
    (Utility::Unknown, "unknown", "other", [[250, 105, 180], [250, 105, 180]]),
];

impl Utility {
    pub(crate) fn all() -> impl DoubleEndedIterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    /// How a scene names it.
    pub(crate) fn key(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub(crate) fn title(self) -> String {
        self.key()[..1].to_uppercase() + &self.key()[1..]
    }

    fn is_called(self, word: &str) -> bool {
        TABLE[self as usize].2.split(' ').chain([self.key()]).any(|own| own.eq_ignore_ascii_case(word))
    }

    /// The utility that a layer's or a network's name speaks of. In "storm sewer" or "foul water" the rarer word counts.
    pub(crate) fn mentioned(text: &str) -> Option<Self> {
        let words = || text.split(|letter: char| !letter.is_alphabetic());
        Self::all().rev().skip(1).find(|utility| words().any(|word| utility.is_called(word)))
    }
}

impl TryFrom<String> for Utility {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        let keys = || Self::all().map(|utility| format!("`{}`", utility.key())).collect::<Vec<_>>().join(", ");
        Self::all()
            .find(|utility| utility.is_called(word.trim()))
            .ok_or_else(|| format!("unknown variant `{word}`, expected one of {}", keys()))
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scheme {
    #[default]
    #[serde(alias = "APWA")]
    Apwa,
    #[serde(alias = "UK")]
    Uk,
}

/// A scheme of colours, with the scene's own on top.
#[derive(Clone, Copy)]
pub(crate) struct Palette<'a>(pub Scheme, pub &'a BTreeMap<Utility, Color>);

impl Palette<'_> {
    pub(crate) fn color(self, utility: Utility) -> Color {
        self.1.get(&utility).copied().unwrap_or(Color(TABLE[utility as usize].3[self.0 as usize]))
    }
}
