//! The importance map, and the styles blended over its levels. At importance 1 the picture is left as it is.
//!
//! Saliency departs from Itti et al. 1998 in three ways, for speed: it has two pairs of centre and surround and not
//! six, it measures orientation by derivatives and not Gabor filters, and it sums the maps without promoting lone peaks.

use super::settings::Importance;
use super::{ContextSettings, Easel, Reel, Washes};
use crate::Result;
use crate::filter::{bilateral, gaussian, reduce};
use crate::gpu::{Canvas, Gpu, Shader, Texture, Tiles, pass, shader};
use crate::picture::{Plane, Size};
use crate::trace::{self, Curve};
use glam::Vec2;
use image::GrayImage;

const IMPORTANCE: Shader = shader!("style/importance");

pass! {
    const SALIENCY = IMPORTANCE.saliency;
    params ();
    inputs SaliencyInputs { fine_center, coarse_center, fine_surround, coarse_surround };
}

pass! {
    const ORIENTED = IMPORTANCE.oriented;
    params OrientedParams { arm: f32 };
    inputs OrientedInputs { picture };
}

pass! {
    const ORIENTATION = IMPORTANCE.orientation;
    params ();
    inputs OrientationInputs { fine_center, coarse_center, fine_surround, coarse_surround, in_color };
}

pass! {
    const LARGER = IMPORTANCE.larger;
    params LargerParams { size: Vec2, gain: f32 };
    inputs LargerInputs { fixed, measured };
}

pass! {
    const RESTRAIN = IMPORTANCE.restrain;
    params LevelParams { below: f32, own: f32, above: f32 };
    inputs RestrainInputs { importance };
}

pass! {
    const ADD = IMPORTANCE.add;
    params LevelParams;
    inputs AddInputs { importance, so_far, painted };
}

/// The footprint, of 255, above which a cell is part of the cutaway and not of its fringe.
const IN_CUTAWAY: u8 = 40;
/// Stands for infinity in distances and levels, where the real one would give NaN.
const FAR: f32 = 1e6;
/// The importance at the cutaway before clamping. It is over 1, so that a band round it is left as it is.
const AT_CUTAWAY: f32 = 1.12;
/// The least scale of the styles, below which their kernels would be under a pixel.
const LEAST_SCALE: f32 = 0.6;
/// Pixels at 576 rows round a repainted tile in which edges are measured, since they steer the flow inside it.
const FLOW_APRON: f32 = 16.0;
/// The side of a cell of saliency, in pixels at 576 rows: it finds things, and not their texture.
const SALIENCY_CELL: f32 = 8.0;
/// The blurs of the two centres and the two surrounds, in cells.
const SALIENCY_BLURS: [f32; 4] = [0.7, 1.5, 4.0, 10.0];
/// Half the span of the derivatives that measure orientation, in pixels at 576 rows: above that of grain.
const ORIENTATION_ARM: f32 = 2.0;
/// The blur, in cells, that spreads saliency over the whole of a thing.
const SALIENCY_SPREAD: f32 = 2.5;
/// The percentile of saliency that gets full importance, so that one highlight does not set the scale.
const SALIENT_PERCENTILE: usize = 96;
/// The least contrast that gets full importance, so that a plain picture has nothing salient.
const LEAST_SALIENT: f32 = 0.1;
/// The colour difference, of 1, at which importance stops spreading, so that it ends on outlines.
const SALIENCY_RANGE: f32 = 0.15;

pub(crate) struct Stylist {
    settings: ContextSettings,
    scale: f32,
    /// What does not depend on the picture: nearness to the cutaway, a gradient, a mask.
    fixed: Texture,
    /// Saliency is measured once, so that it cannot make still regions flicker.
    importance: Option<Texture>,
}

