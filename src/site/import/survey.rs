//! One file's records in the site's frame, with their fields understood, but not yet under a ground.

use super::fields::Mapping;
use super::settings::Role;
use super::{Feature, Geometry, ImportSettings, Records, Spot, Tally};
use crate::geo::{Crs, Length, LocalFrame, Unit};
use crate::site::pipe::Level;
use crate::site::{Accuracy, Profile, Shape, Utility};
use crate::text::Fault;
use crate::text::range::FARTHEST;
use glam::{DVec2, DVec3};

/// A pipe's record. Heights are levels in metres, or NaN.
pub(super) struct Run {
    pub place: String,
    pub name: String,
    pub utility: Utility,
    pub pieces: Vec<Vec<DVec3>>,
    pub level: Level,
    pub cover: Option<f64>,
    pub profile: Option<Profile>,
    pub material: Option<String>,
    pub owner: Option<String>,
    pub accuracy: Option<Accuracy>,
}

/// A structure's record.
pub(super) struct Node {
    pub place: String,
    pub name: String,
    pub utility: Utility,
    pub at: DVec2,
    pub lid: Option<f64>,
    pub floor: Option<f64>,
    pub depth: Option<f64>,
    pub size: Option<DVec2>,
    pub round: bool,
    /// Whether it only joins or ends pipes, and has no chamber.
    pub joint: bool,
}

pub(crate) struct Survey<'a> {
    pub(super) settings: &'a ImportSettings,
    pub(super) runs: Vec<Run>,
    pub(super) nodes: Vec<Node>,
    /// The ground: triangles, spot heights that were surveyed as such, and the levels of lids.
    pub surface: Vec<[DVec3; 3]>,
    pub spots: Vec<DVec3>,
    pub lids: Vec<DVec3>,
    pub(super) tally: Tally,
    pub(super) warnings: Vec<String>,
}

struct Reading<'a> {
    settings: &'a ImportSettings,
    fields: Mapping,
    frame: &'a LocalFrame,
    crs: &'a Crs,
    unit: Option<Unit>,
    height_unit: Unit,
    size_unit: Unit,
}

impl<'a> Survey<'a> {
    pub(crate) fn new(settings: &'a ImportSettings, records: &Records, frame: &LocalFrame) -> Result<Self, Fault> {
        let crs = records.crs.as_ref().unwrap_or(&frame.crs);
        let fields = Mapping::new(settings, &records.features)?;
        let (size_unit, guessed) = fields.size_unit(settings, &records.features);
        let height_unit = records.height_unit.or(records.unit).unwrap_or(crs.unit());
        let reading = Reading { settings, fields, frame, crs, unit: records.unit, height_unit, size_unit };
        let level = |spot: &Spot| reading.local(spot).filter(|point| point.z.is_finite());
        let mut survey = Self {
            settings,
            runs: Vec::new(),
            nodes: Vec::new(),
            surface: records
                .surface
                .iter()
                .filter_map(|face| Some([level(&face[0])?, level(&face[1])?, level(&face[2])?]))
                .collect(),
            spots: records.spots.iter().filter_map(level).collect(),
            lids: Vec::new(),
            tally: records.tally.clone(),
            warnings: records.warnings.iter().cloned().chain(guessed).collect(),
        };
        let lost = records.surface.len() + records.spots.len() - survey.surface.len() - survey.spots.len();
        (0..lost).for_each(|_| {
            survey.tally.count(
                "points or faces of the ground were skipped: they have no height or no valid place",
                "its ground",
            )
        });
        if crs != &frame.crs && (crs.is_adrift() || frame.crs.is_adrift()) {
            survey.warnings.push("it is in another system than the site, and the shift between their datums is not known; give EPSG codes as `crs`".into());
        }
        let unplaced =
            records.features.iter().filter(|feature| survey.add(feature, &reading).is_none()).collect::<Vec<_>>();
        if let Some(first) = unplaced.first().filter(|_| unplaced.len() == records.features.len()) {
            let remedy = "check `crs` here and under [site], the unit, and `swap_axes`";
            return Err(Fault::new(
                "file",
                format!(
                    "the coordinates of {}, {}, are no place in {}; {remedy}",
                    settings.file.display(),
                    first.place,
                    crs.name()
                ),
            ));
        }
        unplaced.iter().for_each(|feature| {
            survey.tally.count("features were skipped: their coordinates are no valid place", &feature.place)
        });
        Ok(survey)
    }

