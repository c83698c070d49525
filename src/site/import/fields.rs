//! Finding which field holds what: the one that the scene names, or one with a usual name.

use super::records::Fields;
use super::settings::UTILITY_FIELD;
use super::{ImportSettings, Records};
use crate::geo::{Heading, Length, Unit, median};
use crate::text::table::bare;
use crate::text::{Fault, nearest};
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// The field in which a reader says what a feature's heights are the level of.
pub(super) const LEVEL_KIND: &str = "elevType";

// The usual names, the likeliest first, without case or punctuation.
const NAME: &str = "name label pipeid noderef nodeid assetid facilityid id";
const DIAMETER: &str = "diameter diam dia pipedia pipediam pipediameter pipesize dn size nominaldiameter durchmesser";
const COVER: &str = "cover depthofcover coverdepth depthtotop depthtocrown depth";
const INVERT: &str = "invert invelev inv il invertlevel invertelev invertelevation invlevel";
const CROWN: &str =
    "crown crownlevel crownelev crownelevation obvert obvertlevel soffit topofpipe pipetop top toplevel";
const CENTRE: &str = "centreline centerline centrelevel centerlevel centrelinelevel centerlineelevation";
const GROUND: &str = "covelev rim rimelev rimelevation lid lidlevel cl coverlevel ground groundlevel groundelev \
                      groundelevation gl surface surfacelevel";
/// The words for a pipe's two ends, which may stand before or after what is measured there.
const ENDS: [&str; 2] = ["start us up upstream from", "end ds dn down downstream to"];

/// A field of the file, if it has one for this purpose.
#[derive(Clone, Default)]
pub(super) struct Field {
    name: Option<Arc<str>>,
    /// The unit that its name ends in.
    pub unit: Option<Unit>,
}

impl Field {
    pub fn exists(&self) -> bool {
        self.name.is_some()
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn text<'a>(&self, fields: &'a Fields) -> Option<&'a str> {
        let name = self.name.as_ref()?;
        Some(fields.iter().find(|field| field.0 == *name)?.1.trim()).filter(|text| !text.is_empty())
    }

    /// A number, and the unit that is written after it.
    pub fn quantity(&self, fields: &Fields) -> Option<(f64, Option<Unit>)> {
        let quantity = Length::split(self.text(fields)?.trim_start_matches(['D', 'N', 'd', 'n', 'Ø', 'ø', '±']))?;
        // Databases write such numbers for "not known".
        (quantity.0 > -998.0 && quantity.0 != 9999.0).then_some(quantity)
    }
}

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
    /// From the ground to the crown, the centre and the invert.
    pub cover: Field,
    pub centre_depth: Field,
    pub invert_depth: Field,
    pub level_kind: Field,
    /// At a pipe's two ends.
    pub end_levels: [Field; 2],
    pub end_crowns: [Field; 2],
    pub end_depths: [Field; 2],
    pub end_grounds: [Field; 2],
    /// At one point of a list.
    pub invert: Field,
    pub crown: Field,
    pub centre: Field,
    pub ground: Field,
    /// Of a structure.
    pub lid: Field,
    pub floor: Field,
    pub depth: Field,
}

/// The fields of some records.
struct Names<'a> {
    all: BTreeSet<&'a Arc<str>>,
    by_stem: HashMap<String, &'a Arc<str>>,
}

impl<'a> Names<'a> {
    fn of(parts: &'a [Records]) -> Self {
        let filled = parts.iter().flat_map(|records| &records.features).flat_map(|feature| &feature.fields);
        let all: BTreeSet<_> =
            filled.map(|field| &field.0).chain(parts.iter().flat_map(|records| &records.declared)).collect();
        // Of two names with one stem, the first in the alphabet counts.
        let stems = all.iter().rev().flat_map(|&name| [(Heading::new(name).stem, name), (bare(name), name)]);
        Self { by_stem: stems.collect(), all }
    }

    fn exact(&self, wanted: &str) -> Option<&'a Arc<str>> {
        let find = |fits: &dyn Fn(&str) -> bool| self.all.iter().copied().find(|name| fits(name));
        find(&|name| name == wanted).or_else(|| find(&|name| name.trim().eq_ignore_ascii_case(wanted.trim())))
    }

    /// The field that the scene names, or else the first of the usual ones.
    fn find(&self, named: Option<&String>, usual: &str) -> Field {
        let name = named
            .and_then(|named| self.exact(named))
            .or_else(|| usual.split(' ').find_map(|stem| self.by_stem.get(stem).copied()))
            .filter(|_| named.is_none_or(|named| !named.is_empty()));
        Field { unit: name.and_then(|name| Heading::new(name).unit), name: name.cloned() }
    }

    fn at_ends(&self, named: [Option<&String>; 2], kinds: &str) -> [Field; 2] {
        [0, 1].map(|end| {
            let pairs = ENDS[end]
                .split(' ')
                .flat_map(|word| kinds.split(' ').map(move |kind| format!("{word}{kind} {kind}{word}")));
            self.find(named[end], &pairs.collect::<Vec<_>>().join(" "))
        })
    }
}