/// Cells from each to the nearest that is set, by a two-pass chamfer transform.
fn distances(set: &Plane<u8>) -> Plane<f32> {
    let Size { width, height } = set.size();
    let mut distances = Plane::from_fn(set.size(), |x, y| if set.at(x, y) > IN_CUTAWAY { 0.0 } else { FAR });
    for (cell, back) in
        (0..width * height).map(|cell| (cell, 1)).chain((0..width * height).rev().map(|cell| (cell, -1)))
    {
        let (x, y) = (cell % width, cell / width);
        let via = |(across, down): (isize, isize)| {
            distances.at(x.saturating_add_signed(-across * back), y.saturating_add_signed(-down * back))
                + (across as f32).hypot(down as f32)
        };
        let steps = [(0, 0), (1, 0), (0, 1), (1, 1), (-1, 1), (2, 1), (-2, 1), (1, 2), (-1, 2)];
        distances.row_mut(y)[x] = steps.into_iter().map(via).fold(f32::MAX, f32::min);
    }
    distances
}

impl Stylist {
    /// `cutaway` is set where the cutaway is, at a smaller size. The styles work on pictures of `size`.
    pub(crate) fn new(
        gpu: &Gpu,
        settings: &ContextSettings,
        mask: Option<&GrayImage>,
        cutaway: &Plane<u8>,
        size: Size,
    ) -> Self {
        let (distances, cells) = (distances(cutaway), cutaway.size());
        let (reach, extent) = (settings.reach * cells.scale(), Vec2::new(size.width as f32, size.height as f32));
        let near =
            Plane::from_fn(cells, |x, y| (255.0 * (AT_CUTAWAY - distances.at(x, y) / reach).clamp(0.0, 1.0)) as u8);
        let (from, to) = (Vec2::from(settings.from) * extent, Vec2::from(settings.to) * extent);
        let mask = mask.map(|mask| {
            image::imageops::resize(mask, size.width as u32, size.height as u32, image::imageops::FilterType::Triangle)
        });
        let stroked = Plane::from_fn(cells, |x, y| (255.0 * settings.stroked((x, y), cells)).round() as u8);
        let fixed = Plane::from_fn(size, |x, y| {
            let at = Vec2::new(x as f32, y as f32) + 0.5;
            let cell = at / extent * Vec2::new(cells.width as f32, cells.height as f32) - 0.5;
            let own = match settings.importance() {
                Importance::Gradient => 1.0 - (at - from).dot(to - from) / from.distance_squared(to),
                Importance::Radial => 1.0 - at.distance(from) / from.distance(to),
                Importance::Mask => mask.as_ref().map_or(0.0, |mask| f32::from(mask[(x as u32, y as u32)][0]) / 255.0),
                Importance::Strokes => stroked.sample(cell.x, cell.y) / 255.0,
                Importance::Cutaway | Importance::Saliency => 0.0,
            };
            (255.0 * own).max(near.sample(cell.x, cell.y)).round() as u8
        });
        Self {
            settings: settings.clone(),
            scale: size.scale().max(LEAST_SCALE),
            fixed: gpu.upload_plane(&fixed),
            importance: None,
        }
    }

    /// Where to paint so that `tiles` come out as in a painting of the whole picture.
    pub(crate) fn canvas(&self, gpu: &Gpu, tiles: &Tiles) -> Canvas {
        let pixels = |length: f32| (length * self.scale).ceil() as usize;
        match self.reach() {
            Some(reach) => Canvas::round_tiles(gpu, tiles, pixels(FLOW_APRON), pixels(reach)),
            None => Canvas::whole(gpu, self.fixed.size()),
        }
    }

    /// What a video needs so that its paint holds together, if a style needs any. `factor` is that of its pictures.
    pub(crate) fn reel(&self, gpu: &Gpu, factor: usize) -> Option<Reel> {
        let style = self.settings.style.iter().find(|style| style.name() == super::watercolor::RECIPE.name)?;
        let ([radius, ..], canvas) = (self.settings.values(*style), Canvas::whole(gpu, self.fixed.size()));
        Some(Reel::new(
            gpu,
            Easel { canvas, flow: self.settings.flow, scale: self.scale, washes: None },
            radius,
            factor,
        ))
    }

