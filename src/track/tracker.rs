//! From frame to frame: at rest, following, or lost.

use super::displacement::{displacement, is_plain, slight_displacement};
use super::fit::Expected;
use super::leap;
use super::map::{Landmark, Map};
use super::pyramid::Pyramid;
use super::survey::{Finding, Survey};
use super::viewpoint::Viewpoint;
use crate::camera::Lens;
use crate::picture::{Frame, Plane};
use glam::{DVec2, DVec3};
use std::ops::Range;

/// The tracker's pixels by which the picture must have moved for a camera to have left its rest.
/// A tripod breathes by less.
const STIRRED: f64 = 1.2;
/// Those within which it must be back to come to rest again.
const RETURNED: f64 = 0.2;
/// Those by which a frame must differ from the still, which may have been scaled and saved in another light.
const KNOCKED: f64 = 1.0;
/// Seconds for which it must be back in its place to be at rest again.
const SETTLING: f64 = 1.5;
/// Landmarks that a camera at rest glances at, about.
const GLANCED: usize = 40;
/// Landmarks below which a picture is too plain to tell whether it moves.
const TOO_PLAIN: usize = 20;
/// The seconds that a frame counts for: timestamps may stand still, or jump.
const STEPS: Range<f64> = 0.02..1.0;
/// The share of its speed that the camera is expected to keep from one frame to the next.
const MOMENTUM: f64 = 0.85;
/// Its own heights in a second from which it is being walked with, and the seconds over which that is judged.
const WALKING: f64 = 0.08;
const SPEED_SPAN: f64 = 0.5;
/// A key view is added when fewer cells are served than this share of the most that have been since the last.
const THINNED: f64 = 0.85;
/// The tracker's pixels that the picture must have moved since then, unless that is long ago.
const KEY_SPACING: f64 = 20.0;
/// Seconds after which one is added anyway, if half of the cells are not served.
const STALE: f64 = 1.0;
/// The most seconds for which the frame before is all that a viewpoint may rest on, as in a blur.
const COASTING: f64 = 0.4;
/// The tracker's pixels by which such a viewpoint may do more than shift the picture. Beyond, it is a bad match.
const COASTING_TWIST: f64 = 8.0;
/// Seconds between attempts to recognise a key view, and the key views that each tries.
const RECOGNISE_EVERY: f64 = 0.5;
const KEYS_TRIED: usize = 3;
/// The change of zoom, plus the way carried in heights, below which a camera has only turned.
const ONLY_TURNED: f64 = 0.1;
/// The share of the way carried that is added to the doubt, with ground in view and without.
const DRIFT: f64 = 0.02;
const BLIND_DRIFT: f64 = 0.06;
/// Radians of error that each key view adds to that of the ones it was placed by.
const KEY_ERROR: f64 = 0.0005;
/// Metres of doubt past which the ground counts as lost, or this share of the camera's height if that is more.
const MOST_DOUBT: f64 = 0.3;
const MOST_DOUBT_SHARE: f64 = 0.01;

/// The last frame whose viewpoint was found.
struct Last {
    picture: Pyramid,
    time: f64,
    /// The landmarks that agreed.
    landmarks: Vec<usize>,
    /// How far the camera, and the middle of the picture, moved since the frame before.
    stride: DVec3,
    drift: DVec2,
}

pub(crate) struct Tracker {
    /// Where the camera is when it does not move: its calibration, or where the first frame was found against the still.
    rest: Viewpoint,
    /// The second since which it has been there, if it is.
    resting_since: Option<f64>,
    viewpoint: Viewpoint,
    /// Its metres a second, smoothed.
    speed: DVec3,
    /// Metres by which the ground may be off.
    doubt: f64,
    was_adrift: bool,
    /// Whether the view at rest has ever been too plain to follow.
    was_plain: bool,
    map: Map,
    /// The calibration's picture, until a frame has been registered to it.
    still: Option<Frame>,
    last: Option<Last>,
    /// The seconds at which landmarks last agreed, a key view was last added, and one was last sought.
    confirmed: f64,
    keyed: f64,
    sought: f64,
    /// The most cells that were served since the last key view.
    most_served: usize,
    attempts: usize,
    scratch: Plane<f32>,
}

impl Tracker {
    /// `home` is the viewpoint of `still`, which has the frames' size, or else of the first frame.
    pub fn new(home: Viewpoint, still: Option<Frame>) -> Self {
        let mut map = Map::new(home.size());
        if let Some(still) = &still {
            map.add(Pyramid::base(still, &mut Plane::default()).complete(), home, 0.0, &[]);
        }
        Self {
            rest: home,
            resting_since: Some(f64::MIN),
            viewpoint: home,
            speed: DVec3::ZERO,
            doubt: 0.0,
            was_adrift: false,
            was_plain: false,
            map,
            still,
            last: None,
            confirmed: f64::MIN,
            keyed: f64::MIN,
            sought: f64::MIN,
            most_served: 0,
            attempts: 0,
            scratch: Plane::default(),
        }
    }

