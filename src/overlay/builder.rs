//! Building the overlay from the layers and a plate, on the tiles that need it.
//!
//! Method: Chen 2012, section 3.4. The focus is feathered along the street's own outlines, thinned where the street
//! has structure (Equation 3.2), and blended with the street's lines over it (Equation 3.3).
//!
//! Departures: the thesis does this for every frame, and here it is done for the plate, on the tiles that have
//! changed. The street is analysed at a working size of about 576 rows, and only the last pass runs at full size.
//! Only edges that outlive a blur count as structure (Bousseau 2009, chapter 2), so asphalt's grain does not.
//! Unless a colour is given for the lines, they are the street's own `markings`, and the structure is theirs alone.
//!
//! Lengths in the constants are pixels of a picture with 576 rows, unless they say otherwise.

#[cfg(test)]
mod tests;

use super::changes::{Changes, Rest};
use super::lighting::{Lighting, Lit};
use super::markings::{self, Street};
use super::settings::EdgeColor;
use super::{BlendSettings, Overlay};
use crate::Result;
use crate::cutaway::{Kind, Layers, Quality};
use crate::filter::{self, Planes};
use crate::gpu::{Canvas, Gpu, Pass, Shader, TILE, Texels, Texture, Tiles, pass, shader};
use crate::picture::{Format, Frame, Plane, Rect, Size};
use crate::street::{Lids, unshaded};
use glam::Vec3;

const STRUCTURE_SHADER: Shader = shader!("overlay/structure");
const DETAIL_SHADER: Shader = shader!("overlay/detail");
const COMPOSE_SHADER: Shader = shader!("overlay/compose");

pass! {
    const STRUCTURE = STRUCTURE_SHADER.structure;
    params StructureParams { gamma: f32, step: f32, detail: f32 };
    inputs StructureInputs { smoothed, lines, feathered_focus, wide_focus, near_occluders, lifetime, markings };
}

pass! {
    const DETAIL = DETAIL_SHADER.detail;
    params DetailParams { unsharp: f32 };
    inputs DetailInputs { picture, smoothed, calmed, street_structure };
}

pass! {
    const OVERLAY = COMPOSE_SHADER.overlay;
    params ComposeParams {
        to_yuv: [[f32; 4]; 3],
        edge_color: Vec3,
        edges: f32,
        beta: f32,
        gamma: f32,
        factor: f32,
        own_colors: f32,
    };
    inputs ComposeInputs { shading_layer, focus_layer, street_structure, street_detail, occluders, markings };
}

pass! {
    const MASKS = COMPOSE_SHADER.masks;
    params ComposeParams;
    inputs ComposeInputs;
}

/// How many times smaller the working size is while something is dragged, which makes it nine times as fast.
const COARSENING: usize = 3;
/// The blurred main focus, of 1, below which a tile is left out: the street's lines have faded to nothing there.
const FAINTEST_MAIN: f32 = 0.012;
/// The same for the second focus. It is lower, since a thin pipe blurs to little.
const FAINTEST_SECOND: f32 = 0.003;
/// The blur of the occluders: as wide as the filters' response to their outlines, which it hides.
const OCCLUDER_BLUR: f32 = 2.5;

/// The least scale of the filters that find edges. Below it their kernels would fall between pixels.
const LEAST_SCALE: f32 = 0.8;
/// The blur that takes sensor noise out before derivatives are taken.
const DENOISE: f32 = 0.9;
/// The smoothing of the flow: enough to follow a kerb and not its grain.
const FLOW_SIGMA: f32 = 2.5;
/// The smoothing of lines along the flow, which joins up worn road paint.
const LINE_LENGTH: f32 = 3.5;
/// The colour difference, of 1, at which the feather stops: a variance of 0.05 (Chen 2012, 3.4.2).
const FEATHER_RANGE: f32 = 0.2236;
/// The colour difference, of 1, that pre-smoothing evens out: grain, and not paint.
const CALMING_RANGE: f32 = 0.1;

