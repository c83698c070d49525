//! The blend stage of a live run, which hands each frame to the window and the recorder.

use super::{Live, Newest, Shown, State};
use crate::motion::Matte;
use crate::picture::{Frame, photo};
use crate::pipeline::blender::Blender;
use crate::pipeline::layers::Layer;
use crate::pipeline::stages::Passing;
use crossbeam_channel::Sender;
use std::time::Instant;

pub(super) struct Presenter<'a> {
    live: &'a Live,
    blender: Blender,
    pictures: &'a Newest<(Layer, Frame)>,
    picture: Option<(Layer, Frame)>,
    /// The frame that a pause holds. It is blended again and again, so that edits still show.
    held: Option<(Frame, Matte)>,
    recorder: Sender<Frame>,
}

impl<'a> Presenter<'a> {
    pub fn new(
        live: &'a Live,
        blender: Blender,
        pictures: &'a Newest<(Layer, Frame)>,
        recorder: Sender<Frame>,
    ) -> Self {
        Self { live, blender, pictures, picture: None, held: None, recorder }
    }

    pub fn present(&mut self, Passing { mut frame, arrived, with: mut matte }: Passing<Matte>) {
        let live = self.live;
        let state = {
            let mut state = live.state();
            state.plate = Some(matte.plate.clone());
            State { snapshot: state.snapshot.take(), ..state.clone() }
        };
        if !self.blender.keep_up(&frame, &matte) {
            return;
        }
        if live.started.set(Instant::now()).is_ok() {
            live.meter.restart();
        }
        if let Some((held, its_matte)) = self.held.take().filter(|_| state.paused) {
            (frame.planes, matte) = (held.planes.clone(), its_matte);
        }
        let before = (state.paused || state.wipe.is_some() || state.layer == Layer::Frame).then(|| frame.clone());
        live.meter.time("blend", || self.blender.blend(&mut frame, &matte));
        if let Some(path) = &state.snapshot {
            live.say(
                photo::save(path, frame.to_rgb())
                    .map_or_else(|error| error.to_string(), |()| format!("Saved {}", path.display())),
            );
        }
        match live.wake.get() {
            None => drop(live.meter.finished(arrived)),
            Some(wake) => {
                let rgba = live.meter.time("show", || self.view(&state, &frame, before.as_ref(), &matte));
                if live.shown.put(Shown { rgba, taken: arrived }) {
                    live.meter.dropped();
                }
                wake();
            }
        }
        self.held = before.filter(|_| state.paused).map(|before| (before, matte));
        // A recorder that falls behind loses a frame; the picture never waits for it.
        if state.record.is_some() && self.recorder.try_send(frame).is_err() {
            live.meter.dropped();
        }
    }

    fn view(&mut self, state: &State, result: &Frame, before: Option<&Frame>, matte: &Matte) -> Vec<[u8; 4]> {
        self.picture = self.pictures.1.try_recv().ok().or(self.picture.take());
        let width = result.format.size.width;
        let mut rgba = match (state.layer, &self.picture) {
            (Layer::Frame, _) => before.unwrap_or(result).to_rgba(),
            (Layer::Plate, _) => matte.plate.to_rgba(),
            (Layer::Moving, _) => (0..result.format.size.height)
                .flat_map(|y| matte.alpha.row(y))
                .map(|&grey| [grey, grey, grey, 255])
                .collect(),
            (layer, Some((pictured, picture))) if layer == *pictured => picture.to_rgba(),
            _ => result.to_rgba(),
        };
        if let Some((share, before)) = state.wipe.zip(before) {
            let split = ((share * width as f32) as usize).min(width);
            rgba.chunks_mut(width)
                .zip(before.to_rgba().chunks(width))
                .for_each(|(row, before)| row[..split].copy_from_slice(&before[..split]));
        }
        rgba
    }
}
