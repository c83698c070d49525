//! The picture that shows how well a camera fits: a grid on the ground, and each point with its residual.

use super::sheet::{ALARM, Ink, Sheet, WHITE};
use crate::camera::{Camera, Fit};
use crate::picture::Color;
use crate::site::Ground;
use glam::DVec2;
use image::RgbImage;

/// Lines of a grid on the ground in view, in pixels, and their spacing in metres.
pub(crate) fn grid(camera: &Camera, ground: &Ground) -> (Vec<Vec<DVec2>>, f64) {
    let (eye, size) = (camera.pose().position, camera.lens().size());
    let height = (-ground.depth(eye)).max(0.05);
    let spacing = [(1.0, 0.1), (20.0, 1.0), (100.0, 5.0)]
        .into_iter()
        .find(|(below, _)| height < *below)
        .map_or(20.0, |step| step.1);
    let middle =
        camera.ray(DVec2::new(size.width as f64 * 0.5, size.height as f64 * 0.65)).and_then(|ray| ground.hit(eye, ray));
    let middle =
        eye.truncate() + middle.map_or(DVec2::ZERO, |middle| (middle - eye).truncate().clamp_length_max(5.0 * height));
    let (middle, count) = ((middle / spacing).round() * spacing, (4.0 * height / spacing).clamp(8.0, 40.0) as i32);
    let line = |(step, axis): (i32, DVec2)| {
        let ends = [-count, count]
            .map(|end| ground.below(middle + (axis * f64::from(step) + axis.perp() * f64::from(end)) * spacing, 0.0));
        super::trace(camera, &ground.draped(&ends))
    };
    ((-count..=count).flat_map(|step| [(step, DVec2::X), (step, DVec2::Y)]).flat_map(line).collect(), spacing)
}

/// Draws on the picture that was calibrated. Residuals are enlarged ten times.
pub(crate) fn fit_picture(fit: &Fit, picture: RgbImage) -> RgbImage {
    let Some(mut sheet) = Sheet::over(&fit.camera) else { return picture };
    let (lines, spacing) = grid(&fit.camera, &Ground::Plane(fit.ground()));
    sheet.lines(&lines, Ink(Color([80, 235, 255]), 0.55), 0.8, None);
    for residual in &fit.residuals {
        let (pixel, color) = (residual.point.pixel, if residual.blunder { ALARM } else { Color([255, 220, 40]) });
        if let Some(landed) = fit.camera.project(residual.point.position) {
            let error = (landed - pixel) * if residual.blunder { 1.0 } else { 10.0 };
            sheet.rimmed(&[[pixel, pixel + error.clamp_length_max(sheet.size().x)]], color, 1.4, None);
        }
        sheet.rimmed(&[sheet.circle(pixel, 5.0)], color, 1.4, None);
        let text = sheet.shape(&format!("{}: {:.1} px", residual.point.name, residual.pixels), 11.5);
        let at = (pixel + DVec2::new(9.0, -7.0) * sheet.scale).min(sheet.size() - DVec2::new(text.width + 4.0, 0.0));
        sheet.caption(&text, at.max(DVec2::splat(12.0 * sheet.scale)));
    }
    let quality = match fit.guess {
        Some(uncertainty) if uncertainty.scale_assumed => "camera guessed · scale assumed".into(),
        Some(_) if fit.residuals.is_empty() => "camera guessed".into(),
        Some(_) => "camera guessed · residuals × 10".into(),
        None => format!("residuals × 10 · rms {:.2} px", fit.rms),
    };
    let note = sheet.shape(&format!("Grid {spacing} m · {quality}"), 12.0);
    let corner = DVec2::splat(8.0 * sheet.scale);
    sheet.card(corner, corner + DVec2::new(note.width + 16.0 * sheet.scale, 22.0 * sheet.scale));
    sheet.write(&note, corner + DVec2::new(8.0, 15.5) * sheet.scale, WHITE, 0.35);
    sheet.onto(picture)
}
