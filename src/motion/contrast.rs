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
/// The stretch from which footage is fog, if its mean luma is above so many steps. Dark footage keeps sharp outlines.
const FOG_STRETCH: f32 = 2.5;
const FOG_LEVEL: f32 = 110.0;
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
    pub fn after(self, luma: &Plane<f32>) -> Self {
        let Size { width, height } = luma.size();
        let (mut edges, mut total) = (Vec::new(), 0.0);
        for top in (0..height.saturating_sub(STEP)).step_by(STEP) {
            for left in (0..width.saturating_sub(STEP)).step_by(STEP) {
                let block = (top..top + STEP).flat_map(|y| &luma.row(y)[left..left + STEP]);
                let (least, most) = block.fold((f32::MAX, 0.0), |(least, most), &own| (own.min(least), own.max(most)));
                edges.push(most - least);
                total += least.midpoint(most);
            }
        }
        let Some(last) = edges.len().checked_sub(1) else { return self };
        let strong = *edges.select_nth_unstable_by((STRONG_EDGES * last as f32) as usize, f32::total_cmp).1;
        let strong = strong.max(KEPT * self.strong);
        let stretch = (CLEAR_EDGE / strong.max(1.0)).powf(FADING).clamp(1.0, MOST_STRETCH);
        let is_foggy = stretch > FOG_STRETCH && total / edges.len() as f32 > FOG_LEVEL;
        Self { stretch: if is_foggy { stretch } else { stretch.min(MOST_IN_THE_DARK) }, is_foggy, strong }
    }
}
