//! Bringing the camera, the imports and what is typed into one local frame, under one ground.

use super::Settings;
use crate::Result;
use crate::camera::Calibration;
use crate::geo::{Crs, Incline, LocalFrame};
use crate::site::import::{Records, Survey};
use crate::site::{Ground, Pipe, Site};
use crate::text::{Fault, TomlFile};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// Coordinates beyond this, in metres, are those of a map and not of a site's own grid.
const MAP_SIZED: f64 = 10_000.0;

pub(super) struct Placed {
    pub frame: LocalFrame,
    pub site: Site,
    pub warnings: Vec<String>,
}

pub(super) fn place(
    file: &TomlFile,
    settings: &Settings,
    records: &[Arc<Records>],
    camera: &mut Option<Calibration>,
) -> Result<Placed> {
    let mut warnings = Vec::new();
    let mut frame = frame(settings, records, camera.as_ref(), &mut warnings).map_err(|fault| file.blame(fault))?;
    let blamed = |key: &'static str, number: usize| move |fault: Fault| file.blame(fault.under(number).under(key));
    let surveys = settings.import.iter().zip(records).enumerate();
    let surveys = surveys
        .map(|(number, (import, records))| Survey::new(import, records, &frame).map_err(blamed("import", number)));
    let surveys: Vec<Survey> = surveys.collect::<Result<_>>()?;

    // A camera that came in a map's coordinates has levels for heights; one typed here has the scene's own z.
    let levelled =
        camera.as_mut().map_or(Ok(false), |camera| adopt(camera, &frame)).map_err(|fault| file.blame(fault))?;
    let own = camera.as_ref().filter(|_| levelled || surveys.is_empty()).and_then(|camera| camera.ground);
    let ground = ground(settings, &surveys, own, &mut warnings);
    let below = |camera: &Calibration, datum: f64| ground.depth(camera.pose.position + DVec3::Z * datum) >= 0.0;
    frame.datum = match settings.site.origin.as_deref() {
        Some([_, _, level]) => level * frame.crs.unit().0,
        None if !surveys.is_empty() && (frame.origin != DVec2::ZERO || !frame.crs.is_local()) => {
            ground.height(DVec2::ZERO)
        }
        _ => 0.0,
    };
    if let Some(camera) = camera {
        let (position, has_datum) = (camera.pose.position, frame.datum != 0.0);
        let foot = camera.control.first().map_or(position, |point| point.position).truncate();
        if levelled {
            // Points without heights were on the ground, wherever that is.
            let lift = if camera.ground.is_none() && (!camera.control.is_empty() || below(camera, 0.0)) {
                ground.height(foot)
            } else {
                0.0
            };
            camera.carry(|point| point + DVec3::Z * (lift - frame.datum));
        } else if below(camera, frame.datum) && position.z > 0.0 && !has_datum && !surveys.is_empty() {
            frame.datum = ground.height(foot);
            warnings.push(format!(
                "the camera would be below the ground, so heights typed in the scene are counted from the level {:.2} m; add that to `origin` under [site] as its third number",
                frame.datum
            ));
        }
        if below(camera, frame.datum) {
            let level = ground.height(position.truncate()) - frame.datum;
            let message = format!(
                "the camera is at or below the ground, which is at z = {level:.2} there; its third number is its height, with z up"
            );
            return Err(file.blame(Fault::new("camera.position", message)));
        }
    }

    let (mut site, palette) =
        (Site { ground: ground.lowered(frame.datum), ..Site::default() }, settings.look.palette());
    for (number, pipe) in settings.pipe.iter().enumerate() {
        site.pipes.push(pipe.resolve(number, &site.ground, palette).map_err(blamed("pipe", number))?);
    }
    for (number, structure) in settings.structure.iter().enumerate() {
        site.structures.push(structure.resolve(number, &site.ground, palette).map_err(blamed("structure", number))?);
    }
    for (number, dig) in settings.cutaway.dig.iter().enumerate() {
        site.digs.push(dig.resolve(number).map_err(blamed("cutaway.dig", number))?);
    }
    for survey in surveys {
        warnings.extend(survey.lay(&mut site, frame.datum, palette));
    }
    site.models = settings.model.iter().map(|model| model.load(file.folder(), palette)).collect::<Result<_>>()?;
    Ok(Placed { frame, site, warnings })
}