    /// The viewpoint of the next frame, unless the ground is lost. A camera at rest gets the very same one each time.
    pub fn track(&mut self, frame: &Frame) -> Option<Viewpoint> {
        let (picture, time) = (Pyramid::base(frame, &mut self.scratch), frame.time);
        if self.still.is_some() {
            return self.register(frame, picture.complete());
        }
        if self.is_resting(time) && self.map.landmarks.len() < TOO_PLAIN {
            if time - self.keyed >= STALE {
                self.begin(picture.complete(), self.rest, time);
            }
            return Some(self.rest);
        }
        if self.is_resting(time) && self.glance(&picture, time) {
            self.confirmed = time;
            self.last = self.last.take().map(|last| Last { picture, time, ..last });
            return Some(self.rest);
        }
        let picture = picture.complete();
        let finding = self.follow(&picture, time).or_else(|| self.recognise(&picture, time, false));
        let finding = if self.is_adrift() { self.recognise(&picture, time, true).or(finding) } else { finding };
        match finding {
            Some(finding) => self.accept(&finding, picture, time),
            // Only the light has changed.
            None if self.is_resting(time) && self.offset(&picture).is_some_and(|pixels| pixels < KNOCKED) => {
                self.begin(picture, self.rest, time)
            }
            // A plain street whose only landmarks were a shadow's, or a passer-by's.
            None if self.is_resting(time) && self.was_plain && is_plain(picture.first()) => {
                self.begin(picture, self.rest, time)
            }
            // A camera that has stood still is not given up for one bad frame.
            None if self.is_resting(time) && time - self.confirmed < COASTING => {}
            None => return None,
        }
        self.was_adrift = self.is_adrift();
        (!self.was_adrift).then_some(if self.is_resting(time) { self.rest } else { self.viewpoint })
    }

    /// Whether a frame, from any time, shows the view that the camera has at rest, give or take a shake.
    pub fn shows_rest(&mut self, frame: &Frame) -> bool {
        let picture = Pyramid::base(frame, &mut self.scratch).complete();
        let count = self.map.landmarks.len();
        let survey = Survey::new(&self.map, (0..count).step_by((count / GLANCED).max(1)), &self.rest, &picture);
        count < TOO_PLAIN || 4 * survey.sights().len() > survey.0.len() || self.offset(&picture).is_some()
    }

    fn is_resting(&self, time: f64) -> bool {
        self.resting_since.is_some_and(|since| time - since >= SETTLING)
    }

    fn is_adrift(&self) -> bool {
        let bound = MOST_DOUBT.max(MOST_DOUBT_SHARE * self.rest.height());
        // Once lost it must be well within the bound again, or the overlay would blink there.
        self.doubt > if self.was_adrift { bound / 2.0 } else { bound }
    }

    /// The tracker's pixels by which a picture lies off the view at rest, in any light, if they are few.
    fn offset(&self, picture: &Pyramid) -> Option<f64> {
        let key = self.map.keys.iter().rfind(|key| key.viewpoint == self.rest)?;
        Some(slight_displacement(key.pyramid.first(), picture.first())?.length().into())
    }

    /// Pixels of a frame to one of the tracker's.
    fn span(&self) -> f64 {
        Pyramid::factor(self.rest.size()) as f64
    }

    fn expecting(&self, viewpoint: Viewpoint, seconds: f64) -> Expected {
        Expected {
            viewpoint,
            seconds: seconds.clamp(STEPS.start, STEPS.end),
            focal: self.rest.lens.focal().x / self.span(),
            is_walking: self.speed.length() > WALKING * viewpoint.height(),
        }
    }

    /// Starts afresh from a picture whose viewpoint is known.
    fn begin(&mut self, picture: Pyramid, viewpoint: Viewpoint, time: f64) {
        self.was_plain |= is_plain(picture.first());
        self.map = Map::new(viewpoint.size());
        self.map.add(picture.clone(), viewpoint, 0.0, &[]);
        let landmarks = (0..self.map.landmarks.len()).collect();
        self.last = Some(Last { picture, time, landmarks, stride: DVec3::ZERO, drift: DVec2::ZERO });
        (self.rest, self.viewpoint, self.confirmed, self.keyed) = (viewpoint, viewpoint, time, time);
    }

