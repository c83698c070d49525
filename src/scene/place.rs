//! Bringing the camera, the imports and what is typed into one local frame, under one ground.

use super::Settings;
use crate::Result;
use crate::camera::Calibration;
use crate::geo::{Crs, LocalFrame, Shift, Unit};
use crate::site::import::{Bed, Import, Survey};
use crate::site::{Site, Source};
use crate::text::{Fault, TomlFile};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// Coordinates beyond this, in metres, are those of a map and not of a site's own grid.
const MAP_SIZED: f64 = 10_000.0;

pub(super) struct Placed {
    pub frame: LocalFrame,
    pub site: Site,
    pub warnings: Vec<String>,
    pub is_ground_guessed: bool,
}

pub(super) fn place(
    file: &TomlFile,
    settings: &Settings,
    records: &[Arc<Import>],
    camera: &mut Option<Calibration>,
) -> Result<Placed> {
    let mut warnings = Vec::new();
    let mut frame = frame(settings, records, camera.as_ref(), &mut warnings).map_err(|fault| file.blame(fault))?;
    let blamed = |key: &'static str, number: usize| move |fault: Fault| file.blame(fault.under(number).under(key));
    let site_crs = settings.site.crs.as_ref().unwrap_or(&frame.crs);
    let surveys = settings.import.iter().zip(records).enumerate();
    let surveys = surveys.map(|(number, (import, records))| {
        Survey::new(import, records, &frame, site_crs).map_err(blamed("import", number))
    });
    let surveys: Vec<Survey> = surveys.collect::<Result<_>>()?;

    // A camera that came in a map's coordinates has levels for heights; one typed here has the scene's own z.
    let adopted = camera.as_mut().map_or(Ok((false, None)), |camera| adopt(camera, &frame));
    let (levelled, camera_shift) = adopted.map_err(|fault| file.blame(fault))?;
    warnings.extend(camera_shift.iter().map(|shift| format!("the camera: {}", shift.account)));
    let own = camera.as_ref().filter(|_| levelled || surveys.is_empty()).and_then(|camera| camera.ground);
    let (ground, guess) = super::ground::choose(settings, &frame, &surveys, own);
    warnings.extend(guess.map(String::from));
    let below = |camera: &Calibration, datum: f64| ground.depth(camera.pose.position + DVec3::Z * datum) >= 0.0;
    frame.datum = match settings.site.datum(&frame.crs) {
        Some(level) => level,
        None if settings.site.origin.is_none()
            && !surveys.is_empty()
            && (frame.origin != DVec2::ZERO || !frame.crs.is_local()) =>
        {
            ground.height(DVec2::ZERO)
        }
        _ => 0.0,
    };
    if let Some(camera) = camera {
        let (position, has_datum) = (camera.pose.position, frame.datum != 0.0);
        let foot = camera.control.first().map_or(position, |point| point.position).truncate();
        if levelled {
            // Points without heights were on the ground, wherever that is.
            let lift = if camera.is_above_ground {
                ground.height(position.truncate())
            } else if camera.ground.is_none() && (!camera.control.is_empty() || below(camera, 0.0)) {
                ground.height(foot)
            } else {
                0.0
            };
            camera.carry(|point| point + DVec3::Z * (lift - frame.datum));
        } else if below(camera, frame.datum) && position.z > 0.0 && !has_datum && !surveys.is_empty() {
            frame.datum = ground.height(foot);
            warnings.push(format!(
                "the camera would be below the ground, so heights typed in the scene are counted from the level \
                 {:.2} m; add that to `origin` under [site] as its third number",
                frame.datum
            ));
        }
        if below(camera, frame.datum) {
            let level = ground.height(position.truncate()) - frame.datum;
            let message = format!(
                "the camera is at or below the ground, which is at z = {level:.2} there; \
                 its third number is its height, with z up"
            );
            return Err(file.blame(Fault::new("camera.position", message)));
        }
    }

    let (mut site, palette) =
        (Site { ground: ground.lowered(frame.datum), ..Site::default() }, settings.look.palette());
    let name: Arc<str> = file.path().file_name().unwrap_or_default().to_string_lossy().into();
    for ((number, pipe), line) in settings.pipe.iter().enumerate().zip(file.lines_of("pipe")) {
        let place = line.map_or_else(|| format!("pipe {}", number + 1), |line| format!("line {line}"));
        let source = Source { file: name.clone(), place, assumptions: Vec::new() };
        site.pipes.push(pipe.resolve(number, source, &site.ground, palette).map_err(blamed("pipe", number))?);
    }
    for (number, structure) in settings.structure.iter().enumerate() {
        site.structures.push(structure.resolve(number, &site.ground, palette).map_err(blamed("structure", number))?);
    }
    for (number, dig) in settings.cutaway.dig.iter().enumerate() {
        site.digs.push(dig.resolve(number).map_err(blamed("cutaway.dig", number))?);
    }
    for survey in surveys {
        let laid = survey.lay(Bed { ground: &site.ground, datum: frame.datum, is_guessed: guess.is_some() }, palette);
        site.pipes.extend(laid.pipes);
        site.structures.extend(laid.structures);
        site.digs.extend(laid.digs);
        site.models.extend(laid.scan);
        warnings.extend(laid.warnings);
    }
    if let Some(shift) = camera_shift {
        site.pipes.iter_mut().for_each(|pipe| pipe.shift = pipe.shift.max(shift.accuracy));
    }
    for model in &settings.model {
        site.models.push(model.load(file.folder(), palette)?);
    }
    Ok(Placed { frame, site, warnings, is_ground_guessed: guess.is_some() })
}

