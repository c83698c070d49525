//! What a file holds, before any of it is understood.

use super::tally::Tally;
use crate::geo::{Crs, Unit};
use crate::gis::{Raster, Shapes};
use crate::picture::Color;
use crate::site::Heights;
use glam::{DAffine2, DVec2, DVec3};
use std::sync::Arc;

/// Easting, northing and height as the file has them. A height that it does not have is NaN.
pub(super) type Spot = DVec3;

/// Names and values.
pub(super) type Fields = Vec<(Arc<str>, String)>;

/// A field that holds a length. It carries its unit, so no setting can reinterpret it.
pub(super) fn metres(name: &str, metres: f64) -> (Arc<str>, String) {
    (name.into(), format!("{metres} m"))
}

#[derive(Debug)]
pub(super) enum Geometry {
    /// One or more pieces.
    Line(Vec<Vec<Spot>>),
    Point(Spot),
    /// An outline, which only a chamber may have.
    Area(Vec<Spot>),
}

#[derive(Debug)]
pub(super) struct Feature {
    /// Where it is in the file, such as `line 12`.
    pub place: String,
    pub geometry: Geometry,
    /// Its code or layer, if the format has such a thing.
    pub code: Option<Arc<str>>,
    pub fields: Fields,
    /// In a list of points, each point of a line has fields of its own.
    pub point_fields: Vec<Fields>,
}

impl Feature {
    pub fn new(place: String, geometry: Geometry, code: Option<Arc<str>>, fields: Fields) -> Self {
        Self { place, geometry, code, fields, point_fields: Vec::new() }
    }

    pub fn spots(&self) -> impl Iterator<Item = &Spot> {
        let (pieces, rest): (&[Vec<Spot>], &[Spot]) = match &self.geometry {
            Geometry::Line(pieces) => (pieces, &[]),
            Geometry::Point(spot) => (&[], std::slice::from_ref(spot)),
            Geometry::Area(ring) => (&[], ring),
        };
        pieces.iter().flatten().chain(rest)
    }
}

/// A grid of heights.
#[derive(Debug)]
pub(super) struct Terrain {
    /// From a cell's column and row to the file's coordinates.
    pub to_map: DAffine2,
    pub heights: Arc<Heights>,
}

impl Terrain {
    /// Nothing if no cell has a height.
    pub fn new(raster: Raster) -> Option<Self> {
        Some(Self { to_map: raster.to_map, heights: Arc::new(Heights::new(raster.columns, raster.heights)?) })
    }
}

/// A scanner's points. Once it is read, they are the records' `spots`.
#[derive(Debug, Default)]
pub(super) struct Cloud {
    pub points: Vec<Spot>,
    /// For each point, or for none.
    pub colors: Vec<Color>,
    /// Whether the file says that all are ground.
    pub is_ground: bool,
}

/// A corner of a scanned triangle, with a point a little way along its normal.
#[derive(Clone, Copy, Debug)]
pub(super) struct ScanCorner {
    pub at: Spot,
    pub tip: Spot,
    pub color: Color,
}

/// Features that share a coordinate system and their kinds of field: a file, or some layers of one.
#[derive(Debug, Default)]
pub(crate) struct Records {
    pub crs: Option<Crs>,
    pub(super) unit: Option<Unit>,
    pub(super) height_unit: Option<Unit>,
    /// Whether `unit` is from a CAD header, which is often left at its default. Sizes are then in the same unit.
    pub(super) is_drawing: bool,
    pub(super) features: Vec<Feature>,
    /// The fields that the file declares, even if no feature fills them.
    pub(super) declared: Vec<Arc<str>>,
    /// The layers of a drawing that were not read.
    pub(super) left_out: std::collections::BTreeSet<String>,
    /// The ground, as triangles, as spot heights and as a grid.
    pub(super) surface: Vec<[Spot; 3]>,
    pub(super) spots: Vec<Spot>,
    pub(super) terrain: Option<Terrain>,
    /// A cloud until it is fitted, and the triangles of one that is a scan.
    pub(super) cloud: Option<Cloud>,
    pub(super) scan: Vec<[ScanCorner; 3]>,
    /// How many rows a list of points has.
    pub points: usize,
    pub(super) tally: Tally,
    pub(super) warnings: Vec<String>,
}