    /// Finds the first frame against the still, and makes it the first key view.
    fn register(&mut self, frame: &Frame, picture: Pyramid) -> Option<Viewpoint> {
        if frame.time - self.sought < RECOGNISE_EVERY {
            return None;
        }
        let (home, still) = (self.rest, self.still.as_ref()?);
        // The directions of edges hold in any light, where patches and descriptors may not.
        let shift = displacement(&still.planes[0], &frame.planes[0]).map(|shift| shift.as_dvec2());
        let shifted = shift.and_then(|shift| home.shifted(shift));
        let near = self.refine(&self.expecting(home, STEPS.end), shifted.unwrap_or(home), &picture);
        let found = near.filter(|finding| 2 * finding.agreeing().count() > finding.verdicts.len());
        let found = found.or_else(|| self.recognise(&picture, frame.time, true));
        // A plain shift, as by a crop, is taken where it explains as much. The fit would bend it into a turn.
        let mut is_as_good =
            |view: &Viewpoint, finding: &Finding| self.support(*view, &picture) >= finding.agreeing().count();
        let slid = shift.map(|shift| home.slid(shift));
        let found = found.map(|finding| slid.filter(|view| is_as_good(view, &finding)).unwrap_or(finding.viewpoint));
        let found = found.or(shifted).or((self.map.landmarks.len() < TOO_PLAIN).then_some(home))?;
        self.still = None;
        self.begin(picture, if found.distance(&home) < KNOCKED * self.span() { home } else { found }, frame.time);
        Some(self.rest)
    }

    /// How many landmarks agree with a viewpoint as it is.
    fn support(&mut self, view: Viewpoint, picture: &Pyramid) -> usize {
        let asked = self.map.choose(&view);
        let survey = Survey::new(&self.map, asked.into_iter(), &view, picture);
        survey.judged(&self.expecting(view, STEPS.end), view).agreeing().count()
    }

    /// Whether a few landmarks say that the camera has not stirred. Now and then all are asked, to keep them fresh.
    fn glance(&self, picture: &Pyramid, time: f64) -> bool {
        let Some(last) = self.last.as_ref().filter(|last| last.time.floor() == time.floor()) else { return false };
        let asked = last.landmarks.iter().copied().step_by((last.landmarks.len() / GLANCED).max(1));
        Survey::new(&self.map, asked, &self.rest, picture).confirms(&self.expecting(self.rest, 0.0))
    }

    /// The viewpoint that the landmarks give near a guess, if enough of them agree.
    fn refine(&mut self, expected: &Expected, guess: Viewpoint, picture: &Pyramid) -> Option<Finding> {
        let asked = self.map.choose(&guess);
        let survey = Survey::new(&self.map, asked.into_iter(), &guess, picture);
        // Ground passes too quickly under a walker for its landmarks to earn trust.
        let sights = if expected.is_walking { survey.sights() } else { survey.voters(&self.map) };
        Some(survey.judged(expected, expected.fit(guess, &sights)?)).filter(Finding::is_sound)
    }

    /// The viewpoint, from the last one.
    fn follow(&mut self, picture: &Pyramid, time: f64) -> Option<Finding> {
        let last = self.last.take()?;
        let last = self.last.insert(Last { picture: last.picture.complete(), ..last });
        let (ahead, seconds) = (self.viewpoint.position + last.stride * MOMENTUM, time - last.time);
        let expected = self.expecting(self.viewpoint.moved_to(ahead), seconds);
        let at_rest = self.is_resting(time).then(|| {
            let asked = self.map.choose(&self.rest);
            Survey::new(&self.map, asked.into_iter(), &self.rest, picture)
        });
        let stayed = |survey: &Survey| Some(survey.judged(&expected, expected.viewpoint)).filter(Finding::is_sound);
        if let Some(survey) = at_rest.as_ref().filter(|survey| survey.confirms(&expected)) {
            return stayed(survey);
        }
        let last = self.last.as_ref()?;
        let landmarks: Vec<&Landmark> = last.landmarks.iter().filter_map(|&at| self.map.landmarks.get(at)).collect();
        let guess = leap::follow(&expected, (&last.picture, &self.viewpoint, last.drift), &landmarks, picture);
        let finding = self.refine(&expected, guess.unwrap_or(expected.viewpoint), picture);
        if let Some(survey) = &at_rest
            && survey
                .refutes(&survey.judged(&expected, finding.as_ref().map_or(self.rest, |it| it.viewpoint)), &expected)
            && survey.is_anchored(&expected)
        {
            return stayed(survey);
        }
        let is_smooth = |guess: &Viewpoint| guess.twist(&self.viewpoint) < COASTING_TWIST * self.span();
        let coasting = guess.filter(|guess| time - self.confirmed < COASTING && is_smooth(guess));
        finding.or(coasting.map(|viewpoint| Finding { viewpoint, verdicts: Vec::new() }))
    }

