//! Telling what a file is, and starting a job on footage or a scene.

use super::document::{Document, Edit};
use crate::engine::Report;
use crate::output::{free_name, name_from};
use crate::picture::photo;
use crate::pipeline::{Given, Guessed, Live, Remote};
use crate::site::Backdrop;
use crate::site::import::holds_records;
use crate::text::TomlFile;
use crate::video::{Input, Source};
use crate::{Error, Result};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;

const STARTER: &str = "format = 1\n\n[video]\n\n[annotate]\nlabels = true\nlegend = true\n";
const TOO_LITTLE: &str =
    "The footage shows too little to guess the camera from. Place it by four points or more, or set it by eye.";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// One that names its footage or its camera, and one that does not.
    Scene,
    BareScene,
    Footage,
    Records,
    Backdrop,
}

impl Kind {
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if extension == "toml" {
            let is_bare = |file: TomlFile| file.get("video.input").or(file.get("video.source")).is_none();
            return if TomlFile::open(path).is_ok_and(is_bare) { Self::BareScene } else { Self::Scene };
        }
        let is_picture = photo::is_photo(path) || ["jp2", "ecw", "sid"].contains(&&*extension);
        match is_picture.then(|| Backdrop::shows_colours(path)) {
            Some(Some(true)) => Self::Backdrop,
            Some(Some(false)) => Self::Records,
            None if holds_records(path) => Self::Records,
            _ => Self::Footage,
        }
    }
}

/// A live run on a thread of its own, which ends when this is dropped.
pub(super) struct Running {
    pub remote: Remote,
    thread: Option<JoinHandle<Result<Report>>>,
}

impl Running {
    /// One that another thread is in charge of.
    pub fn elsewhere(remote: Remote) -> Self {
        Self { remote, thread: None }
    }

    fn start(source: Source, document: &Document, quit: Arc<AtomicBool>) -> Result<Self> {
        let ((started, remote), scene) = (crossbeam_channel::bounded(1), document.scene());
        let live = Live { source, record: None, duration: None, waits: true, stop: quit };
        let hand_over = move |remote: Remote, ()| Ok(started.send(remote).is_err());
        let thread =
            std::thread::Builder::new().name("live".into()).spawn(|| live.run(|_| Ok((scene, ())), &|_| {}, hand_over));
        let thread = thread.map_err(|error| Error::Video(format!("the live thread cannot start: {error}")))?;
        match remote.recv() {
            Ok(remote) => Ok(Self { remote, thread: Some(thread) }),
            Err(_) => Err(ending(thread).unwrap_or_else(|| Error::Video("it was stopped".into()))),
        }
    }

    pub fn is_elsewhere(&self) -> bool {
        self.thread.is_none()
    }

    /// Why it has ended by itself, once.
    pub fn failure(&mut self) -> Option<Error> {
        self.thread.take_if(|thread| thread.is_finished()).and_then(ending)
    }
}

fn ending(thread: JoinHandle<Result<Report>>) -> Option<Error> {
    let broken = || Error::Video("the picture has failed, which is a fault in Groundglass; please report it".into());
    thread.join().unwrap_or_else(|_| Err(broken())).err()
}

impl Drop for Running {
    fn drop(&mut self) {
        self.remote.end();
        self.thread.take().map(ending);
    }
}

pub(super) struct Opened {
    pub running: Running,
    pub document: Document,
    pub notice: Option<&'static str>,
}

/// Starts a job on a scene, on footage, or on both. Where there is no camera, one is guessed.
pub(super) fn open(scene: Option<PathBuf>, footage: Option<PathBuf>, quit: Arc<AtomicBool>) -> Result<Opened> {
    let mut document = match (&scene, &footage) {
        (Some(scene), _) => Document::open(scene, &[])?,
        (None, footage) => {
            let name = free_name(&footage.clone().unwrap_or_default().with_extension("toml"));
            Document::untitled(&name, STARTER.into(), &[])?
        }
    };
    if let Some(footage) = &footage {
        document.edit(vec![Edit::Put("video.input".into(), name_from(document.scene().path(), footage)?.into())])?;
    }
    let (own, mut notice) = (document.scene(), None);
    if let (None, Some(input)) = (&own.calibration, own.input()) {
        let guessed = Guessed::from_footage(&Input::open(&input, own.settings.video.hints())?, Given::default())?;
        let camera = guessed.keys().parse::<toml_edit::DocumentMut>().map_err(|error| Error::file(&input, error))?;
        document.edit(vec![Edit::Replace("camera", camera.into_table())])?;
        notice = (!guessed.guess.is_usable).then_some(TOO_LITTLE);
    }
    if scene.is_none() {
        document.begin()?;
    }
    let source = document.scene().source(document.scene().input().filter(|_| footage.is_some()).as_deref())?;
    Ok(Opened { running: Running::start(source, &document, quit)?, document, notice })
}
