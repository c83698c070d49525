//! Hydraulic models: the `.inp` files of EPANET 2.2 and SWMM 5.2, by the appendices of their manuals.

use crate::geo::{Crs, Unit, median};
use crate::site::import::input::Input;
use crate::site::import::records::{Feature, Fields, Geometry, Spot, metres};
use crate::site::import::{ImportSettings, Records};
use crate::{Error, Result, text};
use std::collections::HashMap;

/// With these units of flow, lengths are in feet.
const US_FLOWS: [&str; 5] = ["CFS", "GPM", "MGD", "IMGD", "AFD"];
/// The share by which the drawn lengths may differ from the stated ones before the map is called a sketch.
const SKETCH: f64 = 0.1;

struct Line<'a> {
    number: usize,
    words: Vec<&'a str>,
}

impl<'a> Line<'a> {
    fn word(&self, index: usize) -> &'a str {
        self.words.get(index).copied().unwrap_or_default()
    }

    fn value(&self, index: usize) -> Option<f64> {
        self.word(index).parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn place(&self) -> String {
        format!("line {}", self.number)
    }
}

struct Model<'a> {
    input: &'a Input,
    sections: HashMap<String, Vec<Line<'a>>>,
}

impl<'a> Model<'a> {
    fn new(input: &'a Input, text: &'a str) -> Self {
        let (mut sections, mut section) = (HashMap::<String, Vec<Line>>::new(), String::new());
        for (number, line) in (1..).zip(text.lines()) {
            let line = line.split(';').next().unwrap_or_default().trim();
            if let Some(name) = line.strip_prefix('[') {
                section = name.trim_end_matches(']').to_uppercase();
            } else if !line.is_empty() {
                // Every second part is in quotes, and is one word.
                let words = |(index, part): (usize, &'a str)| {
                    if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
                };
                let words = line.split('"').enumerate().flat_map(words).collect();
                sections.entry(section.clone()).or_default().push(Line { number, words });
            }
        }
        Self { input, sections }
    }

    fn section(&self, name: &str) -> &[Line<'a>] {
        self.sections.get(name).map_or(&[], Vec::as_slice)
    }

    fn by_name(&self, section: &str) -> HashMap<&'a str, &Line<'a>> {
        self.section(section).iter().map(|line| (line.word(0), line)).collect()
    }

    fn option(&self, section: &str, key: &str) -> Option<String> {
        Some(self.section(section).iter().find(|line| line.word(0).eq_ignore_ascii_case(key))?.word(1).to_uppercase())
    }

    /// The points of each name in a section of coordinates.
    fn places(&self, section: &str) -> Result<HashMap<&'a str, Vec<Spot>>> {
        let mut places: HashMap<&str, Vec<Spot>> = HashMap::new();
        for line in self.section(section) {
            let refuse = || Error::line(&self.input.path, line.number, "wants a name and two coordinates; correct it");
            let (east, north) = line.value(1).zip(line.value(2)).ok_or_else(refuse)?;
            places.entry(line.word(0)).or_default().push(Spot::new(east, north, f64::NAN));
        }
        Ok(places)
    }
}

