//! Finding a small patch of one picture in another, to a fraction of a pixel.
//!
//! This is the inverse compositional form of Lucas and Kanade's method (Baker and Matthews 2004), for a shift. It
//! departs from theirs in taking out gain and offset, so that exposure does not count. The patch's shape is not fitted
//! but given: it is cut to look as the two viewpoints say that it should.

use crate::picture::Plane;
use crate::picture::simd::simd;
use glam::{Mat2, Vec2};

/// Pixels along a patch's side: enough for the faint stains of bare asphalt.
pub(super) const SIDE: usize = 12;
const AREA: usize = SIDE * SIDE;
/// Steps of the search. A patch that has not settled by then is not there.
const MOST_STEPS: usize = 8;
/// Pixels of a step below which it has settled.
const SETTLED: f32 = 0.04;
/// The farthest that a search may go, in pixels. The slopes say nothing of what lies beyond.
const FARTHEST: f32 = SIDE as f32 / 2.0;
/// Squared steps of slope that are added in each direction, so that a patch does not slide along a straight edge.
const RIDGE: f32 = 0.02 * AREA as f32;
/// The least variance of a patch, in squared steps. Below it there is only rounding.
const PLAIN: f32 = 0.4;

type Samples = [f32; AREA];

pub(super) struct Patch {
    /// Less their mean.
    samples: Samples,
    slopes: [Samples; 2],
    /// The root of the sum of the squared samples.
    norm: f32,
    /// The inverse of the structure tensor.
    looseness: Mat2,
}

/// Where a patch was found.
pub(super) struct Match {
    pub place: Vec2,
    /// The normalised cross-correlation there.
    pub likeness: f32,
    /// The covariance of the place, from what the patch leaves unexplained.
    pub spread: Mat2,
}

/// A sum in lanes, which vectorises without reordering.
fn dot(a: &Samples, b: &Samples) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

fn centred(samples: Samples) -> Samples {
    let mean = dot(&samples, &[1.0 / AREA as f32; AREA]);
    samples.map(|sample| sample - mean)
}

/// The bilinear samples of a square round a place, if it lies within the plane.
fn square<const N: usize>(plane: &Plane<u8>, middle: Vec2) -> Option<[[f32; N]; N]> {
    let (corner, size) = (middle - (N - 1) as f32 / 2.0, plane.size());
    let room = Vec2::new(size.width as f32, size.height as f32) - N as f32;
    if !(corner.cmpge(Vec2::ZERO).all() && corner.cmplt(room).all()) {
        return None;
    }
    let (left, top, part) = (corner.x as usize, corner.y as usize, corner.fract());
    let (mut samples, mut upper) = ([[0.0; N]; N], [0.0; N]);
    simd! {
        for y in 0..=N {
            let (row, mut lower) = (&plane.row(top + y)[left..][..N + 1], [0.0; N]);
            for x in 0..N {
                lower[x] = f32::from(row[x]) * (1.0 - part.x) + f32::from(row[x + 1]) * part.x;
            }
            if y > 0 {
                for x in 0..N {
                    samples[y - 1][x] = upper[x] + (lower[x] - upper[x]) * part.y;
                }
            }
            upper = lower;
        }
    }
    Some(samples)
}

impl Patch {
    /// The patch round a place. A step of one of its pixels is one of `axes` in the plane.
    pub fn cut(plane: &Plane<u8>, middle: Vec2, axes: Mat2) -> Option<Self> {
        /// With a border for the slopes.
        const WIDE: usize = SIDE + 2;
        let wide: [[f32; WIDE]; WIDE] = if axes == Mat2::IDENTITY {
            square(plane, middle)?
        } else {
            let place = |x: usize, y: usize| middle + axes * (Vec2::new(x as f32, y as f32) - (WIDE - 1) as f32 / 2.0);
            std::array::from_fn(|y| std::array::from_fn(|x| plane.sample(place(x, y).x, place(x, y).y)))
        };
        let [mut samples, mut across, mut down] = [[0.0; AREA]; 3];
        for y in 0..SIDE {
            for x in 0..SIDE {
                samples[y * SIDE + x] = wide[y + 1][x + 1];
                across[y * SIDE + x] = (wide[y + 1][x + 2] - wide[y + 1][x]) / 2.0;
                down[y * SIDE + x] = (wide[y + 2][x + 1] - wide[y][x + 1]) / 2.0;
            }
        }
        let [samples, across, down] = [samples, across, down].map(centred);
        let (mixed, energy) = (dot(&across, &down), dot(&samples, &samples));
        let tensor = Mat2::from_cols_array(&[dot(&across, &across) + RIDGE, mixed, mixed, dot(&down, &down) + RIDGE]);
        (energy > PLAIN * AREA as f32).then(|| Self {
            samples,
            slopes: [across, down],
            norm: energy.sqrt(),
            looseness: tensor.inverse(),
        })
    }

    /// Looks for it near a place.
    pub fn find(&self, plane: &Plane<u8>, start: Vec2) -> Option<Match> {
        let mut place = start;
        for _ in 0..MOST_STEPS {
            let seen = centred(bytemuck::cast(square::<SIDE>(plane, place)?));
            let gain = self.norm / dot(&seen, &seen).sqrt().max(f32::EPSILON);
            let errors: Samples = std::array::from_fn(|at| self.samples[at] - gain * seen[at]);
            let step = self.looseness * Vec2::from(self.slopes.each_ref().map(|slopes| dot(slopes, &errors)));
            place += step;
            if place.distance(start) > FARTHEST {
                return None;
            }
            if step.length() < SETTLED {
                let unexplained = dot(&errors, &errors);
                let likeness = 1.0 - unexplained / (2.0 * self.norm * self.norm);
                return Some(Match { place, likeness, spread: self.looseness * (unexplained / AREA as f32) });
            }
        }
        None
    }
}
