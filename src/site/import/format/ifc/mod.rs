//! IFC 2x3, 4 and 4.3: pipes, cables and chambers.

mod curve;
mod map;
mod mesh;
mod shape;
mod step;

use crate::geo::{Unit, bounds};
use crate::site::Utility;
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry, metres};
use crate::site::import::{ImportSettings, Records};
use crate::{Result, text};
use curve::Space;
use glam::{DAffine3, DVec2, DVec3};
use shape::Shape;
use std::collections::HashMap;
use step::{Entity, File};

const PIPES: [&str; 4] = ["PIPESEGMENT", "FLOWSEGMENT", "CABLESEGMENT", "CABLECARRIERSEGMENT"];
const CHAMBER: &str = "DISTRIBUTIONCHAMBERELEMENT";
/// Kinds that are a pipe or a chamber only if their name says so.
const GENERAL: [&str; 4] =
    ["BUILDINGELEMENTPROXY", "ELEMENTASSEMBLY", "DISTRIBUTIONELEMENT", "DISTRIBUTIONFLOWELEMENT"];
const FITTINGS: [&str; 5] = ["PIPEFITTING", "FLOWFITTING", "CABLECARRIERFITTING", "VALVE", "DUCTSEGMENT"];
/// The points that shapes may come to, for each byte of the file and in any case.
const POINTS_PER_BYTE: usize = 8;
const FEWEST_POINTS: usize = 2_000_000;

/// What the file relates each product to.
#[derive(Default)]
struct Relations {
    systems: HashMap<u64, String>,
    materials: HashMap<u64, String>,
    types: HashMap<u64, u64>,
    parts: HashMap<u64, Vec<u64>>,
}

impl Relations {
    fn new(file: &File) -> Self {
        let mut all = Self::default();
        for relation in file.of_kind(|kind| {
            ["RELASSIGNSTOGROUP", "RELASSOCIATESMATERIAL", "RELDEFINESBYTYPE", "RELAGGREGATES"].contains(&kind)
        }) {
            let products = relation[4].list().iter().filter_map(step::Value::id);
            match (relation.kind, file.get(relation.last())) {
                ("RELASSIGNSTOGROUP", Some(group)) if group.kind.ends_with("SYSTEM") => {
                    all.systems.extend(products.map(|id| (id, system_name(&group))));
                }
                ("RELASSOCIATESMATERIAL", Some(material)) => {
                    all.materials.extend(
                        material_name(file, material)
                            .iter()
                            .flat_map(|name| products.clone().map(|id| (id, name.clone()))),
                    );
                }
                ("RELDEFINESBYTYPE", Some(kind)) => all.types.extend(products.map(|id| (id, kind.id))),
                ("RELAGGREGATES", _) => {
                    let parts = relation[5].list().iter().filter_map(step::Value::id).collect();
                    all.parts.extend(relation[4].id().map(|whole| (whole, parts)));
                }
                _ => {}
            }
        }
        all
    }

    fn material(&self, product: u64) -> Option<&String> {
        self.materials.get(&product).or_else(|| self.materials.get(self.types.get(&product)?))
    }
}

/// A system's utility, by IfcDistributionSystemEnum, or else its name.
fn system_name(system: &Entity) -> String {
    let utility = match system[6].text().as_str() {
        "WATERSUPPLY" | "DOMESTICCOLDWATER" | "FIREPROTECTION" => Some(Utility::Water),
        "SEWAGE" => Some(Utility::Sewer),
        "RAINWATER" => Some(Utility::Storm),
        "LIGHTING" | "POWERGENERATION" => Some(Utility::Electric),
        "COMMUNICATION" | "DATA" | "TELEPHONE" | "TV" | "SIGNAL" => Some(Utility::Telecom),
        other => Utility::mentioned(other),
    };
    utility.map_or_else(|| system[2].text(), |utility| utility.key().into())
}