/// Fails if the scene names a field that no layer has.
pub(super) fn check_named(settings: &ImportSettings, parts: &[Records]) -> Result<(), Fault> {
    /// More than this are not listed.
    const MOST_LISTED: usize = 60;
    if settings.named_fields().next().is_none() || !parts.iter().any(Records::has_features) {
        return Ok(());
    }
    let names = Names::of(parts);
    let Some((key, named)) = settings.named_fields().find(|(_, named)| names.exact(named).is_none()) else {
        return Ok(());
    };
    let all: Vec<&str> = names.all.iter().map(|name| &***name).collect();
    let guess =
        nearest(named, all.iter().copied()).map(|guess| format!(" did you mean `{guess}`?")).unwrap_or_default();
    let listed = all[..all.len().min(MOST_LISTED)].join(", ");
    Err(Fault::new(key, format!("{} has no field `{named}`;{guess} its fields are: {listed}", settings.file.display())))
}

impl Mapping {
    pub fn new(settings: &ImportSettings, records: &Records) -> Self {
        let names = Names::of(std::slice::from_ref(records));
        let usual = |usual: &str| names.find(None, usual);
        let find = |named: &Option<String>, usual: &str| names.find(named.as_ref(), usual);
        let named_levels = [settings.start_level_field.as_ref(), settings.end_level_field.as_ref()];
        let named_grounds = [settings.start_ground_field.as_ref(), settings.end_ground_field.as_ref()];
        Self {
            name: find(&settings.name_field, NAME),
            utility: find(&settings.utility_field, UTILITY_FIELD),
            diameter: find(&settings.diameter_field, DIAMETER),
            width: find(&settings.width_field, "width pipewidth"),
            height: find(&settings.height_field, "height pipeheight"),
            length: usual("length"),
            shape: find(&settings.shape_field, "shape pipeshape"),
            material: find(&settings.material_field, "material pipematrl pipematerial mat"),
            owner: find(&settings.owner_field, "owner assetowner ownedby"),
            quality: find(&settings.quality_field, "quality qualitylevel ql pas128"),
            tolerance: find(&settings.tolerance_field, "tolerance"),
            cover: find(&settings.cover_field, COVER),
            centre_depth: usual(
                "depthtocentre depthtocenter centredepth centerdepth depthtocentreline depthtocenterline",
            ),
            invert_depth: usual("depthtoinvert invertdepth invdepth depthtoinv"),
            level_kind: usual(&bare(LEVEL_KIND)),
            // Esri's sewer model calls its inverts UPELEV and DOWNELEV.
            end_levels: names.at_ends(named_levels, &format!("{INVERT} elev elevation level")),
            end_crowns: names.at_ends([None; 2], CROWN),
            end_depths: names.at_ends([None; 2], "depth invertdepth"),
            end_grounds: names.at_ends(named_grounds, GROUND),
            invert: usual(INVERT),
            crown: usual(CROWN),
            centre: usual(CENTRE),
            ground: usual(GROUND),
            lid: find(&settings.lid_field, &format!("lid lidlevel rim rimelev nodecovelev {GROUND}")),
            floor: find(&settings.floor_field, &format!("floor sump sumpelev {INVERT}")),
            depth: find(&settings.depth_field, "depth nodedepth depthtoinvert"),
        }
    }

    /// The fields that a scene can name, each with its key and what it holds.
    pub fn nameable(&self) -> [(&'static str, &'static str, &Field); 18] {
        [
            ("name_field", "Name", &self.name),
            ("utility_field", "Service", &self.utility),
            ("diameter_field", "Diameter", &self.diameter),
            ("cover_field", "Cover", &self.cover),
            ("start_level_field", "Level at the start", &self.end_levels[0]),
            ("end_level_field", "Level at the end", &self.end_levels[1]),
            ("start_ground_field", "Ground at the start", &self.end_grounds[0]),
            ("end_ground_field", "Ground at the end", &self.end_grounds[1]),
            ("material_field", "Material", &self.material),
            ("owner_field", "Owner", &self.owner),
            ("quality_field", "Quality level", &self.quality),
            ("tolerance_field", "Tolerance", &self.tolerance),
            ("shape_field", "Shape", &self.shape),
            ("width_field", "Width", &self.width),
            ("height_field", "Height", &self.height),
            ("lid_field", "A manhole's lid level", &self.lid),
            ("floor_field", "A manhole's floor level", &self.floor),
            ("depth_field", "A manhole's depth", &self.depth),
        ]
    }

    /// The unit of sizes that carry none. If nothing names it, it is judged by their size, and the warning says so.
    pub fn size_unit(&self, settings: &ImportSettings, records: &Records) -> (Unit, Option<String>) {
        let sizes = [&self.diameter, &self.height, &self.width];
        if let Some(unit) = settings.diameter_unit.or(sizes.iter().find_map(|field| field.unit)) {
            return (unit, None);
        }
        let plain = |fields: &Fields| {
            sizes.iter().filter_map(|field| field.quantity(fields)).find(|(size, unit)| *size > 0.0 && unit.is_none())
        };
        let plain_sizes = records.features.iter().filter_map(|feature| plain(&feature.fields));
        // Few networks are mostly over 1.9 m or 48 inches, and few under 2 inches or 50 mm.
        let (unit, name) = match median(plain_sizes.map(|(size, _)| size)) {
            None => return (Unit::MILLIMETRE, None),
            Some(..1.9) => (Unit::METRE, "m"),
            Some(..49.0) => (Unit::INCH, "in"),
            Some(_) => (Unit::MILLIMETRE, "mm"),
        };
        let warning =
            format!("its sizes carry no unit and are taken as {name}; confirm that with `diameter_unit = \"{name}\"`");
        (unit, Some(warning))
    }
}
