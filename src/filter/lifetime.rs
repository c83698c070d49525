//! Ranking edges by how much blur they survive (Bousseau 2009, chapter 2), on the tiles of a live overlay.
//!
//! Departure: this thresholds the edge energy at four scales, pixel by pixel. `trace::edges` is the thesis's method, but
//! its hysteresis joins pixels any distance apart, so one tile could not be built again alone, and it is ten times as slow.

use crate::gpu::{Canvas, Shader, Texture, pass, shader};
use glam::{Vec2, Vec3};

const SHADER: Shader = shader!("filter/lifetime");

pass! {
    const SCALES = SHADER.scales;
    params ScalesParams { weights: Vec3, sigma: f32, direction: Vec2 };
    inputs ScalesInputs { picture };
}

pass! {
    const LIFETIME = SHADER.lifetime;
    params LifetimeParams { sigma: f32 };
    inputs LifetimeInputs { blurs };
}

/// The weights of red, green and blue in luma (BT.601).
pub(crate) const LUMA: Vec3 = Vec3::new(0.299, 0.587, 0.114);

/// From 0 for grain to 1 for an edge that outlives a blur of five times `sigma`.
pub(crate) fn lifetime(canvas: &Canvas, picture: &Texture, sigma: f32) -> Texture {
    let blur = |direction: Vec2, picture: &Texture| {
        canvas.run(&SCALES, &ScalesParams { weights: LUMA, sigma, direction }, ScalesInputs { picture })
    };
    let blurs = &blur(Vec2::Y, &blur(Vec2::X, picture));
    canvas.run(&LIFETIME, &LifetimeParams { sigma }, LifetimeInputs { blurs })
}
