//! Strokes that say which style goes where (Chen 2012, 4.4.2).

use crate::geo::segment_distance;
use crate::picture::Size;
use crate::picture::grid::Place;
use crate::text::Fault;
use crate::text::range::within;
use glam::{DVec2, DVec3};
use serde::Deserialize;

const MOST_POINTS: f64 = 1000.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stroke {
    /// One of the styles in use, or `none` for the picture as it is.
    pub style: String,
    /// As shares of the picture's width and height.
    points: Vec<[f64; 2]>,
    /// In pixels at 576 rows.
    #[serde(default = "usual_radius")]
    radius: f64,
}

fn usual_radius() -> f64 {
    20.0
}

impl Stroke {
    pub fn check(&self, has_level: bool) -> Result<(), Fault> {
        if !has_level {
            return Err(Fault::new("style", "give one of the names in `context.style`, or \"none\""));
        }
        within("points", self.points.len() as f64, 1.0..=MOST_POINTS, "points")?;
        self.points
            .iter()
            .flatten()
            .try_for_each(|&share| within("points", share, -2.0..=3.0, "of the picture's side"))?;
        within("radius", self.radius, 0.0..=2000.0, "pixels")
    }

    /// From a pixel of a picture of `size` to the stroke's rim, in pixels at 576 rows; 0 inside it.
    pub fn distance(&self, (x, y): Place, size: Size) -> f64 {
        let (extent, scale) = (DVec2::new(size.width as f64, size.height as f64), f64::from(size.scale()));
        let at = DVec3::new(x as f64 + 0.5, y as f64 + 0.5, 0.0);
        let corners = self.points.iter().map(|&point| (DVec2::from(point) * extent).extend(0.0));
        let ends = corners.clone().take(1).chain(corners.clone()).zip(corners);
        (ends.map(|(from, to)| segment_distance(at, from, to)).fold(f64::MAX, f64::min) / scale - self.radius).max(0.0)
    }
}

/// Equation 4.4, from each stroke's level and distance: a level weighs as much as the others' distances multiplied.
pub(super) fn importance(strokes: impl Iterator<Item = (f32, f64)>) -> f32 {
    /// Keeps the weights from all being zero where strokes cross.
    const TOUCHING: f64 = 1e-6;
    let mut nearest: Vec<(f32, f64)> = strokes.collect();
    nearest.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    nearest.dedup_by_key(|(level, _)| *level);
    // Divided by the product of all, a weight is one over its own distance.
    let weighted = nearest.iter().map(|&(level, distance)| DVec2::new(level.into(), 1.0) / (distance + TOUCHING));
    let sums: DVec2 = weighted.sum();
    if sums.y > 0.0 { (sums.x / sums.y) as f32 } else { 0.0 }
}
