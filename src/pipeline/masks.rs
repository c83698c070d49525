//! The matte of a recording, as a video of its own.

use super::footage::{self, Footage};
use super::job::{Event, Job};
use super::stages::{self, Passing};
use super::watching;
use crate::Result;
use crate::engine::{Follower, Meter, Report, Watcher};
use crate::motion::MotionSettings;
use crate::picture::Rect;
use crate::video::{Hints, Writer};
use std::sync::Arc;

/// Writes the moving objects of each frame as lossless grey video, white on black.
///
/// Without `sample_ahead` the street is learnt as a live camera's is, from the frames so far.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("masks.mkv");
/// let mut job = groundglass::Job::new("media/street.mp4", &output);
/// job.end = Some(0.2);
/// assert!(groundglass::segment(&job, false, &|_| {})?.frames > 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn segment(job: &Job, sample_ahead: bool, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    let (meter, settings) = (Arc::new(Meter::new()), MotionSettings { sample_ahead, ..MotionSettings::default() });
    let mut footage = Footage::open(job, Hints::default(), &[], listener)?;
    let (info, total) = (footage.info().clone(), footage.total());
    let mut writer = Writer::grey(&job.output, &info)?;
    let samples = footage.samples(&settings, true)?;
    let follower = Some(Follower::uncalibrated(info.format.size));
    let mut watcher = Watcher::new(info.format, Rect::whole(info.format.size), &settings, follower, meter.clone());
    watcher.learn(samples, drop);
    stages::run(footage::QUEUE, |stages| {
        let decoded = stages.source("decode", || Ok(meter.time("decode", || footage.next())?.map(Passing::new)))?;
        let mut frames = watching::watched(decoded, watcher, job, listener).map(|mut passing| {
            std::mem::swap(&mut passing.frame.planes[0], &mut passing.with.matte.alpha);
            passing.carrying(())
        });
        let mattes = stages.source("segment", move || Ok(frames.next()))?;
        footage::encode(mattes, &mut writer, total, &meter, listener)
    })?;
    footage.finish(writer, &meter)
}
