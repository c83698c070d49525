//! The fits, on shapes with a formula.

use super::sphere::{Sample, Sphere};
use super::*;
use fastrand::Rng;
use glam::{DVec2, DVec3, dvec2, dvec3};

fn noise(random: &mut Rng, sigma: f64) -> f64 {
    sigma * (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

fn picks(seed: u64, sigma: f64, places: impl Iterator<Item = DVec2>) -> Vec<DVec2> {
    let random = &mut Rng::with_seed(seed);
    let mut picks: Vec<DVec2> = places.map(|at| at + dvec2(noise(random, sigma), noise(random, sigma))).collect();
    random.shuffle(&mut picks);
    picks
}

fn lengths(curves: &Curves) -> Vec<f64> {
    curves.lines.iter().map(|line| line[line.len() - 1].1).collect()
}

#[test]
fn a_circle_with_random_signs_is_exact_where_the_constant_basis_cuts_inside() {
    let mut random = Rng::with_seed(1);
    for radius in [0.3, 2.0, 50.0] {
        let centre = dvec3(100.0, -40.0, 0.0);
        let sample = |step: i32| {
            let way = DVec2::from_angle(0.4 + f64::from(step) * 0.1).extend(0.0);
            let sign = if random.bool() { 1.0 } else { -1.0 };
            (Sample { at: centre + way * radius, normal: way * sign }, falloff(f64::from(step) / 8.0))
        };
        let samples: Vec<_> = (-7..=7).map(sample).collect();
        let sphere = Sphere::fit(samples.iter().copied()).unwrap();
        let found = sphere.project(centre + dvec3(1.0, 0.5, 0.0) * radius).unwrap();
        assert!(
            (found.distance(centre) / radius - 1.0).abs() < 1e-9 && (sphere.curvature() * radius - 1.0).abs() < 1e-9
        );
        // The constant basis gives a straight line through the centroid.
        let total: f64 = samples.iter().map(|own| own.1).sum();
        let centroid = samples.iter().map(|own| own.0.at * own.1).sum::<DVec3>() / total;
        assert!(centroid.distance(centre) < 0.96 * radius);
    }
}

#[test]
fn shuffled_noisy_picks_along_a_bend_give_one_run_of_its_length() {
    for (seed, radius) in (0..30).zip([4.0, 8.0, 20.0].into_iter().cycle()) {
        let bend = (0..160).map(|step| DVec2::from_angle(f64::from(step) / 159.0 * 2.0) * radius);
        let curves = Curves::through(&picks(seed, 0.05, bend), None);
        let found = lengths(&curves);
        assert!(found.len() == 1 && (found[0] / (2.0 * radius) - 1.0).abs() < 0.02, "seed {seed}: {found:?}");
        assert!(rms(curves.lines[0].iter().map(|(at, _)| at.length() - radius)) < 0.03, "seed {seed}");
        assert!(
            (0.035..0.06).contains(&rms(curves.feet.iter().map(|foot| foot.unwrap().aside)))
                && curves.closest.is_none()
        );
    }
}

#[test]
fn a_gap_is_not_bridged_and_runs_side_by_side_are_not_tied_together() {
    let row = |from: f64, y: f64| (0..40).map(move |step| dvec2(from + f64::from(step) * 0.25, y));
    for seed in 0..10 {
        let broken = Curves::through(&picks(seed, 0.05, row(0.0, 0.0).chain(row(12.0, 0.0))), None);
        let beside = Curves::through(&picks(seed, 0.02, row(0.0, 0.0).chain(row(0.0, 1.05))), None);
        for found in [lengths(&broken), lengths(&beside)] {
            assert!(
                found.len() == 2 && found.iter().all(|length| (length - 9.75).abs() < 0.3),
                "seed {seed}: {found:?}"
            );
        }
        assert!(broken.closest.is_none() && beside.closest.is_some(), "seed {seed}");
    }
}

#[test]
fn paced_out_picks_keep_their_corners_their_branch_and_their_ring() {
    let tee = [(0, 0), (5, 0), (10, 0), (15, 0), (15, 5), (15, 10), (5, -5), (5, -10)]
        .map(|(x, y)| dvec2(x.into(), y.into()));
    let mut found = lengths(&Curves::through(&picks(0, 0.0, tee.into_iter()), None));
    found.sort_by(f64::total_cmp);
    assert_eq!(found, [5.0, 10.0, 20.0]);
    let ring = (0..100).map(|step| DVec2::from_angle(f64::from(step) * std::f64::consts::TAU / 100.0) * 5.0);
    assert!((lengths(&Curves::through(&picks(0, 0.0, ring), None))[0] - 31.41).abs() < 0.05);
    for few in [vec![], vec![DVec2::ONE], vec![DVec2::ONE; 9]] {
        assert!(Curves::through(&few, None).lines.is_empty());
    }
}

#[test]
fn a_profile_keeps_its_grade_to_its_ends_and_ignores_a_slip() {
    let mut known: Vec<(f64, f64)> =
        (0..=50).map(|step| (f64::from(step) * 0.2, 1.0 + f64::from(step) * 0.02)).collect();
    known[25].1 = 15.0;
    for along in [0.0, 5.0, 10.0] {
        assert!((profile(&known, along, 1.0).unwrap() - 1.0 - 0.1 * along).abs() < 0.002);
    }
    assert_eq!(profile(&known, 12.0, 1.0), None);
}

#[test]
fn a_noisy_street_keeps_its_kerb_and_loses_its_car() {
    let street = |at: DVec2| 0.03 * at.y + if at.x > 6.0 { 0.12 } else { 0.0 };
    let random = &mut Rng::with_seed(2);
    let point = |_| {
        let at = dvec2(random.f64(), random.f64()) * 10.0;
        let car = if (at - dvec2(3.0, 5.0)).abs().cmplt(dvec2(0.9, 2.2)).all() { 1.4 } else { 0.0 };
        at.extend(street(at) + car + noise(random, 0.015))
    };
    let points = lowest(&(0..30_000).map(point).collect::<Vec<_>>());
    assert!(points.len() > 27_000 && points.iter().all(|point| point.z < 0.6));
    let surface = Surface::through(&points);
    for x in [1.0, 5.85, 6.15, 9.0] {
        let errors = (5..95).map(|step| dvec2(x, f64::from(step) / 10.0)).map(|at| surface.height(at) - street(at));
        let error = rms(errors);
        assert!(error < 0.007, "{error} at x = {x}");
    }
}

#[test]
fn a_scanned_pipe_is_meshed_whole_and_no_further() {
    let random = &mut Rng::with_seed(3);
    let point = |_| {
        let way = DVec2::from_angle(random.f64() * std::f64::consts::TAU);
        (way * (0.6 + noise(random, 0.004))).extend(1.5 * random.f64())
    };
    let mesh = mesh(&(0..20_000).map(point).collect::<Vec<_>>());
    assert!(
        mesh.vertices
            .iter()
            .all(|(at, ..)| (at.truncate().length() - 0.6).abs() < 0.02 && (-0.05..1.55).contains(&at.z))
    );
    let area = |corners: &[usize; 3]| {
        let [a, b, c] = corners.map(|index| mesh.vertices[index].0);
        (b - a).cross(c - a).length() / 2.0
    };
    let share = mesh.triangles.iter().map(area).sum::<f64>() / (std::f64::consts::TAU * 0.6 * 1.5);
    assert!((0.97..1.06).contains(&share), "{share}");
}
