//! The `[[import]]` table.

use crate::geo::{Crs, Length, Unit};
use crate::site::pipe::Level;
use crate::site::{Accuracy, Utility};
use crate::text::Fault;
use crate::text::range::within;
use crate::text::table::bare;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{MapAccess, SeqAccess, Visitor};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The field that says what a feature carries, unless `utility_field` names another.
pub(super) const UTILITY_FIELD: &str = "utility";

/// What a code, a layer or a value of `utility_field` stands for.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
pub(super) enum Role {
    Pipe(Utility),
    Manhole,
    Ground,
    /// Whatever it would be without `codes`.
    Usual,
}

/// How points become lines and ground.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Join {
    /// As they are, in the order of the file.
    #[default]
    Order,
    Fit,
}

/// A table of codes with their roles, or a plain list of those to take.
fn table_or_list<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, Role>, D::Error> {
    struct Codes;

    impl<'de> Visitor<'de> for Codes {
        type Value = BTreeMap<String, Role>;

        fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
            out.write_str("a table such as { WM = \"water\" }, or a list of names")
        }

        fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
            Deserialize::deserialize(MapAccessDeserializer::new(table))
        }

        fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
            let names = Vec::<String>::deserialize(SeqAccessDeserializer::new(list))?;
            Ok(names.into_iter().map(|name| (name, Role::Usual)).collect())
        }
    }

    deserializer.deserialize_any(Codes)
}

impl Role {
    /// How a scene names it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Pipe(utility) => utility.key(),
            Self::Manhole => "manhole",
            Self::Ground => "ground",
            Self::Usual => "auto",
        }
    }
}

