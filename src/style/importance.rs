//! The importance map, and the styles blended over its levels. At importance 1 the picture is left as it is.

use super::settings::Importance;
use super::{ContextSettings, Easel};
use crate::Result;
use crate::filter::{bilateral, gaussian, reduce};
use crate::gpu::{Canvas, Gpu, Shader, Texture, shader};
use crate::picture::{Plane, Size};
use glam::Vec2;
use image::GrayImage;

const IMPORTANCE: Shader = shader!("style/importance");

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
    let mut distances = Plane::from_fn(set.size(), |x, y| if set.at(x, y) > 40 { 0.0 } else { 1e6 });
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
        let near = Plane::from_fn(cells, |x, y| (255.0 * (1.12 - distances.at(x, y) / reach).clamp(0.0, 1.0)) as u8);
        let (from, to) = (Vec2::from(settings.from) * extent, Vec2::from(settings.to) * extent);
        let mask = mask.map(|mask| {
            image::imageops::resize(mask, size.width as u32, size.height as u32, image::imageops::FilterType::Triangle)
        });
        let fixed = Plane::from_fn(size, |x, y| {
            let at = Vec2::new(x as f32, y as f32) + 0.5;
            let own = match settings.importance() {
                Importance::Gradient => 1.0 - (at - from).dot(to - from) / from.distance_squared(to),
                Importance::Radial => 1.0 - at.distance(from) / from.distance(to),
                Importance::Mask => mask.as_ref().map_or(0.0, |mask| f32::from(mask[(x as u32, y as u32)][0]) / 255.0),
                Importance::Cutaway | Importance::Saliency => 0.0,
            };
            let cell = at / extent * Vec2::new(cells.width as f32, cells.height as f32) - 0.5;
            (255.0 * own).max(near.sample(cell.x, cell.y)).round() as u8
        });
        Self {
            settings: settings.clone(),
            scale: size.scale().max(0.6),
            fixed: gpu.upload_plane(&fixed),
            importance: None,
        }
    }

    /// How many pixels round a pixel its style looks at, unless it looks at all.
    pub(crate) fn apron(&self) -> Option<usize> {
        let measured = self.importance.is_some() || self.settings.importance() != Importance::Saliency;
        (measured && !self.settings.style.iter().any(|style| style.0.global)).then_some((32.0 * self.scale) as usize)
    }

    /// Saliency, tidied by a cross bilateral filter (Equation 4.2).
    fn salient(&self, canvas: &Canvas, picture: &Texture) -> Result<Texture> {
        let factor = (8.0 * self.scale).round() as usize;
        let small = canvas.reduced(factor);
        let reduced = reduce(&small, picture, factor);
        let blurs = [0.7, 1.5, 4.0, 10.0].map(|sigma| gaussian(&small, &reduced, sigma));
        let saliency = gaussian(&small, &small.run(IMPORTANCE, "saliency", &[], &blurs.each_ref()), 2.5);
        let mut values: Vec<f32> = saliency.read_floats()?.iter().map(|pixel| pixel[0]).collect();
        values.sort_by(f32::total_cmp);
        let gain = 1.0 / values[values.len() * 96 / 100].max(0.1);
        let joined = canvas.run(IMPORTANCE, "larger", &[gain], &[&self.fixed, &saliency, picture]);
        let tidy = bilateral(canvas, &joined, picture, 8.0 * self.scale, 0.15);
        Ok(canvas.run(IMPORTANCE, "larger", &[1.0], &[&self.fixed, &tidy, picture]))
    }

    /// The styles' colours times their weights, with the sum of the weights as alpha.
    pub(crate) fn paint(&mut self, canvas: &Canvas, picture: &Texture) -> Result<Option<Texture>> {
        if self.importance.is_none() && self.settings.importance() == Importance::Saliency {
            self.importance = Some(self.salient(canvas, picture)?);
        }
        let importance = self.importance.as_ref().unwrap_or(&self.fixed);
        // Below the last level its style stays pure.
        let levels = [&[1.0], &self.settings.levels()[..], &[-1e6]].concat();
        let mut sum = None;
        for (&style, levels) in self.settings.style.iter().zip(levels.windows(3)) {
            let levels = [levels[2], levels[1], levels[0]];
            let restraint = canvas.run(IMPORTANCE, "restraint", &levels, &[importance]);
            let easel = Easel { canvas: canvas.restrained(restraint), flow: self.settings.flow, scale: self.scale };
            let painted = (style.0.paint)(&easel, picture, self.settings.values(style));
            let so_far = sum.unwrap_or_else(|| canvas.blank());
            sum = Some(canvas.run(IMPORTANCE, "add", &levels, &[importance, &so_far, &painted]));
        }
        Ok(sum)
    }
}
