//! Resampling a picture into another view.
//!
//! The map is kept at the corners of a coarse mesh and is linear between them, so any lens costs the same. Samples are
//! bilinear.

use super::simd::simd;
use super::taps::{Sample, Taps};
use super::{Format, Frame, Plane, RUN, Rect, Size};
use glam::{IVec2, Vec2};

/// Pixels between the mesh's corners. A 60° lens at 720p bends a line by a tenth of a pixel over this.
pub(crate) const MESH: usize = RUN;

/// For each pixel of a target, where it lies in a source.
#[derive(Clone)]
pub(crate) struct Warp {
    size: Size,
    corners: Plane<Vec2>,
}

impl Warp {
    /// The place of a pixel that has none in the source.
    pub const NOWHERE: Vec2 = Vec2::splat(-1e6);

    /// A warp to a target of `size`. Pixel (0, 0) is the centre of the first.
    pub fn new(size: Size, source_of: impl Fn(Vec2) -> Vec2) -> Self {
        let cells = size.reduced(MESH);
        let corner = |x: usize, y: usize| source_of(Vec2::new(x as f32, y as f32) * MESH as f32);
        Self { size, corners: Plane::from_fn(Size::new(cells.width + 1, cells.height + 1), corner) }
    }

    /// Of the target.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Where a pixel of the target lies in the source.
    #[inline(always)]
    pub fn source(&self, pixel: Vec2) -> Vec2 {
        let (place, mesh) = (pixel / MESH as f32, self.corners.size());
        let cell = place.as_ivec2().clamp(IVec2::ZERO, IVec2::new(mesh.width as i32, mesh.height as i32) - 2);
        let (x, y, part) = (cell.x as usize, cell.y as usize, place - cell.as_vec2());
        let (upper, lower) = (&self.corners.row(y)[x..x + 2], &self.corners.row(y + 1)[x..x + 2]);
        upper[0].lerp(upper[1], part.x).lerp(lower[0].lerp(lower[1], part.x), part.y)
    }

    /// The same, from a source that is only a part of its picture.
    pub fn within(&self, part: Rect) -> Self {
        let mut warp = self.clone();
        warp.corners.all_mut().iter_mut().for_each(|corner| *corner -= Vec2::new(part.left as f32, part.top as f32));
        warp
    }

    /// The same, between pictures that are both reduced by `factor`.
    pub fn reduced(&self, factor: usize) -> Self {
        let scale = factor as f32;
        Self::new(self.size.reduced(factor), |cell| (self.source((cell + 0.5) * scale - 0.5) + 0.5) / scale - 0.5)
    }

