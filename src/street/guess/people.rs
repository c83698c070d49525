//! How well a camera explains the heights and leans of the people in view.
//!
//! A camera says where the head is of someone whose feet are at a place. Heights that shrink with distance give the
//! horizon, leans give the point below the camera, and the two together the focal length (Lv, Zhao and Nevatia 2006).
//! Any sighting may be false, and since the same few people are seen again and again, many count as few.

use super::figures::{Figure, Finder};
use super::lines::bell;
use super::view::{View, straightened};
use crate::picture::Frame;
use std::collections::BTreeMap;

/// Metres from sole to crown of a walking adult.
const STATURE: f64 = 1.7;
/// Metres from back to toe, which add to a figure that is seen from above.
const DEPTH: f64 = 0.25;
/// The share by which a figure's height is off, through build, stride and outline.
const HEIGHT_ERROR: f64 = 0.06;
/// Radians by which a walker leans.
const LEAN_ERROR: f64 = 0.05;
/// The likelihood of a false sighting, against 1 for a true one that fits exactly.
const FALSE_SIGHTING: f64 = 0.02;
/// Sightings below which nothing is concluded: a few blobs fit some camera by chance.
const FEWEST: usize = 10;
/// The most sightings that are weighed, which bounds the time.
const MOST: usize = 240;
/// As how many independent sightings any number of them counts, at the most.
const MOST_INDEPENDENT: f64 = 80.0;
/// The side of a patch of the picture, in the units of a place: about a walker's width.
const PATCH: f64 = 0.02;
/// Sightings that are kept of one patch, so that somebody who waits, or a flag, does not outvote the rest.
const MOST_IN_PATCH: usize = 2;
/// The share of sightings that a camera must explain for them to be of people.
const LEAST_EXPLAINED: f64 = 0.45;
/// The fit, out of 1, from which a sighting is explained: about two and a half sigmas.
const LEAST_FIT: f64 = 0.08;

/// The evidence of the people in some footage.
#[derive(Debug, Default)]
pub(super) struct People {
    figures: Vec<Figure>,
}

impl People {
    pub fn find(plate: &Frame, frames: impl Iterator<Item = Frame>) -> Self {
        let finder = Finder::new(plate);
        let mut counts = BTreeMap::new();
        let mut figures: Vec<Figure> = frames.flat_map(|frame| finder.find(&frame)).collect();
        figures.retain(|figure| {
            let count = counts.entry((figure.foot / PATCH).floor().as_ivec2().to_array()).or_insert(0);
            *count += 1;
            *count <= MOST_IN_PATCH
        });
        let kept = if figures.len() < FEWEST { 0 } else { figures.len().min(MOST) };
        Self { figures: (0..kept).map(|index| figures[index * figures.len() / kept]).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.figures.is_empty()
    }

    /// The logarithm of a camera's likelihood, up to a constant.
    pub fn score(&self, view: &View) -> f64 {
        // Factors lie between 0.02 and 1.02, so the product of a batch cannot underflow.
        const BATCH: usize = 64;
        let batch =
            |figures: &[Figure]| figures.iter().map(|figure| FALSE_SIGHTING + fit(figure, view)).product::<f64>().ln();
        let weight = MOST_INDEPENDENT / (2.0 * MOST_INDEPENDENT + self.figures.len() as f64);
        weight * self.figures.chunks(BATCH).map(batch).sum::<f64>()
    }

    /// Whether most of the figures are of one height, as people are, when seen by a camera.
    pub fn agree_with(&self, view: &View) -> bool {
        let explained = self.figures.iter().filter(|figure| fit(figure, view) >= LEAST_FIT).count();
        explained >= FEWEST && explained as f64 >= LEAST_EXPLAINED * self.figures.len() as f64
    }
}

/// From 1 if a figure is just as a camera would see a person at its feet, down to 0.
fn fit(figure: &Figure, view: &View) -> f64 {
    let (head, foot) = (straightened(figure.head, view.bulge), straightened(figure.foot, view.bulge));
    let ray = foot.extend(view.focal);
    let drop = -ray.dot(view.up);
    let steepness = drop / (ray.length_squared() - drop * drop).sqrt();
    let to_head = ray + view.up * ((STATURE + DEPTH * steepness) * drop / view.height);
    if !(drop > 0.0 && to_head.z > 0.0 && steepness.is_finite()) {
        return 0.0;
    }
    let expected = to_head.truncate() * (view.focal / to_head.z) - foot;
    let seen = head - foot;
    let height = (seen.dot(expected) / seen.length_squared() - 1.0) / HEIGHT_ERROR;
    let lean = seen.perp_dot(expected) / seen.length_squared() / LEAN_ERROR;
    bell(height * height + lean * lean)
}
