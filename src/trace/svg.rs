//! Diffusion curves as SVG, which has no such primitive: each is a path, with its control points as data attributes.

use super::curve::{Curve, Stop};
use crate::picture::simd::byte;
use crate::picture::{Color, Size};
use glam::{Vec2, Vec3};

fn color(display: Vec3) -> String {
    Color((display * 255.0).to_array().map(byte)).to_string()
}

fn path(curve: &Curve, factor: f32) -> String {
    // In SVG the first pixel's centre is at one half.
    let place = |at: Vec2| format!("{:.2},{:.2}", (at.x + 0.5) * factor, (at.y + 0.5) * factor);
    let cubics =
        curve.spline.iter().map(|[_, near, far, end]| format!("C{} {} {}", place(*near), place(*far), place(*end)));
    let listed = |value: &dyn Fn(&Stop) -> String| curve.stops.iter().map(value).collect::<Vec<_>>().join(" ");
    let middle = curve.stop(0.5);
    let darker = if middle.left.element_sum() < middle.right.element_sum() { middle.left } else { middle.right };
    format!(
        "<path d=\"M{}{}\" stroke=\"{}\" data-at=\"{}\" data-left=\"{}\" data-right=\"{}\" \
         data-blur=\"{}\" data-lifetime=\"{:.2}\"/>\n",
        place(curve.spline[0][0]),
        cubics.collect::<String>(),
        color(darker),
        listed(&|stop| format!("{:.3}", stop.share)),
        listed(&|stop| color(stop.left)),
        listed(&|stop| color(stop.right)),
        listed(&|stop| format!("{:.1}", stop.blur * factor)),
        curve.lifetime,
    )
}

/// The curves of a picture of `size`, which were traced on one that is smaller by `factor`.
pub(crate) fn svg(curves: &[Curve], Size { width, height }: Size, factor: usize) -> String {
    let paths: String = curves.iter().map(|curve| path(curve, factor as f32)).collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         fill=\"none\" stroke-width=\"{factor}\">\n{paths}</svg>\n"
    )
}
