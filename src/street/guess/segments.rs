//! Straight edges of a picture.
//!
//! Cells whose gradients point the same way are grown into regions, strongest first, as in Burns, Hanson and Riseman
//! (1986) and LSD (von Gioi et al. 2010). A long, thin region is a segment. Segments on one line are then joined, so
//! that the dashes of a marking, or the two sides of a post, count as one long witness and not as many short ones.

use super::moments::{Moments, neighbours, point_of};
use super::view::{Grid, straightened};
use crate::picture::{Frame, Plane, Size};
use glam::{DVec2, Vec2};

/// The most cells that are searched: 720p whole, which takes about a tenth of a second.
const MOST_CELLS: usize = 1_000_000;
/// Levels of luma per cell below which a gradient's direction is mostly noise.
const FAINTEST: f32 = 2.0;
/// The cosine of the angle, 20 degrees, within which a gradient belongs to a region.
const SAME_WAY: f32 = 0.94;
/// Cells along the border that are left out, since recorders leave black bars there.
const BORDER: usize = 6;
/// Cells of length below which a region may be chance, or a letter of a caption.
const SHORTEST: f64 = 14.0;
/// Cells of standard deviation across a region, above which it is a curve or a smudge.
const THICKEST: f64 = 1.5;
/// The least ratio of a region's length to its standard deviation across, for the same reason.
const SLIMNESS: f64 = 16.0;
/// Cells by which a segment's ends may be off another's line and still be joined to it: about a thin post's width.
const JOIN_OFFSET: f64 = 2.0;
/// The sine of the widest angle, 3 degrees, between segments that are joined.
const JOIN_ANGLE: f64 = 0.052;
/// The widest gap that is bridged, in lengths of the segment so far: a dashed marking is about half gaps.
const JOIN_GAP: f64 = 1.5;
/// How many of the longest regions are tried for joining, which bounds the time.
const MOST_PIECES: usize = 1200;
/// How many of the longest segments are kept; shorter ones add more clutter than evidence.
const MOST_SEGMENTS: usize = 250;
/// Cells by which one end of a segment is off against the other, through noise.
const END_ERROR: f64 = 0.6;
/// Radians by which even a long edge is off its ideal line, through the lens and the builder.
const CROOKEDNESS: f64 = 0.006;
/// The length, in picture sides, from which a segment counts in full.
const TRUSTED_LENGTH: f64 = 0.07;
/// Cells within which a segment keeps to one row or column, as the edges of captions and of a codec's blocks do.
const ON_GRID: f64 = 0.3;
/// The share of its trust that such a segment keeps.
const ON_GRID_TRUST: f64 = 0.3;
/// Picture sides within which parallel segments are taken to be of one thing.
const CROWD_REACH: f64 = 0.08;
/// The sine of the angle, 6 degrees, within which they are parallel.
const CROWD_ANGLE: f64 = 0.1;

/// A straight edge, in places.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub middle: DVec2,
    /// A unit vector.
    pub along: DVec2,
    pub length: f64,
    /// The uncertainty of `along`, in radians.
    pub sigma: f64,
    /// How much it counts, up to 1. Short edges are often of leaves, cobbles or letters.
    pub trust: f64,
}

impl Segment {
    /// As a pinhole would show it. `along` is then only near to unit length.
    pub fn straightened(&self, bulge: f64) -> Self {
        let along = self.along + self.middle * (2.0 * bulge * self.middle.dot(self.along));
        Self { middle: straightened(self.middle, bulge), along, ..*self }
    }

    /// The square of the sine of its angle with a direction, in units of its variance.
    pub fn misfit(&self, direction: DVec2) -> f64 {
        let across = self.along.perp_dot(direction) / self.sigma;
        across * across / direction.length_squared().max(f64::MIN_POSITIVE)
    }
}

/// The two ends of a straight edge, in cells.
type Piece = [DVec2; 2];

fn length([from, to]: &Piece) -> f64 {
    from.distance(*to)
}

/// The straight edges of a picture, longest first.
pub(super) fn find(picture: &Frame) -> Vec<Segment> {
    let grid = Grid::new(picture.format.size, MOST_CELLS, 1);
    let mut pieces = grow(gradients(&grid.reduce(picture, 0)), grid.size().width);
    keep_longest(&mut pieces, MOST_PIECES);
    let mut pieces = join(pieces);
    keep_longest(&mut pieces, MOST_SEGMENTS);
    let segment = |piece: &Piece| {
        let trust = (length(piece) * grid.cell() / TRUSTED_LENGTH).min(1.0);
        let is_on_grid = (piece[1] - piece[0]).abs().min_element() < ON_GRID;
        Segment {
            middle: grid.place(piece[0].midpoint(piece[1])),
            along: (piece[1] - piece[0]).normalize(),
            length: length(piece) * grid.cell(),
            sigma: CROOKEDNESS.hypot(END_ERROR / length(piece)),
            trust: if is_on_grid { trust * ON_GRID_TRUST } else { trust },
        }
    };
    let segments: Vec<Segment> = pieces.iter().map(segment).collect();
    segments.iter().map(|segment| Segment { trust: segment.trust / crowd(segment, &segments), ..*segment }).collect()
}

