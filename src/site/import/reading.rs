//! What one feature's fields and heights say of a pipe or a structure, in metres.

use super::ImportSettings;
use super::fields::{Field, Mapping};
use super::own::Own;
use super::records::{Feature, Fields, Spot};
use super::tally::Tally;
use crate::geo::{Entry, Length, Unit};
use crate::picture::Color;
use crate::site::pipe::Level;
use crate::site::{Accuracy, Pipe, Profile, Shape, Utility};
use crate::text::range::FARTHEST;
use glam::{DVec2, DVec3};
use std::ops::Range;

/// The levels of inhabited land, in metres. Others are marks for "not known".
const LEVELS: Range<f64> = -500.0..9000.0;
/// The sizes that are kept, in metres. They are wide, so that a wrong unit shows in a warning.
const SIZES: Range<f64> = 1e-6..1e4;
/// Metres by which a change of system may leave a flat drawing's heights off 0.
const FLAT: f64 = 0.05;
/// Beside a level above this, in metres, a height of exactly 0 is one that was never filled in.
const CLEAR_OF_ZERO: f64 = 1.0;

/// A level that is less than this above a pipe, in metres, is not the street's.
pub(super) const LEAST_COVER: f64 = 0.1;

/// A point of a pipe, with whatever is recorded there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub at: DVec2,
    /// The levels of the pipe's top and of the street.
    pub crown: Option<f64>,
    pub ground: Option<f64>,
    pub cover: Option<f64>,
}

/// A pipe's record.
#[derive(Clone)]
pub(super) struct Run {
    pub place: String,
    pub name: String,
    pub utility: Utility,
    /// The points of all pieces, and how many each piece has.
    pub stations: Vec<Station>,
    pub pieces: Vec<usize>,
    /// One figure for the whole pipe.
    pub cover: Option<f64>,
    /// Whether a height of 0 among true levels was set aside.
    pub had_zero: bool,
    pub profile: Profile,
    pub assumed_size: bool,
    pub material: Option<String>,
    pub owner: Option<String>,
    pub accuracy: Option<Accuracy>,
    /// What was guessed of its file.
    pub guesses: Vec<&'static str>,
    pub shift: f64,
    pub scatter: DVec2,
    /// What only an export says: that its depth was assumed, its colour, and that it goes on from the record before.
    pub assumed_depth: bool,
    pub color: Option<Color>,
    pub continues: bool,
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
    pub heading: f64,
    pub assumed_depth: bool,
}

/// How to read the features of one file or layer.
pub(super) struct Reading<'a> {
    pub settings: &'a ImportSettings,
    pub fields: Mapping,
    pub entry: Entry,
    /// Metres of level in one unit of a point's height; negative where heights count downward.
    pub height_scale: f64,
    /// The units of fields that name none.
    pub level_unit: Unit,
    pub size_unit: Unit,
    pub guesses: Vec<&'static str>,
}

/// How far a pipe's top is above a kind of level.
fn rise(kind: Level, height: f64) -> f64 {
    match kind {
        Level::Invert => height,
        Level::Centreline => height / 2.0,
        _ => 0.0,
    }
}

impl Station {
    fn record(&mut self, kind: Level, value: f64, height: f64) {
        match kind {
            Level::Cover => self.cover = Some(value.abs()),
            Level::Ground => self.ground = Some(value),
            _ => self.crown = Some(value + rise(kind, height)),
        }
    }
}

