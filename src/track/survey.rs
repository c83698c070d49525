//! Asking the landmarks about one frame, and what their answers come to.

use super::fit::{Expected, Sight, Verdict};
use super::map::Map;
use super::pyramid::Pyramid;
use super::viewpoint::Viewpoint;

/// Landmarks that must agree for the viewpoint to be known, and the share of those asked.
const FEWEST: usize = 10;
const LEAST_SHARE: f64 = 0.12;
/// Trusted landmarks that make the others needless.
const QUORUM: usize = 25;
/// Landmarks on the ground that must agree for the ground to count as seen.
const FEWEST_ON_GROUND: usize = 5;
/// The tracker's pixels within which a landmark has not moved.
const IN_PLACE: f64 = 0.25;
/// Those by which it may stray while a tripod breathes.
const BREATH: f64 = 0.7;
/// The share of the landmarks found that must be in place for a camera at rest to need no fit.
const MOSTLY: f64 = 0.7;
/// The share of the landmarks found that no movement may contradict. So much of the picture does not stay put by chance.
const ANCHORING: f64 = 0.2;

/// The landmarks that were asked, and the sight of each that was found.
pub(super) struct Survey(pub Vec<(usize, Option<Sight>)>);

/// A viewpoint, and what it makes of each landmark of a survey.
pub(super) struct Finding {
    pub viewpoint: Viewpoint,
    pub verdicts: Vec<(usize, Option<Verdict>)>,
}

impl Survey {
    /// Looks for landmarks where a viewpoint puts them.
    pub fn new(map: &Map, asked: impl Iterator<Item = usize>, view: &Viewpoint, picture: &Pyramid) -> Self {
        let sight = |index: usize| {
            let landmark = &map.landmarks[index];
            let (pixel, spread) = landmark.find(view, picture)?;
            landmark.sight(view, pixel, spread)
        };
        Self(asked.map(|index| (index, sight(index))).collect())
    }

    pub fn sights(&self) -> Vec<Sight> {
        self.0.iter().filter_map(|(_, sight)| *sight).collect()
    }

    /// The sights of trusted landmarks alone, if there are enough. Water and creeping traffic give no others.
    pub fn voters(&self, map: &Map) -> Vec<Sight> {
        let trusted = self.0.iter().filter(|(index, _)| map.landmarks[*index].is_trusted());
        let trusted: Vec<Sight> = trusted.filter_map(|(_, sight)| *sight).collect();
        if trusted.len() >= QUORUM { trusted } else { self.sights() }
    }

    fn is_in_place(rest: &Expected, sight: &Sight) -> bool {
        Self::is_within(rest, sight, IN_PLACE)
    }

    fn is_within(rest: &Expected, sight: &Sight, pixels: f64) -> bool {
        let Some(error) = rest.viewpoint.ideal(sight.spot).map(|ideal| (ideal - sight.seen) * rest.focal) else {
            return false;
        };
        error.length() < pixels || error.dot(sight.spread.inverse() * error) < 1.0
    }

    /// Whether the camera is plainly where it was. The near ground must say so too, since it alone shows a step aside.
    pub fn confirms(&self, rest: &Expected) -> bool {
        let mut sights = self.sights();
        sights.sort_by(|a, b| b.spot.nearness.total_cmp(&a.spot.nearness));
        let holds = |sights: &[Sight]| {
            sights.iter().filter(|sight| Self::is_within(rest, sight, BREATH)).count() as f64
                >= MOSTLY * sights.len() as f64
        };
        sights.len() >= FEWEST.max(self.0.len() / 4) && holds(&sights) && holds(&sights[..sights.len() / 3])
    }

    /// Whether enough landmarks are in place for the camera to be at rest, whatever the others do.
    pub fn is_anchored(&self, rest: &Expected) -> bool {
        let in_place = self.sights().iter().filter(|sight| Self::is_in_place(rest, sight)).count();
        in_place >= FEWEST.max((LEAST_SHARE * self.0.len() as f64) as usize)
    }

    /// Whether a finding is the work of traffic: it goes against many landmarks that have not moved at all.
    pub fn refutes(&self, finding: &Finding, rest: &Expected) -> bool {
        let judged =
            self.0.iter().zip(&finding.verdicts).filter_map(|((_, sight), (_, verdict))| sight.zip(verdict.as_ref()));
        let (mut found, mut overruled, mut won) = (0, 0, 0);
        for (sight, verdict) in judged {
            let in_place = Self::is_in_place(rest, &sight);
            found += 1;
            overruled += usize::from(in_place && !verdict.agrees);
            won += usize::from(!in_place && verdict.agrees);
        }
        overruled as f64 >= ANCHORING * f64::from(found) || won < FEWEST.max(2 * overruled)
    }

    pub fn judged(&self, expected: &Expected, viewpoint: Viewpoint) -> Finding {
        let judge = |&(index, sight): &(usize, Option<Sight>)| (index, sight.map(|it| expected.judge(&viewpoint, &it)));
        Finding { viewpoint, verdicts: self.0.iter().map(judge).collect() }
    }
}

impl Finding {
    pub fn agreeing(&self) -> impl Iterator<Item = (usize, &Verdict)> {
        self.verdicts.iter().filter_map(|(index, verdict)| Some((*index, verdict.as_ref().filter(|it| it.agrees)?)))
    }

    pub fn is_sound(&self) -> bool {
        self.agreeing().count() >= FEWEST.max((LEAST_SHARE * self.verdicts.len() as f64) as usize)
    }

    /// Metres by which the best-known ground in view may be off, if enough of any is in view.
    pub fn doubt(&self, map: &Map) -> Option<f64> {
        let on_ground = self.agreeing().filter(|(_, verdict)| verdict.is_ground);
        let mut doubts: Vec<f64> = on_ground.map(|(index, _)| map.landmarks[index].key.doubt).collect();
        doubts.sort_by(f64::total_cmp);
        doubts.get(FEWEST_ON_GROUND - 1).copied()
    }
}
