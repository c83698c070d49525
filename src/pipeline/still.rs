//! Rendering one frame, at 4:4:4.

use super::footage::Footage;
use super::job::{Event, Job, Listener};
use super::sheet::{self, Sheet};
use super::start;
use super::target::Target;
use crate::Result;
use crate::camera::Camera;
use crate::engine::{Engine, Meter, Pace, Report, Setup};
use crate::picture::Frame;
use crate::scene::Scene;
use std::sync::Arc;
use std::time::Instant;

/// One frame, before and after.
pub(crate) struct Still {
    pub frame: Frame,
    pub result: Frame,
    /// The street without what moves, as far as it was watched. [`Still::of`] watches all of it.
    pub plate: Arc<Frame>,
    /// The camera as it was then, unless the ground was lost.
    pub camera: Option<Camera>,
    pub report: Report,
}

impl Still {
    /// The first frame that a job wants, and what the user should be told. Nothing is written.
    pub(crate) fn of(scene: &Scene, job: &Job) -> Result<(Self, Vec<String>)> {
        let (warnings, warned) = crossbeam_channel::unbounded();
        let listener = |event: Event| {
            if let Event::Warning(warning) = event {
                warnings.send(warning).ok();
            }
        };
        let mut footage = Footage::open(job, scene.settings.video.hints(), &scene.files(), &listener)?;
        let still = Self::make(scene, job, &mut footage, Arc::new(Meter::new()), true, &listener)?;
        Ok((still, warned.try_iter().collect()))
    }

    fn make(
        scene: &Scene,
        job: &Job,
        footage: &mut Footage,
        meter: Arc<Meter>,
        watch_all: bool,
        listener: Listener,
    ) -> Result<Self> {
        let setup = Setup { full_colour: true, watch_all, ..Setup::new(Pace::Recorded, meter.clone()) };
        let Engine { mut watcher, mut blender, .. } = start::engine(scene, job, footage, setup, listener)?;
        let frame = footage.still(|frame| drop(watcher.watch(frame)))?;

        let arrived = Instant::now();
        let watched = watcher.watch(&frame);
        watcher.warnings(true).into_iter().map(Event::Warning).for_each(listener);
        let mut result = frame.clone();
        blender.blend(&mut result, &watched)?;
        let frame = frame.to_444();
        if let Some(folder) = &job.layers {
            let sheet = Sheet { scene, blender: &blender, frame: &frame, matte: &watched.matte, result: &result };
            sheet.write(folder, footage)?;
        }
        meter.finished(arrived);
        let camera = watched.sighting.camera(scene.camera(frame.format.size)?);
        Ok(Self {
            frame,
            result,
            plate: watched.matte.plate.clone(),
            camera,
            report: Report { incomplete: footage.input.damage(), ..meter.report() },
        })
    }
}

pub(super) fn render(
    scene: &Scene,
    job: &Job,
    mut footage: Footage,
    meter: Arc<Meter>,
    listener: Listener,
) -> Result<Report> {
    if let Some(folder) = &job.layers {
        sheet::make_folder(folder, &job.output, &[footage.input.files(), &scene.files()].concat())?;
    }
    let target = Target::new(job, &footage)?;
    let Still { frame, result, report, .. } =
        Still::make(scene, job, &mut footage, meter.clone(), job.layers.is_some(), listener)?;
    let output = meter.time("encode", || target.write(job, &footage, &frame, result))?;
    Ok(Report { output, incomplete: report.incomplete, ..meter.report() })
}