impl TryFrom<String> for Role {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        match word.to_lowercase().as_str() {
            "manhole" => Ok(Self::Manhole),
            "ground" => Ok(Self::Ground),
            "auto" => Ok(Self::Usual),
            _ => Utility::try_from(word).map(Self::Pipe).map_err(|why| why + ", `manhole`, `ground`, `auto`"),
        }
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub(crate) struct ImportSettings {
    pub file: PathBuf,
    pub(super) utility: Option<Utility>,
    pub(super) crs: Option<Crs>,
    /// Of coordinates, and of levels and depths.
    pub(super) unit: Option<Unit>,
    pub(super) height_unit: Option<Unit>,
    #[serde(default)]
    pub(super) swap_axes: bool,
    /// The order of a point list without headings, such as PNEZD.
    pub(super) columns: Option<String>,
    /// If given, only these are taken. A name may end in `*`.
    #[serde(default, alias = "layers", deserialize_with = "table_or_list")]
    pub(super) codes: BTreeMap<String, Role>,
    #[serde(default)]
    pub(super) join: Join,
    /// The longest stretch without picks that a fitted run goes across.
    pub(super) gap: Option<Length>,
    /// Whether a cloud is of an open trench or a chamber, and not of the ground.
    #[serde(default)]
    pub(super) scan: bool,
    pub(super) level: Option<Level>,
    pub(super) diameter_unit: Option<Unit>,

    // For features that have none of their own.
    pub(super) diameter: Option<Length>,
    pub(super) cover: Option<Length>,
    pub(super) material: Option<String>,
    pub(super) owner: Option<String>,
    pub(super) quality: Option<Accuracy>,
    pub(super) tolerance: Option<Length>,

    // Without these, fields are found by their usual names. An empty name is no field.
    pub(super) name_field: Option<String>,
    pub(super) utility_field: Option<String>,
    pub(super) diameter_field: Option<String>,
    pub(super) width_field: Option<String>,
    pub(super) height_field: Option<String>,
    pub(super) shape_field: Option<String>,
    pub(super) material_field: Option<String>,
    pub(super) owner_field: Option<String>,
    pub(super) quality_field: Option<String>,
    pub(super) tolerance_field: Option<String>,
    pub(super) cover_field: Option<String>,
    pub(super) start_level_field: Option<String>,
    pub(super) end_level_field: Option<String>,
    pub(super) start_ground_field: Option<String>,
    pub(super) end_ground_field: Option<String>,
    pub(super) lid_field: Option<String>,
    pub(super) floor_field: Option<String>,
    pub(super) depth_field: Option<String>,
}

impl ImportSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.diameter.map_or(Ok(()), |diameter| within("diameter", diameter, 0.001..=20.0, "metres"))?;
        self.tolerance.map_or(Ok(()), |tolerance| within("tolerance", tolerance, 0.001..=20.0, "metres"))?;
        self.cover.map_or(Ok(()), |cover| within("cover", cover, 0.0..=200.0, "metres"))?;
        self.gap.map_or(Ok(()), |gap| within("gap", gap, 0.05..=1000.0, "metres"))?;
        if self.gap.is_some() && self.join != Join::Fit {
            return Err(Fault::new("gap", "it is only for fitted runs; add `join = \"fit\"`"));
        }
        let order = self.columns.as_deref().unwrap_or("NE").to_uppercase();
        if order.matches('N').count() != 1
            || order.matches('E').count() != 1
            || order.contains(|letter| !"PNEZD-".contains(letter))
        {
            return Err(Fault::new(
                "columns",
                "give one letter a column, such as \"PNEZD\" or \"PENZD\", and - for one to skip",
            ));
        }
        Ok(())
    }

    /// What `codes` says of a code. `WM` also stands for `WM1` and `WM2`.
    pub(super) fn listed(&self, code: &str) -> Option<Role> {
        let code = code.to_lowercase();
        let stem = code.trim_end_matches(|letter: char| letter.is_ascii_digit() || " -_".contains(letter));
        let find = |fits: &dyn Fn(&str) -> bool| {
            self.codes.iter().rev().find(|(key, _)| fits(&key.to_lowercase())).map(|(_, role)| *role)
        };
        find(&|key| key == code)
            .or_else(|| find(&|key| key == stem))
            .or_else(|| find(&|key| key.strip_suffix('*').is_some_and(|start| code.starts_with(start))))
    }

    /// What to make of a feature with a code, or nothing if `codes` leaves it out.
    pub(super) fn role(&self, code: Option<&str>) -> Option<Role> {
        let code = code.unwrap_or_default();
        match if self.codes.is_empty() { Role::Usual } else { self.listed(code)? } {
            Role::Usual => Some(Role::Pipe(self.utility.or(Utility::mentioned(code)).unwrap_or_default())),
            role => Some(role),
        }
    }

    /// Whether `codes` names a layer, or may name the values of one of its fields.
    pub(super) fn wants_layer(&self, name: &str, fields: &[Arc<str>]) -> bool {
        let utility = bare(self.utility_field.as_deref().unwrap_or(UTILITY_FIELD));
        self.role(Some(name)).is_some() || fields.iter().any(|field| bare(field) == utility)
    }

    /// The `*_field` keys that are given, with their values.
    pub(super) fn named_fields(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let all = [
            ("name_field", &self.name_field),
            ("utility_field", &self.utility_field),
            ("diameter_field", &self.diameter_field),
            ("width_field", &self.width_field),
            ("height_field", &self.height_field),
            ("shape_field", &self.shape_field),
            ("material_field", &self.material_field),
            ("owner_field", &self.owner_field),
            ("quality_field", &self.quality_field),
            ("tolerance_field", &self.tolerance_field),
            ("cover_field", &self.cover_field),
            ("start_level_field", &self.start_level_field),
            ("end_level_field", &self.end_level_field),
            ("start_ground_field", &self.start_ground_field),
            ("end_ground_field", &self.end_ground_field),
            ("lid_field", &self.lid_field),
            ("floor_field", &self.floor_field),
            ("depth_field", &self.depth_field),
        ];
        all.into_iter().filter_map(|(key, name)| Some((key, name.as_ref().filter(|name| !name.is_empty())?)))
    }
}