pub(super) fn read(input: &Input, settings: &ImportSettings) -> Result<Records> {
    let (text, warning) = text::decode_guessing(&input.path, &input.bytes)?;
    let model = Model::new(input, &text);
    let is_swmm = !model.section("CONDUITS").is_empty();
    let links = model.section(if is_swmm { "CONDUITS" } else { "PIPES" });
    let (nodes, bends) = (model.places("COORDINATES")?, model.places("VERTICES")?);
    if links.is_empty() || nodes.is_empty() {
        return Err(
            input.refuse("needs [PIPES] or [CONDUITS], and [COORDINATES]; save the EPANET or SWMM model with its map")
        );
    }
    // Both programs take US units unless told otherwise.
    let flow = model.option("OPTIONS", if is_swmm { "FLOW_UNITS" } else { "UNITS" });
    let unit = if flow.is_none_or(|flow| US_FLOWS.contains(&flow.as_str())) { Unit::FOOT } else { Unit::METRE };

    let mut records = Records { warnings: warning.into_iter().collect(), ..Records::default() };
    let (sewers, junctions) = (Sewers::new(&model, unit), model.by_name("JUNCTIONS"));
    let mut scales = Vec::new();
    for link in links {
        let (Some(start), Some(end)) = (nodes.get(link.word(1)), nodes.get(link.word(2))) else {
            records.tally.name("pipes were skipped: a node at their end has no coordinates", &link.place());
            continue;
        };
        let line = [&start[..1], bends.get(link.word(0)).map_or(&[], Vec::as_slice), &end[..1]].concat();
        let drawn: f64 = line.windows(2).map(|ends| (ends[1] - ends[0]).truncate().length()).sum();
        scales.extend(link.value(3).map(|length| length * unit.0 / drawn).filter(|scale| scale.is_normal()));
        let mut fields = if is_swmm { sewers.conduit(link, &mut records) } else { main(link, &junctions, unit) };
        fields.push(("name".into(), link.word(0).into()));
        let code = if is_swmm { "sewer" } else { "water" };
        records.features.push(Feature::new(link.place(), Geometry::Line(vec![line]), Some(code.into()), fields));
    }
    for line in ["JUNCTIONS", "DIVIDERS"].iter().flat_map(|section| model.section(section)).filter(|_| is_swmm) {
        let manhole = |spots: &Vec<Spot>| {
            Feature::new(line.place(), Geometry::Point(spots[0]), Some("sewer".into()), sewers.manhole(line))
        };
        records.features.extend(nodes.get(line.word(0)).map(manhole));
    }
    for section in ["PUMPS", "VALVES", "WEIRS", "ORIFICES", "OUTLETS"] {
        let what = format!("{} were skipped: they are links of the model, not pipes", section.to_lowercase());
        model.section(section).iter().for_each(|line| records.tally.count(&what, &line.place()));
    }
    let map_unit = model.option(if is_swmm { "MAP" } else { "BACKDROP" }, "UNITS").unwrap_or_default();
    settle_map_unit(&mut records, settings, &map_unit, median(scales));
    Ok(records)
}

/// A map's unit is seldom stated, but the pipes' stated lengths give the metres in one: `scale`.
fn settle_map_unit(records: &mut Records, settings: &ImportSettings, stated: &str, scale: Option<f64>) {
    /// Fewer metres than this are not one degree.
    const SHORTEST_DEGREE: f64 = 20_000.0;
    if settings.crs.is_none() && (stated == "DEGREES" || scale.is_some_and(|scale| scale > SHORTEST_DEGREE)) {
        records.crs = Crs::wgs84().ok();
    }
    if settings.crs.as_ref().or(records.crs.as_ref()).is_some_and(Crs::is_geographic) {
        return;
    }
    let fits = |unit: &Unit| scale.is_none_or(|scale| (scale / unit.0 - 1.0).abs() < SKETCH);
    let known = settings.unit.or(settings.crs.as_ref().filter(|crs| !crs.is_local()).map(Crs::unit));
    let measured = [Unit::METRE, Unit::FOOT].into_iter().filter(|_| scale.is_some()).find(fits);
    records.unit = known.or(measured).or(stated.parse().ok());
    if !fits(&records.unit.unwrap_or(Unit::METRE)) {
        let warning = "its map does not agree with its pipes' lengths, so it is a sketch or in another unit, and \
                       positions cannot be trusted; check `unit` and `crs`";
        records.warnings.push(warning.into());
    }
}

