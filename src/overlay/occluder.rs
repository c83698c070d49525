//! Still things that stand in front of the cutaway: the `[[occluder]]` tables.

use crate::Result;
use crate::picture::{Basis, Plane, Rect, Size, photo};
use crate::text::Fault;
use crate::text::range::within;
use image::DynamicImage;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tiny_skia::{FillRule, LineCap, LineJoin, Mask, PathBuilder, Stroke, Transform};

/// Points are pixels of the camera's `size`, or of the footage if the camera has none.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OccluderSettings {
    polygon: Option<Vec<[f32; 2]>>,
    /// The middle of something thin, such as a post.
    line: Option<Vec<[f32; 2]>>,
    width: Option<f32>,
    /// A picture that is white where something stands.
    pub mask: Option<PathBuf>,
}

impl OccluderSettings {
    pub(crate) fn check(&self) -> Result<(), Fault> {
        let (key, points, least) = match (&self.polygon, &self.line, &self.mask) {
            (Some(points), None, None) => ("polygon", points, 3),
            (None, Some(points), None) => ("line", points, 2),
            (None, None, Some(_)) => return Ok(()),
            _ => return Err(Fault::new("", "an occluder needs exactly one of `polygon`, `line` and `mask`")),
        };
        if points.len() < least {
            return Err(Fault::new(key, format!("a {key} needs {least} points or more, each [u, v] in pixels")));
        }
        points.iter().flatten().try_for_each(|&value| within(key, value, -1e5..=1e5, "pixels"))?;
        within("width", self.width.unwrap_or(1.0), 0.1..=2000.0, "pixels")
    }

    fn outline(&self) -> Option<tiny_skia::Path> {
        let (first, rest) = self.polygon.as_ref().or(self.line.as_ref())?.split_first()?;
        let mut path = PathBuilder::new();
        path.move_to(first[0], first[1]);
        rest.iter().for_each(|point| path.line_to(point[0], point[1]));
        let stroke = Stroke {
            width: self.width.unwrap_or(3.0),
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        if self.line.is_some() { path.finish()?.stroke(&stroke, 4.0) } else { path.finish() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Occluders {
    outlines: Vec<tiny_skia::Path>,
    masks: Vec<Arc<DynamicImage>>,
    /// The picture that the outlines were drawn on.
    basis: Basis,
}

impl Occluders {
    pub(crate) fn load(settings: &[OccluderSettings], folder: &Path, basis: Basis) -> Result<Self> {
        let masks = settings.iter().filter_map(|occluder| occluder.mask.as_ref());
        let masks = masks
            .map(|file| photo::read_mask(&folder.join(file)).map(|mask| Arc::new(mask.into())))
            .collect::<Result<_>>()?;
        Ok(Self { outlines: settings.iter().filter_map(OccluderSettings::outline).collect(), masks, basis })
    }

    /// How much of each pixel of `region` is covered, in a picture of `size`.
    pub(crate) fn coverage(&self, size: Size, region: Rect) -> Plane<u8> {
        let mut coverage = Plane::new(region.size());
        let framing = self.basis.framing(size);
        let (scale, shift) = (framing.scale as f32, framing.shift.as_vec2());
        // The rasteriser has pixel centres at halves.
        let place = Transform::from_translate(0.5, 0.5)
            .post_scale(scale, scale)
            .post_translate(shift.x - region.left as f32, shift.y - region.top as f32);
        if let Some(mut drawn) = Mask::new(region.size().width as u32, region.size().height as u32) {
            self.outlines.iter().for_each(|outline| drawn.fill_path(outline, FillRule::Winding, true, place));
            coverage.copy_rows(drawn.data(), region.size().width);
        }
        for mask in &self.masks {
            let fitted = self.basis.fitted(mask, size).into_luma8();
            for y in region.rows() {
                let row = &fitted.as_raw()[y * size.width..][region.columns()];
                coverage
                    .row_mut(y - region.top)
                    .iter_mut()
                    .zip(row)
                    .for_each(|(own, &other): (&mut u8, _)| *own = other.max(*own));
            }
        }
        coverage
    }
}
