//! The street's light: its exposure, its colour cast, its black level, and how sharp the footage is.
//!
//! The plate is cut into cells, and each gives its median colour, which paint and cracks do not move. A street is
//! mostly grey, so the median of the cells that are not green is taken for the colour of the light.

use crate::filter::LUMA;
use crate::geo::median;
use crate::picture::{Frame, Plane, Rect, Size};
use glam::Vec3;

/// Samples along each side of a cell.
const SAMPLES: usize = 5;
/// Cells to each side that count as a cell's surroundings: wider than a zebra crossing's stripe.
const SURROUNDINGS: usize = 2;
/// How much of the street's colour is put down to the light, as a power. The rest is the surface's own.
const CAST_POWER: f32 = 0.7;
/// The least and the most that the cast may do to a channel, so that soil is never pure blue or red.
const CAST_RANGE: (f32, f32) = (0.55, 1.7);
/// The share of the samples that count as the footage's black.
const DARKEST: f32 = 0.01;
/// The most that black may be of the street's level. A bare road has nothing dark in it, and is not foggy for that.
const MOST_HAZE: f32 = 0.1;
/// The change of level or cast, of 1, that shows against the street round the cutaway.
const VISIBLE_CHANGE: f32 = 0.04;
/// Levels below this, of 1, are mostly rounding.
const NOISE_FLOOR: f32 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Daylight {
    pub grid: Size,
    /// Each cell's colour, and the luma of its surroundings. All values are display-encoded, from 0 to 1.
    pub cells: Vec<(Vec3, f32)>,
    /// The median luma where the cutaway is.
    pub level: f32,
    /// The light's colour, with a luma of 1.
    pub cast: Vec3,
    pub black: f32,
}

fn middle(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    median(values.into_iter().map(f64::from)).map(|value| value as f32)
}

fn middle_colour(colours: &[Vec3]) -> Option<Vec3> {
    let channel = |channel: usize| middle(colours.iter().map(|colour| colour[channel]));
    Some(Vec3::new(channel(0)?, channel(1)?, channel(2)?))
}

fn is_green(colour: Vec3) -> bool {
    colour.y > 1.02 * colour.x && colour.y > 1.15 * colour.z
}

impl Daylight {
    /// Reads cells of `side` pixels. `is_open` says which of them the cutaway touches.
    pub(crate) fn of(plate: &Frame, side: usize, is_open: impl Fn(Rect) -> bool) -> Self {
        let (size, to_rgb) = (plate.format.size, plate.format.encoding.rgb_to_yuv().inverse());
        let (grid, (across, down)) = (size.reduced(side), plate.format.chroma.shift(1));
        let colour = |x: usize, y: usize| {
            let [luma, u, v] = &plate.planes;
            let yuv = [luma.at(x, y), u.at(x >> across, y >> down), v.at(x >> across, y >> down)];
            to_rgb.transform_point3(yuv.map(f32::from).into()).clamp(Vec3::ZERO, Vec3::ONE)
        };
        let (mut colours, mut open, mut lumas) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..grid.area() {
            let cell = Rect::block(index % grid.width, index / grid.width, side, size);
            let along = |start: usize, length: usize, step: usize| start + (2 * step + 1) * length / (2 * SAMPLES);
            let sample = |at: usize| {
                colour(
                    along(cell.left, cell.size().width, at % SAMPLES),
                    along(cell.top, cell.size().height, at / SAMPLES),
                )
            };
            let samples: Vec<Vec3> = (0..SAMPLES * SAMPLES).map(sample).collect();
            lumas.extend(samples.iter().map(|sample| sample.dot(LUMA)));
            colours.push(middle_colour(&samples).unwrap_or_default());
            open.extend(is_open(cell).then_some(colours[index]));
        }

        let level = middle(open.iter().map(|colour| colour.dot(LUMA))).unwrap_or(0.5);
        open.retain(|&colour| !is_green(colour));
        let grey = middle_colour(&open).unwrap_or(Vec3::ONE) + NOISE_FLOOR;
        let cast = (grey / grey.dot(LUMA)).powf(CAST_POWER).clamp(Vec3::splat(CAST_RANGE.0), Vec3::splat(CAST_RANGE.1));
        let darkest = (lumas.len() as f32 * DARKEST) as usize;
        let black = lumas.select_nth_unstable_by(darkest, f32::total_cmp).1.min(MOST_HAZE * level);
        let surroundings = |index: usize| {
            let near = Rect::block(index % grid.width, index / grid.width, 1, grid).grown(SURROUNDINGS, 1, grid);
            let lumas =
                near.rows().flat_map(|y| &colours[y * grid.width..][near.columns()]).map(|colour| colour.dot(LUMA));
            middle(lumas).unwrap_or(level)
        };
        let cells = (0..grid.area()).map(|index| (colours[index], surroundings(index))).collect();
        Self { grid, cells, level, cast: cast / cast.dot(LUMA), black }
    }

    /// Whether a cutaway that is lit by this would look wrong in a later light.
    pub(crate) fn differs(&self, later: &Self) -> bool {
        let change = |before: f32, after: f32| (after - before).abs() / (before + 2.0 * NOISE_FLOOR);
        let local: f32 = self.cells.iter().zip(&later.cells).map(|(before, after)| change(before.1, after.1)).sum();
        let changes = [
            change(self.level, later.level),
            local / self.cells.len() as f32,
            (later.cast - self.cast).abs().max_element(),
        ];
        changes.into_iter().any(|change| change > VISIBLE_CHANGE)
    }

    /// The blur of the footage's sharpest edges, as a standard deviation in pixels. 0 if it has no edges.
    ///
    /// A step of height h under a Gaussian blur has a steepest slope of h / (σ √(2π)).
    pub(crate) fn blur(luma: &Plane<u8>) -> f32 {
        /// Pixels to each side at which an edge has reached its two levels.
        const REACH: usize = 5;
        /// Levels of 255 that an edge must rise by, to stand clear of noise.
        const LEAST_RISE: f32 = 30.0;
        /// The share of the edges that are sharper than the one that counts. The others may be slanted, or shadows.
        const SHARPEST: f32 = 0.25;
        const FEWEST_EDGES: usize = 20;
        const ROW_STEP: usize = 3;
        let mut blurs = Vec::new();
        for row in (0..luma.size().height).step_by(ROW_STEP).map(|y| luma.row(y)) {
            for window in row.windows(2 * REACH) {
                let rise = f32::from(window[2 * REACH - 1]) - f32::from(window[0]);
                let slope = |at: usize| (f32::from(window[at + 1]) - f32::from(window[at])) * rise.signum();
                if rise.abs() > LEAST_RISE && (0..2 * REACH - 1).all(|at| slope(at) <= slope(REACH - 1)) {
                    blurs.push(rise.abs() / (slope(REACH - 1) * std::f32::consts::TAU.sqrt()));
                }
            }
        }
        let rank = (blurs.len() as f32 * SHARPEST) as usize;
        if blurs.len() < FEWEST_EDGES { 0.0 } else { *blurs.select_nth_unstable_by(rank, f32::total_cmp).1 }
    }
}
