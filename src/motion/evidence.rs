//! The evidence that a cell shows an object: about 1 for an object, and about -1 for the bare street.
//!
//! Colour and texture are each set against a threshold that follows the cell's own noise, as in SuBSENSE. Where that
//! gives a verdict, this gives a number for `shape` to smooth. What looks like a shadow loses the evidence of its
//! colour, and keeps that of its texture.

use super::shadow::{Shade, Shadows};
use crate::picture::RUN;
use crate::picture::simd::{clamp, min};

/// Steps in the least threshold of colour, for what compression does to a still street.
const COLOUR_FLOOR: f32 = 4.5;
/// Times its usual distance that a cell adds to that, so that leaves and water stay street.
const COLOUR_PER_USUAL: f32 = 2.5;
/// The share of the plate's luma that is added too, since an error in the light grows with brightness.
const COLOUR_PER_LUMA: f32 = 0.04;
/// Steps in the least threshold of texture, for a cell that has shown no noise.
const TEXTURE_FLOOR: f32 = 2.0;
/// Times its usual roughness that a cell adds to that.
const TEXTURE_PER_USUAL: f32 = 2.0;
/// The share of a shadow's dimming that is added too, since a deep shadow is not quite even.
const TEXTURE_PER_DIMMING: f32 = 0.1;
/// The weight of texture, where colour has 1. It is the noisier cue.
const TEXTURE_WEIGHT: f32 = 0.5;
/// Thresholds by which smoothness counts against an object at most: many objects are plain.
const TEXTURE_LEAST: f32 = -0.3;
/// Thresholds by which roughness counts for an object at most, so that one edge makes no blob.
const TEXTURE_MOST: f32 = 1.5;
/// The evidence of a shadow: street, but weakly, so that an object round it can still claim it.
const SHADOW: f32 = -0.35;
/// Thresholds of colour below which a run is spared the shadow test, which is costly.
const SHADOW_TEST_FROM: f32 = 0.8;
/// Steps of dimming at which a shadow counts in full. Less may be noise.
const SHADOW_DIMMING: f32 = 4.0;
/// The stretch of contrast at which nothing is taken for a shadow unless the votes say so.
const SHADOWLESS: f32 = 2.8;
/// The evidence added to dimming beside something far more distinct, which is that thing's shade.
const OUTDONE: f32 = -1.3;
/// Times a cell's distance from which its neighbour's begins to outdo it.
const OUTDONE_RATIO: f32 = 1.4;
/// Steps added to the cell's distance for that, so that a faint neighbour outdoes nothing.
const OUTDONE_MARGIN: f32 = 22.0;
/// Steps of dimming over which being outdone sets in, starting at half as many. Less is no shade.
const OUTDONE_DIMMING: f32 = 8.0;

/// What is known of one run of cells.
pub(super) struct Cues<'a> {
    /// Y, U and V of the frame, and of the plate in the frame's light.
    pub seen: [&'a [f32; RUN]; 3],
    pub expected: [&'a [f32; RUN]; 3],
    /// The distance from the samples, and the greatest such distance within a few cells to either side.
    pub distance: &'a [u8; RUN],
    pub beside: &'a [u8; RUN],
    pub texture: &'a [f32; RUN],
    pub usual_distance: &'a [f32; RUN],
    pub usual_texture: &'a [f32; RUN],
    /// The plate's contrast round each cell, and the share of it by which this frame is off.
    pub edges: &'a [f32; RUN],
    pub blur: f32,
    /// What the distances have been multiplied by, for low contrast.
    pub stretch: f32,
}

/// What the shadow test makes of a run.
#[derive(Default)]
struct Shading {
    /// How like a shadow each cell is, from 0 to 1.
    likeness: [f32; RUN],
    /// Steps of luma lost.
    dimmed: [f32; RUN],
    /// The evidence from being outdone, which no vote of `Shadows` changes.
    outdone: [f32; RUN],
}

#[expect(clippy::needless_range_loop, reason = "one index reads many runs")]
impl Cues<'_> {
    /// Each cell's distance over its threshold.
    #[inline(always)]
    pub fn change(&self) -> [f32; RUN] {
        let mut change = [0.0; RUN];
        for lane in 0..RUN {
            let luma = self.expected[0][lane];
            let threshold = COLOUR_FLOOR + COLOUR_PER_USUAL * self.usual_distance[lane] + COLOUR_PER_LUMA * luma;
            change[lane] = f32::from(self.distance[lane]) / (threshold + self.blur * self.stretch * self.edges[lane]);
        }
        change
    }

    /// Each cell's evidence, given its `change`.
    #[inline(always)]
    pub fn evidence(&self, change: &[f32; RUN], shadows: &Shadows) -> [f32; RUN] {
        // A fold vectorises, where `any` does not.
        let changed = change.iter().fold(false, |any, &change| any | (change > SHADOW_TEST_FROM));
        let shading = if changed { self.shading(shadows) } else { Shading::default() };
        let mut evidence = shading.outdone;
        for lane in 0..RUN {
            let dimmed = shading.dimmed[lane];
            let shadow = shading.likeness[lane] * min(dimmed / SHADOW_DIMMING, 1.0);
            let by_colour = min(change[lane] - 1.0, 1.0);
            let by_shadow = shadow * min(SHADOW - by_colour, 0.0);

            let usual = TEXTURE_FLOOR / self.stretch + TEXTURE_PER_USUAL * self.usual_texture[lane];
            let threshold = usual + TEXTURE_PER_DIMMING * dimmed * shadow + self.blur * self.edges[lane];
            let by_texture = TEXTURE_WEIGHT * clamp(self.texture[lane] / threshold - 1.0, TEXTURE_LEAST, TEXTURE_MOST);
            evidence[lane] += by_colour + by_shadow + by_texture;
        }
        evidence
    }

    #[inline(always)]
    fn shading(&self, shadows: &Shadows) -> Shading {
        let ([y, u, v], [plate_y, plate_u, plate_v]) = (self.seen, self.expected);
        let (mut shading, mut index) = (Shading::default(), [0; RUN]);
        for lane in 0..RUN {
            let shade = Shade::new([y[lane], u[lane], v[lane]], [plate_y[lane], plate_u[lane], plate_v[lane]]);
            // Light that is too flat for contrast casts no shadows either.
            let usual = shade.usual() * clamp(SHADOWLESS - self.stretch, 0.0, 1.0);
            let ratio = f32::from(self.beside[lane]) / (f32::from(self.distance[lane]) + OUTDONE_MARGIN);
            let outdone = clamp(ratio - OUTDONE_RATIO, 0.0, 1.0);
            let deep = clamp(shade.dimmed / OUTDONE_DIMMING - 0.5, 0.0, 1.0);
            shading.outdone[lane] = OUTDONE * outdone * usual * deep;
            shading.likeness[lane] = usual;
            shading.dimmed[lane] = shade.dimmed;
            index[lane] = shade.index();
        }
        // A look-up does not vectorise, so it has a loop of its own.
        for (likeness, index) in shading.likeness.iter_mut().zip(index) {
            *likeness = shadows.likeness(index, *likeness);
        }
        shading
    }
}
