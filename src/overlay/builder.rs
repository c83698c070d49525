//! Building the overlay from the layers and a plate, on the tiles that need it.
//!
//! The street's structure is analysed at a working size of about 576 rows. Only the last pass runs at full size.

use super::changes::Changes;
use super::{BlendSettings, Overlay};
use crate::Result;
use crate::cutaway::{Kind, Layers, Quality};
use crate::filter::{self, Planes};
use crate::gpu::{Canvas, Gpu, Shader, TILE, Texels, Texture, Tiles, shader};
use crate::picture::{Format, Frame, Plane, Rect, Size};

const STRUCTURE: Shader = shader!("overlay/structure");
const DETAIL: Shader = shader!("overlay/detail");
const COMPOSE: Shader = shader!("overlay/compose");

/// The standard deviation of the cross bilateral filter's range: a variance of 0.05 (Chen 2012, 3.4.2).
const RANGE: f32 = 0.2236;

pub(crate) struct Builder {
    gpu: Gpu,
    layers: Layers,
    settings: BlendSettings,
    kind: Kind,
    /// Full-size pixels to a working pixel, and working pixels to a pixel of a 576-row picture.
    factor: usize,
    scale: f32,
    /// The tiles on which the overlay can be anything but zero.
    tiles: Tiles,
    occluders: Texture,
    /// At the working size: the focus, the same widely blurred, and the occluders blurred.
    focus: Texture,
    wide: Texture,
    near_occluders: Texture,
    overlay: Overlay,
    changes: Changes,
    quality: Quality,
}

impl Builder {
    /// `occluders` covers the layers' region.
    pub(crate) fn new(
        gpu: &Gpu,
        layers: Layers,
        occluders: &Plane<u8>,
        settings: &BlendSettings,
        kind: Kind,
        format: Format,
        quality: Quality,
    ) -> Result<Self> {
        let factor = (format.size.scale().round() as usize).max(1) * if quality == Quality::Coarse { 3 } else { 1 };
        let (scale, size) = (format.size.scale() / factor as f32, layers.region.size());
        let working = size.reduced(factor);
        let whole = Canvas::whole(gpu, working);
        let focus = filter::reduce(&whole, &layers.focus, factor);
        let wide = filter::gaussian(&whole, &focus, settings.outside(kind) * scale);
        let reach = wide.read_floats()?;
        let reached = |tile: Rect| {
            let cells =
                Rect::block(tile.left / factor / TILE, tile.top / factor / TILE, TILE, working).grown(1, 1, working);
            cells.rows().any(|y| {
                reach[y * working.width..][cells.columns()].iter().any(|wide| wide[0] > 0.012 || wide[1] > 0.003)
            })
        };
        let occluders = gpu.upload_plane(occluders);
        Ok(Self {
            gpu: gpu.clone(),
            tiles: Tiles::choose(size, TILE * factor, reached),
            near_occluders: filter::gaussian(&whole, &filter::reduce(&whole, &occluders, factor), 2.5 * scale),
            overlay: Overlay::new(format, layers.region),
            settings: settings.clone(),
            changes: Changes::new(factor, false),
            quality,
            layers,
            kind,
            factor,
            scale,
            occluders,
            focus,
            wide,
        })
    }

    pub(crate) fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Where the cutaway is in a picture of `size`, in cells of 8 pixels. Pipes count most.
    pub(crate) fn footprint(&self, size: Size) -> Result<Plane<u8>> {
        let (focus, region, width) = (self.focus.read_floats()?, self.layers.region, self.focus.size().width);
        Ok(Plane::from_fn(size.reduced(8), |x, y| {
            let cell = Rect::block(x, y, 8, size);
            let inside = cell
                .rows()
                .step_by(2)
                .flat_map(|y| cell.columns().step_by(2).map(move |x| (x, y)))
                .filter(|(x, y)| region.columns().contains(x) && region.rows().contains(y));
            let values =
                inside.map(|(x, y)| focus[(y - region.top) / self.factor * width + (x - region.left) / self.factor]);
            (255.0 * values.map(|[main, second, _, pipe]| 0.4 * main + 0.7 * second + 0.6 * pipe).fold(0.0, f32::max))
                as u8
        }))
    }

