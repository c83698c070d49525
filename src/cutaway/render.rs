//! Drawing the geometry into layers, supersampled, one block of the picture at a time.

use super::fade::Fade;
use super::screen::{Projected, Screen};
use super::{Geometry, LookSettings, Shading, Triangle, light};
use crate::Result;
use crate::gpu::{Canvas, Draw, Gpu, Mesh, Pass, Shader, TILE, Texels, Texture, Tiles, pass, shader};
use crate::picture::{Rect, Size};
use crate::site::{Ground, Part};
use glam::{DMat4, DVec2, DVec3, Vec2, Vec3};

const SURFACE: Shader =
    shader!("cutaway/corner", "cutaway/strata", "cutaway/soil", "cutaway/hatch", "cutaway/finish", "cutaway/surface");
const SHADOW: Shader = shader!("cutaway/corner", "cutaway/shadow");
const LAYERS: Shader = shader!("cutaway/strata", "cutaway/resolve");

pass! {
    const OBJECT_HEIGHT = SHADOW.object_height after from_light;
    params ShadowParams { light_space: [[f32; 4]; 4], sun: Vec3, all_open: f32 };
    inputs ();
}

pass! {
    const WALL_HEIGHT = SHADOW.wall_height after from_light;
    params ShadowParams;
    inputs ();
}

pass! {
    const OPEN = SURFACE.open after from_camera;
    params SurfaceParams {
        sun_space: [[f32; 4]; 4],
        sky_space: [[f32; 4]; 4],
        window: [f32; 4],
        sun: Vec3,
        height_lines: f32,
        eye: Vec3,
        pixel_angle: f32,
        scale: f32,
        textured: f32,
        all_open: f32,
    };
    inputs ();
}

pass! {
    const CUT = SURFACE.cut after from_camera;
    params SurfaceParams;
    inputs SurfaceInputs { sun_map, sky_map, opening, model_texture };
}

pass! {
    const OBJECT = SURFACE.object after from_camera;
    params SurfaceParams;
    inputs SurfaceInputs;
}

// The illustrated look has passes of its own, since a software driver runs both sides of a branch.
pass! {
    const DRAWN_CUT = SURFACE.drawn_cut after from_camera;
    params SurfaceParams;
    inputs SurfaceInputs;
}

pass! {
    const DRAWN_OBJECT = SURFACE.drawn_object after from_camera;
    params SurfaceParams;
    inputs SurfaceInputs;
}

pass! {
    const GHOST = SURFACE.ghost after from_camera;
    params SurfaceParams;
    inputs SurfaceInputs;
}

pass! {
    const RESOLVE = LAYERS.resolve;
    params ResolveParams { origin: Vec2, fade: Vec2, samples: f32, line: f32, toon: f32, all_open: f32 };
    inputs ResolveInputs { solid_colors, solid_shapes, ghost_colors, ghost_shapes, spared };
}

/// The least scale of lines and grain, below which they would be lost between pixels.
const LEAST_SCALE: f32 = 0.75;
/// Metres after which the camera's place in the soil's noise repeats. Map coordinates would leave it no precision.
const SOIL_PERIOD: f64 = 256.0;
/// The width of a line in pixels at 576 rows, in the photorealistic look. The toon look's is 1.
const THIN_LINE: f32 = 0.7;
/// A fade, in metres, that lies beyond all that is drawn.
const NO_FADE: Vec2 = Vec2::new(1e6, 2e6);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quality {
    /// One sample for four pixels, for feedback while something is dragged.
    Coarse,
    Full,
}

/// The rendered cutaway, over one region of the picture.
pub(crate) struct Layers {
    pub region: Rect,
    /// O_shading, and 1 - O_edge as alpha.
    pub shading: Texture,
    /// Main focus, second focus, the share that must not be feathered away, and the share that is pipe.
    pub focus: Texture,
    /// The shares that are surfacing, that are sub-base, and that are any face of the cut.
    pub strata: Texture,
    pub look: Shading,
}

