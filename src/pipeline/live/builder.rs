//! The overlay builder of a live run. An edit gets a coarse overlay at once, and a full one when edits pause.

use super::{Live, Newest, State, TICK};
use crate::cutaway::Quality;
use crate::gpu::Gpu;
use crate::picture::{Frame, Rect};
use crate::pipeline::blender::{Answer, Request};
use crate::pipeline::compositor::Compositor;
use crate::pipeline::layers::{self, Layer};
use crate::scene::Scene;
use crate::{Error, Result};
use crossbeam_channel::{Receiver, Sender, select};
use std::sync::Arc;
use std::time::Duration;

/// How long after the last edit the full overlay is begun.
const PAUSE: Duration = Duration::from_millis(120);

/// `pictures` gets the layer that the window asks for, whenever that changes.
pub(super) fn run(
    live: &Live,
    mut scene: Arc<Scene>,
    first: Frame,
    requests: &Receiver<Request>,
    answers: &Sender<Answer>,
    pictures: &Newest<(Layer, Frame)>,
) -> Result<()> {
    let (gpu, format, region) = (Gpu::open_behind()?, first.format, Rect::whole(first.format.size));
    let rebuild = |scene: &Scene, quality: Quality| -> Result<Compositor> {
        let stage = if quality == Quality::Coarse { "coarse" } else { "layers" };
        live.meter.time(stage, || {
            let mut compositor = Compositor::new(&gpu, scene, format, quality)?;
            let plate = live.state().plate.clone();
            let stack = compositor.build(plate.as_deref().unwrap_or(&first), region, true)?;
            answers.send(Answer::Edited(stack.unwrap_or_default())).ok();
            Ok(compositor)
        })
    };
    let (mut compositor, mut coarse, mut pictured) = (rebuild(&scene, Quality::Full)?, false, None);
    while !live.is_over() {
        let never = crossbeam_channel::never();
        select! {
            recv(live.edits.1) -> edited => if let Ok(edited) = edited {
                match rebuild(&edited, Quality::Coarse) {
                    Ok(rebuilt) => (compositor, scene, coarse, pictured) = (rebuilt, edited, true, None),
                    Err(error @ Error::Input { .. }) => live.say(error.to_string()),
                    Err(error) => return Err(error),
                }
            },
            recv(if coarse { &never } else { requests }) -> request => {
                let Ok(request) = request else { break };
                let built = live.meter.time("overlay", || compositor.build(&request.plate, region, request.whole))?;
                pictured = pictured.filter(|_| built.is_none());
                answers.send(Answer::to(&request, built)).ok();
            },
            default(if coarse { PAUSE } else { TICK }) => if coarse {
                (compositor, coarse, pictured) = (rebuild(&scene, Quality::Full)?, false, None);
            },
        }
        let State { layer, plate, .. } = live.state().clone();
        if let Some(plate) = plate.filter(|_| layer.is_drawn() && pictured != Some(layer)) {
            pictures.put((layer, Frame::from_rgb(&layers::drawn(&compositor, &plate, layer)?.into_rgb8())));
            pictured = Some(layer);
        }
    }
    Ok(())
}
