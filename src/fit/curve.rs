//! Lines in plan through unordered, noisy picks.
//!
//! Each pick is projected onto the MLS curve (section 4.2). The paper stops there. To put them in order, the projected
//! picks are joined by their minimum spanning forest, less the links that span a gap or run across the curve. Picks too
//! far apart to show their noise are joined as they are.

use super::neighbours::{Neighbours, binned, mean};
use super::sphere::{Sample, Sphere, normal_of};
use super::{falloff, map_all};
use crate::geo::{median, nearest_fraction};
use glam::{DVec2, DVec3};

/// The support, in usual spacings of the picks, and its limits: over a locator's noise, and under a bend's radius.
const SUPPORT_SPACINGS: f64 = 4.0;
const SUPPORTS: (f64, f64) = (0.6, 2.0);
/// Picks are averaged in cells of this share of the support.
const THINNING: f64 = 0.125;
/// Fewer picks than this in a support cannot tell noise from a bend.
const FEWEST: usize = 5;
const PROJECTIONS: usize = 2;
/// A branch shorter than this is noise.
const SHORTEST_BRANCH: f64 = 0.4;
/// The sine of the angle to the curve above which a link runs across it.
const ACROSS: f64 = 0.8;
/// A curve closes on itself only if it is this many gaps long.
const SHORTEST_RING: f64 = 6.0;

/// Where a pick lies by its line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    pub line: usize,
    pub along: f64,
    pub aside: f64,
}

pub(crate) struct Curves {
    /// Each point with its distance along its line.
    pub lines: Vec<Vec<(DVec2, f64)>>,
    /// For each pick; nothing for one that belongs to no line.
    pub feet: Vec<Option<Foot>>,
    pub support: f64,
    /// The longest link that may be made.
    pub gap: f64,
    /// A place where two lines come within one support.
    pub closest: Option<DVec2>,
}

/// Kruskal's forest on those Delaunay edges that are `allowed`, the shortest link first.
fn forest(points: &[DVec3], allowed: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
    let mesh =
        delaunator::triangulate(&points.iter().map(|at| delaunator::Point { x: at.x, y: at.y }).collect::<Vec<_>>());
    let sides = mesh.triangles.as_chunks::<3>().0.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    // Points on one line have only a hull.
    let mut links: Vec<(usize, usize)> = sides.chain(mesh.hull.windows(2).map(|ends| (ends[0], ends[1]))).collect();
    links.sort_by_cached_key(|&(a, b)| points[a].distance(points[b]).to_bits());
    let mut parents: Vec<usize> = (0..points.len()).collect();
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    links.retain(|&(a, b)| {
        let (own, other) = (root(&mut parents, a), root(&mut parents, b));
        let joins = own != other && allowed(a, b);
        if joins {
            parents[own] = other;
        }
        joins
    });
    links
}

/// The distance from one pick to the next that nine in ten keep within.
fn usual_spacing(points: &[DVec3]) -> f64 {
    let links = forest(points, |_, _| true);
    links.get(links.len().saturating_sub(1) * 9 / 10).map_or(0.0, |&(a, b)| points[a].distance(points[b]))
}

/// Uneven, close picks leave holes of several spacings. Picks that are paced out do not.
fn usual_gap(spacing: f64) -> f64 {
    const LEAST: f64 = 0.5;
    const SLACK: f64 = 2.0;
    (SUPPORT_SPACINGS * spacing).min(spacing + SLACK.max(spacing / 2.0)).max(LEAST)
}

/// Each point on the curve, with the curve's normal there, or as it is and with none.
fn projected(points: &[DVec3], support: f64) -> Vec<Sample> {
    let neighbours = Neighbours::new(points.iter().copied());
    let samples = map_all(points, |&at| {
        let near = Some(neighbours.within(at, support)).filter(|near| near.len() >= FEWEST).unwrap_or_default();
        let normal = normal_of(near.iter().map(|&(index, weight)| (points[index], weight)), true);
        Sample { at, normal: normal.unwrap_or_default() }
    });
    let step = |own: Sample| {
        let near = neighbours.within(own.at, support);
        let sphere = Sphere::fit(near.iter().map(|&(index, weight)| (samples[index], weight)))?;
        // A circle that fits into the support is one round noise.
        let is_sound = own.normal != DVec3::ZERO && sphere.curvature() * support < 2.0;
        let at = sphere.project(own.at).filter(|at| is_sound && at.distance(own.at) < support / 2.0)?.with_z(0.0);
        Some(Sample { at, normal: sphere.gradient(at).try_normalize()? })
    };
    map_all(&samples, |&sample| (0..PROJECTIONS).fold(sample, |own, _| step(own).unwrap_or(own)))
}

/// The stretches of a forest between its ends and its forks.
fn stretches(links: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut all = Vec::new();
    for (start, firsts) in links.iter().enumerate().filter(|(_, links)| links.len() != 2) {
        for &first in firsts {
            let (mut stretch, mut before, mut own) = (vec![start, first], start, first);
            while let [a, b] = links[own][..] {
                (before, own) = (own, if a == before { b } else { a });
                stretch.push(own);
            }
            all.extend((start < own).then_some(stretch));
        }
    }
    all
}

fn measured(places: impl Iterator<Item = DVec2>) -> Vec<(DVec2, f64)> {
    let mut line: Vec<(DVec2, f64)> = Vec::new();
    for at in places {
        line.push((at, line.last().map_or(0.0, |(last, along)| along + last.distance(at))));
    }
    line
}

