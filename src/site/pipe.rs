//! A pipe, and the `[[pipe]]` table that describes one.

use super::{Accuracy, Ground, Palette, Utility};
use crate::geo::{Length, Units, nearest_fraction, segment_distance};
use crate::picture::Color;
use crate::text::Fault;
use crate::text::range::{coordinates, within};
use glam::{DVec2, DVec3};
use serde::Deserialize;
use std::f64::consts::TAU;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Shape {
    /// Or elliptical, if width and height differ.
    #[default]
    Round,
    #[serde(alias = "box")]
    Rectangular,
    Egg,
    /// Open at the top.
    Channel,
}

/// A pipe's cross-section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Profile {
    pub shape: Shape,
    pub width: f64,
    pub height: f64,
}

impl Profile {
    /// From whichever sizes are known. An egg is usually one and a half times as high as wide.
    pub(crate) fn new(shape: Shape, diameter: Option<f64>, width: Option<f64>, height: Option<f64>) -> Option<Self> {
        let ratio = if shape == Shape::Egg { 1.5 } else { 1.0 };
        let height = height.or(diameter).or(width.map(|width| width * ratio))?;
        Some(Self { shape, width: width.unwrap_or(height / ratio), height })
    }

    /// From the centreline to the side, and to the top.
    pub(crate) fn half(&self) -> DVec2 {
        DVec2::new(self.width, self.height) / 2.0
    }

    /// The outline, anticlockwise round the centreline with y up, as points with their outward normals.
    pub(crate) fn outline(&self, sides: usize) -> Vec<(DVec2, DVec2)> {
        let half = self.half();
        let straight = |corners: &[(f64, f64)]| {
            let side = |(a, b): ((f64, f64), (f64, f64))| {
                let (a, b) = (DVec2::from(a) * half, DVec2::from(b) * half);
                [a, b].map(|end| (end, (a - b).perp().normalize()))
            };
            crate::geo::sides(corners).flat_map(side).collect()
        };
        let taper = if self.shape == Shape::Egg { 0.22 } else { 0.0 };
        let curve = |step: f64| {
            let turn = DVec2::from_angle(TAU * step / sides as f64);
            DVec2::new(turn.x * (1.0 + taper * turn.y) / (1.0 + taper * taper / 2.0), turn.y) * half
        };
        let point = |step: f64| (curve(step), (curve(step - 0.01) - curve(step + 0.01)).perp().normalize());
        match self.shape {
            Shape::Round | Shape::Egg => (0..=sides).map(|step| point((step % sides) as f64)).collect(),
            Shape::Rectangular => straight(&[(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]),
            Shape::Channel => straight(&[
                (-0.8, 1.0),
                (-1.0, 1.0),
                (-1.0, -1.0),
                (1.0, -1.0),
                (1.0, 1.0),
                (0.8, 1.0),
                (0.8, -0.8),
                (-0.8, -0.8),
            ]),
        }
    }
}

/// Where a pipe's record is, and what it left open.
#[derive(Debug)]
pub(crate) struct Source {
    pub file: Arc<str>,
    pub place: String,
    pub assumptions: Vec<&'static str>,
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}, {}", self.file, self.place)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pipe {
    pub name: String,
    pub utility: Utility,
    pub color: Color,
    pub profile: Profile,
    /// The centreline: two points or more, no two neighbours alike.
    pub path: Vec<DVec3>,
    pub material: Option<String>,
    pub owner: Option<String>,
    pub accuracy: Option<Accuracy>,
    /// Metres by which datum shifts may have moved it sideways.
    pub shift: f64,
    /// Metres to the side, and up or down, within which nearly all the picks lie that it was fitted to.
    pub scatter: DVec2,
    pub source: Arc<Source>,
    /// Whether its size or its depth is a default, for want of a record.
    pub assumed_size: bool,
    pub assumed_depth: bool,
    /// Whether it is a further piece of the record before it, and so not counted again.
    pub continues: bool,
}

impl Pipe {
    /// What a pipe has where nothing says otherwise.
    pub(crate) const DIAMETER: f64 = 0.2;
    pub(crate) const COVER: f64 = 0.8;

    /// The larger of its width and its height.
    pub(crate) fn diameter(&self) -> f64 {
        self.profile.width.max(self.profile.height)
    }