    /// Gives nothing if the feature cannot be placed.
    fn add(&mut self, feature: &Feature, reading: &Reading) -> Option<()> {
        let code = reading.fields.utility.text(feature).or(feature.code.as_deref());
        let role = self.settings.role(code);
        let named = reading
            .fields
            .utility
            .text(feature)
            .and_then(Utility::mentioned)
            .filter(|_| self.settings.codes.is_empty());
        let utility = match role {
            Some(Role::Pipe(utility)) => named.unwrap_or(utility),
            _ => self.settings.utility.unwrap_or_default(),
        };
        let name = reading
            .fields
            .name
            .text(feature)
            .map_or_else(|| format!("{} ({})", utility.title(), feature.place), String::from);
        match (&feature.geometry, role) {
            (_, None) => self.tally.count("features were skipped: their code is not in `codes`", &feature.place),
            (Geometry::Point(spot), Some(Role::Ground)) => {
                self.spots.push(reading.local(spot).filter(|point| point.z.is_finite())?)
            }
            (Geometry::Line(pieces), Some(Role::Ground)) => self.spots.extend(
                pieces.iter().flatten().filter_map(|spot| reading.local(spot)).filter(|point| point.z.is_finite()),
            ),
            (Geometry::Point(spot), _) => {
                let node = reading.node(feature, reading.local(spot)?, name, utility);
                self.lids.extend(node.lid.filter(|_| !node.joint).map(|lid| node.at.extend(lid)));
                self.nodes.push(node);
            }
            (Geometry::Line(pieces), _) => {
                let pieces = pieces
                    .iter()
                    .map(|piece| piece.iter().map(|spot| reading.local(spot)).collect())
                    .collect::<Option<_>>()?;
                let run = reading.run(feature, pieces, name, utility, &mut self.tally);
                let points = || run.pieces.iter().flatten();
                let ends = [points().next(), points().next_back()].into_iter().zip(&reading.fields.grounds);
                self.lids.extend(ends.filter_map(|(end, field)| Some(end?.with_z(reading.level(field, feature)?))));
                self.lids.extend(points().filter(|point| run.level == Level::Ground && point.z.is_finite()));
                self.runs.push(run);
            }
        }
        Some(())
    }

    /// The tops of all pipes whose level is recorded.
    pub(crate) fn crowns(&self) -> impl Iterator<Item = DVec3> + '_ {
        let levelled = self.runs.iter().filter(|run| !matches!(run.level, Level::Cover | Level::Ground));
        levelled.flat_map(|run| {
            let rise =
                run.profile.map_or(0.0, |profile| profile.height) * if run.level == Level::Invert { 1.0 } else { 0.5 };
            run.pieces.iter().flatten().filter(|point| point.z.is_finite()).map(move |point| *point + DVec3::Z * rise)
        })
    }
}

