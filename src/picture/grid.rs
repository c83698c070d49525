//! A plain grid of any value, for work that is not done on every frame.

use super::Size;
use glam::Vec2;
use std::ops::{Add, Index, IndexMut, Mul};

/// A column and a row.
pub(crate) type Place = (usize, usize);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Grid<T> {
    pub size: Size,
    pub values: Vec<T>,
}

/// All places of a grid, row by row.
pub(crate) fn places(size: Size) -> impl Iterator<Item = Place> {
    (0..size.height).flat_map(move |y| (0..size.width).map(move |x| (x, y)))
}

/// The places within `reach` columns and rows of one, itself included.
pub(crate) fn around((x, y): Place, reach: usize, size: Size) -> impl Iterator<Item = Place> {
    let columns = x.saturating_sub(reach)..(x + reach + 1).min(size.width);
    (y.saturating_sub(reach)..(y + reach + 1).min(size.height)).flat_map(move |y| columns.clone().map(move |x| (x, y)))
}

/// The four places round a point, each with its bilinear weight. A point outside counts as the nearest one inside.
pub(crate) fn corners(at: Vec2, size: Size) -> [(Place, f32); 4] {
    let at = at.max(Vec2::ZERO).min(Vec2::new((size.width - 1) as f32, (size.height - 1) as f32));
    let (left, top) = (at.x as usize, at.y as usize);
    let (right, bottom) = ((left + 1).min(size.width - 1), (top + 1).min(size.height - 1));
    let (across, down) = (at.x - left as f32, at.y - top as f32);
    [
        ((left, top), (1.0 - across) * (1.0 - down)),
        ((right, top), across * (1.0 - down)),
        ((left, bottom), (1.0 - across) * down),
        ((right, bottom), across * down),
    ]
}

/// Rises from 0 at `low` to 1 at `high`.
pub(crate) fn ramp(value: f32, [low, high]: [f32; 2]) -> f32 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

impl<T: Copy> Grid<T> {
    pub fn filled(size: Size, value: T) -> Self {
        Self { size, values: vec![value; size.area()] }
    }

    pub fn from_fn(size: Size, mut value: impl FnMut(Place) -> T) -> Self {
        let mut values = Vec::with_capacity(size.area());
        for y in 0..size.height {
            values.extend((0..size.width).map(|x| value((x, y))));
        }
        Self { size, values }
    }

    /// The value so far from a place, or the nearest one inside the grid.
    pub fn beside(&self, (x, y): Place, across: isize, down: isize) -> T {
        let x = x.saturating_add_signed(across).min(self.size.width - 1);
        self[(x, y.saturating_add_signed(down).min(self.size.height - 1))]
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.values[y * self.size.width..][..self.size.width]
    }

    /// The place that holds a point, if one does.
    pub fn place(&self, at: Vec2) -> Option<Place> {
        let (x, y) = ((at.x + 0.5) as usize, (at.y + 0.5) as usize);
        (at.min_element() >= -0.5 && x < self.size.width && y < self.size.height).then_some((x, y))
    }

    /// The value at a point, interpolated.
    pub fn sample(&self, at: Vec2) -> T
    where
        T: Add<Output = T> + Mul<f32, Output = T>,
    {
        let [a, b, c, d] = corners(at, self.size).map(|(place, weight)| self[place] * weight);
        a + b + c + d
    }

    /// The sums over the squares that reach so far from each place, cut to the grid.
    pub fn summed(&self, reach: usize) -> Self
    where
        T: Add<Output = T>,
    {
        let Size { width, height } = self.size;
        let span = |at: usize, length: usize| (at.saturating_sub(reach), (at + reach + 1).min(length));
        let (mut values, mut columns) = (Vec::with_capacity(self.size.area()), Vec::new());
        for (top, bottom) in (0..height).map(|y| span(y, height)) {
            self.row(top).clone_into(&mut columns);
            for y in top + 1..bottom {
                columns.iter_mut().zip(self.row(y)).for_each(|(sum, &value)| *sum = *sum + value);
            }
            let sum = |(left, right): (usize, usize)| {
                columns[left + 1..right].iter().fold(columns[left], |sum, &own| sum + own)
            };
            values.extend((0..width).map(|x| sum(span(x, width))));
        }
        Self { size: self.size, values }
    }
}

