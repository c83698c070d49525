//! `groundglass calibrate`.

use super::{Status, console};
use crate::camera::{CameraSettings, Fit, Lens, Optics, PointsFile, read_points, solve};
use crate::geo::{Crs, Unit};
use crate::picture::Size;
use crate::pipeline::{plate_of, save_calibration};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A CSV file with the columns u, v, x, y, z; or u, v, lat, lon
    points: PathBuf,
    /// The size of the picture that the pixels are counted in
    #[arg(long, value_name = "WxH", required_unless_present_any = ["picture", "lens"])]
    size: Option<Size>,
    /// The video or photo that the pixels are from; a still of it is kept, to notice if the camera moves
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
    #[arg(long)]
    fisheye: bool,
    /// The coordinate system of x and y, such as EPSG:27700
    #[arg(long, value_name = "EPSG")]
    crs: Option<Crs>,
    /// The unit of x, y and z: m, ft or us-ft [default: the headings', the system's, or m]
    #[arg(long)]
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

pub(super) fn run(arguments: &Arguments) -> Result<Status> {
    let PointsFile { points, frame, warnings } = read_points(&arguments.points, arguments.crs.clone(), arguments.unit)?;
    warnings
        .iter()
        .for_each(|warning| console::note(format_args!("warning: {}: {warning}", arguments.points.display())));
    let still = arguments.picture.as_deref().map(plate_of).transpose()?;
    let own = still.as_ref().map(|still| still.format().size);
    if let Some((own, given)) = own.zip(arguments.size).filter(|(own, given)| own != given) {
        return Err(Error::input("--size", format!("the picture is {own}, not {given}; leave --size out")));
    }
    let fit = solve(&points, optics(arguments, own.or(arguments.size))?)
        .map_err(|why| Error::file(&arguments.points, why))?;
    let inputs: Vec<&PathBuf> =
        [&arguments.points].into_iter().chain(&arguments.picture).chain(&arguments.lens).collect();
    let check = save_calibration(&fit, frame.as_ref(), still.as_ref(), &arguments.output, &inputs)?;
    describe(&fit);
    fit.warnings.iter().for_each(|warning| console::note(format_args!("warning: {warning}")));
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
    console::print(match fit.ground_error {
        Some(metres) => format!("Expected error on the ground: {metres:.3} m (leave-one-out)"),
        None => "The error on the ground cannot be estimated from four points; add a fifth.".into(),
    });
}
