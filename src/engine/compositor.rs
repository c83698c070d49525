//! All that a scene puts on the frames of one format.

use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::overlay::{Builder, Context, Front, Overlay};
use crate::picture::{Format, Frame, Plane, Rect};
use crate::scene::Scene;
use crate::street::Lids;
use crate::{Result, annotate};
use std::sync::Arc;
use tiny_skia::Pixmap;

/// The overlays of a scene.
#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// Those that follow the plate, in the order in which they are applied.
    built: Vec<Overlay>,
    /// Marks on the ground and hidden pipes, behind what moves, and labels, in front of it.
    ground: Arc<Vec<Overlay>>,
    top: Arc<Option<Overlay>>,
}

/// How much of a mark on the ground is hidden by what is guessed to stand there, of 255. The guess may be wrong.
const MARKS_HIDDEN: u8 = 160;

impl Stack {
    pub(crate) fn apply(&self, frame: &mut Frame, front: Option<Front>) {
        self.built.iter().chain(&*self.ground).for_each(|overlay| overlay.apply(frame, front));
        self.top.iter().for_each(|overlay| overlay.apply(frame, None));
    }

    /// Takes one of `steps` equal steps toward a later stack of the same scene.
    pub(crate) fn approach(&mut self, target: &Self, steps: usize) {
        self.built.iter_mut().zip(&target.built).for_each(|(own, goal)| own.approach(goal, steps));
    }
}

pub(crate) struct Compositor {
    format: Format,
    /// Nothing if no part of the cutaway is in view.
    pub builder: Option<Builder>,
    context: Option<Context>,
    ground: Arc<Vec<Overlay>>,
    top: Arc<Option<Overlay>>,
    /// What is guessed to stand on the ground, and the scene's own occluders, over the whole picture.
    pub standing: Plane<u8>,
    scene: Arc<Scene>,
    quality: Quality,
    gpu: Gpu,
}

impl Compositor {
    /// Draws the layers.
    pub(crate) fn new(gpu: &Gpu, scene: &Arc<Scene>, format: Format, quality: Quality) -> Result<Self> {
        let (camera, settings, size) = (scene.camera(format.size)?, &scene.settings, format.size);
        let view = scene.view(&camera);
        let occluders = |region: Rect| scene.occluders.coverage(size, region);
        let layers = view.draw(gpu, settings.blend.margin(view.kind, size), quality)?;
        let builder = layers.map(|layers| {
            let occluders = occluders(layers.region);
            let lids = Lids { camera: camera.clone(), ground: scene.site.ground.clone(), region: layers.region };
            let mut builder = Builder::new(gpu, layers, &occluders, &settings.blend, view.kind, format, quality)?;
            builder.look_for(lids);
            Ok(builder)
        });
        let builder = builder.transpose()?;
        let (mut ground, mut top, mut context, styled) = (None, None, None, !settings.context.style.is_empty());
        if quality == Quality::Full {
            let busy = builder.as_ref().filter(|_| styled || settings.annotate.labels || settings.annotate.legend);
            let busy = busy.map_or_else(|| Ok(Plane::new(size.reduced(8))), |builder| builder.footprint(size))?;
            context = styled
                .then(|| Context::new(gpu, &settings.context, scene.importance_mask.as_deref(), Some(&busy), format));
            let clear = |region: Rect| Plane::new(region.size());
            ground = annotate::on_ground(&view, &settings.annotate)
                .and_then(|sheet| Overlay::of_drawing(format, sheet.data().as_chunks().0, occluders));
            top = annotate::on_top(&view, &settings.annotate, &busy)
                .and_then(|sheet| Overlay::of_drawing(format, sheet.data().as_chunks().0, clear));
        }
        let (ground, top, standing) = (Arc::new(Vec::from_iter(ground)), Arc::new(top), occluders(Rect::whole(size)));
        Ok(Self { format, builder, context, ground, top, standing, scene: scene.clone(), quality, gpu: gpu.clone() })
    }

    pub(crate) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Leaves the soil out where something stands, and draws the pipes there dashed. The next build must be whole.
    /// `watched` is what the mattes cover.
    pub(crate) fn spare(&mut self, guessed: &Plane<u8>, watched: Rect) -> Result<()> {
        let (scene, format) = (&self.scene, self.format);
        let traced = scene.occluders.coverage(format.size, Rect::whole(format.size));
        let mixed = |region: Rect, mix: fn(u8, u8) -> u8| {
            let at = |plane: &Plane<u8>, x: usize, y: usize| plane.row(region.top + y)[region.left + x];
            Plane::from_fn(region.size(), |x, y| mix(at(guessed, x, y), at(&traced, x, y)))
        };
        self.standing = mixed(Rect::whole(format.size), u8::max);
        if let Some(builder) = &mut self.builder {
            builder.set_occluders(&self.standing.crop(builder.overlay().region()));
        }
        if self.quality == Quality::Full {
            let camera = scene.camera(format.size)?;
            let view = scene.view(&camera);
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
            self.ground = Arc::new(dashes.into_iter().chain(marks).collect());
        }
        Ok(())
    }

    fn built(&self) -> impl Iterator<Item = &Overlay> {
        self.context.iter().map(Context::overlay).chain(self.builder.iter().map(Builder::overlay))
    }

    /// Where moving objects matter. It holds enough of the street besides to tell light and shake from traffic.
    pub(crate) fn region(&self) -> Rect {
        let size = self.format.size;
        let overlays = self.built().chain(&*self.ground);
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
        self.gpu.trim_once();
        Ok(changed.then(|| Stack {
            built: self.built().cloned().collect(),
            ground: self.ground.clone(),
            top: self.top.clone(),
        }))
    }
}