    /// The viewpoint, from a key view that is recognised. The first is always tried, and the others by turns.
    fn recognise(&mut self, picture: &Pyramid, time: f64, first_only: bool) -> Option<Finding> {
        if time - self.sought < RECOGNISE_EVERY {
            return None;
        }
        (self.sought, self.attempts) = (time, self.attempts + 1);
        let (seen, keys) = (leap::features(picture), self.map.keys.clone());
        let others = keys.iter().skip(1).rev().cycle().skip(self.attempts * KEYS_TRIED % keys.len().max(1));
        let tried = if first_only { 0 } else { KEYS_TRIED.min(keys.len().saturating_sub(1)) };
        keys.first().into_iter().chain(others.take(tried)).find_map(|key| {
            let (expected, guess) = leap::recognise(key, &seen, self.expecting(self.rest, 0.0).focal)?;
            let finding = self.refine(&Expected { viewpoint: guess, ..expected }, guess, picture)?;
            // Far walls show a turn, but only the ground tells a zoom from a walk, or says how far that went.
            let (own, view) = (&key.viewpoint, &finding.viewpoint);
            let change = (view.focal() / own.focal()).ln().abs() + view.position.distance(own.position) / own.height();
            let doubt = finding.doubt(&self.map).or((change < ONLY_TURNED).then_some(key.doubt))?;
            if first_only && doubt > key.doubt {
                return None;
            }
            self.doubt = doubt;
            Some(finding)
        })
    }

    fn accept(&mut self, finding: &Finding, picture: Pyramid, time: f64) {
        let (before, mut now) = (self.viewpoint, finding.viewpoint);
        let is_home = now.distance(&self.rest) < if self.is_resting(time) { STIRRED } else { RETURNED } * self.span();
        self.resting_since = is_home.then_some(self.resting_since.unwrap_or(time));
        if self.is_resting(time) {
            now = self.rest;
        }
        let middle = Lens::middle(now.size());
        let stride = now.position - before.position;
        let drift = before.carry(middle, &now).map_or(DVec2::ZERO, |place| place - middle);
        let is_next = self.last.as_ref().is_some_and(|last| time - last.time < COASTING);
        let (stride, drift) = if is_next { (stride, drift) } else { Default::default() };
        let seconds = self.last.as_ref().map_or(STEPS.end, |last| (time - last.time).clamp(STEPS.start, STEPS.end));
        self.speed = self.speed.lerp(stride / seconds, (seconds / SPEED_SPAN).min(1.0));
        self.viewpoint = now;
        self.doubt = finding.doubt(&self.map).unwrap_or(self.doubt + BLIND_DRIFT * stride.length());
        let mut landmarks = self.last.take().map(|last| last.landmarks).unwrap_or_default();
        if finding.is_sound() {
            self.confirmed = time;
            finding.verdicts.iter().for_each(|(index, verdict)| self.map.record(*index, verdict.as_ref()));
            self.renew(finding, &picture, time);
            landmarks = self.map.just_agreed();
        }
        self.last = Some(Last { picture, time, landmarks, stride, drift });
    }

    /// Adds a key view if the landmarks have thinned out.
    fn renew(&mut self, finding: &Finding, picture: &Pyramid, time: f64) {
        let (view, mut served) = (self.viewpoint, vec![false; self.map.cells()]);
        for pixel in finding.agreeing().filter_map(|(index, _)| self.map.landmarks[index].place(&view)) {
            served[self.map.cell(pixel)] = true;
        }
        let count = served.iter().filter(|&&served| served).count();
        self.most_served = self.most_served.max(count);
        let last_key = self.map.keys.last().map_or(f64::MAX, |key| key.viewpoint.distance(&view));
        let is_due = time - self.keyed >= STALE || last_key > KEY_SPACING * self.span();
        let is_stale = time - self.keyed >= STALE && 2 * count < served.len();
        if is_stale || is_due && (count as f64) < THINNED * self.most_served as f64 {
            // The way is counted from the nearest key view that is as sure as the ground now is.
            let sure = self.map.keys.iter().filter(|key| key.doubt <= self.doubt);
            let carried = sure.map(|key| key.viewpoint.position.distance(view.position)).fold(f64::MAX, f64::min);
            let added = if view == self.rest { 0.0 } else { DRIFT * carried + KEY_ERROR * view.height() };
            self.map.add(picture.clone(), view, self.doubt + added, &served);
            (self.keyed, self.most_served) = (time, 0);
        }
    }
}
