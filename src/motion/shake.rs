//! Following a camera that shakes, by the shift that best lays a frame on the plate.
//!
//! Whole cells are searched for by absolute differences, and the fraction by the method of Lucas and Kanade. It departs
//! from theirs in using only some hundreds of strong edges, and in giving a point less weight the more it is off.

use super::grid::{Small, median, sample};
use super::light::Light;
use crate::picture::simd::simd;
use crate::picture::{Plane, around};
use glam::{IVec2, Mat2, Vec2};

/// Squares that the plate is cut into, about. Each gives a point at most, which bounds the cost.
const POINTS: f32 = 500.0;
/// Cells along the side of the smallest square, so that points are not neighbours.
const LEAST_SIDE: i32 = 4;
/// Cells along the border that hold no point, since a slope needs neighbours.
const BORDER: i32 = 2;
/// Steps per cell that an edge needs to stand out from noise.
const LEAST_SLOPE: f32 = 4.0;
/// Points below which the plate is too plain to follow.
const FEWEST_POINTS: usize = 20;
/// Seconds after which the points are chosen again, since the plate changes.
const CHOOSE_EVERY: f32 = 10.0;

/// Steps at which a point's error is capped, so that what moves has little say.
const ERROR_CAP: f32 = 20.0;
/// The mean error, in steps, that is only noise, so that nothing is searched for.
const AT_REST: f32 = 2.0;
/// The mean error, in steps, from which the camera may have moved by a whole cell.
const WHOLE_CELL: f32 = 5.0;
/// Times the usual error from which the match counts as lost, and is sought far and wide.
const LOST_PER_USUAL: f32 = 1.5;
/// Steps added to that, for noise.
const LOST_MARGIN: f32 = 2.0;
/// The mean error, in steps, that counts as lost whatever is usual.
const SURELY_LOST: f32 = 9.0;
/// The farthest shift that is searched for, in cells. The cost grows with its square.
const FARTHEST: i32 = 16;
/// The far search uses one point in this many, to afford every shift.
const FAR_THINNING: usize = 5;
/// Steps at which it caps an error: higher, to tell shifts apart with few points.
const FAR_ERROR_CAP: f32 = 40.0;
/// The share of the error that a far match must get below: in a blur, a slide along the road's lines fits too.
const FAR_GAIN: f32 = 0.95;
/// The share of a frame's lower error that the usual one takes in: much, since it tracks the best.
const USUAL_FALL: f32 = 0.3;
/// The share of a higher error that it takes in: little, so that being lost does not become usual.
const USUAL_RISE: f32 = 0.02;
/// Rounds of going downhill, by whole cells and then by fractions. Each starts close.
const ROUNDS: usize = 2;
/// Squared slope added to the normal equations, which holds still a direction that has no edges.
const RIDGE: f32 = 50.0;
/// The squared error, in steps, at which a point counts half, as likely on an object.
const HALF_WEIGHT_SQUARED: f32 = 100.0;
/// Cells that one round may move, since a slope holds no farther.
const LONGEST_PULL: f32 = 0.7;
/// Cells below which a shift is not worth the blur of resampling.
const LEAST_SHIFT: f32 = 0.12;
/// The share of the unshifted error that a shift must get below to be believed.
const SHIFT_GAIN: f32 = 0.88;

/// The error, as a share of the slope, that even a sharp frame has.
const SHARP: f32 = 0.1;
/// Cells of mean shift from which the camera is off its place. Shaking averages to less.
const KNOCKED_FROM: f32 = 1.0;
/// Seconds for which it must stay off to count as knocked, which is longer than a gust.
const FOR_GOOD: f32 = 3.0;

#[derive(Default)]
pub(super) struct Tracker {
    /// Places with a strong edge, spread over the plate.
    points: Vec<IVec2>,
    shift: Vec2,
    blur: f32,
    /// How well a frame matches at best, lately.
    usual: f32,
    /// The shift, smoothed over time, and for how long that has been large.
    mean: Vec2,
    off_for: f32,
    /// Seconds since the points were chosen.
    age: f32,
}

fn slope(plane: &Plane<f32>, at: IVec2) -> Vec2 {
    let (x, y) = (at.x as usize, at.y as usize);
    Vec2::new(plane.at(x + 1, y) - plane.at(x - 1, y), plane.at(x, y + 1) - plane.at(x, y - 1)) / 2.0
}

