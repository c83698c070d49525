//! All that a scene puts on the frames of one format.

use super::pins::{Pins, overlay_of};
use super::stack::Stack;
use super::vantage::Vantage;
use crate::camera::Camera;
use crate::cutaway::{Quality, View};
use crate::gpu::Gpu;
use crate::overlay::{Builder, Context, Overlay};
use crate::picture::{Format, Frame, Plane, Rect, Size};
use crate::scene::Scene;
use crate::street::Lids;
use crate::{Result, annotate};
use std::sync::Arc;
use tiny_skia::Pixmap;

/// How much of a mark on the ground is hidden by what is guessed to stand there, of 255. The guess may be wrong.
const MARKS_HIDDEN: u8 = 160;

pub(crate) struct Compositor {
    /// Of the picture that the layers cover.
    pub format: Format,
    /// Nothing if no part of the cutaway is in view.
    pub builder: Option<Builder>,
    context: Option<Context>,
    /// What does not follow the plate.
    drawings: Stack,
    /// The scene's own occluders, and those with what is guessed to stand on the ground, over the whole picture.
    traced: Plane<u8>,
    pub standing: Plane<u8>,
    scene: Arc<Scene>,
    camera: Camera,
    quality: Quality,
}

/// What a camera sees of a scene. For one that has moved, the cuts stay where the calibrated one has them.
fn view_of<'a>(scene: &'a Scene, camera: &'a Camera, vantage: Option<&Vantage>) -> Result<View<'a>> {
    let Some(vantage) = vantage else { return Ok(scene.view(camera)) };
    Ok(scene.view(camera).cut_as(scene.view(&scene.camera(vantage.home.size())?), vantage.eye()))
}

impl Compositor {
    /// Draws the layers for frames of a format. For a camera that has moved, the labels go on from earlier ones.
    pub(crate) fn new(
        gpu: &Gpu,
        scene: &Arc<Scene>,
        frames: Format,
        quality: Quality,
        moved: Option<(&Vantage, &Pins)>,
    ) -> Result<Self> {
        let (calibrated, settings, vantage) = (scene.camera(frames.size)?, &scene.settings, moved.map(|moved| moved.0));
        let camera = vantage.map_or_else(|| calibrated.clone(), Vantage::camera);
        let size = camera.lens().size();
        scene.light(frames.size)?;
        let (format, view) = (Format { size, ..frames }, view_of(scene, &camera, vantage)?);
        let mut traced = scene.occluders.coverage(frames.size, Rect::whole(frames.size));
        if let Some(vantage) = vantage {
            traced = vantage.canvas.warp_from(&vantage.home).plane(&traced);
        }
        let layers = view.draw(gpu, settings.blend.margin(view.kind, size), quality)?;
        let builder = layers.map(|layers| {
            let occluders = traced.crop(layers.region);
            let lids = Lids { camera: camera.clone(), ground: scene.site.ground.clone(), region: layers.region };
            let mut builder = Builder::new(gpu, layers, &occluders, &settings.blend, view.kind, format, quality)?;
            builder.look_for(lids);
            Ok(builder)
        });
        let builder = builder.transpose()?;
        let mut drawings = Stack { vantage: vantage.copied(), depths: Arc::new(view.depths()), ..Stack::default() };
        let (mut context, styled) = (None, !settings.context.style.is_empty());
        if quality == Quality::Full {
            let busy = builder.as_ref().filter(|_| styled || settings.annotate.labels || settings.annotate.legend);
            let busy = busy.map_or_else(|| Ok(Plane::new(size.reduced(8))), |builder| builder.footprint(size))?;
            context = styled
                .then(|| Context::new(gpu, &settings.context, scene.importance_mask.as_deref(), Some(&busy), format));
            let marks = annotate::on_ground(&view, &settings.annotate)
                .and_then(|sheet| Overlay::of_drawing(format, sheet.data().as_chunks().0, |part| traced.crop(part)));
            drawings.ground = Arc::new([None, marks]);
            let top = match moved {
                None => annotate::on_top(&view, &settings.annotate, &busy).and_then(|sheet| overlay_of(&sheet, format)),
                Some((vantage, pins)) => {
                    let framed = vantage.seen.camera(Size::default()).marked_like(&calibrated);
                    let (framed, busy) = (view_of(scene, &framed, Some(vantage))?, vantage.framed(&busy));
                    let next = pins.next(&framed, &settings.annotate, &busy, frames);
                    drawings.pins = next.0;
                    next.1
                }
            };
            drawings.top = Arc::new(top);
        }
        drop(view);
        let (standing, scene) = (traced.clone(), scene.clone());
        Ok(Self { format, builder, context, drawings, traced, standing, scene, camera, quality })
    }

