//! Kerbs and markings for a plan: those of the plate's diffusion curves that lie on the ground, projected onto it.

use super::{Standing, Traffic};
use crate::Result;
use crate::camera::Camera;
use crate::filter::Planes;
use crate::geo::thinned;
use crate::gpu::{Canvas, Gpu};
use crate::picture::Frame;
use crate::picture::grid::Grid;
use crate::site::Ground;
use crate::trace::{self, Search};
use glam::{DVec2, DVec3, Vec2};

/// Edges of this contrast are paint or a kerb, and not a stain.
const SEARCH: Search = Search { finest: 1.2, contrast: 0.07 };
/// The least lifetime, which grain and cracks do not reach.
const LASTING: f32 = 0.3;
/// The most blur, in working pixels. The border of a tree's shadow has more.
const MOST_BLUR: f32 = 2.2;
/// Working pixels round what stands, where its own outline lies.
const OUTLINE: usize = 4;
/// The most metres that one working pixel may cover. Farther off, a line's place is too unsure for a plan.
const COARSEST: f64 = 0.4;
/// The least length of a line: in working pixels, and in metres.
const FEWEST_PIXELS: f32 = 20.0;
const SHORTEST: f64 = 0.6;
/// Metres by which a line may be straightened.
const TOLERANCE: f64 = 0.03;

/// A line in the site's x and y.
pub(crate) type Kerb = Vec<DVec2>;

/// Those within `range` metres of the camera.
pub(crate) fn kerbs(gpu: &Gpu, plate: &Frame, camera: &Camera, ground: &Ground, range: f64) -> Result<Vec<Kerb>> {
    let (size, eye) = (plate.format.size, camera.pose().position);
    let factor = (size.scale().round() as usize).max(1);
    let canvas = Canvas::whole(gpu, size.reduced(factor));
    let curves = trace::curves(&canvas, &Planes::upload(gpu, plate).picture(&canvas, factor), SEARCH)?;
    let mask = Standing::read(plate, &Traffic::default(), camera, ground).mask(size, &[]);
    let stands =
        Grid::from_fn(size.reduced(factor), |(x, y)| mask.at(x * factor, y * factor) > u8::MAX / 2).dilated(OUTLINE);

    let hit = |at: Vec2| ground.hit(eye, camera.ray((at.as_dvec2() + 0.5) * factor as f64 - 0.5)?);
    let on_ground = |at: Vec2| {
        let (own, farther) = (hit(at)?, hit(at - Vec2::Y)?);
        (!stands.holds(at) && own.distance(eye) < range && own.distance(farther) < COARSEST).then_some((at, own))
    };
    let mut kerbs = Vec::new();
    for curve in curves.iter().filter(|curve| curve.lifetime >= LASTING && curve.blur() <= MOST_BLUR) {
        let points: Vec<Option<(Vec2, DVec3)>> = curve.flattened().into_iter().map(on_ground).collect();
        for run in points.split(Option::is_none) {
            let (pixels, line): (Vec<Vec2>, Vec<DVec3>) = run.iter().flatten().copied().unzip();
            let seen: f32 = pixels.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
            let length: f64 = line.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
            if seen >= FEWEST_PIXELS && length >= SHORTEST {
                kerbs.push(thinned(&line, TOLERANCE).iter().map(|point| point.truncate()).collect());
            }
        }
    }
    Ok(kerbs)
}