/// How many witnesses share the trust of one. A row of windows or a railing is one thing, and errs as one.
fn crowd(segment: &Segment, all: &[Segment]) -> f64 {
    let is_near = |other: &&Segment| {
        other.middle.distance(segment.middle) <= CROWD_REACH && other.along.perp_dot(segment.along).abs() <= CROWD_ANGLE
    };
    all.iter().filter(is_near).map(|other| other.trust).sum::<f64>().max(1.0)
}

fn keep_longest(pieces: &mut Vec<Piece>, count: usize) {
    pieces.sort_by(|a, b| length(b).total_cmp(&length(a)));
    pieces.truncate(count);
}

/// The gradient at each cell, by a 5x5 Sobel filter. It is zero where it is faint, and along the border.
fn gradients(luma: &Plane<f32>) -> Vec<Vec2> {
    let Size { width, height } = luma.size();
    let smooth = |[a, b, c, d, e]: [f32; 5]| (a + 4.0 * b + 6.0 * c + 4.0 * d + e) / 16.0;
    let slope = |[a, b, _, d, e]: [f32; 5]| (e + 2.0 * d - 2.0 * b - a) / 8.0;
    let mut gradients = vec![Vec2::ZERO; width * height];
    for y in BORDER..height.saturating_sub(BORDER) {
        let rows = [y - 2, y - 1, y, y + 1, y + 2].map(|y| luma.row(y));
        let columns = (0..width).map(|x| rows.map(|row| row[x]));
        let (smoothed, slopes): (Vec<f32>, Vec<f32>) = columns.map(|column| (smooth(column), slope(column))).unzip();
        for x in BORDER..width.saturating_sub(BORDER) {
            let around = |row: &[f32]| [row[x - 2], row[x - 1], row[x], row[x + 1], row[x + 2]];
            let gradient = Vec2::new(slope(around(&smoothed)), smooth(around(&slopes)));
            if gradient.length() >= FAINTEST {
                gradients[y * width + x] = gradient;
            }
        }
    }
    gradients
}

/// Grows regions of like gradients, and keeps the straight ones. A cell's gradient is cleared when it is taken.
fn grow(mut gradients: Vec<Vec2>, width: usize) -> Vec<Piece> {
    let mut seeds: Vec<usize> = (0..gradients.len()).filter(|&cell| gradients[cell] != Vec2::ZERO).collect();
    seeds.sort_by_cached_key(|&cell| std::cmp::Reverse(gradients[cell].length() as u8));
    let (mut pieces, mut region) = (Vec::new(), Vec::new());
    for seed in seeds {
        let mut total = std::mem::take(&mut gradients[seed]);
        if total == Vec2::ZERO {
            continue;
        }
        let mut moments = Moments::default();
        moments.add(point_of(seed, width), f64::from(total.length_squared()));
        region.clear();
        region.push(seed);
        let mut next = 0;
        while let Some(&cell) = region.get(next) {
            next += 1;
            let way = total.normalize();
            for neighbour in neighbours(cell, width) {
                let gradient = gradients[neighbour];
                if gradient.dot(way) > SAME_WAY * gradient.length() {
                    total += std::mem::take(&mut gradients[neighbour]);
                    moments.add(point_of(neighbour, width), f64::from(gradient.length_squared()));
                    region.push(neighbour);
                }
            }
        }
        if region.len() as f64 >= SHORTEST {
            let piece = moments.ends(region.iter().map(|&cell| point_of(cell, width)));
            let (_, thickness) = moments.axis();
            if thickness <= THICKEST && length(&piece) >= SHORTEST.max(SLIMNESS * thickness) {
                pieces.push(piece);
            }
        }
    }
    pieces
}

/// Joins pieces that lie on one line. They come longest first.
fn join(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut joined: Vec<(Piece, Moments)> = Vec::new();
    for piece in pieces {
        let index = joined.iter().position(|(line, _)| continues(line, &piece)).unwrap_or_else(|| {
            joined.push((piece, Moments::default()));
            joined.len() - 1
        });
        let (line, moments) = &mut joined[index];
        for end in piece {
            moments.add(end, length(&piece));
        }
        *line = moments.ends(line.iter().chain(&piece).copied());
    }
    joined.into_iter().map(|(line, _)| line).collect()
}

fn continues(line: &Piece, piece: &Piece) -> bool {
    let (middle, along) = (line[0].midpoint(line[1]), (line[1] - line[0]).normalize());
    piece.iter().all(|&end| along.perp_dot(end - middle).abs() <= JOIN_OFFSET)
        && along.perp_dot(piece[1] - piece[0]).abs() <= JOIN_ANGLE * length(piece)
        && piece.iter().any(|&end| end.distance(middle) <= (0.5 + JOIN_GAP) * length(line))
}
