//! Round lids in the street.
//!
//! A lid is a circle of a known size on the ground, so its outline in the picture is known wherever it might lie. Each
//! place is tried: the picture must step the same way all round that outline, or have a dark seam along it. A stain or a
//! shadow is seldom that round.

use crate::camera::Camera;
use crate::picture::{Plane, Rect, Size};
use crate::site::Ground;
use glam::{DVec2, Mat2, Vec2};

/// The radii of usual lids with their frames, in metres.
const RADII: [f32; 6] = [0.24, 0.27, 0.305, 0.34, 0.38, 0.43];
/// Directions that are tried round the outline, and how many of them may fail, for dirt and paint.
const DIRECTIONS: usize = 20;
const MOST_FAILURES: usize = 1;
/// Levels of 255 by which the outline must stand out.
const LEAST_STEP: f32 = 9.0;
/// How far inside and outside the outline it is looked at, as a share of the radius.
const BESIDE: f32 = 0.12;
/// Pixels that the shorter radius must have, for the outline to show its shape.
const FEWEST_PIXELS: f32 = 4.5;
/// Places that are tried along a lid's shorter radius.
const STEPS: f32 = 10.0;

/// Looks for lids in one region of a camera's picture.
pub(crate) struct Lids {
    pub camera: Camera,
    pub ground: Ground,
    pub region: Rect,
}

/// A circle on the ground, as the picture shows it.
#[derive(Clone, Copy)]
struct Outline {
    center: Vec2,
    /// From the unit circle to pixels.
    axes: Mat2,
}

impl Outline {
    /// How plainly the picture shows it, in levels, if it does.
    fn strength(self, luma: &Plane<u8>, directions: &[Vec2; DIRECTIONS]) -> Option<f32> {
        // A dark lid, a bright one, and a seam.
        let (mut sums, mut failures) = ([0.0; 3], [0; 3]);
        for &direction in directions {
            let arm = self.axes * direction;
            let [inner, on, outer] = [1.0 - BESIDE, 1.0, 1.0 + BESIDE].map(|share| {
                let at = self.center + arm * share;
                luma.sample(at.x, at.y)
            });
            for (kind, contrast) in [outer - inner, inner - outer, inner.min(outer) - on].into_iter().enumerate() {
                sums[kind] += contrast;
                failures[kind] += usize::from(contrast < LEAST_STEP);
            }
            failures.iter().any(|&count| count <= MOST_FAILURES).then_some(())?;
        }
        (0..3)
            .filter(|&kind| failures[kind] <= MOST_FAILURES)
            .map(|kind| sums[kind] / DIRECTIONS as f32)
            .reduce(f32::max)
    }

    fn distance(self, at: Vec2) -> f32 {
        (self.axes.inverse() * (at - self.center)).length()
    }
}

impl Lids {
    /// The pixels of a metre across and along the ground, at a pixel of the region.
    fn metre_at(&self, at: Vec2) -> Option<Mat2> {
        /// Metres over which the projection is taken as straight.
        const SHORT: f64 = 0.1;
        let pixel = at.as_dvec2() + DVec2::new(self.region.left as f64, self.region.top as f64);
        let (eye, ray) = (self.camera.pose().position, self.camera.ray(pixel)?);
        let place = self.ground.hit(eye, ray)?;
        let along = ray.truncate().normalize_or(DVec2::Y);
        let axis =
            |way: DVec2| Some(((self.camera.project(place + (way * SHORT).extend(0.0))? - pixel) / SHORT).as_vec2());
        Some(Mat2::from_cols(axis(along.perp())?, axis(along)?))
    }

    fn find(&self, luma: &Plane<u8>, parts: &[Rect]) -> Vec<Outline> {
        /// Pixels over which a circle keeps its shape.
        const BLOCK: usize = 16;
        // Directions far apart come first, so that a straight edge fails soon.
        let turn = |step: usize| (step * 7 % DIRECTIONS) as f32 / DIRECTIONS as f32;
        let directions = std::array::from_fn(|step| Vec2::from_angle(turn(step) * std::f32::consts::TAU));
        let mut found: Vec<(f32, Outline)> = Vec::new();
        let corners = parts.iter().flat_map(|part| {
            part.rows().step_by(BLOCK).flat_map(|top| part.columns().step_by(BLOCK).map(move |left| (left, top)))
        });
        for (left, top) in corners {
            let Some(metre) = self.metre_at(Vec2::new(left as f32, top as f32) + BLOCK as f32 / 2.0) else { continue };
            for axes in RADII.map(|radius| metre * radius) {
                let shorter = axes.x_axis.length().min(axes.y_axis.length());
                let step = ((shorter / STEPS).round() as usize).max(1);
                for y in (top..top + BLOCK).step_by(step).filter(|_| shorter >= FEWEST_PIXELS) {
                    for x in (left..left + BLOCK).step_by(step) {
                        let outline = Outline { center: Vec2::new(x as f32, y as f32), axes };
                        found.extend(outline.strength(luma, &directions).map(|strength| (strength, outline)));
                    }
                }
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut lids: Vec<Outline> = Vec::new();
        for (_, outline) in found {
            if lids.iter().all(|lid| lid.distance(outline.center) > 1.0) {
                lids.push(outline);
            }
        }
        lids
    }

    /// The lids whose middles lie in `parts` of the region, as a mask that is smaller than it by `factor`.
    pub(crate) fn mask(&self, luma: &Plane<u8>, parts: &[Rect], factor: usize) -> Plane<u8> {
        let size: Size = luma.size().reduced(factor);
        let mut mask = Plane::new(size);
        for lid in self.find(luma, parts) {
            let reach = (lid.axes.x_axis.length().max(lid.axes.y_axis.length()) * (1.0 + BESIDE)) as usize / factor + 1;
            let middle =
                (lid.center / factor as f32).as_uvec2().min(glam::uvec2(size.width as u32, size.height as u32) - 1);
            let near = Rect::block(middle.x as usize, middle.y as usize, 1, size).grown(reach, 1, size);
            for (x, y) in near.rows().flat_map(|y| near.columns().map(move |x| (x, y))) {
                let outside = lid.distance((Vec2::new(x as f32, y as f32) + 0.5) * factor as f32 - 0.5) - 1.0;
                let own = &mut mask.row_mut(y)[x];
                *own = u8::max(*own, (255.0 * (1.0 - outside / BESIDE * 2.0)) as u8);
            }
        }
        mask
    }
}
