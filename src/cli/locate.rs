//! `groundglass locate`.

use super::{SceneFile, Status, console};
use crate::picture::Size;
use crate::video::Input;
use crate::{Error, Result, Scene};
use glam::DVec2;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("place").required(true))]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneFile,
    /// Print the pixel "U V" of this place
    #[arg(long, value_name = "X,Y,Z", group = "place", allow_hyphen_values = true, value_parser = numbers::<3>)]
    world: Option<[f64; 3]>,
    /// Print the place "X Y Z" on the ground at this pixel
    #[arg(long, value_name = "U,V", group = "place", allow_hyphen_values = true, value_parser = numbers::<2>)]
    pixel: Option<[f64; 2]>,
    /// The size of the picture that pixels are counted in [default: the camera's, or else the footage's]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|part| part.trim().parse().ok().filter(|number: &f64| number.is_finite())).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(format!("give {N} numbers with commas between them"))
}

fn own_size(scene: &Scene) -> Result<Size> {
    if let Some(size) = scene.calibration()?.size() {
        return Ok(size);
    }
    let unknown = || Error::file(scene.path(), "its camera has no `size` and it names no footage; add --size WxH");
    Ok(Input::open(&scene.input().ok_or_else(unknown)?, scene.settings.video.hints())?.info().format.size)
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let scene = arguments.scene.open()?;
    let camera = scene.camera(arguments.size.map_or_else(|| own_size(&scene), Ok)?)?;
    // Adding zero turns a rounded -0 into 0.
    let text = |numbers: &[f64]| {
        numbers.iter().map(|number| format!("{:.4}", (number * 1e4).round() / 1e4 + 0.0)).collect::<Vec<_>>().join(" ")
    };
    if let Some(point) = arguments.world {
        let unseen = || Error::input("--world", "that place is behind the camera or far outside its view");
        console::print(text(&camera.project(point.into()).ok_or_else(unseen)?.to_array()));
    }
    if let Some(pixel) = arguments.pixel {
        let sky = || Error::input("--pixel", "that pixel does not look at the ground; choose one below the horizon");
        console::print(text(&scene.ground_at(&camera, DVec2::from(pixel)).ok_or_else(sky)?.to_array()));
    }
    Ok(Status::Done)
}
