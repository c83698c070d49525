//! Points where many segments meet.
//!
//! The crossings of the longest segments are tried in turn. The one with most support is refined by reweighted least
//! squares, its segments are taken away, and the search begins again. A point is a unit vector (x, y, w) that stands
//! for the place (x / w, y / w), so lines that are parallel in the picture need no special case.

use super::moments::Moments;
use super::segments::Segment;
use glam::{DMat2, DVec2, DVec3};

/// How many points are looked for: a junction has uprights, two roads and a few walls.
const MOST_POINTS: usize = 8;
/// How many of the longest segments are crossed with each other, which bounds the time.
const LEADERS: usize = 45;
/// Steps of refinement; it has settled after three or four.
const REFINEMENTS: usize = 5;
/// The misfit, in variances, up to which a segment is taken to run to a point.
const WIDEST_MISFIT: f64 = 9.0;
/// The share of all segments that is expected to run to any one point.
const SHARE: f64 = 0.15;
/// Nats of support that any crossing has from the two segments that make it.
const LUCK: f64 = 6.0;
/// How many times the usual support from clutter the best of many crossings may have.
const CLUTTER_MARGIN: f64 = 2.0;
/// As how many independent segments those of one point count, at the most: neighbouring edges share their errors.
const MOST_INDEPENDENT: f64 = 3.0;
/// The bulge by which a point's drift is measured: that of a usual street camera.
const TRIAL_BULGE: f64 = 0.1;
/// Radians by which segments are turned to see what support a point has by chance: 7 degrees, past their errors.
const DECOY_TURN: f64 = 0.12;

/// A vanishing point.
#[derive(Clone, Debug)]
pub(super) struct Vanishing {
    pub point: DVec3,
    /// Two independent errors of `point`, each of one standard deviation.
    pub errors: [DVec3; 2],
    /// How far `point` moves for each unit of the lens's bulge.
    pub drift: DVec3,
    /// The standard deviation of its segments' places across their common way.
    pub breadth: f64,
    /// Nats by which its support exceeds chance.
    pub strength: f64,
}

impl Vanishing {
    /// Whether a segment runs to it.
    pub fn holds(&self, segment: &Segment) -> bool {
        odds(self.point, segment) > 0.0
    }
}

/// The vanishing points of segments that come longest first. The strongest point is first.
pub(super) fn find(segments: &[Segment]) -> Vec<Vanishing> {
    let mut left = segments.to_vec();
    let mut points = Vec::new();
    for _ in 0..MOST_POINTS {
        let Some(found) = best_crossing(&left).and_then(|start| refine(start, &left)) else { break };
        left.retain(|segment| !found.holds(segment));
        points.push(found);
    }
    points.retain(|point| point.strength > 0.0);
    points.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    points
}

fn line(segment: &Segment) -> DVec3 {
    segment.middle.extend(1.0).cross(segment.along.extend(0.0))
}

fn toward(point: DVec3, segment: &Segment) -> DVec2 {
    point.truncate() - segment.middle * point.z
}

/// The odds that a segment runs to a point, against its pointing there by chance.
fn odds(point: DVec3, segment: &Segment) -> f64 {
    let misfit = segment.misfit(toward(point, segment));
    // An edge cannot run past its own vanishing point.
    if misfit > WIDEST_MISFIT || toward(point, segment).length() < point.z.abs() * segment.length / 2.0 {
        return 0.0;
    }
    SHARE * std::f64::consts::FRAC_PI_2.sqrt() / segment.sigma * (-misfit / 2.0).exp()
}

fn support(point: DVec3, segments: &[Segment]) -> f64 {
    let weighed = segments.iter().map(|segment| (segment.trust, odds(point, segment)));
    weighed.filter(|&(_, odds)| odds > 0.0).map(|(trust, odds)| trust * odds.ln_1p()).sum()
}

fn best_crossing(segments: &[Segment]) -> Option<DVec3> {
    let lines: Vec<DVec3> = segments.iter().take(LEADERS).map(line).collect();
    let pairs = lines.iter().enumerate().flat_map(|(index, a)| lines[..index].iter().map(move |b| a.cross(*b)));
    let scored = pairs.filter_map(DVec3::try_normalize).map(|point| (support(point, segments), point));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
}

/// The support that a point has by chance. Foreshortening turns all clutter toward the horizontal, so it is measured
/// on the segments themselves, each turned a little one way and the other.
fn chance(point: DVec3, segments: &[Segment]) -> f64 {
    let turned = |angle: f64| {
        let turn = |segment: &Segment| Segment { along: DVec2::from_angle(angle).rotate(segment.along), ..*segment };
        support(point, &segments.iter().map(turn).collect::<Vec<_>>())
    };
    LUCK + CLUTTER_MARGIN * (turned(DECOY_TURN) + turned(-DECOY_TURN)) / 2.0
}

fn breadth(point: DVec3, segments: &[Segment]) -> f64 {
    let members = || segments.iter().filter(|segment| odds(point, segment) > 0.0);
    let mut places = Moments::default();
    for segment in members() {
        places.add(segment.middle, segment.length);
    }
    let way = (point.truncate() - places.middle() * point.z).normalize_or(DVec2::Y);
    let squares = members().map(|segment| segment.length * way.perp_dot(segment.middle - places.middle()).powi(2));
    (squares.sum::<f64>() / members().map(|segment| segment.length).sum::<f64>()).sqrt()
}

/// Gauss-Newton on the sphere. It gives nothing if the segments do not pin the point down.
fn refine(mut point: DVec3, segments: &[Segment]) -> Option<Vanishing> {
    let (mut errors, mut drift) = ([DVec3::ZERO; 2], DVec3::ZERO);
    for _ in 0..REFINEMENTS {
        let (first, second) = point.any_orthonormal_pair();
        let (mut normal, mut pull, mut bulge_pull) = (DMat2::ZERO, DVec2::ZERO, DVec2::ZERO);
        let mut members = 0.0;
        for segment in segments {
            let (line, bent, odds) = (line(segment), line(&segment.straightened(TRIAL_BULGE)), odds(point, segment));
            let variance = segment.sigma.powi(2) * toward(point, segment).length_squared();
            let membership = segment.trust * odds / (1.0 + odds);
            members += membership;
            let weight = membership / variance;
            let slope = DVec2::new(line.dot(first), line.dot(second));
            normal += DMat2::from_cols(slope * slope.x, slope * slope.y) * weight;
            pull -= slope * line.dot(point) * weight;
            bulge_pull -= slope * (bent - line).dot(point) * weight / TRIAL_BULGE;
        }
        if !normal.determinant().is_normal() {
            return None;
        }
        let step = normal.inverse() * pull;
        point = (point + first * step.x + second * step.y).try_normalize()?;
        let shift = normal.inverse() * bulge_pull;
        drift = first * shift.x + second * shift.y;
        // The columns of the covariance's Cholesky factor.
        let covariance = normal.inverse() * (1.0 + members / MOST_INDEPENDENT);
        let column = covariance.x_axis / covariance.x_axis.x.sqrt();
        let rest = (covariance.y_axis.y - column.y * column.y).max(0.0).sqrt();
        errors = [first * column.x + second * column.y, second * rest];
    }
    let strength = support(point, segments) - chance(point, segments);
    errors[0].is_finite().then_some(Vanishing { point, errors, drift, breadth: breadth(point, segments), strength })
}