impl Tracker {
    /// The strongest edge of each square, by turns across and down, so that both ways are held.
    fn choose(&mut self, plate: &Plane<f32>) {
        let size = IVec2::new(plate.size().width as i32, plate.size().height as i32);
        let side = (((size.x * size.y) as f32 / POINTS).sqrt() as i32).max(LEAST_SIDE);
        let cells = (size - 2 * BORDER) / side;
        let best = |cell: IVec2| {
            let places = (0..side * side).map(|index| cell * side + BORDER + IVec2::new(index % side, index / side));
            let strengths = places.map(|at| (at, slope(plate, at)[((cell.x + cell.y) % 2) as usize].abs()));
            strengths
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|(_, strength)| *strength > LEAST_SLOPE)
                .map(|(at, _)| at)
        };
        self.points =
            (0..cells.x * cells.y).filter_map(|index| best(IVec2::new(index % cells.x, index / cells.x))).collect();
        self.age = 0.0;
    }

    /// Where the plate's content lies in `frame`, against where it belongs. Zero unless the evidence is clear.
    pub fn track(&mut self, frame: &Plane<f32>, plate: &Small, light: &Light, step: f32) -> Vec2 {
        self.grow_older(plate, step);
        self.shift =
            if self.points.len() < FEWEST_POINTS { Vec2::ZERO } else { self.search(frame, &plate.0[0], light) };
        self.measure_blur(frame, plate, light);
        self.mean += (self.shift - self.mean) * step.min(1.0);
        self.off_for = if self.mean.length() > KNOCKED_FROM { self.off_for + step } else { 0.0 };
        self.shift
    }

    /// Takes a frame that is known to lie on the plate.
    pub fn hold(&mut self, frame: &Plane<f32>, plate: &Small, light: &Light, step: f32) {
        self.grow_older(plate, step);
        self.shift = Vec2::ZERO;
        self.measure_blur(frame, plate, light);
    }

    fn grow_older(&mut self, plate: &Small, step: f32) {
        self.age += step;
        if self.points.is_empty() || self.age > CHOOSE_EVERY {
            self.choose(&plate.0[0]);
        }
    }

    fn measure_blur(&mut self, frame: &Plane<f32>, plate: &Small, light: &Light) {
        let lit = light.plane(0);
        let error = |&at: &IVec2| {
            let wanted = lit(plate.0[0].at(at.x as usize, at.y as usize), 0.0);
            (sample(frame, at.as_vec2() + self.shift) - wanted).abs() / (slope(&plate.0[0], at).length() + 1.0)
        };
        let mut errors: Vec<f32> = self.points.iter().map(error).collect();
        self.blur = if errors.len() < FEWEST_POINTS { 0.0 } else { (median(&mut errors) - SHARP).clamp(0.0, 1.0) };
    }

    /// Looks round the last shift, then everywhere if that fails, and goes downhill from the best.
    fn search(&mut self, frame: &Plane<f32>, plate: &Plane<f32>, light: &Light) -> Vec2 {
        let lit = light.plane(0);
        let wanted: Vec<f32> = self.points.iter().map(|at| lit(plate.at(at.x as usize, at.y as usize), 0.0)).collect();
        let cost = |value: &dyn Fn(IVec2) -> f32| {
            self.points.iter().zip(&wanted).map(|(&at, wanted)| (value(at) - wanted).abs().min(ERROR_CAP)).sum::<f32>()
                / wanted.len() as f32
        };
        let shifted =
            |at: IVec2, shift: IVec2| frame.at((at.x + shift.x).max(0) as usize, (at.y + shift.y).max(0) as usize);
        let whole = |shift: IVec2| cost(&|at| shifted(at, shift));
        let still = whole(IVec2::ZERO);
        if still < AT_REST {
            return Vec2::ZERO;
        }
        let best_of = |start: (IVec2, f32), middle: IVec2, reach: i32| {
            around(middle, reach)
                .map(|shift| (shift, whole(shift)))
                .fold(start, |best, other| if other.1 < best.1 { other } else { best })
        };
        let last = self.shift.round().as_ivec2();
        let mut best = best_of((IVec2::ZERO, still), last, i32::from(still > WHOLE_CELL));
        if best.1 > (LOST_PER_USUAL * self.usual + LOST_MARGIN).min(SURELY_LOST) {
            // Fine texture hides the match from all but the very shift, so every one is tried, on fewer points.
            let few = || self.points.iter().zip(&wanted).step_by(FAR_THINNING);
            let rough = |shift: IVec2| {
                few().map(|(&at, wanted)| (shifted(at, shift) - wanted).abs().min(FAR_ERROR_CAP)).sum::<f32>()
            };
            let found =
                around(IVec2::ZERO, FARTHEST).map(|shift| (shift, rough(shift))).min_by(|a, b| a.1.total_cmp(&b.1));
            let far = best_of(best, found.map_or(last, |found| found.0), 1);
            best = if far.1 < FAR_GAIN * best.1 { far } else { best };
        }
        self.usual += (best.1 - self.usual) * if best.1 < self.usual { USUAL_FALL } else { USUAL_RISE };
        for _ in 0..if best.0 == IVec2::ZERO { 0 } else { ROUNDS } {
            best = best_of(best, best.0, 1);
        }
        let shift = self.refine(best.0.as_vec2(), frame, plate, &wanted, light.gain.x);
        let clear =
            shift.length() > LEAST_SHIFT && cost(&|at| sample(frame, at.as_vec2() + shift)) < SHIFT_GAIN * still;
        if clear { shift } else { Vec2::ZERO }
    }

    /// Finds the fraction of a cell, by Lucas and Kanade. `wanted` is the luma of each point in the frame's light.
    fn refine(&self, mut shift: Vec2, frame: &Plane<f32>, plate: &Plane<f32>, wanted: &[f32], gain: f32) -> Vec2 {
        for _ in 0..ROUNDS {
            let (mut normal, mut pull) = (Mat2::IDENTITY * RIDGE, Vec2::ZERO);
            for (&at, wanted) in self.points.iter().zip(wanted) {
                let (error, slope) = (wanted - sample(frame, at.as_vec2() + shift), slope(plate, at) * gain);
                let weighted = slope / (1.0 + error * error / HALF_WEIGHT_SQUARED);
                normal += Mat2::from_cols(weighted * slope.x, weighted * slope.y);
                pull += weighted * error;
            }
            shift += (normal.inverse() * pull).clamp_length_max(LONGEST_PULL);
        }
        shift
    }

    /// By what share of their contrast the plate's edges are still off, through motion blur or a twist.
    pub fn blur(&self) -> f32 {
        self.blur
    }

    /// The cells by which the camera has stayed off its place, if it has.
    pub fn knocked(&self) -> Option<f32> {
        (self.off_for > FOR_GOOD).then(|| self.mean.length())
    }
}

