//! The brief: one HTML file that tells a crew what lies under a street, and how surely that is known.

mod facts;
mod plan;

use crate::cutaway::Kind;
use crate::engine::Report;
use crate::output::Staged;
use crate::picture::Size;
use crate::pipeline::{Event, Job, Still};
use crate::scene::Scene;
use crate::{Error, Result};
use base64::Engine;
use image::{DynamicImage, RgbImage};
use minijinja::{Environment, Value, context};

const TEMPLATE: &str = include_str!("brief.html");
/// The longest side of a picture, which is sharp across A4.
const LONGEST_SIDE: u32 = 1800;
const QUALITY: u8 = 88;

/// A picture as an address that holds it.
fn embedded(picture: RgbImage) -> Value {
    let mut picture = DynamicImage::from(picture);
    if picture.width().max(picture.height()) > LONGEST_SIDE {
        picture = picture.resize(LONGEST_SIDE, LONGEST_SIDE, image::imageops::FilterType::CatmullRom);
    }
    let mut bytes = Vec::new();
    // Writing into memory cannot fail, and the size is within JPEG's limit.
    picture.write_with_encoder(image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, QUALITY)).ok();
    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
    Value::from_safe_string(format!("data:image/jpeg;base64,{encoded}"))
}

/// The scene with labels, cut in one way.
fn labelled(scene: &Scene, kind: Kind) -> Scene {
    let mut scene = scene.clone();
    (scene.settings.cutaway.kind, scene.settings.annotate.labels, scene.settings.annotate.legend) = (kind, true, true);
    scene
}

/// Writes the brief for the frame at `job.at`, or else the first, to `job.output`. It loads nothing from elsewhere.
///
/// ```
/// use groundglass::{Job, Scene, brief};
///
/// # let folder = tempfile::tempdir()?;
/// # let output = folder.path().join("brief.html");
/// brief(&Scene::open("scenes/street.toml", &[])?, &Job::new("media/street.mp4", &output), &|_| {})?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn brief(scene: &Scene, job: &Job, listener: &(dyn Fn(Event) + Sync)) -> Result<Report> {
    if !job.output.extension().is_some_and(|own| own.eq_ignore_ascii_case("html") || own.eq_ignore_ascii_case("htm")) {
        return Err(Error::file(&job.output, "a brief's name must end in .html"));
    }
    let (file, backdrop) = (Staged::new(&job.output)?, scene.backdrop()?);
    let kind = Some(scene.settings.cutaway.kind).filter(|&kind| kind != Kind::Section).unwrap_or(Kind::Tunnel);
    let (main, warnings) = Still::of(&labelled(scene, kind), job)?;
    warnings.iter().cloned().map(Event::Warning).for_each(listener);
    listener(Event::Progress { done: 1, total: Some(2) });
    let camera = main.camera.as_ref().ok_or_else(|| {
        Error::file(
            &job.input,
            "the ground is lost in that frame, so no pipe can be placed in it; choose another second",
        )
    })?;
    let cut = labelled(scene, Kind::Section);
    let walls = cut.view(&cut.camera(camera.lens().size())?).walls;
    let section = (!walls.is_empty()).then(|| Still::of(&cut, job)).transpose()?;

    let (rows, Size { width, height }) = (facts::rows(scene, camera), camera.lens().size());
    let page = context! {
        title => scene.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        footage => job.input.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        second => format!("{:.1}", main.frame.time),
        version => env!("CARGO_PKG_VERSION"),
        is_upright => height > width,
        before => embedded(main.frame.to_rgb()),
        after => embedded(main.result.to_rgb()),
        section => section.map(|(section, _)| embedded(section.result.to_rgb())),
        plan => plan::of(scene, camera, &rows, &walls, &scene.kerbs(&main.plate, camera)?, backdrop.as_ref()),
        ..facts::of(scene, &rows, warnings)
    };
    let html = Environment::new().render_named_str("brief.html", TEMPLATE, page);
    let html = html.map_err(|error| Error::Output { path: job.output.clone(), message: error.to_string() })?;
    let file = if main.report.incomplete.is_some() { file.sparing_earlier() } else { file };
    Ok(Report { output: file.write(html.as_bytes())?, ..main.report })
}