    /// The curves of the `diffusion` style, if that is the only one.
    pub(crate) fn curves(&self, canvas: &Canvas, picture: &Texture) -> Option<Result<Vec<Curve>>> {
        let [style] = self.settings.style[..] else { return None };
        let search = super::diffusion::search(self.scale, self.settings.values(style));
        (style.name() == super::diffusion::RECIPE.name).then(|| trace::curves(canvas, picture, search))
    }

    /// The longest reach of the styles, unless the whole picture is needed.
    fn reach(&self) -> Option<f32> {
        if self.lacks_saliency() {
            return None;
        }
        let mut reaches = self.settings.style.iter().map(|&style| (style.0.reach)(self.settings.values(style)));
        reaches.try_fold(0.0, |longest, reach| Some(reach?.max(longest)))
    }

    fn lacks_saliency(&self) -> bool {
        self.importance.is_none() && self.settings.importance() == Importance::Saliency
    }

    /// Centre-surround saliency (Itti et al. 1998), tidied by a cross bilateral filter (Equation 4.2).
    fn salient(&self, canvas: &Canvas, picture: &Texture) -> Result<Texture> {
        let factor = (SALIENCY_CELL * self.scale).round() as usize;
        let small = canvas.reduced(factor);
        let blurs = |feature: &Texture| {
            let reduced = reduce(&small, feature, factor);
            SALIENCY_BLURS.map(|sigma| gaussian(&small, &reduced, sigma))
        };
        let [fine_center, coarse_center, fine_surround, coarse_surround] = &blurs(picture);
        let in_color =
            &small.run(&SALIENCY, &(), SaliencyInputs { fine_center, coarse_center, fine_surround, coarse_surround });
        let oriented =
            canvas.run(&ORIENTED, &OrientedParams { arm: ORIENTATION_ARM * self.scale }, OrientedInputs { picture });
        let [fine_center, coarse_center, fine_surround, coarse_surround] = &blurs(&oriented);
        let inputs = OrientationInputs { fine_center, coarse_center, fine_surround, coarse_surround, in_color };
        let saliency = gaussian(&small, &small.run(&ORIENTATION, &(), inputs), SALIENCY_SPREAD);

        let mut values: Vec<f32> = saliency.read_floats()?.iter().map(|pixel| pixel[0]).collect();
        values.sort_by(f32::total_cmp);
        let salient = values[values.len() * SALIENT_PERCENTILE / 100].max(LEAST_SALIENT);

        let size = Vec2::new(picture.size().width as f32, picture.size().height as f32);
        let with_fixed = |measured: &Texture, gain: f32| {
            canvas.run(&LARGER, &LargerParams { size, gain }, LargerInputs { fixed: &self.fixed, measured })
        };
        let joined = with_fixed(&saliency, 1.0 / salient);
        let tidy = bilateral(canvas, &joined, picture, SALIENCY_CELL * self.scale, SALIENCY_RANGE);
        Ok(with_fixed(&tidy, 1.0))
    }

    /// The styles' colours times their weights, with the sum of the weights as alpha.
    pub(crate) fn paint(
        &mut self,
        canvas: &Canvas,
        picture: &Texture,
        washes: Option<&Washes>,
    ) -> Result<Option<Texture>> {
        if self.lacks_saliency() {
            self.importance = Some(self.salient(canvas, picture)?);
        }
        let importance = self.importance.as_ref().unwrap_or(&self.fixed);
        // Below the last level its style stays pure.
        let levels = [&[1.0], &self.settings.levels()[..], &[-FAR]].concat();
        let mut sum = None;
        for (&style, levels) in self.settings.style.iter().zip(levels.windows(3)) {
            let level = LevelParams { above: levels[0], own: levels[1], below: levels[2] };
            let restraint = canvas.run(&RESTRAIN, &level, RestrainInputs { importance });
            let easel =
                Easel { canvas: canvas.restrained(restraint), flow: self.settings.flow, scale: self.scale, washes };
            let painted = (style.0.paint)(&easel, picture, self.settings.values(style))?;
            let so_far = sum.unwrap_or_else(|| canvas.blank());
            sum = Some(canvas.run(&ADD, &level, AddInputs { importance, so_far: &so_far, painted: &painted }));
        }
        Ok(sum)
    }
}