/// The frame that `[site]` gives, or else the camera's, or else one in the middle of the first import.
fn frame(
    settings: &Settings,
    records: &[Arc<Records>],
    camera: Option<&Calibration>,
    warnings: &mut Vec<String>,
) -> Result<LocalFrame, Fault> {
    let (site, own) = (&settings.site, camera.and_then(|camera| camera.frame.as_ref()));
    let origin = site.origin.as_deref().map(DVec2::from_slice);
    if let Some(own) = own.filter(|own| origin.is_none() && site.crs.as_ref().is_none_or(|crs| *crs == own.crs)) {
        return Ok(own.clone());
    }
    let mut named = records.iter().filter_map(|records| records.crs.as_ref()).chain(own.map(|own| &own.crs));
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
    let mut files: Vec<(usize, &Arc<Records>)> = records.iter().enumerate().collect();
    files.sort_by_key(|(_, records)| (records.crs.as_ref().is_some_and(|own| *own != crs), !records.has_features()));
    let middle = files.into_iter().find_map(|(number, records)| {
        let crs = records.crs.as_ref().filter(|own| !own.is_local()).unwrap_or(&crs);
        Some((number, crs, records.middle(crs)?))
    });
    match middle {
        Some((number, crs, middle)) if !crs.is_local() || middle.length() > MAP_SIZED => {
            LocalFrame::near(crs.clone(), middle).or_else(|why| {
                if crs.is_geographic() || site.crs.is_some() {
                    return Err(Fault::new("file", why).under(number).under("import"));
                }
                warnings.push(format!("{why}. It is read as a plain grid"));
                LocalFrame::near(Crs::local(), middle * crs.unit().0).map_err(|why| Fault::new("site", why))
            })
        }
        _ => Ok(own.cloned().unwrap_or_default()),
    }
}

/// Moves a camera into the site's frame in plan, and says whether it came in other coordinates.
fn adopt(camera: &mut Calibration, frame: &LocalFrame) -> Result<bool, Fault> {
    let (own, position) = (camera.frame.clone(), camera.pose.position.truncate());
    let on_map =
        position.length() > MAP_SIZED && position.distance(frame.origin * frame.crs.unit().0) < 0.5 * position.length();
    if own.is_none() && !on_map {
        return Ok(false);
    }
    let local = |at: DVec2| {
        own.as_ref()
            .map_or_else(|| frame.local(&frame.crs, Some(crate::geo::Unit::METRE), at), |own| frame.adopt(own, at))
    };
    local(position)
        .ok_or_else(|| Fault::new("camera", "its coordinates cannot be brought into the site's; give both a `crs`"))?;
    camera.carry(|point| local(point.truncate()).map_or(point, |at| at.extend(point.z)));
    Ok(true)
}

/// The best ground that there is, in levels: a surface, the scene's plane, lids, the camera's points, a guess.
fn ground(settings: &Settings, surveys: &[Survey], cameras: Option<Incline>, warnings: &mut Vec<String>) -> Ground {
    if surveys.iter().any(|survey| !survey.surface.is_empty()) {
        return Ground::of_triangles(surveys.iter().flat_map(|survey| survey.surface.iter().copied()));
    }
    let typed = settings.site.ground_level.is_some() || settings.site.ground_slope.is_some();
    let surveyed = surveys.iter().any(|survey| !survey.spots.is_empty());
    let heights: Vec<DVec3> =
        surveys.iter().flat_map(|survey| survey.spots.iter().chain(&survey.lids)).copied().collect();
    if surveyed || (!typed && !heights.is_empty()) {
        return Ground::through(&heights);
    }
    if typed {
        let datum = settings.site.origin.as_ref().and_then(|origin| origin.get(2).copied());
        let level = Incline::level(settings.site.ground_level.map(f64::from).or(datum).unwrap_or(0.0));
        return Ground::Plane(Incline { slope: settings.site.ground_slope.unwrap_or_default().into(), ..level });
    }
    let crowns: Vec<DVec3> = surveys.iter().flat_map(Survey::crowns).collect();
    let datum = settings.site.origin.as_ref().and_then(|origin| Some(Incline::level(*origin.get(2)?)));
    let under_zero =
        crate::geo::median(crowns.iter().map(|crown| crown.z)).is_none_or(|level| (-15.0..=0.0).contains(&level));
    if let Some(known) = cameras.or(datum).or(under_zero.then(Incline::default)) {
        return Ground::Plane(known);
    }
    let mut plane = Incline::fit(&crowns);
    plane.slope = plane.slope.clamp_length_max(0.1);
    plane.point.z +=
        crowns.iter().map(|crown| crown.z - plane.height(crown.truncate())).fold(0.0, f64::max) + Pipe::COVER;
    warnings.push("no file gives the ground's level, so it is assumed 0.8 m above the highest pipe and cover cannot be trusted; set `ground_level` under [site]".into());
    Ground::Plane(plane)
}
