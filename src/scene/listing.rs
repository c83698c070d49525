//! Each pipe as it was understood.

use super::Scene;
use super::summary::rounded;
use crate::site::Pipe;

/// One line of `groundglass check --list`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct PipeEntry {
    /// Its name.
    pub name: String,
    /// What it carries, as a scene names that.
    pub utility: String,
    /// The file that it came from.
    pub file: String,
    /// Where it is in that file, such as `line 12`.
    pub row: String,
    /// Its width and its height, which for a round pipe are both its diameter.
    pub size_mm: [f64; 2],
    /// Its length seen from above.
    pub length_m: f64,
    /// The least and the greatest depth from the ground to its top.
    pub cover_m: [f64; 2],
    /// The stated accuracy of the datum shifts that placed it; 0 if there was none.
    pub datum_shift_m: f64,
    /// What was assumed of it, for want of a sound record.
    pub assumed: Vec<String>,
}

impl Scene {
    /// Every pipe, in the order of the scene and its files.
    pub fn pipes(&self) -> Vec<PipeEntry> {
        self.site.pipes.chunk_by(|_, next| next.continues).map(|pieces| self.entry(pieces)).collect()
    }

    fn entry(&self, pieces: &[Pipe]) -> PipeEntry {
        let pipe = &pieces[0];
        PipeEntry {
            name: pipe.name.clone(),
            utility: pipe.utility.key().into(),
            file: pipe.source.file.to_string(),
            row: pipe.source.place.clone(),
            size_mm: [pipe.profile.width, pipe.profile.height].map(|side| rounded(1000.0 * side)),
            length_m: rounded(pieces.iter().map(Pipe::plan_length).sum()),
            cover_m: Pipe::covers_of(pieces, &self.site.ground).map(rounded),
            datum_shift_m: pipe.shift,
            assumed: pipe.source.assumptions.iter().map(|&assumption| assumption.into()).collect(),
        }
    }
}
