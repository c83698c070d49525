//! Choosing the site's ground from whatever gives its level.

use super::Settings;
use crate::geo::{Incline, LocalFrame, median};
use crate::site::import::Survey;
use crate::site::{Ground, Pipe};
use glam::{DVec2, DVec3};
use std::collections::BTreeMap;

/// Levels that, on a site's own grid, count down from the street.
const UNDER_ZERO: std::ops::RangeInclusive<f64> = -15.0..=0.0;
/// The steepest plane that is guessed, in metres per metre.
const STEEPEST: f64 = 0.1;
/// Pipes whose levels spread more than this round a plane, in metres, are under hills.
const FLATTEST_HILLS: f64 = 3.0;
/// Metres between the points of guessed hills.
const HILL_SPACING: f64 = 25.0;

/// The best ground that there is, in levels, and a warning if it is only a guess. `cameras` is the plane of the
/// camera's control points.
pub(super) fn choose(
    settings: &Settings,
    frame: &LocalFrame,
    surveys: &[Survey],
    cameras: Option<Incline>,
) -> (Ground, Option<&'static str>) {
    let site = &settings.site;
    if surveys.iter().any(|survey| !survey.surface.is_empty()) {
        return (Ground::of_triangles(surveys.iter().flat_map(|survey| survey.surface.iter().copied())), None);
    }
    // Of several tiles, the one with the origin in it counts.
    let grids = surveys.iter().filter_map(|survey| survey.grid.as_ref());
    if let Some(grid) = grids.min_by_key(|grid| !grid.covers(DVec2::ZERO)) {
        return (Ground::Grid(grid.clone()), None);
    }
    let typed = site.ground_level.is_some() || site.ground_slope.is_some();
    let surveyed = surveys.iter().any(|survey| !survey.spots.is_empty());
    let heights: Vec<DVec3> =
        surveys.iter().flat_map(|survey| survey.spots.iter().chain(&survey.lids)).copied().collect();
    if surveyed || (!typed && !heights.is_empty()) {
        return (Ground::through(&heights), None);
    }
    let datum = site.datum(&frame.crs);
    if typed {
        let level = Incline::level(site.ground_level.map(f64::from).or(datum).unwrap_or(0.0));
        return (Ground::Plane(Incline { slope: site.ground_slope.unwrap_or_default().into(), ..level }), None);
    }
    if let Some(known) = cameras.or(datum.map(Incline::level)) {
        return (Ground::Plane(known), None);
    }
    if let Some(rim) = surveys.iter().find_map(Survey::rim) {
        let warning = "no file gives the ground's level, so it is assumed at the top of the scan; \
                       set `ground_level` under [site]";
        return (Ground::Plane(Incline::level(rim)), Some(warning));
    }
    let crowns: Vec<DVec3> = surveys.iter().flat_map(Survey::crowns).collect();
    match median(crowns.iter().map(|crown| crown.z)) {
        Some(level) if !UNDER_ZERO.contains(&level) => {
            let warning = "no file gives the ground's level, so it is assumed 0.8 m above the highest pipe and cover \
                           cannot be trusted; set `ground_level` under [site]";
            (above(&crowns), Some(warning))
        }
        // On a map, such levels may as well be below the sea.
        Some(_) if !frame.crs.is_local() => {
            let warning = "no file gives the ground's level, so it is assumed to be 0 and cover cannot be trusted; \
                           set `ground_level` under [site]";
            (Ground::default(), Some(warning))
        }
        _ => (Ground::default(), None),
    }
}

/// A ground that leaves the highest pipes their usual cover.
fn above(crowns: &[DVec3]) -> Ground {
    let mut plane = Incline::fit(crowns);
    plane.slope = plane.slope.clamp_length_max(STEEPEST);
    let rises = crowns.iter().map(|crown| crown.z - plane.height(crown.truncate()));
    let (lowest, highest) = rises.fold((0.0, 0.0), |(low, high), rise| (rise.min(low), rise.max(high)));
    if highest - lowest < FLATTEST_HILLS {
        plane.point.z += highest + Pipe::COVER;
        return Ground::Plane(plane);
    }
    let mut tops: BTreeMap<[i32; 2], DVec3> = BTreeMap::new();
    for &crown in crowns {
        let top = tops.entry((crown.truncate() / HILL_SPACING).floor().as_ivec2().into()).or_insert(crown);
        *top = if crown.z > top.z { crown } else { *top };
    }
    Ground::through(&tops.into_values().map(|top| top + DVec3::Z * Pipe::COVER).collect::<Vec<_>>())
}
