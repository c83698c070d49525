//! Running filter passes over only those tiles of a picture that need them.

use super::{Draw, Gpu, Inputs, Mesh, Params, Pass, Texels, Texture};
use crate::Result;
use crate::picture::grid::Grid;
use crate::picture::{Plane, Rect, Size};
use glam::Vec4;
use half::vec::HalfFloatVecExt;

/// The side of a tile, in the pixels of the picture that the filters work on.
pub(crate) const TILE: usize = 16;

/// A set of square tiles of a picture.
#[derive(Clone)]
pub(crate) struct Tiles {
    size: Size,
    side: usize,
    chosen: Plane<u8>,
}

impl Tiles {
    /// The tiles of `side` pixels for which `choose` holds.
    pub(crate) fn choose(size: Size, side: usize, mut choose: impl FnMut(Rect) -> bool) -> Self {
        let chosen = Plane::from_fn(size.reduced(side), |x, y| u8::from(choose(Rect::block(x, y, side, size))));
        Self { size, side, chosen }
    }

    /// The tiles of `side` pixels that any of some parts touches.
    pub(crate) fn touching(size: Size, side: usize, parts: impl IntoIterator<Item = Rect>) -> Self {
        let mut chosen = Plane::new(size.reduced(side));
        for part in parts {
            for y in part.top / side..part.bottom.div_ceil(side) {
                chosen.row_mut(y)[part.left / side..part.right.div_ceil(side)].fill(1);
            }
        }
        Self { size, side, chosen }
    }

    /// Whether the tile that holds the top-left corner of `rect` is in the set.
    pub(crate) fn has(&self, rect: Rect) -> bool {
        self.chosen.at(rect.left / self.side, rect.top / self.side) != 0
    }

    pub(crate) fn count(&self) -> usize {
        self.chosen.all().iter().filter(|&&chosen| chosen != 0).count()
    }

    /// With the eight neighbours of each tile.
    pub(crate) fn grown(&self) -> Self {
        let near = |at: usize| at.saturating_sub(1)..at + 2;
        let any = |x: usize, y: usize| near(y).any(|y| near(x).any(|x| self.chosen.at(x, y) != 0));
        Self { chosen: Plane::from_fn(self.chosen.size(), |x, y| u8::from(any(x, y))), ..*self }
    }

    /// The same tiles on the picture reduced by `factor`, which divides their side.
    pub(crate) fn reduced(&self, factor: usize) -> Self {
        Self { size: self.size.reduced(factor), side: self.side / factor, chosen: self.chosen.clone() }
    }

    /// Rectangles that do not overlap and that hold the set with at least `apron` pixels round it.
    pub(crate) fn covering(&self, apron: usize) -> Vec<Rect> {
        /// The side of the cells that the rectangles are made of, in pixels: coarse enough to keep them few.
        const STEP: usize = 4;
        Self::touching(self.size, STEP, self.runs().into_iter().map(|run| run.grown(apron, STEP, self.size))).runs()
    }

    /// The set as rectangles, each a horizontal run of tiles.
    pub(crate) fn runs(&self) -> Vec<Rect> {
        let mut runs = Vec::new();
        for y in 0..self.chosen.size().height {
            let mut x = 0;
            for run in self.chosen.row(y).chunk_by(|a, b| a == b) {
                if run[0] != 0 {
                    let tile = |x: usize| Rect::block(x, y, self.side, self.size);
                    runs.push(tile(x).union(tile(x + run.len() - 1)));
                }
                x += run.len();
            }
        }
        runs
    }
}

/// A picture size, and the parts of it that passes draw. The rest of each result is zero.
pub(crate) struct Canvas {
    gpu: Gpu,
    size: Size,
    mesh: Mesh,
    /// The parts less their rim, where filters have mixed in the zeros from outside.
    trusted: Mesh,
    /// By how much kernels shrink at each pixel; `strength` in the prelude reads it.
    restraint: Option<Texture>,
}

impl Canvas {
    pub(crate) fn new(gpu: &Gpu, size: Size, parts: &[Rect]) -> Self {
        let corner = |x: usize, y: usize| {
            [[2.0 * x as f32 / size.width as f32 - 1.0, 1.0 - 2.0 * y as f32 / size.height as f32, 0.0, 1.0]]
        };
        let corners = |&Rect { left, top, right, bottom }: &Rect| {
            [(left, top), (right, top), (left, bottom), (left, bottom), (right, top), (right, bottom)]
                .map(|(x, y)| corner(x, y))
        };
        let vertices: Vec<_> = parts.iter().flat_map(corners).collect();
        let mesh = gpu.mesh(&vertices);
        Self { gpu: gpu.clone(), size, trusted: mesh.clone(), mesh, restraint: None }
    }