    pub(crate) fn is_assumed(&self) -> bool {
        self.assumed_size || self.assumed_depth
    }

    /// Whether anything says how far off it may be.
    pub(crate) fn has_band(&self) -> bool {
        self.accuracy.is_some() || self.shift > 0.0 || self.scatter != DVec2::ZERO
    }

    /// Whether that has a limit up and down.
    pub(crate) fn is_bounded(&self) -> bool {
        self.accuracy.is_none_or(|accuracy| accuracy.tolerance(1.0).down.is_some())
    }

    /// How far off it may be at a depth, to the side and up or down. `unbounded` stands in where there is no limit.
    pub(crate) fn doubt(&self, depth: f64, unbounded: DVec2) -> DVec2 {
        let own = self.accuracy.map_or(DVec2::ZERO, |accuracy| {
            let tolerance = accuracy.tolerance(depth);
            DVec2::new(tolerance.across.unwrap_or(unbounded.x), tolerance.down.unwrap_or(unbounded.y))
        });
        own + DVec2::X * self.shift + self.scatter
    }

    /// The least and the greatest depth from the ground to its top.
    pub(crate) fn covers(&self, ground: &Ground) -> [f64; 2] {
        /// Metres between the places that are tried, and the most of them on one segment.
        const STEP: f64 = 2.0;
        const MOST_STEPS: f64 = 50.0;
        let along = |(a, b): (DVec3, DVec3)| {
            let steps = if ground.is_plane() { 1.0 } else { (a.distance(b) / STEP).ceil().clamp(1.0, MOST_STEPS) };
            (0..=steps as usize).map(move |step| a.lerp(b, step as f64 / steps))
        };
        let covers = self.segments().flat_map(along).map(|point| self.cover_at(point, ground));
        covers.fold([f64::MAX, f64::MIN], |[least, most], cover| [least.min(cover), most.max(cover)])
    }

    /// The same for several pieces together.
    pub(crate) fn covers_of(pieces: &[Self], ground: &Ground) -> [f64; 2] {
        let covers = pieces.iter().map(|piece| piece.covers(ground));
        covers.fold([f64::MAX, f64::MIN], |all, own| [all[0].min(own[0]), all[1].max(own[1])])
    }

    /// From the ground to its top, at a point of its centreline.
    pub(crate) fn cover_at(&self, point: DVec3, ground: &Ground) -> f64 {
        ground.depth(point) - self.profile.height / 2.0
    }

    /// Its diameter in words, or its width and height.
    pub(crate) fn size(&self, units: Units) -> String {
        let sides = [self.profile.width, self.profile.height];
        units.size(if self.profile.shape == Shape::Round && sides[0] == sides[1] { &sides[..1] } else { &sides })
    }

    /// How surely its place is known, in words, if anything says.
    pub(crate) fn quality(&self, units: Units) -> Option<String> {
        let shift = (self.shift > 0.0).then(|| format!("datum ±{}", units.length(self.shift)));
        let fit = (self.scatter != DVec2::ZERO).then(|| format!("fit ±{}", units.length(self.scatter.max_element())));
        let parts: Vec<String> =
            self.accuracy.map(|accuracy| accuracy.describe(units)).into_iter().chain(shift).chain(fit).collect();
        (!parts.is_empty()).then(|| parts.join(" · "))
    }

    /// The point of its centreline that is nearest to a place, seen from above.
    pub(crate) fn nearest_in_plan(&self, at: DVec2) -> DVec3 {
        let nearest =
            |(a, b): (DVec3, DVec3)| a.lerp(b, nearest_fraction(at.extend(0.0), a.with_z(0.0), b.with_z(0.0)));
        let apart = |point: &DVec3| point.truncate().distance_squared(at);
        self.segments().map(nearest).min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(self.path[0])
    }