    pub(crate) fn vantage(&self) -> Option<&Vantage> {
        self.drawings.vantage.as_ref()
    }

    pub(crate) fn pins(&self) -> &Pins {
        &self.drawings.pins
    }

    pub(crate) fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    /// Leaves the soil out where something stands, and draws the pipes there dashed. The next build must be whole.
    /// `watched` is what the mattes cover.
    pub(crate) fn spare(&mut self, guessed: &Plane<u8>, watched: Rect) -> Result<()> {
        let (scene, format, traced) = (&self.scene, self.format, &self.traced);
        let mixed = |region: Rect, mix: fn(u8, u8) -> u8| {
            let at = |plane: &Plane<u8>, x: usize, y: usize| plane.row(region.top + y)[region.left + x];
            Plane::from_fn(region.size(), |x, y| mix(at(guessed, x, y), at(traced, x, y)))
        };
        self.standing = mixed(Rect::whole(format.size), u8::max);
        if let Some(builder) = &mut self.builder {
            builder.set_occluders(&self.standing.crop(builder.overlay().region()));
        }
        if self.quality == Quality::Full {
            let view = view_of(scene, &self.camera, self.drawings.vantage.as_ref())?;
            let overlay = |sheet: Option<Pixmap>, hidden: fn(u8, u8) -> u8| {
                let mut overlay =
                    Overlay::of_drawing(format, sheet?.data().as_chunks().0, |region| mixed(region, hidden))?;
                overlay.confine(watched);
                Some(overlay)
            };
            let marks = overlay(annotate::on_ground(&view, &scene.settings.annotate), |guessed, traced| {
                guessed.min(MARKS_HIDDEN).max(traced)
            });
            let dashes = overlay(annotate::hidden_pipes(&view), |guessed, traced| (u8::MAX - guessed).max(traced));
            self.drawings.ground = Arc::new([dashes, marks]);
        }
        Ok(())
    }

    /// Keeps the calibrated picture's fixed shadows out of the street's lines. The next build must be whole.
    pub(crate) fn discount(&mut self, shade: &Plane<u8>) {
        let moved = self.vantage().map(|vantage| vantage.canvas.warp_from(&vantage.home).plane(shade));
        if let Some(builder) = &mut self.builder {
            builder.set_shade(moved.as_ref().unwrap_or(shade).crop(builder.overlay().region()));
        }
    }

    fn built(&self) -> [Option<&Overlay>; 2] {
        [self.context.as_ref().map(Context::overlay), self.builder.as_ref().map(Builder::overlay)]
    }

    /// Where moving objects matter. It holds enough of the street besides to tell light and shake from traffic.
    pub(crate) fn region(&self) -> Rect {
        let size = self.format.size;
        let overlays = self.built().into_iter().flatten().chain(self.drawings.ground.iter().flatten());
        let mut region = overlays.map(Overlay::region).reduce(Rect::union).unwrap_or(Rect::whole(size));
        while 3 * region.size().area() < size.area() {
            region = region.grown(16, 16, size);
        }
        region
    }

    /// The overlays for a plate that covers `region`. Unless `whole`, only what has changed is built, if anything.
    pub(crate) fn build(&mut self, plate: &Frame, region: Rect, whole: bool) -> Result<Option<Stack>> {
        let mut changed = whole;
        if let Some(builder) = &mut self.builder {
            let plate = plate.crop(builder.overlay().region().within(region));
            changed |= builder.build(&plate, whole)?;
        }
        if let Some(context) = &mut self.context {
            changed |= context.build(plate, whole)?;
        }
        Ok(changed.then(|| Stack { built: self.built().map(Option::<&Overlay>::cloned), ..self.drawings.clone() }))
    }
}
