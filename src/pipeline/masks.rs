//! The matte of a recording, as a video of its own.

use super::footage::{self, Footage, Watch};
use super::job::{Event, Job};
use super::report::{Meter, Report};
use super::stages::{self, Passing};
use crate::Result;
use crate::motion::MotionSettings;
use crate::picture::Rect;
use crate::video::{SEQUENCE_FPS, Writer};

/// Writes the moving objects of each frame as lossless grey video, white on black.
///
/// Without `sample_ahead` the street is learnt as a live camera's is, from the frames so far.
pub fn segment(job: &Job, sample_ahead: bool, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    let (meter, settings) = (Meter::new(), MotionSettings { sample_ahead, ..MotionSettings::default() });
    let mut footage = Footage::open(job, SEQUENCE_FPS, &[])?;
    let (info, total) = (footage.info().clone(), footage.total());
    let mut writer = Writer::grey(&job.output, &info)?;
    let samples = Footage::samples(job, &info, &settings)?;
    let mut watch = Watch::new(&info, Rect::whole(info.format.size), &settings, samples, listener);
    stages::run(2, |stages| {
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let mattes = stages.then("segment", decoded, |mut passing: Passing| {
            let mut matte = meter.time("segment", || watch.segment(&passing.frame));
            std::mem::swap(&mut passing.frame.planes[0], &mut matte.alpha);
            Ok(job.wants(&passing.frame).then_some(passing))
        })?;
        footage::encode(mattes, &mut writer, total, &meter, listener)
    })?;
    footage.finish(writer, &meter)
}