    /// The tiles with `apron` pixels round them, and beyond that a `rim` that filters may spoil.
    pub(crate) fn round_tiles(gpu: &Gpu, tiles: &Tiles, apron: usize, rim: usize) -> Self {
        let covering = |apron: usize| Self::new(gpu, tiles.size, &tiles.covering(apron));
        Self { trusted: covering(apron).mesh, ..covering(apron + rim) }
    }

    /// Without the rim, for a pass that would take the canvas's border for an edge and carry it inward.
    pub(crate) fn trusted(&self) -> Self {
        let mesh = self.trusted.clone();
        Self { gpu: self.gpu.clone(), size: self.size, trusted: mesh.clone(), mesh, restraint: None }
    }

    pub(crate) fn whole(gpu: &Gpu, size: Size) -> Self {
        Self::new(gpu, size, &[Rect::whole(size)])
    }

    pub(crate) fn of_tiles(gpu: &Gpu, tiles: &Tiles) -> Self {
        Self::new(gpu, tiles.size, &tiles.runs())
    }

    /// All of a picture that is smaller by `factor`.
    pub(crate) fn reduced(&self, factor: usize) -> Self {
        Self::whole(&self.gpu, self.size.reduced(factor))
    }

    pub(crate) fn restrained(&self, restraint: Texture) -> Self {
        Self { mesh: self.mesh.clone(), restraint: Some(restraint), ..self.trusted() }
    }

    /// How much of their size kernels keep at each pixel, for a filter that runs on the processor.
    pub(crate) fn strengths(&self) -> Result<Grid<f32>> {
        let Some(restraint) = &self.restraint else { return Ok(Grid::filled(self.size, 1.0)) };
        Ok(Grid { size: self.size, values: restraint.read_floats()?.iter().map(|own| 1.0 - own[0]).collect() })
    }

    /// A texture of half floats, of the grid's own size.
    pub(crate) fn upload(&self, grid: &Grid<Vec4>) -> Texture {
        let halves = Vec::<half::f16>::from_f32_slice(bytemuck::cast_slice(&grid.values));
        self.gpu.upload(grid.size, Texels::Halves, &halves)
    }

    /// A texture of zeros.
    pub(crate) fn blank(&self) -> Texture {
        let target = self.gpu.texture(self.size, Texels::Halves);
        self.gpu.draw(&[&target], true, &[]);
        target
    }

    /// Runs a pass into a new texture of half floats.
    pub(crate) fn run<'a, P: Params, I: Inputs<'a>>(&'a self, pass: &Pass<P, I>, params: &'a P, inputs: I) -> Texture {
        self.run_as(Texels::Halves, pass, params, inputs)
    }

    /// Runs a pass into a new texture of another kind.
    pub(crate) fn run_as<'a, P: Params, I: Inputs<'a>>(
        &'a self,
        texels: Texels,
        pass: &Pass<P, I>,
        params: &'a P,
        inputs: I,
    ) -> Texture {
        let target = self.gpu.texture(self.size, texels);
        self.gpu.draw(&[&target], true, &[self.draw(pass, params, inputs)]);
        target
    }

    /// Runs a pass that has two results.
    pub(crate) fn run_pair<'a, P: Params, I: Inputs<'a>>(
        &'a self,
        pass: &Pass<P, I>,
        params: &'a P,
        inputs: I,
    ) -> [Texture; 2] {
        let targets = [(); 2].map(|()| self.gpu.texture(self.size, Texels::Halves));
        self.gpu.draw(&targets.each_ref(), true, &[self.draw(pass, params, inputs)]);
        targets
    }

    /// The draw call of a pass, for targets of the caller's own.
    pub(crate) fn draw<'a, P: Params, I: Inputs<'a>>(
        &'a self,
        pass: &Pass<P, I>,
        params: &'a P,
        inputs: I,
    ) -> Draw<'a> {
        Draw { restraint: self.restraint.as_ref(), ..pass.on(&self.mesh, params, inputs) }
    }
}
