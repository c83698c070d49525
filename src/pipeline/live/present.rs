//! The blend stage of a live run. It obeys the window's commands, and hands each frame to it and to the recorder.

use super::recorder::Task;
use super::run::{Command, Run, Showing, Shown, Status};
use crate::Result;
use crate::engine::{Blender, Layer, Watched};
use crate::motion::Matte;
use crate::picture::{Frame, photo};
use crate::pipeline::stages::Passing;
use crate::scene::Scene;
use crate::video::Playhead;
use crossbeam_channel::{Receiver, Sender, select_biased};
use image::DynamicImage;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// What the segment stage must know of the commands.
pub(super) enum Advice {
    Relearn,
    Edit(Arc<Scene>),
}

pub(super) struct Presenter<'a> {
    run: &'a Run,
    blender: Blender,
    recorder: Sender<Task>,
    is_recording: bool,
    watcher: Sender<Advice>,
    showing: Showing,
    snapshot: Option<PathBuf>,
    /// The frame that a pause holds. It is blended again and again, so that edits still show.
    held: Option<(Frame, Watched)>,
    /// The drawn layer that was asked for last, with the overlays' version then, and the latest that has come.
    asked: Option<((Layer, u64), Receiver<DynamicImage>)>,
    drawn: Option<(Layer, Vec<[u8; 4]>)>,
}

/// A picture with a wash where a mask is white, in a colour that no street has.
fn tinted(mut rgba: Vec<[u8; 4]>, mask: &[[u8; 4]]) -> Vec<[u8; 4]> {
    const WASH: [u8; 4] = [255, 0, 200, 255];
    for (pixel, _) in rgba.iter_mut().zip(mask).filter(|(_, mask)| mask[0] > u8::MAX / 2) {
        *pixel = std::array::from_fn(|channel| pixel[channel].midpoint(pixel[channel].midpoint(WASH[channel])));
    }
    rgba
}

impl<'a> Presenter<'a> {
    pub fn new(
        run: &'a Run,
        blender: Blender,
        recorder: Sender<Task>,
        is_recording: bool,
        watcher: Sender<Advice>,
    ) -> Self {
        let showing = Showing::default();
        Self {
            run,
            blender,
            recorder,
            is_recording,
            watcher,
            showing,
            snapshot: None,
            held: None,
            asked: None,
            drawn: None,
        }
    }

    /// Until the frames end. Commands are obeyed while the source is lost too.
    pub fn run(
        &mut self,
        frames: &Receiver<Passing<(Watched, Option<Playhead>)>>,
        mut commands: Receiver<Command>,
    ) -> Result<()> {
        loop {
            select_biased! {
                recv(commands) -> command => match command {
                    Ok(command) => self.obey(command),
                    Err(_) => commands = crossbeam_channel::never(),
                },
                recv(frames) -> passing => match passing {
                    Ok(passing) => self.present(passing)?,
                    Err(_) => return Ok(()),
                },
            }
        }
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Show(showing) => self.showing = showing,
            Command::Edit(scene) => {
                self.watcher.send(Advice::Edit(scene.clone())).ok();
                self.blender.edit(scene);
            }
            Command::Relearn => drop(self.watcher.send(Advice::Relearn)),
            Command::Snapshot(path) => self.snapshot = Some(path),
            Command::Record(path) => {
                self.is_recording = path.is_some();
                // A recorder that has failed has ended the run.
                self.recorder.send(Task::Switch(path)).ok();
            }
        }
    }

    fn present(&mut self, passing: Passing<(Watched, Option<Playhead>)>) -> Result<()> {
        let Passing { mut frame, arrived, with: (mut watched, playhead) } = passing;
        let (run, showing) = (self.run, self.showing);
        if let Some((held, its_own)) = self.held.take().filter(|_| showing.paused) {
            (frame.planes, watched) = (held.planes.clone(), its_own);
        }
        let before = (showing.paused || showing.wipe.is_some() || showing.layer == Layer::Frame).then(|| frame.clone());
        self.blender.is_lettered = !showing.letters_itself || self.is_recording || self.snapshot.is_some();
        if !self.blender.blend(&mut frame, &watched)? {
            return Ok(());
        }
        if run.started.set(Instant::now()).is_ok() {
            run.meter.restart();
        }
        if let Some(error) = self.blender.refusal() {
            run.tell(Status::Notice(error.to_string()));
        }
        if let Some(path) = self.snapshot.take() {
            let saved = photo::save(&path, frame.to_rgb());
            run.tell(Status::Notice(
                saved.map_or_else(|error| error.to_string(), |()| format!("Saved {}", path.display())),
            ));
        }
        match run.wake.get() {
            None => drop(run.meter.finished(arrived)),
            Some(wake) => {
                let rgba = run.meter.time("show", || self.view(&frame, before.as_ref(), &watched.matte));
                if run.shown.put(Shown {
                    rgba,
                    plate: watched.matte.plate.clone(),
                    sighting: watched.sighting,
                    taken: arrived,
                    playhead,
                    is_lettered: self.blender.is_lettered,
                }) {
                    run.meter.dropped();
                }
                wake();
            }
        }
        self.held = before.filter(|_| showing.paused).map(|before| (before, watched));
        // A recorder that falls behind loses a frame; the picture never waits for it.
        if self.is_recording && self.recorder.try_send(Task::Write(frame)).is_err() {
            run.meter.dropped();
        }
        Ok(())
    }

    /// Keeps `drawn` up with the layer that is shown, and with the overlays.
    fn fetch_drawn(&mut self) {
        if let Some(((layer, _), reply)) = &self.asked
            && let Ok(picture) = reply.try_recv()
        {
            self.drawn = Some((*layer, picture.into_rgba8().as_chunks().0.to_vec()));
        }
        let wanted = (self.showing.layer, self.blender.version());
        if wanted.0.is_drawn() && self.asked.as_ref().is_none_or(|(asked, _)| *asked != wanted) {
            self.asked = Some((wanted, self.blender.picture(wanted.0)));
        }
    }

    fn view(&mut self, result: &Frame, before: Option<&Frame>, matte: &Matte) -> Vec<[u8; 4]> {
        self.fetch_drawn();
        let size = result.format.size;
        let mut rgba = match (self.showing.layer, &self.drawn) {
            (Layer::Frame, _) => before.unwrap_or(result).to_rgba(),
            (Layer::Plate, _) => matte.plate.to_rgba(),
            (Layer::Moving, _) => {
                (0..size.height).flat_map(|y| matte.alpha.row(y)).map(|&grey| [grey, grey, grey, 255]).collect()
            }
            (Layer::Standing, Some((Layer::Standing, mask))) => tinted(result.to_rgba(), mask),
            (layer, Some((drawn, rgba))) if layer == *drawn => rgba.clone(),
            _ => result.to_rgba(),
        };
        if let Some((share, before)) = self.showing.wipe.zip(before) {
            let split = ((share * size.width as f32) as usize).min(size.width);
            for (row, before) in rgba.chunks_mut(size.width).zip(before.to_rgba().chunks(size.width)) {
                row[..split].copy_from_slice(&before[..split]);
            }
        }
        rgba
    }
}