    /// The box in the source round what one cell of the mesh reads.
    pub fn reach(&self, column: usize, row: usize) -> (Vec2, Vec2) {
        let corners = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| self.corners.at(column + x, row + y));
        corners.into_iter().fold((Vec2::MAX, Vec2::MIN), |(low, high), at| (low.min(at), high.max(at)))
    }

    /// The taps of the run that starts at (x, y) of a plane that is subsampled by `shift`. `source` is the size of the
    /// source's plane. `x` is a whole number of runs.
    #[inline(always)]
    pub fn taps(&self, source: Size, shift: (usize, usize), x: usize, y: usize) -> Taps {
        let scale = Vec2::new((1 << shift.0) as f32, (1 << shift.1) as f32);
        // A subsampled plane's first sample lies half a pixel into the picture, on both sides of the warp.
        let (row, part) = ((y << shift.1) / MESH, ((y << shift.1) % MESH) as f32 / MESH as f32);
        let (upper, lower) = (self.corners.row(row), self.corners.row(row + 1));
        let first = (x << shift.0) / MESH;
        let last = (first + (1 << shift.0)).min(upper.len() - 1);
        let [start, end] = [upper[first].lerp(lower[first], part), upper[last].lerp(lower[last], part)];
        let samples = (((last - first) * MESH) >> shift.0) as f32;
        Taps::new(source, start / scale, (end - start) / (scale * samples))
    }

    /// Warps planes of one size onto `targets`, within `part` of those. Where the source has nothing, they stay.
    pub fn onto<T: Sample>(&self, sources: &[Plane<T>], shift: (usize, usize), part: Rect, targets: &mut [Plane<T>]) {
        simd! {
            for y in part.rows() {
                for run in part.left / RUN..part.right.div_ceil(RUN) {
                    let taps = self.taps(sources[0].size(), shift, run * RUN, y);
                    for (source, target) in sources.iter().zip(targets.iter_mut()) {
                        let at = y * target.stride() / RUN + run;
                        target.runs_mut()[at] = taps.over(source, target.runs()[at]);
                    }
                }
            }
        }
    }

    /// A plane in the target's view, with zero where the source has nothing.
    pub fn plane<T: Sample>(&self, source: &Plane<T>) -> Plane<T> {
        let mut target = [Plane::new(self.size)];
        self.onto(std::slice::from_ref(source), (0, 0), Rect::whole(self.size), &mut target);
        let [target] = target;
        target
    }

    /// Warps a frame onto `part` of one of the target's size. Where the source has nothing, that stays as it is.
    pub fn frame_onto(&self, source: &Frame, part: Rect, target: &mut Frame) {
        let shift = source.format.chroma.shift(1);
        self.onto(&source.planes[..1], (0, 0), part, &mut target.planes[..1]);
        self.onto(&source.planes[1..], shift, part.subsampled(shift), &mut target.planes[1..]);
        target.time = source.time;
    }

    /// A frame in the target's view. Where the source has nothing, it has the source's median colour.
    pub fn frame(&self, source: &Frame) -> Frame {
        /// One sample in this many is looked at for the median. A prime does not keep to the same columns.
        const SPARSE: usize = 101;
        let mut target = Frame::new(Format { size: self.size, ..source.format });
        for (target, source) in target.planes.iter_mut().zip(&source.planes) {
            let rows = (0..source.size().height).flat_map(|y| source.row(y));
            let mut samples: Vec<u8> = rows.step_by(SPARSE).copied().collect();
            let middle = samples.len() / 2;
            target.all_mut().fill(*samples.select_nth_unstable(middle).1);
        }
        self.frame_onto(source, Rect::whole(self.size), &mut target);
        target
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::Affine2;

    /// Bilinear samples of a ramp are exact, so the result is the ramp's formula at the mapped place.
    #[test]
    fn a_ramp_lands_where_the_map_says_and_nothing_comes_from_outside() {
        let mut random = fastrand::Rng::with_seed(5);
        let (size, ramp) = (Size::new(75, 50), |at: Vec2| 1.0 + 2.0 * at.x + 3.0 * at.y);
        let source = Plane::from_fn(size, |x, y| ramp(Vec2::new(x as f32, y as f32)));
        let bytes = Plane::from_fn(size, |x, y| (ramp(Vec2::new(x as f32, y as f32)) / 2.0) as u8);
        for round in 0..100 {
            // Slight warps have a way of their own.
            let amount = [1.0, 0.04][round % 2];
            let shift = Vec2::new(random.f32(), random.f32()) * 40.0 - 20.0;
            let map = Affine2::from_scale_angle_translation(
                Vec2::splat(1.0 + amount * (random.f32() - 0.5)),
                amount * (random.f32() - 0.5),
                shift,
            );
            let warp = Warp::new(Size::new(90, 41), |at| map.transform_point2(at));
            let (warped, bytes) = (warp.plane(&source), warp.plane(&bytes));
            for (x, y) in (0..90).flat_map(|x| (0..41).map(move |y| (x, y))) {
                let at = map.transform_point2(Vec2::new(x as f32, y as f32));
                let depth = at.min(Vec2::new(74.0, 49.0) - at).min_element();
                assert!(depth < 0.0 || (warped.at(x, y) - ramp(at)).abs() < 0.01, "{at}");
                assert!(depth < 0.0 || (f32::from(bytes.at(x, y)) - ramp(at) / 2.0).abs() < 1.1, "{at}");
                assert!(depth > -0.6 || warped.at(x, y) == 0.0, "{at}");
            }
        }
    }
}