/// The frame moved back by `shift`. What has left the picture is taken from `fill`.
pub(super) fn steadied<'a>(frame: &'a Small, shift: Vec2, fill: &Small, out: &'a mut Small) -> &'a Small {
    if shift == Vec2::ZERO {
        return frame;
    }
    let (whole, part) = (shift.floor().as_ivec2(), shift - shift.floor());
    let size = frame.size();
    let inside = |length: usize, shift: i32| {
        (-shift).max(0) as usize..(length as i32 - 1 - shift).clamp(0, length as i32) as usize
    };
    let (columns, rows) = (inside(size.width, whole.x), inside(size.height, whole.y));
    simd! {
        for ((out, frame), fill) in out.0.iter_mut().zip(&frame.0).zip(&fill.0) {
            out.all_mut().copy_from_slice(fill.all());
            for y in rows.clone().filter(|_| !columns.is_empty()) {
                let left = (columns.start as i32 + whole.x) as usize;
                let top = (y as i32 + whole.y) as usize;
                let (upper, lower) = (&frame.row(top)[left..], &frame.row(top + 1)[left..]);
                between_rows(upper, lower, part, &mut out.row_mut(y)[columns.clone()]);
            }
        }
    }
    out
}

/// Bilinear samples of two rows, each `part` of a cell to the right of and below a cell of `upper`.
#[inline(always)]
fn between_rows(upper: &[f32], lower: &[f32], part: Vec2, out: &mut [f32]) {
    let (upper, lower) = (upper.iter().zip(&upper[1..]), lower.iter().zip(&lower[1..]));
    for ((out, (upper_left, upper_right)), (lower_left, lower_right)) in out.iter_mut().zip(upper).zip(lower) {
        let upper = upper_left + (upper_right - upper_left) * part.x;
        let lower = lower_left + (lower_right - lower_left) * part.x;
        *out = upper + (lower - upper) * part.y;
    }
}
