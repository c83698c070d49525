//! All that a scene puts on the frames of one format.

use crate::Result;
use crate::cutaway::{self, Quality};
use crate::gpu::Gpu;
use crate::overlay::{Builder, Front, Overlay};
use crate::picture::{Format, Frame, Rect};
use crate::scene::Scene;

/// Overlays in the order in which they are applied.
#[derive(Clone, Default)]
pub(crate) struct Stack(Vec<Overlay>);

impl Stack {
    pub(crate) fn apply(&self, frame: &mut Frame, front: Option<Front>) {
        self.0.iter().for_each(|overlay| overlay.apply(frame, front));
    }

    /// Takes one of `steps` equal steps toward a later stack of the same scene.
    pub(crate) fn approach(&mut self, target: &Self, steps: usize) {
        self.0.iter_mut().zip(&target.0).for_each(|(own, goal)| own.approach(goal, steps));
    }
}

pub(crate) struct Compositor {
    format: Format,
    /// Nothing if no part of the cutaway is in view.
    pub builder: Option<Builder>,
}

impl Compositor {
    /// Draws the layers.
    pub(crate) fn new(gpu: &Gpu, scene: &Scene, format: Format, quality: Quality) -> Result<Self> {
        let (camera, settings) = (scene.camera(format.size)?, &scene.settings);
        let kind = settings.cutaway.kind;
        let margin = settings.blend.margin(kind, format.size);
        let layers = cutaway::draw(gpu, &scene.site, &camera, (&settings.cutaway, &settings.look), margin, quality)?;
        let builder = layers.map(|layers| {
            let occluders = scene.occluders.coverage(format.size, layers.region);
            Builder::new(gpu, layers, &occluders, &settings.blend, kind, format)
        });
        Ok(Self { format, builder: builder.transpose()? })
    }

    /// Where moving objects matter. It holds enough of the street besides to tell light and shake from traffic.
    pub(crate) fn region(&self) -> Rect {
        let size = self.format.size;
        let mut region = self.builder.as_ref().map_or(Rect::whole(size), |builder| builder.overlay().region());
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
            changed |= if whole { builder.build(plate).map(|()| true) } else { builder.refresh(plate) }?;
        }
        Ok(changed.then(|| Stack(self.builder.iter().map(|builder| builder.overlay().clone()).collect())))
    }
}
