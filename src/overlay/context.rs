//! The styled street as an overlay. Only tiles that have changed are painted again, so the rest holds still.

use super::Overlay;
use super::changes::Changes;
use crate::Result;
use crate::filter::Planes;
use crate::gpu::{Canvas, Gpu, Shader, Texels, shader};
use crate::picture::{Format, Frame, Plane, Rect};
use crate::style::{ContextSettings, Stylist};

const CONTEXT: Shader = shader!("overlay/context");

pub(crate) struct Context {
    gpu: Gpu,
    stylist: Stylist,
    factor: usize,
    replaces: bool,
    changes: Changes,
    overlay: Overlay,
}

impl Context {
    /// With `cutaway`, which is set where that is, the style is a plate's, to be added to live frames. Without,
    /// it replaces the picture that it is made from, and is worked out at a larger size.
    pub(crate) fn new(
        gpu: &Gpu,
        settings: &ContextSettings,
        mask: Option<&image::GrayImage>,
        cutaway: Option<&Plane<u8>>,
        format: Format,
    ) -> Self {
        let (replaces, nowhere) = (cutaway.is_none(), Plane::new(format.size.reduced(8)));
        let factor = ((format.size.scale() / if replaces { 2.0 } else { 1.0 }).round() as usize).max(1);
        Self {
            gpu: gpu.clone(),
            stylist: Stylist::new(gpu, settings, mask, cutaway.unwrap_or(&nowhere), format.size.reduced(factor)),
            factor,
            replaces,
            changes: Changes::new(factor, replaces),
            overlay: Overlay::new(format, Rect::whole(format.size)),
        }
    }

    pub(crate) fn overlay(&self) -> &Overlay {
        &self.overlay
    }

    /// Paints what has changed in a whole picture, or `all` of it, and says whether there was anything.
    pub(crate) fn build(&mut self, picture: &Frame, all: bool) -> Result<bool> {
        let (gpu, tiles) = (&self.gpu, self.changes.take(picture, all).grown());
        let (runs, working) = (tiles.runs(), picture.format.size.reduced(self.factor));
        if runs.is_empty() {
            return Ok(false);
        }
        let parts =
            self.stylist.apron().map_or(vec![Rect::whole(working)], |apron| tiles.reduced(self.factor).covering(apron));
        let (canvas, planes) = (Canvas::new(gpu, working, &parts), Planes::upload(gpu, picture));
        let Some(styled) = self.stylist.paint(&canvas, &planes.picture(&canvas, self.factor))? else {
            return Ok(false);
        };
        let numbers = [self.factor as f32, f32::from(self.replaces)];
        let params = [picture.format.encoding.rgb_to_yuv_rows().as_flattened(), &numbers, &planes.shrink()].concat();
        let inputs: Vec<_> = planes.textures.iter().chain([&styled]).collect();
        let drawn = Canvas::of_tiles(gpu, &tiles).run_as(Texels::Integers, CONTEXT, "context", &params, &inputs);
        drawn.read_parts(&runs, |run, pixels| self.overlay.fill(run, pixels))?;
        self.overlay.index();
        Ok(true)
    }
}
