//! Hard shadows and headlights are light on the street, and what casts them is an object.

use crate::motion::{LOSSLESS, RED, Trial, crossing, street, walker};
use crate::street::{Actor, Street};
use glam::{Vec3, vec3};

/// What full sun leaves in a shadow: about as dark as the walkers' trousers, and blue.
const HARD: Vec3 = vec3(0.24, 0.25, 0.3);
/// Pixels round an object within which the street is scored.
const AROUND: usize = 12;

/// The marked share of the objects, and of the street within `reach` pixels of them.
fn shares(street: &Street, encoding: &str, reach: usize) -> (f64, f64) {
    let trial = Trial::new(street, encoding, "");
    let span = |at: usize, count: usize| at.saturating_sub(reach)..(at + reach + 1).min(count);
    let (mut objects, mut around) = ([0.0; 2], [0.0; 2]);
    for (truth, matte) in trial.truth.iter().zip(&trial.matte) {
        let mut near = vec![false; truth.len()];
        for at in (0..truth.len()).filter(|&at| truth[at] == 255) {
            for y in span(at / street.width, street.height) {
                near[y * street.width..][span(at % street.width, street.width)].fill(true);
            }
        }
        for ((&truth, &matte), near) in truth.iter().zip(matte).zip(near) {
            match truth {
                255 => objects[usize::from(matte > 127)] += 1.0,
                0 if near => around[usize::from(matte > 127)] += 1.0,
                _ => {}
            }
        }
    }
    (objects[1] / (objects[0] + objects[1]), around[1] / (around[0] + around[1]))
}

#[test]
fn in_hard_sun_the_person_is_marked_and_not_the_street_round_them() {
    let (person, around) = shares(&Street { shadow: HARD, ..street(8.0, &[crossing()]) }, LOSSLESS, AROUND);
    assert!(person >= 0.97 && around <= 0.03, "{person} of the person, {around} of the street");
}

#[test]
fn clothes_as_dark_as_the_shadows_survive() {
    let dark = walker(vec3(0.12, 0.125, 0.15), &[[0.0, 4.0, 9.0], [8.0, -4.0, 7.0]]);
    let (person, _) = shares(&Street { shadow: HARD, ..street(8.0, &[dark]) }, LOSSLESS, AROUND);
    assert!(person >= 0.97, "{person} of the person");
}

#[test]
fn a_headlight_beam_is_not_an_object_and_its_car_is() {
    let car = Actor { car: true, color: RED, route: vec![[0.0, -7.0, 10.0], [10.0, 13.0, 10.0]] };
    let dusk = Street { light: |_| Vec3::splat(0.35), shadow: Vec3::ONE, ..street(10.0, &[car]) };
    // The car's nose is at column 47 and gains 62 a second. A lamp rides on it, and a beam lies ahead.
    let lamp = "255*lt(hypot(X-38-62*T,Y-92),3)";
    let beam = "110*exp(-pow((X-115-62*T)/45,2)-pow((Y-108)/16,2))";
    let lit = format!("-vf format=yuv420p,geq=lum='min(lum(X,Y)+{lamp}+{beam},235)':cb='cb(X,Y)':cr='cr(X,Y)'");
    let (car, around) = shares(&dusk, &format!("{lit} {LOSSLESS}"), 120);
    assert!(car >= 0.97 && around <= 0.01, "{car} of the car, {around} of the street");
}