impl Grid<f32> {
    /// The means of the squares that reach so far from each place.
    pub fn blurred(&self, reach: usize) -> Self {
        let Size { width, height } = self.size;
        let weight = 1.0 / (2 * reach + 1).pow(2) as f32;
        let mut out = Self::filled(self.size, 0.0);
        let mut sums = vec![0.0; width + 2 * reach];
        for (y, row) in out.values.chunks_exact_mut(width).enumerate() {
            sums.fill(0.0);
            for line in 0..=2 * reach {
                let source = &self.values[(y + line).saturating_sub(reach).min(height - 1) * width..][..width];
                sums[reach..].iter_mut().zip(source).for_each(|(sum, value)| *sum += value);
            }
            let (first, last) = (sums[reach], sums[reach + width - 1]);
            sums[..reach].fill(first);
            sums[reach + width..].fill(last);
            for shift in 0..=2 * reach {
                row.iter_mut().zip(&sums[shift..]).for_each(|(out, sum)| *out += sum * weight);
            }
        }
        out
    }
}

impl Grid<bool> {
    /// Whether a point lies in a place that is set.
    pub fn holds(&self, at: Vec2) -> bool {
        self.place(at).is_some_and(|place| self[place])
    }

    /// The share of set places in the square round each place.
    fn shares(&self, reach: usize) -> Grid<f32> {
        Grid::from_fn(self.size, |at| f32::from(self[at])).blurred(reach)
    }

    pub fn dilated(&self, reach: usize) -> Self {
        let shares = self.shares(reach);
        Self::from_fn(self.size, |at| shares[at] > 0.0)
    }

    pub fn eroded(&self, reach: usize) -> Self {
        let (shares, half_a_place) = (self.shares(reach), 0.5 / (2 * reach + 1).pow(2) as f32);
        Self::from_fn(self.size, |at| shares[at] > 1.0 - half_a_place)
    }

    /// The groups of set places that touch by a side or a corner.
    pub fn blobs(mut self) -> Vec<Blob> {
        let mut blobs = Vec::new();
        for start in places(self.size) {
            if !std::mem::take(&mut self[start]) {
                continue;
            }
            let (mut found, mut next, mut foot) = (vec![start], 0, start);
            while let Some(&at) = found.get(next) {
                next += 1;
                foot = if at.1 > foot.1 { at } else { foot };
                around(at, 1, self.size).for_each(|near| {
                    if std::mem::take(&mut self[near]) {
                        found.push(near);
                    }
                });
            }
            blobs.push(Blob { places: found, top: start.1, foot });
        }
        blobs
    }
}

impl<T> Index<Place> for Grid<T> {
    type Output = T;

    fn index(&self, (x, y): Place) -> &T {
        &self.values[y * self.size.width + x]
    }
}

impl<T> IndexMut<Place> for Grid<T> {
    fn index_mut(&mut self, (x, y): Place) -> &mut T {
        &mut self.values[y * self.size.width + x]
    }
}

/// Places that hang together.
pub(crate) struct Blob {
    pub places: Vec<Place>,
    /// Its first row.
    pub top: usize,
    /// A place in its last row.
    pub foot: Place,
}

/// The line through a blob that best gives the column from the row.
pub(crate) struct Axis {
    middle: (f32, f32),
    /// Columns for each row down.
    pub slope: f32,
    /// Standard deviations in pixels: of the rows, and of the columns about the line.
    pub length: f32,
    pub breadth: f32,
}

impl Axis {
    pub fn column(&self, row: usize) -> f32 {
        self.middle.0 + self.slope * (row as f32 - self.middle.1)
    }
}

impl Blob {
    pub fn rows(&self) -> usize {
        self.foot.1 + 1 - self.top
    }

    pub fn mean(&self, value: impl Fn(Place) -> f32) -> f32 {
        self.places.iter().map(|&at| value(at)).sum::<f32>() / self.places.len() as f32
    }

    /// It needs more than one row.
    pub fn axis(&self) -> Axis {
        let middle = (self.mean(|(x, _)| x as f32), self.mean(|(_, y)| y as f32));
        let variance = self.mean(|(_, y)| (y as f32 - middle.1).powi(2));
        let slope = self.mean(|(x, y)| (x as f32 - middle.0) * (y as f32 - middle.1)) / variance;
        let breadth = self.mean(|(x, y)| (x as f32 - middle.0 - slope * (y as f32 - middle.1)).powi(2)).sqrt();
        Axis { middle, slope, length: variance.sqrt(), breadth }
    }
}
