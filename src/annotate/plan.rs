//! The site from above, with what the camera sees of it.

use super::sheet::{ALARM, Ink, Sheet, WHITE};
use crate::camera::Camera;
use crate::cutaway::CutawaySettings;
use crate::geo::{bounds, sides};
use crate::picture::{Color, Size};
use crate::site::Site;
use glam::DVec2;
use image::RgbImage;

const SIZE: Size = Size::new(1400, 1000);
const SKY: Color = Color([110, 200, 255]);

/// The ground that the picture's border shows, as far as pipes are drawn.
pub(crate) fn footprint(camera: &Camera, site: &Site, range: f64) -> Vec<DVec2> {
    let (eye, to_world) = (camera.pose().position, camera.pose().rotation().transpose());
    let place = |ideal: DVec2| {
        let ray = (to_world * ideal.extend(1.0)).normalize();
        let away = site.ground.hit(eye, ray).map_or(ray * 1e9, |hit| hit - eye);
        eye.truncate() + away.truncate().clamp_length_max(range)
    };
    camera.lens().border(12).into_iter().map(place).collect()
}

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * decade).into_iter().find(|&step| step >= least).unwrap_or(10.0 * decade)
}

pub(crate) fn plan(site: &Site, camera: Option<&Camera>, cutaway: &CutawaySettings) -> RgbImage {
    let paper = RgbImage::from_pixel(SIZE.width as u32, SIZE.height as u32, [34, 40, 48].into());
    let Some(mut sheet) = Sheet::new(SIZE) else { return paper };
    let eye = camera.map(|camera| camera.pose().position.truncate());
    let seen = camera.map(|camera| footprint(camera, site, cutaway.range(camera, &site.ground))).unwrap_or_default();
    // In a large network, the camera's own streets are what matters.
    let nearest = eye.and_then(|eye| site.places().map(|place| place.distance(eye)).reduce(f64::min));
    let shown =
        |place: &DVec2| eye.zip(nearest).is_none_or(|(eye, nearest)| place.distance(eye) < 3.0 * nearest + 300.0);
    let corners = site.digs.iter().flat_map(|dig| dig.polygon.iter().copied());
    let (low, high) = bounds(site.places().filter(shown).chain(corners).chain(eye).chain(seen.iter().copied()));
    let (middle, span) =
        if low.x <= high.x { (low.midpoint(high), (high - low).max(DVec2::ONE)) } else { (DVec2::ZERO, DVec2::ONE) };
    let (size, zoom) = (sheet.size(), (sheet.size() * 0.82 / span).min_element());
    let pixel = |place: DVec2| (size / 2.0 + (place - middle) * DVec2::new(zoom, -zoom)).clamp_length_max(1e6);
    let pixels = |places: &[DVec2]| -> Vec<DVec2> { places.iter().map(|&place| pixel(place)).collect() };

    let step = round_step(130.0 / zoom);
    for (axis, name) in [(0, "x"), (1, "y")] {
        for value in (-6..=6).map(|line| ((middle[axis] / step).round() + f64::from(line)) * step) {
            let at = pixel(DVec2::splat(value))[axis];
            let ends = if axis == 0 {
                [DVec2::new(at, size.y), DVec2::new(at, 0.0)]
            } else {
                [DVec2::new(0.0, at), DVec2::new(size.x, at)]
            };
            sheet.lines(&[ends], Ink(WHITE, 0.12), 0.6, None);
            sheet.write(
                &sheet.shape(&format!("{name} {} m", value as f32 + 0.0), 8.0),
                ends[0] + DVec2::new(5.0, -6.0),
                Color([170; 3]),
                0.15,
            );
        }
    }
    sheet.fill(&[pixels(&seen)], Ink(SKY, 0.16));
    sheet.lines(&sides(&seen).map(|(a, b)| [pixel(a), pixel(b)]).collect::<Vec<_>>(), Ink(SKY, 0.8), 0.8, None);
    for conflict in site.conflicts() {
        let lines: Vec<Vec<DVec2>> =
            conflict.stretches.iter().map(|line| line.iter().map(|point| pixel(point.truncate())).collect()).collect();
        sheet.lines(&lines, Ink(ALARM, 0.6), 6.0, None);
    }
    for pipe in &site.pipes {
        let dash = pipe.is_assumed().then_some([4.0, 2.0]);
        let line: Vec<DVec2> = pipe.path.iter().map(|point| pixel(point.truncate())).collect();
        sheet.lines(&[line], Ink(pipe.color, 1.0), (pipe.profile.width * zoom / sheet.scale).clamp(1.1, 8.0), dash);
    }
    for structure in &site.structures {
        sheet.dot(
            pixel(structure.lid.truncate()),
            (structure.size.x * zoom / 2.0 / sheet.scale).clamp(1.2, 10.0),
            structure.color,
        );
    }
    for dig in &site.digs {
        sheet.lines(&[pixels(&[&dig.polygon[..], &dig.polygon[..1]].concat())], Ink(WHITE, 1.0), 1.0, Some([4.0, 2.0]));
    }
    for section in &cutaway.section {
        sheet.lines(&[pixels(&[section.from.into(), section.to.into()])], Ink(WHITE, 0.7), 1.0, None);
    }
    if let Some(eye) = eye {
        sheet.dot(pixel(eye), 4.0, SKY);
        sheet.caption(&sheet.shape("Camera", 10.0), pixel(eye) + DVec2::new(12.0, 20.0));
    }
    let north = DVec2::new(size.x - 45.0, 40.0);
    sheet.fill(
        &[[(0.0, 0.0), (12.0, 36.0), (0.0, 28.0), (-12.0, 36.0)].map(|corner| north + DVec2::from(corner))],
        Ink(WHITE, 1.0),
    );
    sheet.write(&sheet.shape("+y", 9.0), north + DVec2::new(-9.0, -8.0), WHITE, 0.3);
    sheet.onto(paper)
}
