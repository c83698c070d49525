//! `groundglass calibrate`.

use super::{Status, console, guess};
use crate::camera::{CameraSettings, Fit, Lens, Optics, PointsFile, Unsolvable, place, read_points, solve};
use crate::geo::{Crs, Unit};
use crate::picture::Size;
use crate::pipeline::{Given, Guessed, plate_of, save_calibration};
use crate::video::Input;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A CSV file with the columns u, v, x, y, z; or u, v, lat, lon. Without it the camera is guessed from
    /// --picture; two or three points place that guess, and four or more solve the whole camera
    #[arg(required_unless_present = "picture")]
    points: Option<PathBuf>,
    /// The size of the picture that the pixels are counted in
    #[arg(long, value_name = "WxH", required_unless_present_any = ["picture", "lens"])]
    size: Option<Size>,
    /// The video or photo that the pixels are from; a still of it is kept, by which later footage is placed
    #[arg(long, value_name = "FILE", visible_alias = "image")]
    picture: Option<PathBuf>,
    /// The camera file; CAMERA.check.png is written beside it
    #[arg(long, short, value_name = "CAMERA.toml", allow_hyphen_values = true)]
    output: PathBuf,
    /// Hold the lens of this camera file fixed
    #[arg(long, value_name = "FILE", conflicts_with_all = ["fov", "fisheye"])]
    lens: Option<PathBuf>,
    /// Hold the lens fixed at this many degrees across the picture
    #[arg(long, value_name = "DEGREES", conflicts_with = "fisheye")]
    fov: Option<f64>,
    /// Solve for a fisheye lens
    #[arg(long, requires = "points")]
    fisheye: bool,
    /// The camera's height above the ground in metres, which gives a guess its scale
    #[arg(long, value_name = "M", requires = "picture", allow_negative_numbers = true)]
    height: Option<f64>,
    /// A pixel's width over its height, for a recorder that does not state it; 2 for "1080N"
    #[arg(long, value_name = "N", requires = "picture")]
    pixel_aspect: Option<f64>,
    /// The coordinate system of x and y, such as EPSG:27700
    #[arg(long, value_name = "EPSG", requires = "points")]
    crs: Option<Crs>,
    /// The unit of x, y and z: m, ft or us-ft [default: the headings', the system's, or m]
    #[arg(long, requires = "points")]
    unit: Option<Unit>,
}

fn optics(arguments: &Arguments, size: Option<Size>) -> Result<Optics> {
    if let Some(file) = &arguments.lens {
        return CameraSettings::lens_of(file, size).map(Optics::Known);
    }
    let size = size.ok_or_else(|| Error::input("--size", "give the picture's size, such as 1280x720"))?;
    match arguments.fov {
        Some(fov @ 1.0..=175.0) => Ok(Optics::Known(Lens::from_fov(size, fov))),
        Some(_) => Err(Error::input("--fov", "give degrees from 1 to 175")),
        None => Ok(if arguments.fisheye { Optics::Fisheye(size) } else { Optics::Unknown(size) }),
    }
}

/// The lens, as far as the flags give it, for a picture of its `own` size.
fn optics_for(arguments: &Arguments, own: Option<Size>) -> Result<Optics> {
    if let Some((own, given)) = own.zip(arguments.size).filter(|(own, given)| own != given) {
        return Err(Error::input("--size", format!("the picture is {own}, not {given}; leave --size out")));
    }
    optics(arguments, own.or(arguments.size))
}

/// Guesses the camera, and says from what. Too little evidence is an error.
fn guessed(arguments: &Arguments, picture: &Input) -> Result<Guessed> {
    let size = picture.info().format.size;
    let lens = match optics_for(arguments, Some(size))? {
        Optics::Known(lens) => Some(lens),
        _ => None,
    };
    let guessed = Guessed::from_footage(picture, Given { height: guess::height(arguments.height)?, lens })?;
    guess::print_sources(&guessed);
    if !guessed.guess.is_usable {
        let next = "Give a points file with at least 4 known points; or run `groundglass init --from` on it, and set \
                    the camera by eye in `groundglass live`";
        return Err(Error::file(picture.path(), format!("{}. {next}", guess::TOO_LITTLE)));
    }
    Ok(guessed)
}