impl Reading<'_> {
    fn local(&self, spot: &Spot) -> Option<DVec3> {
        let at = self.frame.local(self.crs, self.unit, spot.truncate()).filter(|at| at.length() < FARTHEST)?;
        let height = spot.z * self.height_unit.0;
        Some(at.extend(if (-500.0..9000.0).contains(&height) && spot.z > -998.0 { height } else { f64::NAN }))
    }

    /// A level in metres. Exactly 0 is how most records say that it is not known.
    fn level(&self, field: &super::fields::Field, feature: &Feature) -> Option<f64> {
        field
            .length(feature, field.unit().unwrap_or(self.height_unit))
            .filter(|level| *level != 0.0 && (-500.0..9000.0).contains(level))
    }

    fn size(&self, field: &super::fields::Field, feature: &Feature) -> Option<f64> {
        field.length(feature, self.size_unit).filter(|&size| size > 0.0)
    }

    fn node(&self, feature: &Feature, point: DVec3, name: String, utility: Utility) -> Node {
        let fields = &self.fields;
        let sides = self
            .size(&fields.width, feature)
            .map(|width| DVec2::new(width, self.size(&fields.length, feature).unwrap_or(width)));
        Node {
            place: feature.place.clone(),
            name,
            utility,
            at: point.truncate(),
            lid: self.level(&fields.lid, feature).or(Some(point.z).filter(|z| z.is_finite() && *z != 0.0)),
            floor: self.level(&fields.floor, feature),
            depth: self.level(&fields.depth, feature).map(f64::abs),
            size: sides.or(self.size(&fields.diameter, feature).map(DVec2::splat)),
            round: sides.is_none(),
            joint: fields.shape.text(feature) == Some("joint"),
        }
    }

    fn profile(&self, feature: &Feature) -> Option<Profile> {
        let fields = &self.fields;
        // A box's size is often written as 600x400.
        let sides = fields.diameter.text(feature).and_then(|text| text.split_once(['x', 'X', '×'])).and_then(
            |(width, height)| {
                let (width, (height, unit)) = (Length::split(width)?.0, Length::split(height)?);
                Some([width, height].map(|side| side * unit.unwrap_or(self.size_unit).0))
                    .filter(|_| width > 0.0 && height > 0.0)
            },
        );
        let diameter = self.size(&fields.diameter, feature);
        let [width, height] = sides
            .map_or([&fields.width, &fields.height].map(|field| self.size(field, feature)), |sides| sides.map(Some));
        let word = fields.shape.text(feature).unwrap_or_default().to_lowercase();
        let says = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
        let shape = match () {
            () if says(&["egg", "ovoid"]) => Shape::Egg,
            () if says(&["chan", "open", "trap"]) => Shape::Channel,
            () if says(&["ell", "oval"]) => Shape::Round,
            () if says(&["rect", "box", "squ"]) || (diameter.is_none() && width.is_some() && height.is_some()) => {
                Shape::Rectangular
            }
            () if diameter.is_some() => return Profile::new(Shape::Round, diameter, None, None),
            () => Shape::Round,
        };
        Profile::new(shape, diameter, width, height)
    }

    fn run(
        &self,
        feature: &Feature,
        mut pieces: Vec<Vec<DVec3>>,
        name: String,
        utility: Utility,
        tally: &mut Tally,
    ) -> Run {
        let (fields, settings) = (&self.fields, self.settings);
        // A flat drawing has 0 for every height.
        if pieces.iter().flatten().all(|point| point.z == 0.0 || point.z.is_nan()) {
            pieces.iter_mut().flatten().for_each(|point| point.z = f64::NAN);
        }
        let mut level = fields.level_kind.text(feature).map(|kind| match kind.to_lowercase() {
            kind if kind.contains("invert") => Level::Invert,
            kind if kind.contains("crown") || kind.contains("top") => Level::Crown,
            _ => Level::Centreline,
        });
        let ends = fields.levels.each_ref().map(|field| self.level(field, feature));
        if ends != [None; 2] {
            let count = pieces.iter().flatten().count();
            for (index, point) in pieces.iter_mut().flatten().enumerate() {
                point.z =
                    (if index == 0 { ends[0] } else { ends[1].filter(|_| index + 1 == count) }).unwrap_or(f64::NAN);
            }
            level = Some(Level::Invert);
        }
        let quality = fields.quality.text(feature).map(|text| Accuracy::try_from(text.to_owned()));
        if let Some(Err(_)) = quality {
            tally.count("pipes have a quality level that is not known, which is ignored", &feature.place);
        }
        let tolerance = self.level(&fields.tolerance, feature).map(|metres| Length(metres.abs().min(20.0)));
        let text = |field: &super::fields::Field, usual: &Option<String>| {
            field.text(feature).map(String::from).or_else(|| usual.clone())
        };
        Run {
            place: feature.place.clone(),
            name,
            utility,
            pieces,
            level: settings.level.or(level).unwrap_or_default(),
            cover: self.level(&fields.cover, feature).map(f64::abs),
            profile: self.profile(feature),
            material: text(&fields.material, &settings.material),
            owner: text(&fields.owner, &settings.owner),
            accuracy: Accuracy::given(quality.and_then(Result::ok), tolerance)
                .or(Accuracy::given(settings.quality, settings.tolerance)),
        }
    }
}
