//! What the camera says of each place: how steeply it sees the ground, how large a metre is, and which way is up.
//!
//! Rays are cast at the corners of large blocks only, since all of it changes slowly.

use crate::camera::Camera;
use crate::picture::Size;
use crate::picture::grid::{Grid, Place};
use crate::site::Ground;
use glam::{DVec2, DVec3, Vec4};

/// Working pixels between rays.
const BLOCK: usize = 16;
/// Metres: a camera that is nearer the ground is taken to be this high, so that nothing divides by zero.
const LOWEST_EYE: f64 = 0.1;
/// Radians by which a ray is raised to see which way is up.
const RAISED: f64 = 1e-3;
/// The most columns a row that a plumb line is taken to lean, which it passes only near the point below the camera.
const MOST_LEAN: f64 = 2.0;

#[derive(Clone)]
pub(super) struct View {
    corners: Grid<Vec4>,
}

/// How the ground at one place is seen.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    /// The sine of the angle at which the ray meets the ground, which is also how much flat things are foreshortened.
    /// It is not positive above the horizon.
    pub steepness: f32,
    /// Working pixels in a metre across the view.
    pub wide: f32,
    /// Working pixels in a metre of height.
    pub tall: f32,
    /// Columns for each row down a plumb line.
    pub lean: f32,
}

impl View {
    /// For a working picture of `size`, whose pixels are `factor` of the camera's.
    pub fn new(camera: &Camera, ground: &Ground, size: Size, factor: usize) -> Self {
        let (eye, factor) = (camera.pose().position, factor as f64);
        let height = ground.depth(eye).abs().max(LOWEST_EYE);
        let corner = |(x, y): Place| {
            let pixel = (DVec2::new(x as f64, y as f64) * BLOCK as f64 + 0.5) * factor - 0.5;
            let ray = camera.ray(pixel)?;
            let hit = ground.hit(eye, ray);
            let steepness = hit.map_or((-ray.z).min(0.0), |hit| height / hit.distance(eye).max(LOWEST_EYE));
            let nearness = steepness.max(0.0) / height / factor;
            let raised = camera.project(eye + ray + DVec3::Z * RAISED).zip(camera.project(eye + ray));
            let up = raised.map_or(-camera.lens().focal() * DVec2::Y, |(raised, level)| (raised - level) / RAISED);
            let lean = (up.x / up.y.min(-1.0)).clamp(-MOST_LEAN, MOST_LEAN);
            let sight = [steepness, camera.lens().focal().x * nearness, up.length() * nearness, lean];
            Some(Vec4::from(sight.map(|value| value as f32)))
        };
        let corners = Size::new(size.width / BLOCK + 2, size.height / BLOCK + 2);
        Self { corners: Grid::from_fn(corners, |at| corner(at).unwrap_or_default()) }
    }

    pub fn at(&self, (x, y): Place) -> Sight {
        let (left, top) = (x / BLOCK, y / BLOCK);
        let [across, down] = [x, y].map(|at| (at % BLOCK) as f32 / BLOCK as f32);
        let along = |row: usize| self.corners[(left, row)].lerp(self.corners[(left + 1, row)], across);
        let [steepness, wide, tall, lean] = along(top).lerp(along(top + 1), down).to_array();
        Sight { steepness, wide, tall, lean }
    }

    pub fn is_above_horizon(&self, at: Place) -> bool {
        self.at(at).steepness <= 0.0
    }
}
