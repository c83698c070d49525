//! The styled street as an overlay. Only tiles that have changed are painted again, so the rest holds still.

use super::Overlay;
use super::builder::FOOTPRINT_CELL;
use super::changes::Changes;
use crate::Result;
use crate::filter::Planes;
use crate::gpu::{Canvas, Gpu, Shader, Texels, pass, shader};
use crate::picture::{Format, Frame, Plane, Rect};
use crate::style::{ContextSettings, Reel, Stylist, Washes};
use crate::trace;
use glam::Vec2;

const SHADER: Shader = shader!("overlay/context");

pass! {
    const CONTEXT = SHADER.context;
    params ContextParams { to_yuv: [[f32; 4]; 3], shrink: Vec2, factor: f32, replaces: f32 };
    inputs ContextInputs { y_plane, u_plane, v_plane, styles };
}

/// How many times 576 rows a style works at when it replaces the picture, where its own blur would show.
const REPLACING_SCALE: f32 = 2.0;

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
        let (replaces, nowhere) = (cutaway.is_none(), Plane::new(format.size.reduced(FOOTPRINT_CELL)));
        let working_scale = if replaces { REPLACING_SCALE } else { 1.0 };
        let factor = ((format.size.scale() / working_scale).round() as usize).max(1);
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

    /// What must see a video's frames ahead of this, if a style looks ahead.
    pub(crate) fn reel(&self) -> Option<Reel> {
        self.stylist.reel(&self.gpu, self.factor)
    }

    /// The picture's diffusion curves as SVG, if that is the style.
    pub(crate) fn svg(&self, picture: &Frame) -> Option<Result<String>> {
        let (size, planes) = (picture.format.size, Planes::upload(&self.gpu, picture));
        let canvas = Canvas::whole(&self.gpu, size.reduced(self.factor));
        let curves = self.stylist.curves(&canvas, &planes.picture(&canvas, self.factor))?;
        Some(curves.map(|curves| trace::svg(&curves, size, self.factor)))
    }

    /// Paints what has changed in a whole picture, or `all` of it, and says whether there was anything.
    pub(crate) fn build(&mut self, picture: &Frame, all: bool) -> Result<bool> {
        self.paint(picture, all, None)
    }

    /// Paints a frame of a video, with what its reel gives for it. Pigment moves even where the picture is plain.
    pub(crate) fn build_frame(&mut self, frame: &Frame, washes: Option<&Washes>) -> Result<bool> {
        self.paint(frame, washes.is_some(), washes)
    }

    fn paint(&mut self, picture: &Frame, all: bool, washes: Option<&Washes>) -> Result<bool> {
        let (gpu, tiles) = (&self.gpu, self.changes.take(picture, all).grown());
        let runs = tiles.runs();
        if runs.is_empty() {
            return Ok(false);
        }
        let canvas = self.stylist.canvas(gpu, &tiles.reduced(self.factor));
        let planes = Planes::upload(gpu, picture);
        let Some(styles) = &self.stylist.paint(&canvas, &planes.picture(&canvas, self.factor), washes)? else {
            return Ok(false);
        };
        let params = ContextParams {
            to_yuv: picture.format.encoding.rgb_to_yuv_rows(),
            shrink: planes.shrink(),
            factor: self.factor as f32,
            replaces: f32::from(self.replaces),
        };
        let [y_plane, u_plane, v_plane] = &planes.textures;
        let inputs = ContextInputs { y_plane, u_plane, v_plane, styles };
        let drawn = Canvas::of_tiles(gpu, &tiles).run_as(Texels::Integers, &CONTEXT, &params, inputs);
        drawn.read_parts(&runs, |run, pixels| self.overlay.fill(run, pixels))?;
        self.overlay.index();
        Ok(true)
    }
}