    pub(crate) fn overlay(&self) -> &Overlay {
        &self.overlay
    }

    /// Builds the tiles on which a plate of the layers' region has changed, or `all`, and says whether there were any.
    pub(crate) fn build(&mut self, plate: &Frame, all: bool) -> Result<bool> {
        // Lines reach into the next tile.
        let near = self.changes.take(plate, all).grown();
        let tiles =
            &Tiles::choose(plate.format.size, TILE * self.factor, |tile| near.has(tile) && self.tiles.has(tile));
        if tiles.runs().is_empty() {
            return Ok(false);
        }
        let _span = tracing::info_span!("overlay").entered();
        let drawn = self.compose(plate, tiles, Texels::Integers, "overlay");
        drawn.read_parts(&tiles.runs(), |run, pixels| self.overlay.fill(run, pixels))?;
        self.overlay.index();
        Ok(true)
    }

    /// `alpha_color`, `alpha_edge` and 1 - I_edge for a plate, over the layers' region.
    pub(crate) fn masks(&self, plate: &Frame) -> Result<Vec<[f32; 4]>> {
        self.compose(plate, &self.tiles, Texels::Halves, "masks").read_floats()
    }

    fn compose(&self, plate: &Frame, tiles: &Tiles, texels: Texels, entry: &'static str) -> Texture {
        let (gpu, settings, scale) = (&self.gpu, &self.settings, self.scale);
        // Each stage needs its input a little way beyond its own pixels.
        let canvas = |apron: f32| {
            Canvas::new(gpu, self.focus.size(), &tiles.reduced(self.factor).covering(apron.ceil() as usize))
        };
        let feather = settings.feather(self.kind) * scale;
        let picture = Planes::upload(gpu, plate).picture(&canvas(22.0_f32.max(4.0 + 2.0 * feather)), self.factor);
        let smoothed = filter::gaussian(&canvas(12.0), &picture, 0.9 * scale.max(0.8));
        let (lines, lifetime) = if self.quality == Quality::Coarse {
            (canvas(0.0).blank(), canvas(0.0).blank())
        } else {
            let flow = settings.flow.of(&canvas(9.0), &smoothed, 2.5 * scale);
            (
                filter::fdog(&canvas(5.0), &picture, &flow, scale.max(0.8), 3.5 * scale),
                filter::lifetime(&canvas(12.0), &picture, filter::LUMA, scale.max(0.8)),
            )
        };
        let feathered = filter::bilateral(&canvas(2.0 + 2.0 * feather), &self.focus, &picture, feather, RANGE);
        let near = canvas(2.0);
        let inputs = [&smoothed, &lines, &feathered, &self.wide, &self.near_occluders, &lifetime];
        let structure = near.run(STRUCTURE, "structure", &[settings.gamma, scale.max(1.0), settings.detail], &inputs);
        let calmed = (settings.smooth > 0.0)
            .then(|| filter::bilateral(&canvas(14.0), &picture, &picture, settings.smooth * scale, 0.1));
        let detail = near.run(
            DETAIL,
            "detail",
            &[settings.unsharp],
            &[&picture, &smoothed, calmed.as_ref().unwrap_or(&picture), &structure],
        );

        let numbers = [settings.edges, settings.beta, settings.gamma, self.factor as f32];
        let color = settings.edge_color(self.kind).display().to_array();
        let params = [plate.format.encoding.rgb_to_yuv_rows().as_flattened(), &color, &numbers].concat();
        let inputs = [&self.layers.shading, &self.layers.focus, &structure, &detail, &self.occluders];
        Canvas::of_tiles(gpu, tiles).run_as(texels, COMPOSE, entry, &params, &inputs)
    }
}