/// An EPANET pipe. A junction's elevation is usually that of the street, so it gives no depth.
fn main(link: &Line, junctions: &HashMap<&str, &Line>, unit: Unit) -> Fields {
    let size_unit = if unit == Unit::FOOT { Unit::INCH } else { Unit::MILLIMETRE };
    let street = |end: usize| Some(junctions.get(link.word(end))?.value(1)? * unit.0);
    let lengths = [
        ("diameter", link.value(4).map(|size| size * size_unit.0)),
        ("start_ground", street(1)),
        ("end_ground", street(2)),
    ];
    lengths.into_iter().filter_map(|(name, length)| Some(metres(name, length?))).collect()
}

/// What SWMM says of its conduits and nodes.
struct Sewers<'a> {
    unit: Unit,
    offsets_are_levels: bool,
    inverts: HashMap<&'a str, f64>,
    junctions: HashMap<&'a str, &'a Line<'a>>,
    sections: HashMap<&'a str, &'a Line<'a>>,
}

impl<'a> Sewers<'a> {
    fn new(model: &'a Model, unit: Unit) -> Self {
        let nodes = ["JUNCTIONS", "OUTFALLS", "DIVIDERS", "STORAGE"].iter().flat_map(|section| model.section(section));
        Self {
            unit,
            offsets_are_levels: model.option("OPTIONS", "LINK_OFFSETS").is_some_and(|kind| kind == "ELEVATION"),
            inverts: nodes.filter_map(|line| Some((line.word(0), line.value(1)?))).collect(),
            junctions: model.by_name("JUNCTIONS"),
            sections: model.by_name("XSECTIONS"),
        }
    }

    fn lengths(&self, lengths: &[(&str, Option<f64>)]) -> Fields {
        lengths.iter().filter_map(|&(name, length)| Some(metres(name, length? * self.unit.0))).collect()
    }

    /// A greatest depth of 0 means that SWMM works one out, so the rim is not known.
    fn rim(&self, node: &str) -> Option<f64> {
        let line = self.junctions.get(node)?;
        Some(line.value(1)? + line.value(2).filter(|&depth| depth > 0.0)?)
    }

    fn manhole(&self, line: &Line) -> Fields {
        let mut fields = self.lengths(&[("floor", line.value(1)), ("lid", self.rim(line.word(0)))]);
        fields.push(("name".into(), line.word(0).into()));
        fields
    }

    fn conduit(&self, link: &Line, records: &mut Records) -> Fields {
        let invert = |node: usize, offset: usize| match (self.inverts.get(link.word(node)), link.value(offset)) {
            (_, Some(level)) if self.offsets_are_levels => Some(level),
            (floor, offset) => Some(floor? + offset.unwrap_or(0.0)),
        };
        let mut fields = self.lengths(&[
            ("start_invert", invert(1, 5)),
            ("end_invert", invert(2, 6)),
            ("start_ground", self.rim(link.word(1))),
            ("end_ground", self.rim(link.word(2))),
        ]);
        let Some(section) = self.sections.get(link.word(0)) else { return fields };
        let (height, width) = (section.value(2), section.value(3).filter(|&width| width > 0.0));
        let (shape, width) = match section.word(1).to_uppercase().as_str() {
            "IRREGULAR" | "STREET" | "DUMMY" => return fields,
            "RECT_CLOSED" | "RECT_TRIANGULAR" | "RECT_ROUND" | "MODBASKETHANDLE" => ("box", width),
            "RECT_OPEN" | "TRAPEZOIDAL" | "TRIANGULAR" | "PARABOLIC" | "POWER" => ("channel", width),
            "HORIZ_ELLIPSE" | "VERT_ELLIPSE" | "ARCH" => ("ellipse", width),
            "EGG" => ("egg", None),
            _ => ("round", None),
        };
        if section.value(6).is_some_and(|barrels| barrels > 1.0) {
            records.tally.name("conduits have several barrels side by side, of which one is drawn", link.word(0));
        }
        fields.extend(self.lengths(&[("diameter", height), ("width", width)]));
        fields.push(("shape".into(), shape.into()));
        fields
    }
}