    /// From a point to the centreline.
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        self.segments().map(|(a, b)| segment_distance(point, a, b)).fold(f64::MAX, f64::min)
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = (DVec3, DVec3)> + '_ {
        self.path.windows(2).map(|ends| (ends[0], ends[1]))
    }

    /// Its length seen from above.
    pub(crate) fn plan_length(&self) -> f64 {
        self.segments().map(|(a, b)| (b - a).truncate().length()).sum()
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PipeSettings {
    name: Option<String>,
    #[serde(default)]
    utility: Utility,
    color: Option<Color>,
    #[serde(default)]
    shape: Shape,
    diameter: Option<Length>,
    width: Option<Length>,
    height: Option<Length>,
    /// From the ground to the top of the pipe, for points without z.
    cover: Option<Length>,
    /// What a point's z is the level of.
    #[serde(default)]
    level: Level,
    path: Vec<Vec<f64>>,
    material: Option<String>,
    owner: Option<String>,
    quality: Option<Accuracy>,
    tolerance: Option<Length>,
}

/// What a recorded height means.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Invert,
    #[default]
    #[serde(alias = "centerline", alias = "centre", alias = "center")]
    Centreline,
    #[serde(alias = "top", alias = "obvert", alias = "soffit")]
    Crown,
    /// Not a level, but the depth from the ground to the crown.
    Cover,
    /// The street above the pipe.
    #[serde(alias = "surface")]
    Ground,
}

impl Level {
    /// The centreline of a pipe of some height. `cover` serves where the record is only of the street.
    fn centre(self, at: DVec2, value: f64, height: f64, cover: f64, ground: &Ground) -> DVec3 {
        match self {
            Self::Invert => at.extend(value + height / 2.0),
            Self::Centreline => at.extend(value),
            Self::Crown => at.extend(value - height / 2.0),
            Self::Cover => ground.below(at, value.abs() + height / 2.0),
            Self::Ground => at.extend(value - cover - height / 2.0),
        }
    }
}

impl PipeSettings {
    /// The pipe that is entry `number` of the scene, from 0.
    pub(crate) fn resolve(
        &self,
        number: usize,
        mut source: Source,
        ground: &Ground,
        palette: Palette,
    ) -> Result<Pipe, Fault> {
        let sizes = [
            ("diameter", self.diameter),
            ("width", self.width),
            ("height", self.height),
            ("tolerance", self.tolerance),
        ];
        sizes
            .into_iter()
            .try_for_each(|(key, size)| size.map_or(Ok(()), |size| within(key, size, 0.001..=20.0, "metres")))?;
        let [diameter, width, height, _] = sizes.map(|(_, size)| size.map(f64::from));
        let usual = Profile { shape: self.shape, width: Pipe::DIAMETER, height: Pipe::DIAMETER };
        let profile = Profile::new(self.shape, diameter, width, height).unwrap_or(usual);
        let cover = self.cover.map_or(Pipe::COVER, f64::from);
        within("cover", cover, 0.0..=200.0, "metres")?;
        let mut path = Vec::new();
        for (index, point) in self.path.iter().enumerate() {
            let key = format!("path.{index}");
            coordinates(&key, point)?;
            path.push(match point[..] {
                [x, y] => Level::Cover.centre(DVec2::new(x, y), cover, profile.height, cover, ground),
                [x, y, z] => self.level.centre(DVec2::new(x, y), z, profile.height, cover, ground),
                _ => return Err(Fault::new(&key, "write a point as [x, y] or [x, y, z]")),
            });
        }
        path.dedup_by(|a, b| a.distance(*b) < 1e-4);
        if path.len() < 2 {
            return Err(Fault::new("path", "a pipe needs two different points or more"));
        }
        if self.path.iter().all(|point| point.len() == 2) {
            path = ground.draped(&path);
        }
        if Profile::new(self.shape, diameter, width, height).is_none() {
            source.assumptions.push("its size");
        }
        if self.cover.is_none() && self.path.iter().any(|point| point.len() == 2) {
            source.assumptions.push("its depth, of which there is no record");
        }
        Ok(Pipe {
            name: self.name.clone().unwrap_or_else(|| format!("Pipe {}", number + 1)),
            utility: self.utility,
            color: self.color.unwrap_or(palette.color(self.utility)),
            profile,
            path,
            material: self.material.clone(),
            owner: self.owner.clone(),
            accuracy: Accuracy::given(self.quality, self.tolerance),
            shift: 0.0,
            scatter: DVec2::ZERO,
            source: Arc::new(source),
            assumed_size: false,
            assumed_depth: false,
            continues: false,
        })
    }
}