/// Working pixels round a tile that the last pass reads, as it enlarges.
const ENLARGING_REACH: f32 = 1.0;
/// How far a derivative reads, in working pixels.
const DERIVATIVE_REACH: f32 = 1.0;
/// How far a Gaussian blur reads, in standard deviations.
const BLUR_REACH: f32 = 2.5;
/// How far a bilateral filter reads, in standard deviations, with half a stride for its sparse taps.
const BILATERAL_REACH: f32 = 2.25;
/// How far the mean along a line reads, in standard deviations.
const LINE_REACH: f32 = 2.0;
/// How far the lifetime reads, in its finest scale: twice its coarsest, and a step for the derivatives.
const LIFETIME_REACH: f32 = 12.0;

/// The side of a cell of the footprint, in full-size pixels: styles fade over many of them.
pub(super) const FOOTPRINT_CELL: usize = 8;
/// Full-size pixels between the samples in a cell. No pipe is drawn thinner.
const FOOTPRINT_STEP: usize = 2;
/// What the main focus, the second focus and a pipe in the main focus add to the footprint, of 1. Pipes count most.
const FOOTPRINT_WEIGHTS: Vec3 = Vec3::new(0.4, 0.7, 0.6);

/// Makes the overlay for one set of layers, and keeps it up with the plate.
pub(crate) struct Builder {
    gpu: Gpu,
    layers: Layers,
    settings: BlendSettings,
    kind: Kind,
    /// Full-size pixels to a working pixel.
    factor: usize,
    /// Working pixels to a pixel of a 576-row picture.
    scale: f32,
    /// The tiles on which the overlay can be anything but zero.
    tiles: Tiles,
    occluders: Texture,
    /// The focus at the working size.
    focus: Texture,
    /// The same, widely blurred.
    wide: Texture,
    /// The occluders at the working size, blurred.
    near_occluders: Texture,
    overlay: Overlay,
    lighting: Lighting,
    /// The layers in the light of the last plate that changed it.
    lit: Option<Lit>,
    finder: Option<Lids>,
    /// The lids that it found, at the working size.
    lids: Texture,
    /// The fixed shadows, over the layers' region.
    shade: Option<Plane<u8>>,
    changes: Changes,
    rest: Rest,
    quality: Quality,
}