/// The frame that `[site]` gives, or else the camera's, or else one in the middle of the first import.
fn frame(
    settings: &Settings,
    imports: &[Arc<Import>],
    camera: Option<&Calibration>,
    warnings: &mut Vec<String>,
) -> Result<LocalFrame, Fault> {
    let (site, own) = (&settings.site, camera.and_then(|camera| camera.frame.as_ref()));
    let origin = site.origin.as_deref().map(DVec2::from_slice);
    if let Some(own) = own.filter(|own| origin.is_none() && site.crs.as_ref().is_none_or(|crs| *crs == own.crs)) {
        return Ok(own.clone());
    }
    let parts = imports
        .iter()
        .enumerate()
        .flat_map(|(number, import)| import.parts.iter().map(move |records| (number, records)));
    let mut named = parts.clone().filter_map(|(_, records)| records.crs.as_ref()).chain(own.map(|own| &own.crs));
    let crs = site
        .crs
        .as_ref()
        .or(named.clone().find(|crs| !crs.is_geographic()))
        .or(named.next())
        .cloned()
        .unwrap_or_else(Crs::local);
    if let Some(origin) = origin {
        return LocalFrame::new(crs, origin, 0.0).map_err(|why| Fault::new("site.origin", why));
    }
    let mut files: Vec<_> = parts.collect();
    files.sort_by_key(|(_, records)| (records.crs.as_ref().is_some_and(|own| *own != crs), !records.has_features()));
    let middle = files.into_iter().find_map(|(number, records)| {
        let placing = records.placing(&settings.import[number], &crs)?;
        Some((number, placing.crs, placing.middle))
    });
    match middle {
        Some((number, crs, middle)) if !crs.is_local() || middle.length() > MAP_SIZED => {
            LocalFrame::near(crs.clone(), middle).or_else(|why| {
                if crs.is_geographic() || site.crs.is_some() {
                    let why = format!("in {}, {why}", settings.import[number].file.display());
                    return Err(Fault::new("file", why).under(number).under("import"));
                }
                warnings.push(format!("{why}. It is read as a plain grid"));
                LocalFrame::near(Crs::local(), middle * crs.unit().0).map_err(|why| Fault::new("site", why))
            })
        }
        _ => Ok(own.cloned().unwrap_or_default()),
    }
}

/// Moves a camera into the site's frame in plan. Says whether it came in other coordinates, and by which datum shift.
fn adopt(camera: &mut Calibration, frame: &LocalFrame) -> Result<(bool, Option<Shift>), Fault> {
    let position = camera.pose.position.truncate();
    let unplaced = || Fault::new("camera", "its coordinates cannot be brought into the site's; give both a `crs`");
    if let Some(own) = &camera.frame {
        let (origin, x_axis, shift) = frame.adopt(own).ok_or_else(unplaced)?;
        camera.carry(|point| (origin + x_axis.rotate(point.truncate())).extend(point.z));
        return Ok((true, shift));
    }
    let on_map =
        position.length() > MAP_SIZED && position.distance(frame.origin * frame.crs.unit().0) < 0.5 * position.length();
    if on_map {
        let entry =
            frame.entry(&frame.crs, Some(Unit::METRE), frame.origin).filter(|entry| entry.local(position).is_some());
        let entry = entry.ok_or_else(unplaced)?;
        camera.carry(|point| entry.local(point.truncate()).map_or(point, |at| at.extend(point.z)));
    }
    Ok((on_map, None))
}