impl Reading<'_> {
    /// A point in the site's frame, with its level or NaN.
    pub fn local(&self, spot: &Spot) -> Option<DVec3> {
        let at = self.entry.local(spot.truncate()).filter(|at| at.length() < FARTHEST)?;
        let height = spot.z * self.height_scale;
        let is_mark = [-999.0, -999.9, -999.99, -9999.0].contains(&spot.z);
        Some(at.extend(if LEVELS.contains(&height) && !is_mark { height } else { f64::NAN }))
    }

    /// A level or a depth. Exactly 0 is how most records say that it is not known.
    fn level(&self, field: &Field, fields: &Fields) -> Option<f64> {
        let (number, unit) = field.quantity(fields)?;
        Some(number * unit.or(field.unit).unwrap_or(self.level_unit).0)
            .filter(|level| *level != 0.0 && LEVELS.contains(level))
    }

    fn size(&self, field: &Field, fields: &Fields) -> Option<f64> {
        let (number, unit) = field.quantity(fields)?;
        let named = self.settings.diameter_unit.or(field.unit);
        Some(number * unit.or(named).unwrap_or(self.size_unit).0).filter(|size| SIZES.contains(size))
    }

    pub fn node(&self, feature: &Feature, point: DVec3, name: String, utility: Utility) -> Node {
        let (map, fields) = (&self.fields, &feature.fields);
        let sides = self
            .size(&map.width, fields)
            .map(|width| DVec2::new(width, self.size(&map.length, fields).unwrap_or(width)));
        let height = Some(point.z).filter(|z| z.is_finite() && *z != 0.0);
        // Where a file's heights are inverts, a manhole's is its floor, and says nothing of the street.
        let is_floor = self.settings.level == Some(Level::Invert) && self.level(&map.lid, fields).is_some();
        Node {
            place: feature.place.clone(),
            name,
            utility,
            at: point.truncate(),
            lid: self.level(&map.lid, fields).or(height),
            floor: self.level(&map.floor, fields).or(height.filter(|_| is_floor)),
            depth: self.level(&map.depth, fields).map(f64::abs),
            size: sides.or(self.size(&map.diameter, fields).map(DVec2::splat)),
            round: sides.is_none(),
            joint: map.shape.text(fields) == Some("joint"),
            heading: Own::of(fields).and_then(|own| own.number("heading")).unwrap_or(0.0),
            assumed_depth: Own::of(fields).is_some_and(|own| own.assumes("depth")),
        }
    }

    /// The sides of a size such as `600x400`.
    fn sides(&self, fields: &Fields) -> Option<[f64; 2]> {
        let (width, height) = self.fields.diameter.text(fields)?.split_once(['x', 'X', '×'])?;
        let (width, (height, unit)) = (Length::split(width)?.0, Length::split(height)?);
        let sides = [width, height].map(|side| side * unit.unwrap_or(self.size_unit).0);
        sides.iter().all(|side| SIZES.contains(side)).then_some(sides)
    }

    fn profile(&self, fields: &Fields) -> Option<Profile> {
        let map = &self.fields;
        let diameter = self.size(&map.diameter, fields);
        let apart = || [&map.width, &map.height].map(|field| self.size(field, fields));
        let [width, height] = self.sides(fields).map_or_else(apart, |sides| sides.map(Some));
        let word = map.shape.text(fields).unwrap_or_default().to_lowercase();
        let says = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
        let shape = if says(&["egg", "ovoid"]) {
            Shape::Egg
        } else if says(&["chan", "open", "trap", "rect_open"]) {
            Shape::Channel
        } else if says(&["ell", "oval"]) {
            Shape::Round
        } else if says(&["rect", "box", "squ"]) || (diameter.is_none() && width.is_some() && height.is_some()) {
            Shape::Rectangular
        } else if diameter.is_some() {
            return Profile::new(Shape::Round, diameter, None, None);
        } else {
            Shape::Round
        };
        Profile::new(shape, diameter, width, height)
    }

    /// From the ground to the top of a pipe of some height, by whichever depth is recorded.
    fn cover(&self, fields: &Fields, height: f64) -> Option<f64> {
        let map = &self.fields;
        let depths =
            [(&map.cover, Level::Crown), (&map.centre_depth, Level::Centreline), (&map.invert_depth, Level::Invert)];
        let cover =
            |(field, kind): (&Field, Level)| Some((self.level(field, fields)?.abs() - rise(kind, height)).max(0.0));
        depths.into_iter().filter_map(cover).reduce(f64::min)
    }

    /// What the heights of a feature's points are the level of.
    fn height_kind(&self, fields: &Fields) -> Level {
        let stated = self.fields.level_kind.text(fields).map(|kind| match kind.to_lowercase() {
            kind if kind.contains("invert") => Level::Invert,
            kind if kind.contains("crown") || kind.contains("top") => Level::Crown,
            kind if kind == "cover" => Level::Cover,
            _ => Level::Centreline,
        });
        self.settings.level.or(stated).unwrap_or_default()
    }

    /// Applies the fields of one point of a list. Beside a column that names its level, a plain height is the street's.
    fn read_point(&self, station: &mut Station, plain_height: Option<f64>, fields: &Fields, height: f64) {
        let map = &self.fields;
        let named = [(&map.crown, Level::Crown), (&map.centre, Level::Centreline), (&map.invert, Level::Invert)];
        let crown = |(field, kind): (&Field, Level)| Some(self.level(field, fields)? + rise(kind, height));
        if let Some(crown) = named.into_iter().find_map(crown) {
            station.crown = Some(crown);
            station.ground = plain_height.filter(|&street| street > crown + LEAST_COVER);
        }
        station.ground = self.level(&map.ground, fields).or(station.ground);
        station.cover = self.cover(fields, height).or(station.cover);
    }

    /// Applies the fields for a pipe's two ends. Levels there replace the heights of all its points.
    fn read_ends(&self, stations: &mut [Station], fields: &Fields, height: f64) {
        let map = &self.fields;
        let both = |pair: &[Field; 2]| pair.each_ref().map(|field| self.level(field, fields));
        let (levels, crowns) = (both(&map.end_levels), both(&map.end_crowns));
        if levels != [None; 2] || crowns != [None; 2] {
            stations.iter_mut().for_each(|station| station.crown = None);
        }
        for (end, index) in [0, stations.len().saturating_sub(1)].into_iter().enumerate() {
            let Some(station) = stations.get_mut(index) else { return };
            if let Some(level) = levels[end] {
                station.record(self.settings.level.unwrap_or(Level::Invert), level, height);
            }
            station.crown = crowns[end].or(station.crown);
            station.ground = both(&map.end_grounds)[end].or(station.ground);
            // Such a depth is usually to the invert, which is also the shallower reading.
            station.cover = both(&map.end_depths)[end].map(|depth| (depth.abs() - height).max(0.0)).or(station.cover);
        }
    }

    pub fn run(
        &self,
        feature: &Feature,
        pieces: &[Vec<DVec3>],
        name: String,
        utility: Utility,
        tally: &mut Tally,
    ) -> Run {
        let (map, fields, settings) = (&self.fields, &feature.fields, self.settings);
        // Where a list's points differ in size, the largest is the safe one.
        let profiles = feature.point_fields.iter().chain([fields]).filter_map(|fields| self.profile(fields));
        let recorded = profiles.max_by(|a, b| a.height.total_cmp(&b.height));
        let usual = settings.diameter.map_or(Pipe::DIAMETER, f64::from);
        let profile = recorded.unwrap_or(Profile { shape: Shape::Round, width: usual, height: usual });

        let (points, kind) = (pieces.concat(), self.height_kind(fields));
        // A flat drawing has 0 for every height.
        let is_flat = points.iter().all(|point| point.z.abs() < FLAT || point.z.is_nan());
        let zero_is_blank = kind != Level::Cover && points.iter().any(|point| point.z > CLEAR_OF_ZERO);
        let station = |(index, point): (usize, &DVec3)| {
            let mut station = Station { at: point.truncate(), crown: None, ground: None, cover: None };
            let height = Some(point.z).filter(|z| z.is_finite() && !is_flat && !(zero_is_blank && *z == 0.0));
            height.into_iter().for_each(|height| station.record(kind, height, profile.height));
            if let Some(own) = feature.point_fields.get(index) {
                self.read_point(&mut station, height, own, profile.height);
            }
            station
        };
        let mut stations: Vec<Station> = points.iter().enumerate().map(station).collect();
        let has_end_levels = map.end_levels.iter().any(|field| self.level(field, fields).is_some());
        let had_zero = zero_is_blank && !has_end_levels && points.iter().any(|point| point.z == 0.0);
        self.read_ends(&mut stations, fields, profile.height);

        let quality = map.quality.text(fields).map(|text| Accuracy::try_from(text.to_owned()));
        if let Some(Err(_)) = quality {
            tally.count("pipes have a quality level that is not known, which is ignored", &feature.place);
        }
        let tolerance = self.level(&map.tolerance, fields).map(|metres| Length(metres.abs().min(20.0)));
        let text =
            |field: &Field, usual: &Option<String>| field.text(fields).map(String::from).or_else(|| usual.clone());
        Run {
            place: feature.place.clone(),
            name,
            utility,
            had_zero,
            stations,
            pieces: pieces.iter().map(Vec::len).collect(),
            cover: self.cover(fields, profile.height).filter(|_| feature.point_fields.is_empty()),
            profile,
            assumed_size: recorded.is_none(),
            material: text(&map.material, &settings.material),
            owner: text(&map.owner, &settings.owner),
            accuracy: Accuracy::given(quality.and_then(Result::ok), tolerance)
                .or(Accuracy::given(settings.quality, settings.tolerance)),
            guesses: self.guesses.clone(),
            shift: self.entry.shift().map_or(0.0, |shift| shift.accuracy),
            scatter: DVec2::ZERO,
            assumed_depth: false,
            color: None,
            continues: false,
        }
    }
}
