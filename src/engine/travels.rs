//! What the builder knows of the street beyond the calibrated camera's picture.

use super::pins::Pins;
use super::vantage::Vantage;
use crate::picture::{Frame, Plane, Rect, Size};
use crate::scene::Scene;
use crate::street::{Finding, Standing, Traffic};
use crate::track::Viewpoint;

/// The share of its height that the camera may be carried before what stands has shifted against the ground.
const CARRIED: f64 = 0.02;
/// The share of the picture's height that must be new for the street to be read again.
const UNREAD: f64 = 0.02;
/// The fewest seconds between two readings, which cost as much as the rest of a drawing.
const READ_EVERY: f64 = 0.4;

/// What stands in one view.
struct Reading {
    mask: Plane<u8>,
    view: Viewpoint,
    time: f64,
}

#[derive(Default)]
pub(super) struct Travels {
    reading: Option<Reading>,
    pub pins: Pins,
}

fn is_carried(view: &Viewpoint, other: &Viewpoint) -> bool {
    view.position().distance(other.position()) > CARRIED * view.height()
}

impl Travels {
    /// What stands on a vantage's canvas. `plate` is in the view that it was chosen at. `at_home` is the mask of the
    /// calibrated picture, which was read with more to go by and has the user's corrections, and so counts where it can.
    pub fn standing(
        &mut self,
        scene: &Scene,
        vantage: &Vantage,
        plate: Option<&Frame>,
        at_home: Option<&Plane<u8>>,
    ) -> Option<Plane<u8>> {
        if scene.settings.street.standing == Finding::Off {
            return None;
        }
        let Vantage { seen, home, canvas, .. } = vantage;
        let at_home = at_home.filter(|_| !is_carried(seen, home));
        let covers = |view: &Viewpoint| seen.overhang(view) < UNREAD * seen.size().height as f64;
        let serves = |old: &Reading, plate: &Frame| {
            covers(&old.view) && !is_carried(seen, &old.view) || (0.0..READ_EVERY).contains(&(plate.time - old.time))
        };
        if let Some(plate) = plate
            && !(at_home.is_some() && covers(home))
            && !self.reading.as_ref().is_some_and(|old| serves(old, plate))
        {
            let (camera, traffic) = (seen.camera(Size::default()), Traffic::of(plate, &[]));
            let mask = Standing::read(plate, &traffic, &camera, &scene.site.ground).mask(seen.size(), &[]);
            self.reading = Some(Reading { mask, view: *seen, time: plate.time });
        }
        let mut mask = [Plane::new(canvas.size())];
        let read = self.reading.iter().map(|reading| (&reading.mask, &reading.view));
        for (source, view) in read.chain(at_home.map(|mask| (mask, home))) {
            canvas.warp_from(view).onto(std::slice::from_ref(source), (0, 0), Rect::whole(canvas.size()), &mut mask);
        }
        mask.into_iter().next()
    }
}