fn from_points(arguments: &Arguments, file: &Path, picture: Option<&Input>, inputs: &[&PathBuf]) -> Result<PathBuf> {
    let PointsFile { points, frame, warnings } = read_points(file, arguments.crs.clone(), arguments.unit)?;
    warnings.iter().for_each(|warning| console::note(format_args!("warning: {}: {warning}", file.display())));
    let still = picture.map(plate_of).transpose()?;
    let optics = optics_for(arguments, still.as_ref().map(|still| still.format().size))?;
    let fit = match (solve(&points, optics), picture) {
        (Err(Unsolvable::TooFew(count)), Some(picture)) if !arguments.fisheye => match count {
            ..2 => Err(Unsolvable::TooFewToPlace(count)),
            _ => guessed(arguments, picture).map(|guessed| place(&guessed.camera, guessed.uncertainty, &points))?,
        },
        (solved, _) => solved,
    };
    let mut fit = fit.map_err(|why| Error::file(file, why))?;
    if fit.guess.is_none() && arguments.height.is_some() {
        fit.warnings.push("--height is not used, since four or more points give the height".into());
    }
    let check = save_calibration(&fit, frame.as_ref(), still.as_ref(), &arguments.output, inputs)?;
    describe(&fit);
    fit.warnings.iter().for_each(|warning| console::note(format_args!("warning: {warning}")));
    Ok(check)
}

fn from_footage(arguments: &Arguments, picture: &Input, inputs: &[&PathBuf]) -> Result<PathBuf> {
    let guessed = guessed(arguments, picture)?;
    guess::print_camera(&guessed);
    save_calibration(&guessed.fit(), guessed.frame.as_ref(), Some(&guessed.plate), &arguments.output, inputs)
}

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let inputs: Vec<&PathBuf> = arguments.points.iter().chain(&arguments.picture).chain(&arguments.lens).collect();
    let picture = arguments.picture.as_deref().map(|path| guess::footage(path, arguments.pixel_aspect)).transpose()?;
    let check = match (&arguments.points, &picture) {
        (Some(points), _) => from_points(arguments, points, picture.as_ref(), &inputs)?,
        (None, Some(picture)) => from_footage(arguments, picture, &inputs)?,
        (None, None) => return Err(Error::input("--picture", "give the footage to guess from, or a points file")),
    };
    console::print(format_args!(
        "Wrote {}. Look at {}: the grid should lie flat on the street.",
        arguments.output.display(),
        check.display()
    ));
    Ok(Status::Done)
}

fn describe(fit: &Fit) {
    console::print(format_args!("{:>12} {:>10} {:>12}", "point", "residual", "on ground"));
    for residual in &fit.residuals {
        let remark = if residual.blunder { "  blunder, left out" } else { "" };
        console::print(format_args!(
            "{:>12} {:>7.2} px {:>10.3} m{remark}",
            residual.point.name, residual.pixels, residual.metres
        ));
    }
    let (pose, lens) = (fit.camera.pose(), fit.camera.lens());
    let height = fit.height();
    console::print(format_args!(
        "Camera: height {height:.2} m, heading {:.1}°, tilt {:.1}°, roll {:.1}°",
        pose.heading, pose.tilt, pose.roll
    ));
    console::print(format_args!("Lens: focal length {:.0} px, {:.1}° across", lens.focal().x, lens.fov()));
    console::print(format_args!("Fit: {:.2} px rms", fit.rms));
    if let Some(uncertainty) = fit.guess {
        console::print(format_args!(
            "This is still a guess: {uncertainty}. Four or more points solve the whole camera."
        ));
        return;
    }
    console::print(match fit.ground_error {
        Some(metres) => format!("Expected error on the ground: {metres:.3} m (leave-one-out)"),
        None => "The error on the ground cannot be estimated from four points; add a fifth.".into(),
    });
}
