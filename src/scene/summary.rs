//! What a scene holds, and what looks wrong in it.

use super::Scene;
use crate::picture::Size;
use crate::site::Pipe;

/// What `groundglass check` reports.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many pipes there are.
    pub pipes: usize,
    /// How many manholes, chambers and models.
    pub structures: usize,
    /// The pipes' length seen from above.
    pub length_m: f64,
    /// The smallest and the largest diameter, if there is a pipe.
    pub diameter_mm: Option<[f64; 2]>,
    /// What is probably a mistake.
    pub warnings: Vec<String>,
}

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl Scene {
    /// Counts what the scene holds and looks for mistakes. It needs no camera and no footage.
    pub fn summary(&self) -> Summary {
        let pipes = &self.site.pipes;
        let diameters = pipes.iter().map(|pipe| [rounded(1000.0 * pipe.diameter); 2]);
        Summary {
            pipes: pipes.len(),
            structures: self.site.models.len(),
            length_m: rounded(pipes.iter().map(Pipe::plan_length).sum()),
            diameter_mm: diameters.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
            warnings: self.warnings(),
        }
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let site = &self.site;
        if site.pipes.is_empty() && site.models.is_empty() {
            warnings.push("the scene has no pipes; add a [[pipe]]".into());
        }
        let above = |pipe: &&Pipe| pipe.path.iter().all(|&point| site.ground.depth(point) < 0.0);
        warnings.extend(site.pipes.iter().filter(above).take(10).map(|pipe| {
            format!(
                "`{}` lies above the ground; z is up, so a depth is negative. Or leave z out and give `cover`",
                pipe.name
            )
        }));
        let camera = self
            .calibration
            .as_ref()
            .and_then(|camera| self.camera(camera.size().unwrap_or(Size::new(1280, 720))).ok());
        if camera.is_some_and(|camera| !site.pipes.is_empty() && !crate::cutaway::any_in_view(site, &camera)) {
            warnings.push("no pipe is in the camera's view; check the camera's position and heading".into());
        }
        warnings
    }
}
