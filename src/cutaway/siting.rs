//! Where a section stands when the scene gives none.
//!
//! Walls are tried at places along the pipes in view, turned and shifted a few ways at each. A wall's merit is its size
//! in the picture times the pipes that it cuts, each counted by how squarely. One that leaves the picture loses much.
//! Of the best walls, the first is taken on which no cut is hidden by a chamber or another pipe.

use super::section::Wall;
use super::sight::{self, Sight};
use super::{SectionSettings, sampled};
use crate::camera::Camera;
use crate::geo::sides;
use crate::site::Site;
use glam::{DVec2, DVec3};

/// Places that are tried along a pipe as long as the picture is wide.
const PLACES_ACROSS: f64 = 40.0;
/// The most places that are tried, which bounds the time in a large network.
const MOST_PLACES: usize = 160;
/// A wall's width as a share of the picture's, which leaves street to each side.
const WIDTH: f64 = 0.5;
/// Metres. A wider wall would reach across most streets into the houses.
const WIDEST: f64 = 12.0;
/// How far a wall is shifted sideways, in half-widths, to take in more pipes.
const SHIFTS: [f64; 5] = [0.0, -0.3, 0.3, -0.6, 0.6];
/// The share of the picture above which a larger wall is no better.
const LARGE: f64 = 0.15;
/// The share of the picture along each border that does not count as in view. Scales and stubs need the room.
const BORDER: f64 = 0.05;
/// Steps along each side of the grid of points by which a wall is found to be in view.
const GRID: u32 = 6;
/// The power of the share in view. At 4, a wall with a sixth of it outside loses half its merit.
const WHOLENESS: i32 = 4;
/// The share of its worth that a pipe loses at the very end of a wall.
const OFF_CENTRE: f64 = 0.5;
/// The share of its worth that a pipe keeps if its cut is out of view, so that a narrow view still gets a wall.
const UNSEEN: f64 = 0.01;
/// The squared sine of the angle, 27 degrees, under which a cut is a long smear that counts against a wall.
const GLANCING: f64 = 0.2;
/// The share of the best merit that a wall needs to be taken for its unhidden cuts.
const GOOD: f64 = 0.5;
/// The most walls whose cuts are looked at, which bounds the time.
const SHORTLIST: usize = 200;

pub(super) fn best(site: &Site, camera: &Camera) -> Option<SectionSettings> {
    let (eye, width) = (camera.pose().position, camera.lens().size().width as f64);
    let mut places = Vec::new();
    for stretch in site.pipes.iter().flat_map(|pipe| sampled(camera, &pipe.path, width / PLACES_ACROSS)) {
        places.extend(stretch.windows(2).map(|ends| (ends[0].0.midpoint(ends[1].0), ends[1].0 - ends[0].0)));
    }
    let mut tried = Vec::new();
    for &(point, along) in places.iter().step_by(places.len().div_ceil(MOST_PLACES).max(1)) {
        let sight = (point - eye).truncate().normalize_or(DVec2::Y);
        let along = along.truncate().normalize_or(sight);
        let along = along * along.dot(sight).signum();
        let half = (WIDTH * width * camera.pixel_span(point)).min(WIDEST) / 2.0;
        for across in [along, (along + sight).normalize(), sight].map(|normal| normal.perp() * half) {
            for middle in SHIFTS.map(|shift| point.truncate() + across * shift) {
                let section =
                    SectionSettings { from: (middle - across).into(), to: (middle + across).into(), depth: None };
                tried.push((merit(&Wall::new(&section, site, camera), site, camera), section));
            }
        }
    }
    tried.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (most, best) = *tried.first()?;
    let shows_its_cuts = |section: &SectionSettings| {
        let wall = Wall::new(section, site, camera);
        let is_seen = |pipe| wall.crossings(pipe).all(|cut| sight::to(site, camera, pipe, cut, 0.0) != Sight::Hidden);
        site.pipes.iter().all(is_seen)
    };
    let good = tried.into_iter().take(SHORTLIST).take_while(|&(merit, _)| merit > GOOD * most);
    good.map(|(_, section)| section).find(shows_its_cuts).or(Some(best))
}

fn merit(wall: &Wall, site: &Site, camera: &Camera) -> f64 {
    let size = DVec2::new(camera.lens().size().width as f64, camera.lens().size().height as f64);
    let in_picture = |point: DVec3| Some(camera.project(point)? / size);
    let in_view = |point| in_picture(point).is_some_and(|at| at.min(1.0 - at).min_element() > BORDER);
    let on_wall = |along: f64, down: f64| site.ground.below(wall.from.lerp(wall.to, along), down * wall.depth);

    let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
    let corners: Vec<DVec2> = corners.iter().filter_map(|&(along, down)| in_picture(on_wall(along, down))).collect();
    let area = sides(&corners).map(|(a, b)| a.perp_dot(b)).sum::<f64>().abs() / 2.0;
    let steps = || (0..=GRID).map(|step| f64::from(step) / f64::from(GRID));
    let seen = steps().flat_map(|along| steps().map(move |down| on_wall(along, down))).filter(|&point| in_view(point));
    let whole = (seen.count() as f64 / f64::from(GRID + 1).powi(2)).max(UNSEEN);

    let (middle, half) = (wall.from.midpoint(wall.to), wall.from.distance(wall.to) / 2.0);
    let worth = |(point, along): (DVec3, DVec3)| {
        let centred = 1.0 - OFF_CENTRE * (point.truncate().distance(middle) / half).powi(2);
        (along.dot(wall.normal).powi(2) - GLANCING) * centred * if in_view(point) { 1.0 } else { UNSEEN }
    };
    let cut: f64 = site.pipes.iter().filter_map(|pipe| wall.passages(pipe).map(worth).reduce(f64::max)).sum();
    area.min(LARGE).sqrt() * whole.powi(WHOLENESS) * cut
}