/// Follows a usage, a set and a profile down to the material.
fn material_name<'a>(file: &File<'a>, mut entity: Entity<'a>) -> Option<String> {
    for _ in 0..4 {
        entity = match entity.kind {
            "MATERIAL" => return Some(entity[0].text()),
            "MATERIALPROFILESETUSAGE" => file.get(&entity[0])?,
            "MATERIALPROFILESET" => file.get(entity[2].list().first()?)?,
            "MATERIALPROFILE" => file.get(&entity[2])?,
            _ => return None,
        };
    }
    None
}

pub(super) fn read(input: &Input, settings: &ImportSettings) -> Result<Records> {
    let text = text::decode_guessing(&input.path, &input.bytes)?.0;
    let file = File::new(&text).ok_or_else(|| input.refuse("is damaged, cut off or no IFC file; export it again"))?;
    let length = settings.unit.map(|unit| unit.0).or(map::project_unit(&file, "LENGTHUNIT"));
    let length = length.ok_or_else(|| input.refuse("names no unit of length; set `unit` in its [[import]]"))?;
    let mut records = Records { unit: Some(Unit::METRE), height_unit: Some(Unit::METRE), ..Records::default() };
    let to_map = placed(&file, length, settings, &mut records);

    let budget = (POINTS_PER_BYTE * text.len() + FEWEST_POINTS).into();
    let space = Space { file: &file, angle: map::project_unit(&file, "PLANEANGLEUNIT").unwrap_or(1.0), budget };
    let relations = Relations::new(&file);
    let is_wanted =
        |kind: &str| kind == CHAMBER || [&PIPES[..], &GENERAL, &FITTINGS].iter().any(|kinds| kinds.contains(&kind));
    for product in file.of_kind(is_wanted) {
        let (place, words) =
            (format!("#{}", product.id), format!("{} {}", product[2].text(), product[4].text()).to_lowercase());
        let says = |names: &[&str]| GENERAL.contains(&product.kind) && names.iter().any(|name| words.contains(name));
        let found = if product.kind == CHAMBER || says(&["manhole", "chamber", "catch basin", "schacht"]) {
            let parts = relations.parts.get(&product.id).into_iter().flatten().filter_map(|&id| file.entity(id));
            chamber(&parts.map(|part| space.shape(&part)).chain([space.shape(&product)]).collect::<Vec<_>>(), to_map)
        } else if PIPES.contains(&product.kind)
            || (says(&["pipe", "culvert", "duct", "cable"]) && product[6].id().is_some())
        {
            pipe(space.shape(&product), to_map)
        } else if FITTINGS.contains(&product.kind) {
            Err("fittings, valves and air ducts were skipped, which leaves gaps between pipes".into())
        } else {
            Err("general elements were skipped: their name does not say pipe or manhole".into())
        };
        match found {
            Ok((geometry, mut fields)) => {
                fields.push(("name".into(), product[2].text()));
                fields.extend(relations.material(product.id).map(|name| ("material".into(), name.clone())));
                let code = relations.systems.get(&product.id).unwrap_or(&words);
                records.features.push(Feature::new(place, geometry, Some(code.as_str().into()), fields));
            }
            Err(why) => records.tally.count(&why, &place),
        }
    }
    if space.spend(1).is_none() {
        return Err(input.refuse("its shapes come to too many points; export only the site's utilities"));
    }
    // `unit` has been applied, and the caller would apply it again.
    if let Some(unit) = settings.unit {
        records.for_each_spot(|spot| *spot /= unit.0);
    }
    Ok(records)
}

/// From the project's coordinates to metres on the map, whose system it notes.
fn placed(file: &File, length: f64, settings: &ImportSettings, records: &mut Records) -> DAffine3 {
    let Some(conversion) = map::Conversion::find(file) else {
        if settings.crs.is_none() {
            records.warnings.push(
                "it has no IfcMapConversion, so its coordinates are taken as the site's; confirm that with `crs`"
                    .into(),
            );
        }
        return DAffine3::from_scale(DVec3::splat(length));
    };
    match conversion.system.parse() {
        Ok(crs) => records.crs = Some(crs),
        Err(why) if settings.crs.is_none() => records.warnings.push(format!("{why}. It is read in the site's system")),
        Err(_) => {}
    }
    conversion.to_map(length, settings.crs.as_ref().or(records.crs.as_ref()))
}

