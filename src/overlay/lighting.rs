//! Putting the layers in the street's light.
//!
//! The layers are drawn once, in a plain daylight. Here the soil takes the exposure and the cast of the street round
//! it, and stays darker than that street, as a hole is. The top strata take the surface's own colour, the near lip gets
//! its shade and its rim, and all is made as soft as the footage. None of this is in the thesis.

use crate::Result;
use crate::cutaway::{Kind, Layers, Shading};
use crate::filter;
use crate::gpu::{Canvas, Gpu, Shader, TILE, Texels, Texture, Tiles, pass, shader};
use crate::picture::Frame;
use crate::street::Daylight;
use glam::Vec3;
use half::f16;

const SHADER: Shader = shader!("overlay/light");

pass! {
    const LIGHT = SHADER.light;
    params LightParams {
        tint: Vec3,
        level: f32,
        black: f32,
        soil: f32,
        blur: f32,
        factor: f32,
        cell: f32,
        scale: f32,
        has_lip: f32,
        toon: f32,
    };
    inputs LightInputs { shading_layer, focus_layer, strata_layer, wide_focus, daylight };
}

/// Working pixels to a sample of the soil's level.
const SOIL_SAMPLING: usize = 4;
/// The soil's luma, of 1, where too little of it shows to measure.
const USUAL_SOIL: f32 = 0.35;
/// The blur, in pixels, that [`Daylight::blur`] finds in a clean render.
const CLEAN: f32 = 0.6;
/// The most blur that is added, in pixels at 576 rows. More would take the colour out of a thin pipe.
const MOST_BLUR: f32 = 1.0;

/// The layers in one light.
pub(super) struct Lit {
    pub daylight: Daylight,
    /// Its cells, on the device.
    pub cells: Texture,
    /// O_shading, and 1 - O_edge as alpha.
    pub shading: Texture,
}

/// What does not change with the light.
pub(super) struct Lighting {
    soil: f32,
    kind: Kind,
    /// Full-size pixels to a working pixel, and to a pixel of a 576-row picture.
    factor: usize,
    scale: f32,
}

impl Lighting {
    pub fn new(gpu: &Gpu, layers: &Layers, kind: Kind, factor: usize, scale: f32) -> Result<Self> {
        /// The share of a sample that must be soil.
        const PURE: f32 = 0.95;
        let step = SOIL_SAMPLING * factor;
        let canvas = Canvas::whole(gpu, layers.region.size().reduced(step));
        let colours = filter::reduce(&canvas, &layers.shading, step).read_floats()?;
        let strata = filter::reduce(&canvas, &layers.strata, step).read_floats()?;
        let soils = colours.iter().zip(&strata).filter(|(_, [_, _, soil, _])| *soil > PURE);
        let lumas = soils.map(|(colour, _)| f64::from(Vec3::from_slice(colour).dot(filter::LUMA)));
        let soil = crate::geo::median(lumas).map_or(USUAL_SOIL, |luma| luma as f32).max(USUAL_SOIL / 2.0);
        Ok(Self { soil, kind, factor, scale })
    }

    /// The light of a plate of the layers' region, of which the cutaway touches `tiles`.
    pub fn read(&self, plate: &Frame, tiles: &Tiles) -> Daylight {
        Daylight::of(plate, TILE * self.factor, |cell| tiles.has(cell))
    }

    pub fn apply(
        &self,
        gpu: &Gpu,
        tiles: &Tiles,
        layers: &Layers,
        wide_focus: &Texture,
        plate: &Frame,
        daylight: Daylight,
    ) -> Lit {
        let pixels: Vec<[f16; 4]> = daylight
            .cells
            .iter()
            .map(|(colour, around)| colour.extend(*around).to_array().map(f16::from_f32))
            .collect();
        let cells = gpu.upload(daylight.grid, Texels::Halves, &pixels);
        let blur = (Daylight::blur(&plate.planes[0]).powi(2) - CLEAN * CLEAN).max(0.0).sqrt();
        let params = LightParams {
            tint: daylight.cast,
            level: daylight.level,
            black: daylight.black,
            soil: self.soil,
            blur: blur.min(MOST_BLUR * self.scale.max(1.0)),
            factor: self.factor as f32,
            cell: (TILE * self.factor) as f32,
            scale: self.scale,
            has_lip: f32::from(self.kind != Kind::Section),
            toon: f32::from(layers.look == Shading::Npr),
        };
        let inputs = LightInputs {
            shading_layer: &layers.shading,
            focus_layer: &layers.focus,
            strata_layer: &layers.strata,
            wide_focus,
            daylight: &cells,
        };
        let shading = Canvas::of_tiles(gpu, tiles).run_as(Texels::Bytes, &LIGHT, &params, inputs);
        Lit { daylight, cells, shading }
    }
}
