//! Finding which field holds what: the one that the scene names, or one with a usual name.

use super::{Feature, ImportSettings};
use crate::geo::{Length, Unit, median};
use crate::text::table::bare;
use crate::text::{Fault, nearest};

/// The field in which a reader says what a feature's heights are the level of.
pub(super) const LEVEL_KIND: &str = "elevType";

/// The name of a field in the file, if it has one for this purpose.
#[derive(Clone, Default)]
pub(super) struct Field(pub Option<String>);

/// The unit that a name ends in, as in `DIAM_MM` or `Depth (ft)`.
pub(super) fn unit_in(name: &str) -> Option<Unit> {
    name.trim_end_matches([')', ']']).rsplit_once(['_', ' ', '(', '['])?.1.parse().ok()
}

impl Field {
    pub fn text<'a>(&self, feature: &'a Feature) -> Option<&'a str> {
        let name = self.0.as_ref()?;
        Some(feature.fields.iter().find(|field| field.0 == *name)?.1.trim()).filter(|text| !text.is_empty())
    }

    /// A length in metres. A unit in the value comes before `unit`.
    pub fn length(&self, feature: &Feature, unit: Unit) -> Option<f64> {
        let (number, own) = Length::split(self.text(feature)?.trim_start_matches(['D', 'N', 'd', 'n', 'Ø', 'ø', '±']))?;
        // Databases write such numbers for "not known".
        (number > -998.0 && number != 9999.0).then(|| number * own.unwrap_or(unit).0)
    }

    pub fn unit(&self) -> Option<Unit> {
        unit_in(self.0.as_ref()?)
    }
}

#[derive(Default)]
pub(super) struct Mapping {
    pub name: Field,
    pub utility: Field,
    pub diameter: Field,
    pub width: Field,
    pub height: Field,
    pub length: Field,
    pub shape: Field,
    pub material: Field,
    pub owner: Field,
    pub quality: Field,
    pub tolerance: Field,
    pub cover: Field,
    pub level_kind: Field,
    pub levels: [Field; 2],
    pub grounds: [Field; 2],
    pub lid: Field,
    pub floor: Field,
    pub depth: Field,
}

impl Mapping {
    pub fn new(settings: &ImportSettings, features: &[Feature]) -> Result<Self, Fault> {
        let names: std::collections::BTreeSet<&str> =
            features.iter().flat_map(|feature| &feature.fields).map(|field| &*field.0).collect();
        let stem = |name: &str| {
            bare(
                name.rsplit_once(['_', ' '])
                    .filter(|(_, unit)| unit.parse::<Unit>().is_ok())
                    .map_or(name, |parts| parts.0),
            )
        };
        let usual = |usual: &str| {
            usual.split(' ').find_map(|usual| names.iter().find(|name| bare(name) == usual || stem(name) == usual))
        };
        let find = |key: &str, named: &Option<String>, usual_names: &str| {
            let Some(named) = named.as_deref().filter(|_| !features.is_empty()) else {
                return Ok(Field(usual(usual_names).map(|&name| name.into())));
            };
            let found =
                names.get(named).or_else(|| names.iter().find(|name| name.trim().eq_ignore_ascii_case(named.trim())));
            found.map(|&name| Field(Some(name.into()))).ok_or_else(|| {
                let guess = nearest(named, names.iter().copied())
                    .map(|guess| format!(" did you mean `{guess}`?"))
                    .unwrap_or_default();
                let all = names.iter().copied().take(60).collect::<Vec<_>>().join(", ");
                Fault::new(
                    key,
                    format!("{} has no field `{named}`;{guess} its fields are: {all}", settings.file.display()),
                )
            })
        };
        let ends = |words: [&str; 2], kinds: &str| {
            words.map(|words| {
                words
                    .split(' ')
                    .flat_map(|end| {
                        kinds.split(' ').flat_map(move |kind| [format!("{end}{kind}"), format!("{kind}{end}")])
                    })
                    .collect::<Vec<_>>()
                    .join(" ")
            })
        };
        const ENDS: [&str; 2] = ["start us up upstream from", "end ds dn down downstream to"];
        let (levels, grounds) = (
            ends(ENDS, "invert invelev inv il invertlevel"),
            ends(ENDS, "covelev rim rimelev lid cl coverlevel ground"),
        );
        Ok(Self {
            name: find("name_field", &settings.name_field, "name label pipeid noderef nodeid assetid facilityid id")?,
            utility: find("utility_field", &settings.utility_field, "utility")?,
            diameter: find(
                "diameter_field",
                &settings.diameter_field,
                "diameter diam dia pipedia pipediam pipediameter pipesize dn size",
            )?,
            width: find("width_field", &settings.width_field, "width pipewidth")?,
            height: find("height_field", &settings.height_field, "height pipeheight")?,
            length: find("", &None, "length")?,
            shape: find("shape_field", &settings.shape_field, "shape pipeshape")?,
            material: find("material_field", &settings.material_field, "material pipematrl pipematerial mat")?,
            owner: find("owner_field", &settings.owner_field, "owner assetowner ownedby")?,
            quality: find("quality_field", &settings.quality_field, "quality qualitylevel ql pas128")?,
            tolerance: find("tolerance_field", &settings.tolerance_field, "tolerance")?,
            cover: find("cover_field", &settings.cover_field, "cover depthofcover coverdepth depth")?,
            level_kind: find("", &None, "elevtype")?,
            levels: [
                find("start_level_field", &settings.start_level_field, &levels[0])?,
                find("end_level_field", &settings.end_level_field, &levels[1])?,
            ],
            grounds: [
                find("start_ground_field", &settings.start_ground_field, &grounds[0])?,
                find("end_ground_field", &settings.end_ground_field, &grounds[1])?,
            ],
            lid: find("lid_field", &settings.lid_field, "lid lidlevel rim rimelev nodecovelev covelev coverlevel")?,
            floor: find("floor_field", &settings.floor_field, "floor sump sumpelev invert invertelev invelev")?,
            depth: find("depth_field", &settings.depth_field, "depth nodedepth")?,
        })
    }

    /// The unit of sizes that carry none. If nothing names it, it is judged by their size, and the warning says so.
    pub fn size_unit(&self, settings: &ImportSettings, features: &[Feature]) -> (Unit, Option<String>) {
        let fields = [&self.diameter, &self.height, &self.width];
        if let Some(unit) = settings.diameter_unit.or(fields.iter().find_map(|field| field.unit())) {
            return (unit, None);
        }
        let plain = |feature: &Feature| {
            fields.iter().find_map(|field| {
                field.text(feature)?.trim_start_matches("DN").trim().parse().ok().filter(|&size: &f64| size > 0.0)
            })
        };
        let (unit, name) = match median(features.iter().filter_map(plain)) {
            None => return (Unit::MILLIMETRE, None),
            Some(..1.9) => (Unit::METRE, "m"),
            Some(..49.0) => (Unit::INCH, "in"),
            Some(_) => (Unit::MILLIMETRE, "mm"),
        };
        (
            unit,
            Some(format!(
                "its sizes carry no unit and are taken as {name}; confirm that with `diameter_unit = \"{name}\"`"
            )),
        )
    }
}