fn unread(what: &str, kind: Option<&String>) -> String {
    match kind {
        Some(kind) => {
            format!("{what} were skipped: their {kind} cannot be read; export them as meshes (Reference View)")
        }
        None => format!("{what} were skipped: they have no shape"),
    }
}

/// The body says where a pipe is. Its axis, which some programs draw along the invert, serves if the body cannot.
fn pipe(shape: Shape, to_map: DAffine3) -> Result<(Geometry, Fields), String> {
    let length = to_map.matrix3.z_axis.length();
    let (mut tubes, mut fields) = (shape.tubes, Fields::new());
    let mut lines: Vec<Vec<DVec3>> = tubes.iter().map(|tube| tube.path.clone()).collect();
    if let Some((tube, beyond)) = mesh::tube(&shape.triangles) {
        // A bend of much more than a right angle, or a tee, is no one tube.
        let is_rough = beyond > tube.size.max_element() / 2.0;
        if is_rough && !shape.axis.is_empty() {
            lines.clone_from(&shape.axis);
        } else {
            fields.extend(is_rough.then(|| metres("tolerance", beyond * length)));
            lines.push(tube.path.clone());
        }
        tubes.push(tube);
    }
    if lines.is_empty() || shape.unread.is_some() {
        lines =
            Some(shape.axis).filter(|axis| !axis.is_empty()).ok_or_else(|| unread("pipes", shape.unread.as_ref()))?;
    }
    if let Some(widest) = tubes.iter().max_by(|a, b| a.size.max_element().total_cmp(&b.size.max_element())) {
        /// A mesh's facets make a round pipe a little oval.
        const OVAL: f64 = 1.05;
        let size = widest.size * length;
        if widest.round && size.max_element() < OVAL * size.min_element() {
            fields.push(metres("diameter", size.max_element()));
        } else {
            let shape = if widest.round { "ellipse" } else { "box" };
            fields.extend([metres("width", size.x), metres("height", size.y), ("shape".into(), shape.into())]);
        }
    }
    lines.iter_mut().flatten().for_each(|point| *point = to_map.transform_point3(*point));
    Ok((Geometry::Line(lines), fields))
}

/// The upright box or cylinder round all parts of a chamber.
fn chamber(parts: &[Shape], to_map: DAffine3) -> Result<(Geometry, Fields), String> {
    let mut points: Vec<DVec3> = parts.iter().flat_map(|part| part.triangles.iter().flatten()).copied().collect();
    for tube in parts.iter().flat_map(|part| &part.tubes) {
        let half = (tube.size / 2.0).extend(0.0);
        points.extend(tube.path.iter().flat_map(|&point| [point - half, point + half]));
    }
    if points.is_empty() {
        return Err(unread("chambers", parts.iter().find_map(|part| part.unread.as_ref())));
    }
    let (low, high) = bounds(points.iter().map(|point| point.truncate()));
    let (floor, lid) = bounds(points.iter().map(|point| DVec2::splat(point.z)));
    let level = |height: DVec2| to_map.transform_point3(low.midpoint(high).extend(height.x));
    let size = (high - low) * to_map.matrix3.z_axis.length();
    let mut fields = vec![metres("floor", level(floor).z), metres("depth", level(lid).z - level(floor).z)];
    if parts.iter().flat_map(|part| &part.tubes).all(|tube| tube.round) {
        fields.push(metres("diameter", size.max_element()));
    } else {
        fields.extend([metres("width", size.x), metres("length", size.y)]);
    }
    Ok((Geometry::Point(level(lid)), fields))
}
