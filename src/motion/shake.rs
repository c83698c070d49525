//! Following a camera that shakes, by the shift that best lays a frame on the plate.

use super::grid::{Small, median, sample};
use super::light::Light;
use crate::picture::Plane;
use crate::picture::simd::simd;
use glam::{IVec2, Mat2, Vec2};

/// The farthest shift that is searched for, in cells of the grid.
const FARTHEST: i32 = 16;
/// Seconds for which the camera must stay off to count as knocked.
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

pub(super) fn around(middle: IVec2, reach: i32) -> impl Iterator<Item = IVec2> {
    (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| middle + IVec2::new(x, y)))
}

impl Tracker {
    /// The strongest edge of each cell, by turns across and down, so that both ways are held.
    fn choose(&mut self, plate: &Plane<f32>) {
        let size = IVec2::new(plate.size().width as i32, plate.size().height as i32);
        let side = (((size.x * size.y) as f32 / 500.0).sqrt() as i32).max(4);
        let cells = (size - 4) / side;
        let best = |cell: IVec2| {
            let places = (0..side * side).map(|index| cell * side + 2 + IVec2::new(index % side, index / side));
            let strengths = places.map(|at| (at, slope(plate, at)[((cell.x + cell.y) % 2) as usize].abs()));
            strengths.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, strength)| *strength > 4.0).map(|(at, _)| at)
        };
        self.points =
            (0..cells.x * cells.y).filter_map(|index| best(IVec2::new(index % cells.x, index / cells.x))).collect();
        self.age = 0.0;
    }

    /// Where the plate's content lies in `frame`, against where it belongs. Zero unless the evidence is clear.
    pub fn track(&mut self, frame: &Plane<f32>, plate: &Small, light: &Light, step: f32) -> Vec2 {
        self.age += step;
        if self.points.is_empty() || self.age > 10.0 {
            self.choose(&plate.0[0]);
        }
        self.shift = if self.points.len() < 20 { Vec2::ZERO } else { self.search(frame, &plate.0[0], light) };
        let lit = light.plane(0);
        let error = |&at: &IVec2| {
            let wanted = lit(plate.0[0].at(at.x as usize, at.y as usize), 0.0);
            (sample(frame, at.as_vec2() + self.shift) - wanted).abs() / (slope(&plate.0[0], at).length() + 1.0)
        };
        let mut errors: Vec<f32> = self.points.iter().map(error).collect();
        self.blur = if errors.len() < 20 { 0.0 } else { (median(&mut errors) - 0.1).clamp(0.0, 1.0) };
        self.mean += (self.shift - self.mean) * step.min(1.0);
        self.off_for = if self.mean.length() > 1.0 { self.off_for + step } else { 0.0 };
        self.shift
    }

    fn search(&mut self, frame: &Plane<f32>, plate: &Plane<f32>, light: &Light) -> Vec2 {
        let lit = light.plane(0);
        let wanted: Vec<f32> = self.points.iter().map(|at| lit(plate.at(at.x as usize, at.y as usize), 0.0)).collect();
        // Capped, so that what moves has little say.
        let cost = |value: &dyn Fn(IVec2) -> f32| {
            self.points.iter().zip(&wanted).map(|(&at, wanted)| (value(at) - wanted).abs().min(20.0)).sum::<f32>()
                / wanted.len() as f32
        };
        let shifted =
            |at: IVec2, shift: IVec2| frame.at((at.x + shift.x).max(0) as usize, (at.y + shift.y).max(0) as usize);
        let whole = |shift: IVec2| cost(&|at| shifted(at, shift));
        let still = whole(IVec2::ZERO);
        if still < 2.0 {
            return Vec2::ZERO;
        }
        let best_of = |start: (IVec2, f32), middle: IVec2, reach: i32| {
            around(middle, reach)
                .map(|shift| (shift, whole(shift)))
                .fold(start, |best, other| if other.1 < best.1 { other } else { best })
        };
        let last = self.shift.round().as_ivec2();
        let mut best = best_of((IVec2::ZERO, still), last, i32::from(still > 5.0));
        if best.1 > (1.5 * self.usual + 2.0).min(9.0) {
            // Fine texture hides the match from all but the very shift, so every one is tried, on fewer points.
            let few = || self.points.iter().zip(&wanted).step_by(5);
            let rough =
                |shift: IVec2| few().map(|(&at, wanted)| (shifted(at, shift) - wanted).abs().min(40.0)).sum::<f32>();
            let found =
                around(IVec2::ZERO, FARTHEST).map(|shift| (shift, rough(shift))).min_by(|a, b| a.1.total_cmp(&b.1));
            let far = best_of(best, found.map_or(last, |found| found.0), 1);
            // In a blurred frame, a slide along the road's lines fits about as well as the truth.
            best = if far.1 < 0.95 * best.1 { far } else { best };
        }
        self.usual += (best.1 - self.usual) * if best.1 < self.usual { 0.3 } else { 0.02 };
        for _ in 0..if best.0 == IVec2::ZERO { 0 } else { 2 } {
            best = best_of(best, best.0, 1);
        }
        // Lucas and Kanade, for the fraction.
        let mut shift = best.0.as_vec2();
        for _ in 0..2 {
            let (mut normal, mut pull) = (Mat2::IDENTITY * 50.0, Vec2::ZERO);
            for (&at, wanted) in self.points.iter().zip(&wanted) {
                let (error, slope) = (wanted - sample(frame, at.as_vec2() + shift), slope(plate, at) * light.gain.x);
                let weighted = slope / (1.0 + error * error / 100.0);
                (normal, pull) =
                    (normal + Mat2::from_cols(weighted * slope.x, weighted * slope.y), pull + weighted * error);
            }
            shift += (normal.inverse() * pull).clamp_length_max(0.7);
        }
        if shift.length() > 0.12 && cost(&|at| sample(frame, at.as_vec2() + shift)) < 0.88 * still {
            shift
        } else {
            Vec2::ZERO
        }
    }

    /// By what share of their contrast the plate's edges are still off, through motion blur or a twist.
    pub fn blur(&self) -> f32 {
        self.blur
    }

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
                let (left, top) = ((columns.start as i32 + whole.x) as usize, (y as i32 + whole.y) as usize);
                let (upper, lower) = (&frame.row(top)[left..], &frame.row(top + 1)[left..]);
                for ((((out, a), b), c), d) in out.row_mut(y)[columns.clone()].iter_mut().zip(upper).zip(&upper[1..]).zip(lower).zip(&lower[1..]) {
                    let (upper, lower) = (a + (b - a) * part.x, c + (d - c) * part.x);
                    *out = upper + (lower - upper) * part.y;
                }
            }
        }
    }
    out
}