impl Layers {
    fn targets(&self) -> [&Texture; 3] {
        [&self.shading, &self.focus, &self.strata]
    }
}

/// Triangles ready for the device.
struct Batch {
    triangles: Vec<[Projected; 3]>,
    mesh: Mesh,
    texture: Option<Texture>,
}

struct Batches {
    cut: Batch,
    opening: Option<Batch>,
    objects: Vec<Batch>,
    ghosts: Option<Vec<Batch>>,
    /// What does not fade.
    spared: Option<Batch>,
}

impl Batches {
    fn new(gpu: &Gpu, geometry: &Geometry, fade: Option<&Fade>, screen: &Screen, ground: &Ground) -> Self {
        let eye = screen.camera.pose().position;
        let batch = |triangles: &[Triangle]| {
            let triangles = screen.project(triangles);
            // `Corner` in corner.wgsl.
            let pack = |&Projected { vertex, pixel, distance }: &Projected| {
                [
                    [pixel.x as f32 + 0.5, pixel.y as f32 + 0.5, distance as f32, ground.depth(vertex.position) as f32],
                    (vertex.position - eye).as_vec3().extend(vertex.cut_depth).to_array(),
                    vertex.normal.extend(vertex.along).to_array(),
                    vertex.color.extend(vertex.assumed).to_array(),
                    vertex.uv.extend(0.0).to_array(),
                ]
            };
            let vertices: Vec<_> = triangles.iter().flatten().map(pack).collect();
            Batch { triangles, mesh: gpu.mesh(&vertices), texture: None }
        };
        let parts = |parts: &Vec<Part>| -> Vec<Batch> {
            let upload = |image: &image::RgbaImage| {
                gpu.upload(Size::new(image.width() as usize, image.height() as usize), Texels::Bytes, image.as_raw())
            };
            parts
                .iter()
                .map(|part| Batch { texture: part.texture.as_deref().map(upload), ..batch(&part.triangles) })
                .collect()
        };
        Self {
            cut: batch(&geometry.cut),
            opening: geometry.opening.as_deref().map(batch),
            objects: parts(&geometry.objects),
            ghosts: geometry.ghosts.as_ref().map(parts),
            spared: fade.filter(|fade| !fade.spared.is_empty()).map(|fade| batch(&fade.spared)),
        }
    }

    /// The pixels that each triangle may touch, of all that can show.
    fn extents(&self, size: Size) -> Vec<Rect> {
        let batches =
            self.objects.iter().chain(self.ghosts.iter().flatten()).chain([self.opening.as_ref().unwrap_or(&self.cut)]);
        let extent = |[a, b, c]: &[Projected; 3]| {
            let low = a.pixel.min(b.pixel).min(c.pixel).max(DVec2::ZERO);
            let high = (a.pixel.max(b.pixel).max(c.pixel) + 1.5).min(DVec2::new(size.width as f64, size.height as f64));
            let rect =
                Rect { left: low.x as usize, top: low.y as usize, right: high.x as usize, bottom: high.y as usize };
            (rect.left < rect.right && rect.top < rect.bottom).then_some(rect)
        };
        batches.flat_map(|batch| &batch.triangles).filter_map(extent).collect()
    }
}