impl Builder {
    /// Works out all that does not depend on the plate. `occluders` covers the layers' region.
    pub(crate) fn new(
        gpu: &Gpu,
        layers: Layers,
        occluders: &Plane<u8>,
        settings: &BlendSettings,
        kind: Kind,
        format: Format,
        quality: Quality,
    ) -> Result<Self> {
        let coarsening = if quality == Quality::Coarse { COARSENING } else { 1 };
        let factor = (format.size.scale().round() as usize).max(1) * coarsening;
        let scale = format.size.scale() / factor as f32;
        let size = layers.region.size();
        let whole = Canvas::whole(gpu, size.reduced(factor));
        let focus = filter::reduce(&whole, &layers.focus, factor);
        let wide = filter::broad(&whole, &focus, 1, settings.outside(kind) * scale);
        let (occluders, near_occluders) = uploaded(gpu, occluders, factor, scale);
        Ok(Self {
            gpu: gpu.clone(),
            tiles: reached_tiles(&wide, size, factor)?,
            near_occluders,
            overlay: match settings.edge_color {
                EdgeColor::Street => Overlay::of_glass(format, layers.region),
                EdgeColor::Ink(_) => Overlay::new(format, layers.region),
            },
            lighting: Lighting::new(gpu, &layers, kind, factor, format.size.scale())?,
            lit: None,
            finder: None,
            shade: None,
            lids: whole.blank(),
            settings: settings.clone(),
            changes: Changes::new(factor, false),
            rest: Rest::default(),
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

    /// Replaces the occluders. The next build must be of all.
    pub(crate) fn set_occluders(&mut self, occluders: &Plane<u8>) {
        (self.occluders, self.near_occluders) = uploaded(&self.gpu, occluders, self.factor, self.scale);
    }

    pub(crate) fn set_shade(&mut self, shade: Plane<u8>) {
        self.shade = Some(shade);
    }

    /// Lets it keep the street's lids, which takes a camera.
    pub(crate) fn look_for(&mut self, lids: Lids) {
        self.finder =
            Some(lids).filter(|_| self.settings.edge_color == EdgeColor::Street && self.quality == Quality::Full);
    }

    /// O_shading in the light of the last plate, and 1 - O_edge as alpha.
    pub(crate) fn shading(&self) -> &Texture {
        self.lit.as_ref().map_or(&self.layers.shading, |lit| &lit.shading)
    }

    /// Whether the overlay can do anything at the top-left corner of a part of the picture.
    pub(crate) fn touches(&self, part: Rect) -> bool {
        let region = self.layers.region;
        region.columns().contains(&part.left)
            && region.rows().contains(&part.top)
            && self.tiles.has(part.within(region))
    }

    pub(crate) fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Where the cutaway is in a picture of `size`: in each cell, the most that the weighted focus comes to.
    pub(crate) fn footprint(&self, size: Size) -> Result<Plane<u8>> {
        let focus = self.focus.read_floats()?;
        let (region, width) = (self.layers.region, self.focus.size().width);
        let weight_at = |x: usize, y: usize| {
            if !region.columns().contains(&x) || !region.rows().contains(&y) {
                return 0.0;
            }
            let (column, row) = ((x - region.left) / self.factor, (y - region.top) / self.factor);
            let [main, second, _, pipe] = focus[row * width + column];
            FOOTPRINT_WEIGHTS.dot(Vec3::new(main, second, pipe))
        };
        Ok(Plane::from_fn(size.reduced(FOOTPRINT_CELL), |column, row| {
            let cell = Rect::block(column, row, FOOTPRINT_CELL, size);
            let mut most = 0.0_f32;
            for y in cell.rows().step_by(FOOTPRINT_STEP) {
                for x in cell.columns().step_by(FOOTPRINT_STEP) {
                    most = most.max(weight_at(x, y));
                }
            }
            (255.0 * most) as u8
        }))
    }

    pub(crate) fn overlay(&self) -> &Overlay {
        &self.overlay
    }

    /// Builds the tiles on which a plate of the layers' region has changed, or `all`, and says whether there were any.
    pub(crate) fn build(&mut self, plate: &Frame, all: bool) -> Result<bool> {
        let all = self.relight(plate, all);
        if !all && self.rest.goes_on() {
            return Ok(false);
        }
        // Lines reach into the next tile.
        let near = self.changes.take(plate, all).grown();
        let tiles =
            &Tiles::choose(plate.format.size, TILE * self.factor, |tile| near.has(tile) && self.tiles.has(tile));
        if tiles.runs().is_empty() {
            return Ok(false);
        }
        self.rest.begin(tiles.count() as f32 / self.tiles.count() as f32);
        let _span = tracing::info_span!("overlay").entered();
        let drawn = self.compose(plate, tiles, Texels::Integers, &OVERLAY);
        drawn.read_parts(&tiles.runs(), |run, pixels| self.overlay.fill(run, pixels))?;
        self.overlay.index();
        Ok(true)
    }

    /// Lights the layers anew if the plate's light has changed, or `anyway`, and says whether it did.
    fn relight(&mut self, plate: &Frame, anyway: bool) -> bool {
        let daylight = self.lighting.read(plate, &self.tiles);
        if !anyway && self.lit.as_ref().is_some_and(|lit| !lit.daylight.differs(&daylight)) {
            return false;
        }
        self.lit = Some(self.lighting.apply(&self.gpu, &self.tiles, &self.layers, &self.wide, plate, daylight));
        // Lids stay where they are, so one look is enough.
        if let Some(finder) = self.finder.take() {
            self.lids = self.gpu.upload_plane(&finder.mask(&plate.planes[0], &self.tiles.runs(), self.factor));
        }
        true
    }

    /// `alpha_color`, `alpha_edge` and 1 - I_edge for a plate, over the layers' region.
    pub(crate) fn masks(&self, plate: &Frame) -> Result<Vec<[f32; 4]>> {
        self.compose(plate, &self.tiles, Texels::Halves, &MASKS).read_floats()
    }

    /// Runs Equations 3.2 and 3.3 at full size, on what the analysis finds at the working size.
    fn compose(
        &self,
        plate: &Frame,
        tiles: &Tiles,
        texels: Texels,
        pass: &Pass<ComposeParams, ComposeInputs>,
    ) -> Texture {
        let settings = &self.settings;
        let [street_structure, street_detail, markings] = &self.analyse(plate, &tiles.reduced(self.factor));
        let params = ComposeParams {
            to_yuv: plate.format.encoding.rgb_to_yuv_rows(),
            edge_color: if let EdgeColor::Ink(color) = settings.edge_color { color.display() } else { Vec3::ZERO },
            edges: settings.edges(),
            beta: settings.beta,
            gamma: settings.gamma,
            factor: self.factor as f32,
            own_colors: f32::from(settings.edge_color == EdgeColor::Street),
        };
        let inputs = ComposeInputs {
            shading_layer: self.shading(),
            focus_layer: &self.layers.focus,
            street_structure,
            street_detail,
            occluders: &self.occluders,
            markings,
        };
        Canvas::of_tiles(&self.gpu, tiles).run_as(texels, pass, &params, inputs)
    }

    /// The street's structure, its filtered detail and its markings, on `tiles` of the working size.
    ///
    /// A texture is zero outside its canvas, and a filter that read there would see an edge. So each stage is drawn
    /// with an apron: that of the stage after it, and as much again as that stage reads.
    fn analyse(&self, plate: &Frame, tiles: &Tiles) -> [Texture; 3] {
        let (settings, scale) = (&self.settings, self.scale);
        let canvas = |apron: f32| Canvas::new(&self.gpu, self.focus.size(), &tiles.covering(apron.ceil() as usize));
        let edge_scale = scale.max(LEAST_SCALE);
        let feather = settings.feather(self.kind) * scale;
        let calming = settings.smooth * scale;

        let line_apron = ENLARGING_REACH + LINE_REACH * LINE_LENGTH * scale;
        let flow_apron = line_apron + BLUR_REACH * FLOW_SIGMA * scale;
        let smoothed_apron = flow_apron.ceil() + DERIVATIVE_REACH + BLUR_REACH * DENOISE * edge_scale;
        let lifetime_apron = ENLARGING_REACH + LIFETIME_REACH * edge_scale;
        let feather_apron = ENLARGING_REACH + BILATERAL_REACH * feather;
        let calming_apron = ENLARGING_REACH + BILATERAL_REACH * calming;
        let ridge_apron = ENLARGING_REACH + filter::RIDGE_REACH;
        let is_inked = settings.edge_color != EdgeColor::Street;
        let picture_apron = if is_inked { smoothed_apron } else { ridge_apron }.max(feather_apron).max(calming_apron);

        let planes = &Planes::upload(&self.gpu, plate);
        let picture = &planes.picture(&canvas(picture_apron), self.factor);
        let smoothed = is_inked.then(|| filter::gaussian(&canvas(smoothed_apron), picture, DENOISE * edge_scale));
        let smoothed = smoothed.as_ref().unwrap_or(picture);
        let near = canvas(ENLARGING_REACH);
        let nothing = || Canvas::whole(&self.gpu, Size::new(1, 1)).blank();
        // A line counts only if it shows both in the plate and in the plate without its fixed shadows.
        let in_any_light = |find: &dyn Fn(&Planes, &Texture) -> Texture| {
            let Some(shade) = &self.shade else { return find(planes, picture) };
            let lit = &Planes::upload(&self.gpu, &unshaded(plate, shade));
            filter::lesser(&near, &find(planes, picture), &find(lit, &lit.picture(&canvas(picture_apron), self.factor)))
        };
        let markings = match &self.lit {
            Some(Lit { cells: daylight, .. }) if !is_inked && self.quality == Quality::Full => {
                in_any_light(&|planes, picture| {
                    let (lids, near_occluders) = (&self.lids, &self.near_occluders);
                    let street = Street { planes, factor: self.factor, picture, daylight, lids, near_occluders };
                    markings::markings(&near, &canvas(ridge_apron), &street, settings.detail)
                })
            }
            _ => nothing(),
        };
        let (lines, lifetime) = &if self.quality == Quality::Coarse || !is_inked {
            (nothing(), nothing())
        } else {
            let flow = settings.flow.of(&canvas(flow_apron), smoothed, FLOW_SIGMA * scale);
            let lines = filter::fdog(&canvas(line_apron), picture, &flow, edge_scale, LINE_LENGTH * scale);
            (lines, in_any_light(&|_, picture| filter::lifetime(&canvas(lifetime_apron), picture, edge_scale)))
        };
        let feathered = || filter::bilateral(&canvas(feather_apron), &self.focus, picture, feather, FEATHER_RANGE);
        let feathered_focus = (feather > 0.0).then(feathered);
        let feathered_focus = feathered_focus.as_ref().unwrap_or(&self.focus);

        let params = StructureParams { gamma: settings.gamma, step: scale.max(1.0), detail: settings.detail };
        let (wide_focus, near_occluders) = (&self.wide, &self.near_occluders);
        let inputs = StructureInputs {
            smoothed,
            lines,
            feathered_focus,
            wide_focus,
            near_occluders,
            lifetime,
            markings: &markings,
        };
        let structure = near.run(&STRUCTURE, &params, inputs);

        let calm = || filter::bilateral(&canvas(calming_apron), picture, picture, calming, CALMING_RANGE);
        let calmed = (calming > 0.0).then(calm);
        let calmed = calmed.as_ref().unwrap_or(picture);
        let inputs = DetailInputs { picture, smoothed, calmed, street_structure: &structure };
        let is_filtered = is_inked || calming > 0.0;
        let detail = if is_filtered {
            near.run(&DETAIL, &DetailParams { unsharp: settings.unsharp }, inputs)
        } else {
            nothing()
        };
        [structure, detail, markings]
    }
}

/// The occluders on the device, and the same blurred at the working size.
fn uploaded(gpu: &Gpu, occluders: &Plane<u8>, factor: usize, scale: f32) -> (Texture, Texture) {
    let (whole, full) = (Canvas::whole(gpu, occluders.size().reduced(factor)), gpu.upload_plane(occluders));
    let near = filter::broad(&whole, &full, factor, OCCLUDER_BLUR * scale);
    (full, near)
}

/// The tiles of a region of `size` that the widely blurred focus reaches, or comes within a working pixel of.
fn reached_tiles(wide: &Texture, size: Size, factor: usize) -> Result<Tiles> {
    let (pixels, working, side) = (wide.read_floats()?, wide.size(), TILE * factor);
    let shows = |&[main, second, ..]: &[f32; 4]| main > FAINTEST_MAIN || second > FAINTEST_SECOND;
    Ok(Tiles::choose(size, side, |tile| {
        let near = Rect::block(tile.left / side, tile.top / side, TILE, working).grown(1, 1, working);
        near.rows().any(|y| pixels[y * working.width..][near.columns()].iter().any(shows))
    }))
}
