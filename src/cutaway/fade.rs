//! Trenches fade out toward the range, where their pipes are cut off, so that they do not end in a box.

use super::{CutawaySettings, Kind, Triangle};
use crate::camera::Camera;
use crate::site::{Site, Vertex};
use glam::{BVec3, DVec3};

/// The share of the range at which the fade starts.
const START: f64 = 0.6;

pub(super) struct Fade {
    /// Metres along the camera's axis at which it starts, and at which nothing is left.
    pub span: [f64; 2],
    /// Boxes round the digs and the placed models. What they cover on screen stays whole.
    pub spared: Vec<Triangle>,
}

impl Fade {
    /// Only tunnels fade.
    pub fn new(site: &Site, camera: &Camera, settings: &CutawaySettings) -> Option<Self> {
        if settings.kind != Kind::Tunnel {
            return None;
        }
        let mut spared = Vec::new();
        for dig in &site.digs {
            spared.extend(boxed(dig.polygon.iter().map(|&at| site.ground.below(at, 0.0)), settings.margin));
        }
        for model in &site.models {
            let points = model.parts.iter().flat_map(|part| &part.triangles).flatten().map(|vertex| vertex.position);
            let corners = corners(points, 0.0);
            let depth = corners.iter().map(|&corner| site.ground.depth(corner)).fold(0.0, f64::max);
            let above = corners.map(|corner| site.ground.below(corner.truncate(), 0.0));
            // Its pit is twice the margin wider at most, and then slopes.
            spared.extend(boxed(corners.into_iter().chain(above), 2.0 * settings.margin + depth * settings.slope));
        }
        let range = settings.range(camera, &site.ground);
        Some(Self { span: [START * range, range], spared })
    }
}

/// Of the box round some points, grown by `margin` in plan. The bits of a corner's number say which axes are high.
fn corners(points: impl Iterator<Item = DVec3>, margin: f64) -> [DVec3; 8] {
    let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), point| (low.min(point), high.max(point)));
    let margin = DVec3::new(margin, margin, 0.0);
    let sides = |number: usize| BVec3::from_array([1, 2, 4].map(|bit| number & bit > 0));
    std::array::from_fn(|number| DVec3::select(sides(number), high + margin, low - margin))
}

fn boxed(points: impl Iterator<Item = DVec3>, margin: f64) -> impl Iterator<Item = Triangle> {
    const FACES: [[usize; 4]; 6] = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 4, 5], [2, 3, 6, 7], [0, 2, 4, 6], [1, 3, 5, 7]];
    let corners = corners(points, margin).map(|position| Vertex { position, ..Vertex::default() });
    FACES.into_iter().flat_map(move |face| {
        let [a, b, c, d] = face.map(|number| corners[number]);
        [[a, b, c], [c, b, d]]
    })
}