impl Records {
    /// Adds a GIS feature. Its lines are one pipe, and each of its points is a structure.
    pub(super) fn add(&mut self, shapes: Shapes, place: String, code: Option<Arc<str>>, fields: Fields) {
        /// A curve may stray this much from its pieces, as a share of its size.
        const CURVE_TOLERANCE: f64 = 1e-4;
        let thinned = |line: Vec<Spot>| {
            let (low, high) = crate::geo::bounds(line.iter().map(|spot| spot.truncate()));
            if shapes.curved { crate::geo::thinned(&line, CURVE_TOLERANCE * low.distance(high)) } else { line }
        };
        let mut geometries: Vec<Geometry> = shapes.points.into_iter().map(Geometry::Point).collect();
        geometries.extend(shapes.areas.into_iter().map(Geometry::Area));
        if !shapes.lines.is_empty() {
            geometries.push(Geometry::Line(shapes.lines.into_iter().map(thinned).collect()));
        }
        let Some(last) = geometries.pop() else {
            return self.tally.count("features were skipped: they have no geometry", &place);
        };
        for geometry in geometries {
            self.features.push(Feature::new(place.clone(), geometry, code.clone(), fields.clone()));
        }
        self.features.push(Feature::new(place, last, code, fields));
    }

    pub(super) fn for_each_spot(&mut self, mut change: impl FnMut(&mut Spot)) {
        for feature in &mut self.features {
            match &mut feature.geometry {
                Geometry::Line(pieces) => pieces.iter_mut().flatten().for_each(&mut change),
                Geometry::Point(spot) => change(spot),
                Geometry::Area(ring) => ring.iter_mut().for_each(&mut change),
            }
        }
        self.surface.iter_mut().flatten().chain(&mut self.spots).for_each(change);
    }

    /// One place of each feature, or else of the ground, as they are written.
    pub(super) fn sample(&self) -> Vec<DVec2> {
        let firsts = self.features.iter().filter_map(|feature| feature.spots().next());
        let mut places: Vec<DVec2> = firsts.map(|spot| spot.truncate()).collect();
        if places.is_empty() {
            places.extend(self.surface.iter().map(|face| &face[0]).chain(&self.spots).map(|spot| spot.truncate()));
            places.extend(self.scan.iter().map(|face| face[0].at.truncate()));
            let middle = |terrain: &Terrain| terrain.to_map.transform_point2(terrain.heights.last_cell() / 2.0);
            places.extend(self.terrain.iter().map(middle));
        }
        places
    }

    /// How far a line usually reaches, as written. Nothing if there are no lines.
    pub(super) fn usual_reach(&self) -> Option<f64> {
        let lines = self.features.iter().filter(|feature| matches!(feature.geometry, Geometry::Line(_)));
        let boxes = lines.map(|line| crate::geo::bounds(line.spots().map(|spot| spot.truncate())));
        crate::geo::median(boxes.map(|(low, high)| low.distance(high)).filter(|reach| reach.is_normal()))
    }

    /// Whether it holds a network, and not only ground.
    pub(crate) fn has_features(&self) -> bool {
        !self.features.is_empty()
    }
}

/// Points along the arc from `from` that turns by `angle` radians round `center`, to within a few millimetres.
pub(super) fn arc(center: DVec2, from: DVec2, angle: f64) -> Vec<DVec2> {
    /// Radians for each piece.
    const STEP: f64 = 0.02;
    let steps = (angle.abs().min(std::f64::consts::TAU) / STEP).ceil().max(1.0) as usize;
    let turned = |step: usize| DVec2::from_angle(angle * step as f64 / steps as f64).rotate(from - center);
    (0..=steps).map(|step| center + turned(step)).collect()
}