/// Draws the shadow maps, and then the layers over what the geometry covers with `margin` pixels round it.
pub(super) fn draw(
    gpu: &Gpu,
    (geometry, fade): (&Geometry, Option<&Fade>),
    screen: &Screen,
    ground: &Ground,
    look: &LookSettings,
    margin: usize,
    quality: Quality,
) -> Result<Option<Layers>> {
    let (camera, size) = (screen.camera, screen.camera.lens().size());
    let batches = Batches::new(gpu, geometry, fade, screen, ground);
    let extents = batches.extents(size);
    let Some(bounds) = extents.iter().copied().reduce(Rect::union) else { return Ok(None) };
    let region = bounds.grown(margin, 16, size);

    let eye = camera.pose().position;
    let lit = batches.objects.iter().chain([&batches.cut]).flat_map(|batch| batch.triangles.iter().flatten());
    let lit: Vec<DVec3> = lit.map(|corner| corner.vertex.position - eye).collect();
    let space = |toward: DVec3| {
        if lit.is_empty() { DMat4::IDENTITY } else { light::shadow_space(toward, camera, &lit) }
            .as_mat4()
            .to_cols_array_2d()
    };
    let scale = size.scale().max(LEAST_SCALE);
    let params = SurfaceParams {
        sun_space: space(light::sun(camera)),
        sky_space: space(DVec3::Z),
        window: [0.0; 4],
        sun: light::sun(camera).as_vec3(),
        eye: (eye % SOIL_PERIOD).as_vec3(),
        pixel_angle: scale / camera.lens().focal().y as f32,
        height_lines: look.height_lines as f32,
        scale,
        textured: 0.0,
        all_open: f32::from(batches.opening.is_none()),
    };
    let (samples, block, shadow_side) = match quality {
        Quality::Coarse => (0.5, 512, 256),
        Quality::Full => (if size.scale() <= 1.0 { 3.0 } else { 2.0 }, 768, 1024),
    };
    let shadows = shadow_maps(gpu, &batches, &params, Size::new(shadow_side, shadow_side));
    let untextured = Canvas::whole(gpu, Size::new(1, 1)).blank();
    let fade = fade.map_or(NO_FADE, |fade| DVec2::from(fade.span).as_vec2());
    let toon = look.shading == Shading::Npr;
    let painter = Painter { gpu, batches: &batches, shadows, untextured, params, toon, fade, samples, block };
    let layers = Layers {
        region,
        shading: gpu.texture(region.size(), Texels::Bytes),
        focus: gpu.texture(region.size(), Texels::Bytes),
        strata: gpu.texture(region.size(), Texels::Bytes),
        look: look.shading,
    };
    gpu.draw(&layers.targets(), true, &[]);
    painter.paint(&layers, &extents)?;
    Ok(Some(layers))
}

/// The height of the first thing that the sun meets, and the same for light from straight above.
fn shadow_maps(gpu: &Gpu, batches: &Batches, params: &SurfaceParams, size: Size) -> [Texture; 2] {
    [(params.sun_space, Some(&batches.cut)), (params.sky_space, None)].map(|(light_space, walls)| {
        let params = ShadowParams { light_space, sun: params.sun, all_open: params.all_open };
        let objects = batches.objects.iter().map(|batch| OBJECT_HEIGHT.on(&batch.mesh, &params, ()));
        let walls = walls.map(|batch| WALL_HEIGHT.on(&batch.mesh, &params, ()));
        let draws: Vec<Draw> = objects.chain(walls).collect();
        let map = gpu.texture(size, Texels::Halves);
        gpu.draw(&[&map, &gpu.texture(size, Texels::Depth)], true, &draws);
        map
    })
}

struct Painter<'a> {
    gpu: &'a Gpu,
    batches: &'a Batches,
    shadows: [Texture; 2],
    /// Stands in for the texture of a batch that has none, and for a mask that covers nothing.
    untextured: Texture,
    params: SurfaceParams,
    toon: bool,
    /// Metres at which the focus starts to fade, and at which it is gone.
    fade: Vec2,
    /// Samples along each side of a pixel.
    samples: f32,
    /// The side of a block in samples, which bounds the memory whatever the picture's size.
    block: usize,
}

