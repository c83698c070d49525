//! What looks wrong in a scene.

use super::Scene;
use crate::camera::Camera;
use crate::cutaway::{Kind, View};
use crate::geo::Unit;
use crate::site::Pipe;
use glam::{DVec2, DVec3};

impl Scene {
    pub(crate) fn warnings(&self) -> Vec<String> {
        let (site, mut warnings) = (&self.site, self.remarks.clone());
        warnings.extend(self.calibration.iter().flat_map(|camera| camera.warnings.iter().cloned()));
        warnings.extend(self.calibration.as_ref().and_then(|camera| camera.guess).map(|uncertainty| {
            format!(
                "the camera is a guess ({uncertainty}), so pipes may be drawn in the wrong place. To confirm it, solve \
                 it from four or more points; or check it against the street, and delete its line `guess = true`"
            )
        }));
        if self.is_camera_unplaced() {
            warnings.push(
                "the guessed camera has no place among the records yet; place it by two known points or more".into(),
            );
        }
        if site.is_empty() {
            warnings.push("the scene has no pipes; add a [[pipe]] or an [[import]]".into());
        }
        let above = |pipe: &&Pipe| pipe.path.iter().all(|&point| site.ground.depth(point) < 0.0);
        warnings.extend(site.pipes[..self.settings.pipe.len()].iter().filter(above).take(10).map(|pipe| {
            format!(
                "`{}` lies above the ground; z is up, so a depth is negative. Or leave z out and give `cover`",
                pipe.name
            )
        }));
        if let Some(camera) = self.own_camera() {
            let view = self.view(&camera);
            warnings.extend(self.out_of_view(&view).into_iter().chain(self.beyond_control(&view)));
        }
        warnings
    }

    fn out_of_view(&self, view: &View) -> Option<String> {
        let eye = view.camera.pose().position;
        let nearest = self
            .site
            .pipes
            .iter()
            .min_by(|a, b| a.distance(eye).total_cmp(&b.distance(eye)))
            .filter(|_| !view.sees_any(&self.site))?;
        let (metres, range) = (nearest.distance(eye), self.settings.cutaway.range(view.camera, &self.site.ground));
        // Each usual mistake is tried on the map's own coordinates.
        let origin =
            if self.frame.crs.is_geographic() { DVec2::ZERO } else { self.frame.origin * self.frame.crs.unit().0 };
        let helps = |undo: &dyn Fn(DVec2) -> DVec2| {
            self.site.places().any(|place| {
                undo(place + origin).distance(eye.truncate() + origin) < (0.02 * metres).max(range.min(0.4 * metres))
            })
        };
        let scaled = [
            (Unit::FOOT.0, "feet were read as metres"),
            (1.0 / Unit::FOOT.0, "metres were read as feet"),
            (0.001, "millimetres were read as metres"),
        ];
        let is_swapped =
            metres > range && (helps(&|place| DVec2::new(place.y, place.x)) || self.is_mirrored_on_globe(eye));
        let cause = match scaled.into_iter().find(|(factor, _)| metres > range && helps(&|place| place * *factor)) {
            _ if is_swapped => "the axes seem swapped; check that easting comes first, or set `swap_axes`".into(),
            Some((_, mistake)) => format!("the units seem wrong, as if {mistake}; set `unit`"),
            None if metres > 5000.0 => "the camera and the pipes seem to be in different coordinate systems; \
                 check `crs` and `origin`, the units, and for swapped axes"
                .into(),
            None if metres > range => {
                format!("pipes are drawn up to {range:.0} m off; check the camera's position, or raise `cutaway.range`")
            }
            None => "check the camera's heading and tilt, and that x and y are not swapped".to_owned(),
        };
        Some(format!(
            "no pipe is in view: the nearest, `{}`, is {metres:.0} m from the camera, and {cause}. A plan of the site shows both",
            nearest.name
        ))
    }

    /// Whether a pipe lies where the camera's longitude and latitude would be if they were exchanged.
    fn is_mirrored_on_globe(&self, eye: DVec3) -> bool {
        let origin = self.frame.origin;
        let mirrored = self.frame.local(&self.frame.crs, None, DVec2::new(origin.y, origin.x));
        mirrored.filter(|_| self.frame.crs.is_geographic()).is_some_and(|far| {
            self.site.places().any(|place| (place - eye.truncate()).distance(far) < 0.01 * far.length())
        })
    }

    /// A camera is only known to be right near the points that it was solved from.
    fn beyond_control(&self, view: &View) -> Option<String> {
        let control: Vec<DVec3> = self.calibration.as_ref()?.control.iter().map(|point| point.position).collect();
        let hull = crate::cutaway::hull(control);
        let (low, high) = crate::geo::bounds(hull.iter().map(|point| point.truncate()));
        let hull: Vec<DVec2> = hull.into_iter().map(DVec3::truncate).collect();
        let level = |at: DVec2| view.site.ground.below(at, 0.0);
        let lines: Vec<Vec<DVec3>> = match view.kind {
            Kind::Tunnel => view.site.pipes.iter().map(|pipe| pipe.path.clone()).collect(),
            Kind::Section => view.walls.iter().map(|wall| vec![level(wall.from), level(wall.to)]).collect(),
            Kind::Dig => view.site.digs.iter().map(|dig| dig.polygon.iter().copied().map(level).collect()).collect(),
        };
        let seen = lines.iter().flat_map(|line| crate::cutaway::sampled(view.camera, line, 40.0)).flatten();
        let farthest = seen.map(|(point, _)| crate::geo::polygon_distance(point.truncate(), &hull)).fold(0.0, f64::max);
        (hull.len() > 2 && farthest > 0.75 * low.distance(high)).then(|| {
            format!(
                "the cutaway reaches {farthest:.1} m outside the control points, where the calibration is a guess; \
                 add a point there"
            )
        })
    }

    /// The camera at the size that it was calibrated at, or else at 720p.
    pub(crate) fn own_camera(&self) -> Option<Camera> {
        self.camera(self.calibration.as_ref()?.size().unwrap_or(crate::picture::Size::new(1280, 720))).ok()
    }
}
