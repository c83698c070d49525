//! A first guess of the viewpoint: from the frame before, or from a key view that is recognised.
//!
//! Either gives pairs of pixels, some of them on traffic. RANSAC keeps those that move as one. The guess only says where
//! to look for the landmarks, so its errors do not add up.

use super::fit::{Expected, Sight};
use super::map::{self, ALIKE, Key, Landmark};
use super::patch::Patch;
use super::pyramid::{LEVELS, Pyramid};
use super::viewpoint::Viewpoint;
use glam::{DMat2, DVec2, Mat2, Vec2};
use lowe_sift::{Feature, GrayImage, Sift, SiftConfig};

/// Landmarks that are followed from the frame before, about.
const FOLLOWED: usize = 48;
/// The finest level on which they are followed.
const FINEST: usize = 1;
/// Pairs that must move as one.
const FEWEST_PAIRS: usize = 8;
/// Draws of two pairs each. With a fifth of the pairs right, all miss once in three thousand times.
const DRAWS: usize = 200;
/// The tracker's pixels by which a followed pair may stray from the common motion.
const FOLLOW_TOLERANCE: f64 = 2.5;
/// The same for a recognised pair, between views that differ in perspective.
const RECOGNISE_TOLERANCE: f64 = 12.0;
/// How much nearer than the second best a descriptor must be (Lowe 2004, section 7.1).
const RATIO: f32 = 0.8;
/// Seconds of ordinary movement that are allowed for between a key view and a frame in which it is recognised.
const LONG_AGO: f64 = 3.0;

/// A pixel of an earlier picture, the same place in this one, and what that says.
struct Pair {
    from: DVec2,
    to: DVec2,
    sight: Sight,
}

/// The sights of the pairs that one shift, turn and scale explains best.
fn consensus(pairs: &[Pair], tolerance: f64) -> Option<Vec<Sight>> {
    if pairs.len() < FEWEST_PAIRS {
        return None;
    }
    // A fixed seed, so that a file always gives the same track.
    let mut random = fastrand::Rng::with_seed(1);
    let agreeing = |[a, b]: [&Pair; 2]| {
        let (before, after, from, to) = (b.from - a.from, b.to - a.to, a.from, a.to);
        // The quotient of two complex numbers.
        let turn = after.rotate(before * DVec2::new(1.0, -1.0)) / before.length_squared();
        pairs.iter().filter(move |pair| (to + turn.rotate(pair.from - from)).distance(pair.to) < tolerance)
    };
    let draws = (0..DRAWS).map(|_| [(); 2].map(|()| &pairs[random.usize(..pairs.len())]));
    let scored = draws.map(|draw| (draw, agreeing(draw).map(|pair| pair.sight.weight).sum::<f64>()));
    let (best, _) = scored.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(agreeing(best).map(|pair| pair.sight).collect::<Vec<_>>()).filter(|sights| sights.len() >= FEWEST_PAIRS)
}

/// Where a pixel of one picture has gone in the next, from coarse to fine.
fn flow(before: &Pyramid, from: DVec2, after: &Pyramid, mut to: DVec2) -> Option<(DVec2, DMat2)> {
    let mut last = None;
    for level in (FINEST..LEVELS).rev() {
        let patch = Patch::cut(before.level(level)?, before.on_level(from, level), Mat2::IDENTITY);
        let found = patch.and_then(|patch| patch.find(after.level(level)?, after.on_level(to, level)));
        last = found.filter(|found| found.likeness > ALIKE);
        to = last.as_ref().map_or(to, |found| after.in_frame(found.place, level));
    }
    Some((to, map::spread(last?.spread, FINEST)))
}

/// From the frame before, in which `landmarks` agreed with `view` and the picture was moving by `drift` pixels.
pub(super) fn follow(
    expected: &Expected,
    (before, view, drift): (&Pyramid, &Viewpoint, DVec2),
    landmarks: &[&Landmark],
    picture: &Pyramid,
) -> Option<Viewpoint> {
    let pairs = |drift: DVec2| {
        let pair = |landmark: &&Landmark| {
            let from = landmark.place(view)?;
            let (to, spread) = flow(before, from, picture, from + drift)?;
            Some(Pair { from, to, sight: landmark.sight(view, to, spread)? })
        };
        landmarks.iter().step_by((landmarks.len() / FOLLOWED).max(1)).filter_map(pair).collect::<Vec<_>>()
    };
    let tolerance = FOLLOW_TOLERANCE * picture.span(0);
    expected.approach(&consensus(&pairs(drift), tolerance).or_else(|| consensus(&pairs(DVec2::ZERO), tolerance))?)
}

/// The SIFT features (Lowe 2004) of a picture.
pub(super) fn features(picture: &Pyramid) -> Vec<Feature> {
    /// Lower than Lowe's, for night and for roads.
    const CONTRAST: f32 = 0.01;
    /// The strongest are kept, which bounds the cost of matching.
    const MOST: usize = 700;
    let (plane, size) = (picture.first(), picture.first().size());
    let grey = GrayImage::from_fn(size.width, size.height, |x, y| f32::from(plane.at(x, y)) / 255.0);
    let sift = Sift::new(SiftConfig { double_image: false, contrast_threshold: CONTRAST, ..SiftConfig::default() });
    let mut found = sift.ok().zip(grey.ok()).map(|(sift, grey)| sift.detect_and_compute(&grey)).unwrap_or_default();
    found.sort_by(|a, b| b.keypoint.response.abs().total_cmp(&a.keypoint.response.abs()));
    found.truncate(MOST);
    found
}

/// From a key view that has some of the `seen` features, however far the camera has turned or zoomed since.
pub(super) fn recognise(key: &Key, seen: &[Feature], focal: f64) -> Option<(Expected, Viewpoint)> {
    let (known, view) = (key.features.get_or_init(|| features(&key.pyramid)), key.viewpoint);
    let pixel = |feature: &Feature| key.pyramid.in_frame(Vec2::new(feature.keypoint.x, feature.keypoint.y), 0);
    let pair = |found: &lowe_sift::DescriptorMatch| {
        let (from, to) = (pixel(&known[found.train_index]), pixel(&seen[found.query_index]));
        let (spot, seen) = (view.spot(from)?, view.lens.ideal(to)?);
        Some(Pair {
            from,
            to,
            sight: Sight { spot, nearness: spot.nearness, seen, spread: DMat2::IDENTITY, weight: 1.0 },
        })
    };
    let pairs: Vec<Pair> = lowe_sift::match_features(seen, known, RATIO).iter().filter_map(pair).collect();
    let expected = Expected { viewpoint: view, seconds: LONG_AGO, focal, is_walking: false };
    let near = expected.approach(&consensus(&pairs, RECOGNISE_TOLERANCE * key.pyramid.span(0))?)?;
    Some((expected, expected.fit(near, &pairs.iter().map(|pair| pair.sight).collect::<Vec<_>>())?))
}