impl Painter<'_> {
    fn paint(&self, layers: &Layers, extents: &[Rect]) -> Result<()> {
        let region = layers.region;
        let width = if self.toon { 1.0 } else { THIN_LINE };
        let line = (width * self.params.scale * self.samples).round().max(1.0);
        // Lines look at their neighbours, so each block is drawn with an apron.
        let apron = (line / self.samples).ceil() as usize + 1;
        let side = (self.block as f32 / self.samples) as usize - 2 * apron;
        let blocks = region.size().reduced(side);
        // A coarse sample reaches a pixel beyond its triangle.
        let reaches = extents.iter().map(|extent| extent.within(region).grown(1, 1, region.size()));
        let touched = Tiles::touching(region.size(), TILE, reaches).runs();
        for (row, column) in (0..blocks.height).flat_map(|row| (0..blocks.width).map(move |column| (row, column))) {
            let block = Rect::block(column, row, side, region.size());
            let [left, top] = [region.left + block.left, region.top + block.top].map(|edge| edge as f32 - apron as f32);
            let span = (side + 2 * apron) as f32;
            let parts: Vec<Rect> = touched.iter().filter_map(|run| run.overlap(block)).collect();
            if parts.is_empty() {
                continue;
            }
            let surface = SurfaceParams { window: [left, top, span, span], ..self.params };
            let [solid_colors, solid_shapes, ghost_colors, ghost_shapes] = &self.draw_block(&surface);
            let spared = self.batches.spared.as_ref().map(|batch| self.cover(Some(batch), &surface));
            let spared = spared.as_ref().unwrap_or(&self.untextured);
            let inputs = ResolveInputs { solid_colors, solid_shapes, ghost_colors, ghost_shapes, spared };
            let params = ResolveParams {
                origin: Vec2::new(block.left as f32, block.top as f32) - apron as f32,
                fade: self.fade,
                samples: self.samples,
                line,
                toon: f32::from(self.toon),
                all_open: self.params.all_open,
            };
            let canvas = Canvas::new(self.gpu, region.size(), &parts);
            self.gpu.draw(&layers.targets(), false, &[canvas.draw(&RESOLVE, &params, inputs)]);
        }
        self.gpu.finish()
    }

    /// A mask of the samples that a batch covers.
    fn cover(&self, batch: Option<&Batch>, params: &SurfaceParams) -> Texture {
        let mask = self.gpu.texture(Size::new(self.block, self.block), Texels::Byte);
        self.gpu.draw(&[&mask], true, batch.map(|batch| OPEN.on(&batch.mesh, params, ())).as_slice());
        mask
    }

    /// Colour and shape of what is seen outright, then the same of the ghosts.
    fn draw_block(&self, params: &SurfaceParams) -> [Texture; 4] {
        let (gpu, batches) = (self.gpu, self.batches);
        let target = |texels: Texels| gpu.texture(Size::new(self.block, self.block), texels);
        let (opening, depth) = (self.cover(batches.opening.as_ref(), params), target(Texels::Depth));

        let textured = SurfaceParams { textured: 1.0, ..*params };
        let [sun_map, sky_map] = &self.shadows;
        let plain = SurfaceInputs { sun_map, sky_map, opening: &opening, model_texture: &self.untextured };
        let (object_pass, cut_pass) = if self.toon { (&DRAWN_OBJECT, &DRAWN_CUT) } else { (&OBJECT, &CUT) };
        let layer = |pass: &Pass<SurfaceParams, SurfaceInputs>, objects: &[Batch], cut: Option<&Batch>| {
            let objects = objects.iter().map(|batch| match &batch.texture {
                Some(model_texture) => pass.on(&batch.mesh, &textured, SurfaceInputs { model_texture, ..plain }),
                None => pass.on(&batch.mesh, params, plain),
            });
            let draws: Vec<Draw> = objects.chain(cut.map(|batch| cut_pass.on(&batch.mesh, params, plain))).collect();
            let (color, shape) = (target(Texels::Bytes), target(Texels::Halves));
            gpu.draw(&[&color, &shape, &depth], true, &draws);
            (color, shape)
        };
        let solid = layer(object_pass, &batches.objects, Some(&batches.cut));
        let ghost = layer(&GHOST, batches.ghosts.as_ref().unwrap_or(&batches.objects), None);
        [solid.0, solid.1, ghost.0, ghost.1]
    }
}
