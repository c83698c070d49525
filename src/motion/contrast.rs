//! How much contrast the footage has, and so how small a difference may be an object.
//!
//! It is judged by the strongest edges of a frame, and not of the plate, in which water and leaves are smooth.

use crate::picture::{Plane, Size};

/// The footage's contrast is that of the edge which this share of the cells stay below.
const STRONG_EDGES: f32 = 0.995;
/// Steps of that contrast which any clear picture has. Fog and dusk have less, and so have the things in them.
const CLEAR_EDGE: f32 = 80.0;
/// How much faster than the strongest edges things lose their contrast, as a power. Those edges are lamps and near paint.
const FADING: f32 = 2.2;
/// The most that differences are stretched, beyond which one step of rounding would be an object.
const MOST_STRETCH: f32 = 5.0;
/// The most for dark footage, whose noise has not shrunk with its contrast.
const MOST_IN_THE_DARK: f32 = 2.6;
/// The stretch from which footage is fog, if nothing in it is darker than so many steps. Fog veils all that is dark.
const FOG_STRETCH: f32 = 2.5;
const FOG_LEVEL: f32 = 80.0;
/// Steps of contrast below which a street has no edges to judge by. A bare road is plain in any weather.
const FEATURELESS: f32 = 12.0;
/// Times the median edge that the strong ones must be, or they are only the grain or dither of such a street.
const OVER_GRAIN: f32 = 3.0;
/// The share of the last look's contrast that holds at least. A frame that is blurred by a shake is no fog.
const KEPT: f32 = 0.98;
/// Cells between those that are looked at.
const STEP: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Contrast {
    /// What differences are multiplied by, to bring them up to those of a clear picture.
    pub stretch: f32,
    /// Whether things are so faint and soft that cells must be judged together with their neighbours.
    pub is_foggy: bool,
    /// The strongest edges of late, in steps.
    strong: f32,
}

impl Contrast {
    /// Before any frame has been seen.
    pub const UNKNOWN: Self = Self { stretch: 1.0, is_foggy: false, strong: 0.0 };

    /// The contrast after one more look, which comes about every second.
    pub fn after(self, frame: &Plane<f32>, plate: &Plane<f32>) -> Self {
        let ([strong, grain, darkest], [in_plate, ..]) = (extremes(frame), extremes(plate));
        let strong = strong.max(KEPT * self.strong);
        if in_plate < FEATURELESS || strong < OVER_GRAIN * grain {
            return Self { strong, ..Self::UNKNOWN };
        }
        let stretch = (CLEAR_EDGE / strong.max(1.0)).powf(FADING).clamp(1.0, MOST_STRETCH);
        let is_foggy = stretch > FOG_STRETCH && darkest > FOG_LEVEL;
        Self { stretch: if is_foggy { stretch } else { stretch.min(MOST_IN_THE_DARK) }, is_foggy, strong }
    }
}

/// The contrast of a picture's strong edges and of its median one, and its darkest level, in steps.
fn extremes(luma: &Plane<f32>) -> [f32; 3] {
    let Size { width, height } = luma.size();
    let (mut edges, mut darkest) = (vec![0.0], f32::MAX);
    for top in (0..height.saturating_sub(STEP)).step_by(STEP) {
        for left in (0..width.saturating_sub(STEP)).step_by(STEP) {
            let block = (top..top + STEP).flat_map(|y| &luma.row(y)[left..left + STEP]);
            let (least, most) = block.fold((f32::MAX, 0.0), |(least, most), &own| (own.min(least), own.max(most)));
            edges.push(most - least);
            darkest = darkest.min(most);
        }
    }
    let last = (edges.len() - 1) as f32;
    let mut edge = |share: f32| *edges.select_nth_unstable_by((share * last) as usize, f32::total_cmp).1;
    [edge(STRONG_EDGES), edge(0.5), darkest]
}
