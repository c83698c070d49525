//! All that a scene puts on the frames of one format.

use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::overlay::{Builder, Context, Front, Overlay};
use crate::picture::{Format, Frame, Plane, Rect};
use crate::scene::Scene;
use crate::street::Lids;
use crate::{Result, annotate};
use std::sync::Arc;

/// The overlays of a scene.
#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// Those that follow the plate, in the order in which they are applied.
    built: Vec<Overlay>,
    drawn: Arc<Drawn>,
}

/// Marks on the ground, behind what moves, and labels, in front of it.
#[derive(Default)]
struct Drawn {
    ground: Option<Overlay>,
    top: Option<Overlay>,
}

impl Stack {
    pub(crate) fn apply(&self, frame: &mut Frame, front: Option<Front>) {
        self.built.iter().chain(&self.drawn.ground).for_each(|overlay| overlay.apply(frame, front));
        self.drawn.top.iter().for_each(|overlay| overlay.apply(frame, None));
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
    drawn: Arc<Drawn>,
    gpu: Gpu,
}

impl Compositor {
    /// Draws the layers.
    pub(crate) fn new(gpu: &Gpu, scene: &Scene, format: Format, quality: Quality) -> Result<Self> {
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
        let (mut drawn, mut context, styled) = (Drawn::default(), None, !settings.context.style.is_empty());
        if quality == Quality::Full {
            let busy = builder.as_ref().filter(|_| styled || settings.annotate.labels || settings.annotate.legend);
            let busy = busy.map_or_else(|| Ok(Plane::new(size.reduced(8))), |builder| builder.footprint(size))?;
            context = styled
                .then(|| Context::new(gpu, &settings.context, scene.importance_mask.as_deref(), Some(&busy), format));
            let clear = |region: Rect| Plane::new(region.size());
            drawn.ground = annotate::on_ground(&view, &settings.annotate)
                .and_then(|sheet| Overlay::of_drawing(format, sheet.data().as_chunks().0, occluders));
            drawn.top = annotate::on_top(&view, &settings.annotate, &busy)
                .and_then(|sheet| Overlay::of_drawing(format, sheet.data().as_chunks().0, clear));
        }
        Ok(Self { format, builder, context, drawn: Arc::new(drawn), gpu: gpu.clone() })
    }

    fn built(&self) -> impl Iterator<Item = &Overlay> {
        self.context.iter().map(Context::overlay).chain(self.builder.iter().map(Builder::overlay))
    }

    /// Where moving objects matter. It holds enough of the street besides to tell light and shake from traffic.
    pub(crate) fn region(&self) -> Rect {
        let size = self.format.size;
        let overlays = self.built().chain(&self.drawn.ground);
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
        Ok(changed.then(|| Stack { built: self.built().cloned().collect(), drawn: self.drawn.clone() }))
    }
}