fn ordered(samples: &[Sample], support: f64, gap: f64) -> Vec<Vec<(DVec2, f64)>> {
    let points: Vec<DVec3> = samples.iter().map(|sample| sample.at).collect();
    let allowed = |a: usize, b: usize| {
        let (way, length) = (points[b] - points[a]).normalize_and_length();
        let is_across = |end: usize| samples[end].normal.dot(way).abs() > ACROSS;
        length <= gap && !(length > SHORTEST_BRANCH && is_across(a) && is_across(b))
    };
    let mut links = vec![Vec::new(); points.len()];
    for (a, b) in forest(&points, allowed) {
        links[a].push(b);
        links[b].push(a);
    }
    let length =
        |stretch: &[usize]| stretch.windows(2).map(|ends| points[ends[0]].distance(points[ends[1]])).sum::<f64>();
    loop {
        let mut short: Vec<Vec<usize>> =
            stretches(&links).into_iter().filter(|own| length(own) < SHORTEST_BRANCH).collect();
        short.sort_by_cached_key(|stretch| length(stretch).to_bits());
        let mut has_cut = false;
        for stretch in short {
            let ends = [stretch[0], stretch[stretch.len() - 1]].map(|end| links[end].len());
            if ends.contains(&1) && ends.iter().any(|&count| count > 2) {
                for pair in stretch.windows(2) {
                    links[pair[0]].retain(|&other| other != pair[1]);
                    links[pair[1]].retain(|&other| other != pair[0]);
                }
                has_cut = true;
            }
        }
        if !has_cut {
            break;
        }
    }
    let line = |stretch: Vec<usize>| {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        let mut kept = vec![first];
        for &node in &stretch[1..] {
            // Points closer than this add only the fit's own jitter to the length.
            let is_clear = |other: usize| points[node].distance(points[other]) > support / 4.0;
            if node == last || (is_clear(kept[kept.len() - 1]) && is_clear(last)) {
                kept.push(node);
            }
        }
        kept.extend((length(&stretch) > SHORTEST_RING * gap && allowed(first, last)).then_some(first));
        measured(kept.into_iter().map(|node| points[node].truncate()))
    };
    stretches(&links).into_iter().map(line).collect()
}

impl Curves {
    /// Without a `gap`, it follows from the picks' spacing.
    pub(crate) fn through(picks: &[DVec2], gap: Option<f64>) -> Self {
        let points: Vec<DVec3> = picks.iter().map(|pick| pick.extend(0.0)).collect();
        let spacing = usual_spacing(&points);
        let support = (SUPPORT_SPACINGS * spacing).clamp(SUPPORTS.0, SUPPORTS.1);
        let gap = gap.unwrap_or(usual_gap(spacing));
        let thinned = binned(&points, DVec3::splat(THINNING * support), |_, points| mean(points));
        let lines = ordered(&projected(&thinned, support), support, gap);

        let corners: Vec<(usize, usize)> =
            lines.iter().enumerate().flat_map(|(line, own)| (0..own.len()).map(move |index| (line, index))).collect();
        let place = |(line, index): (usize, usize)| lines[line][index].0.extend(0.0);
        let neighbours = Neighbours::new(corners.iter().copied().map(place));
        let foot = |&pick: &DVec3| {
            let (line, index) = corners[neighbours.by_distance(pick).next()?.0];
            let on_segment = |ends: &[(DVec2, f64)]| {
                let (from, to) = (ends[0].0.extend(0.0), ends[1].0.extend(0.0));
                let share = nearest_fraction(pick, from, to);
                Foot {
                    line,
                    along: ends[0].1 + share * (ends[1].1 - ends[0].1),
                    aside: pick.distance(from.lerp(to, share)),
                }
            };
            let beside = lines[line][index.saturating_sub(1)..].windows(2).take(2).map(on_segment);
            beside.min_by(|a, b| a.aside.total_cmp(&b.aside)).filter(|foot| foot.aside < support)
        };
        let is_crowded = |&&corner: &&(usize, usize)| {
            neighbours.within(place(corner), support).iter().any(|&(other, _)| corners[other].0 != corner.0)
        };
        let closest = corners.iter().find(is_crowded).map(|&corner| place(corner).truncate());
        Self { feet: map_all(&points, foot), lines, support, gap, closest }
    }
}

/// The value at a distance along a line, by a moving linear fit to `known` pairs of distance and value, in order.
pub(crate) fn profile(known: &[(f64, f64)], along: f64, support: f64) -> Option<f64> {
    /// A value this far from its neighbours' median is a slip, or another pipe's.
    const STRAY: f64 = 0.5;
    /// The most values in one fit.
    const MOST: usize = 200;
    let [first, last] = [along - support, along + support].map(|end| known.partition_point(|pair| pair.0 < end));
    let near = known[first..last].iter().step_by((last - first).div_ceil(MOST).max(1));
    let middle = median(near.clone().map(|pair| pair.1))?;
    let counts = |pair: &&(f64, f64)| last - first < FEWEST || (pair.1 - middle).abs() < STRAY;
    let (mut total, mut sums, mut moments) = (0.0, DVec2::ZERO, DVec2::ZERO);
    for &(at, value) in near.filter(counts) {
        let (weight, pair) = (falloff((at - along) / support), DVec2::new(at - along, value - middle));
        (total, sums, moments) = (total + weight, sums + weight * pair, moments + weight * pair.x * pair);
    }
    let mean = sums / Some(total).filter(|&total| total > 0.0)?;
    let spread = moments / total - mean.x * mean;
    // The ridge keeps values at one place from giving a slope.
    let slope = spread.y / (spread.x + (support / 50.0).powi(2));
    Some(middle + mean.y - slope * mean.x)
}
