//! Runs fitted to picks, and ground and holes fitted to point clouds.

use crate::lab::{Lab, apart, seen};
use glam::{DVec2, DVec3, dvec2, dvec3};

fn import(lab: &Lab, file: &str, keys: &str) {
    lab.scene(&format!("[[import]]\nfile = '{file}'\n{keys}"));
}

/// Picks along a quarter circle of 10 m, in no order, under a cover that grows from 0.8 m to 1.2 m.
fn picks() -> Vec<(DVec2, f64)> {
    let mut random = fastrand::Rng::with_seed(4);
    let mut noise = || (0..3).map(|_| random.f64() - 0.5).sum::<f64>() * 0.1;
    let pick = |step: i32| {
        let share = f64::from(step * 67 % 160) / 159.0;
        (
            DVec2::from_angle(share * std::f64::consts::FRAC_PI_2) * 10.0 + dvec2(noise(), noise()),
            0.8 + 0.4 * share + noise() / 2.0,
        )
    };
    (0..160).map(pick).collect()
}

#[test]
fn picks_in_a_list_or_a_gis_file_become_one_run_with_a_band() {
    let lab = Lab::new();
    let rows: String = picks().iter().map(|(at, depth)| format!("{},{},{depth},WM\n", at.x, at.y)).collect();
    lab.write("picks.csv", format!("x,y,depth,code\n{rows}40,40,1,WM\n"));
    let point = |(at, depth): &(DVec2, f64)| serde_json::json!({"type": "Feature", "properties": {"depth": depth}, "geometry": {"type": "Point", "coordinates": [at.x, at.y]}});
    let features: Vec<_> = picks().iter().map(point).collect();
    lab.write("picks.geojson", serde_json::json!({"type": "FeatureCollection", "features": features}).to_string());
    for file in ["picks.geojson", "picks.csv"] {
        import(&lab, file, "join = 'fit'\ncrs = 'local'\ndiameter = 0.1\nutility = 'water'");
        let found = lab.check("scene.toml");
        let covers = [0, 1].map(|end| found["list"][0]["cover_m"][end].as_f64().unwrap());
        assert!(found["pipes"] == 1 && (found["length_m"].as_f64().unwrap() / 15.708 - 1.0).abs() < 0.02, "{found}");
        assert!((covers[0] - 0.8).abs() < 0.04 && (covers[1] - 1.2).abs() < 0.04, "{found}");
        assert!(found["warnings"].to_string().contains("residuals of 0.0"), "{found}");
    }
    lab.run("check scene.toml").is(0, &["1 picks are on no run", "x = 40.0"]);
    // The pipe's side is 0.55 m from this dig, and its band of 0.1 m reaches into the clearance.
    let dig = "[[cutaway.dig]]\npolygon = [[7.5, 7.5], [9, 7.5], [7.5, 9]]\ndepth = 2\nclearance = 0.5";
    import(&lab, "picks.csv", &format!("join = 'fit'\ndiameter = 0.1\n{dig}"));
    assert_eq!(lab.check("scene.toml")["conflicts"][0]["by_tolerance"], true);
    lab.ok("export scene.toml -o out.geojson");
    import(&lab, "out.geojson", "");
    assert_eq!(lab.check("scene.toml")["conflicts"][0]["by_tolerance"], true);
}

fn cloud(count: usize, point: impl Fn(DVec2) -> DVec3) -> Vec<DVec3> {
    let mut random = fastrand::Rng::with_seed(6);
    (0..count).map(|_| point(dvec2(random.f64(), random.f64())) + DVec3::Z * 0.02 * (random.f64() - 0.5)).collect()
}

fn write_ply(lab: &Lab, points: &[DVec3]) {
    let properties = ["double x", "double y", "double z", "uchar red", "uchar green", "uchar blue"]
        .map(|own| format!("property {own}\n"));
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\n{}end_header\n",
        points.len(),
        properties.concat()
    );
    let body =
        points.iter().flat_map(|point| point.to_array().into_iter().flat_map(f64::to_le_bytes).chain([220, 30, 30]));
    lab.write("cloud.ply", header.bytes().chain(body).collect::<Vec<u8>>());
}

#[test]
fn each_kind_of_cloud_gives_the_ground_with_its_kerb_and_without_its_van() {
    let lab = Lab::new();
    let points = cloud(25_000, |share| {
        let at = share * 10.0;
        at.extend(if at.x > 6.0 { 1.12 } else { 1.0 } + if at.distance(dvec2(3.0, 8.0)) < 1.0 { 2.0 } else { 0.0 })
    });
    write_ply(&lab, &points);
    lab.write(
        "cloud.xyz",
        points.iter().map(|at| format!("{:.3} {:.3} {:.3} 17\r\n", at.x, at.y, at.z)).collect::<String>(),
    );
    for name in ["cloud.las", "cloud.laz"] {
        let mut writer = las::Writer::from_path(lab.path(name), las::Header::default()).unwrap();
        for at in &points {
            writer.write_point(las::Point { x: at.x, y: at.y, z: at.z, ..Default::default() }).unwrap();
        }
    }
    let pipes: String = [5.8, 6.2, 3.0]
        .iter()
        .map(|x| format!("[[pipe]]\ndiameter = 0.2\npath = [[{x}, 7.5, 0], [{x}, 8.5, 0]]\n"))
        .collect();
    for name in ["cloud.las", "cloud.laz", "cloud.ply", "cloud.xyz"] {
        import(&lab, name, &pipes);
        let found = lab.check("scene.toml");
        for (pipe, cover) in [0.9, 1.02, 0.9].into_iter().enumerate() {
            assert!(
                (0..2).all(|end| (found["list"][pipe]["cover_m"][end].as_f64().unwrap() - cover).abs() < 0.015),
                "{name}: {found}"
            );
        }
        let bytes = lab.bytes(name);
        lab.write(name, [&bytes[..bytes.len() / 2], b"x\n"].concat());
        if name == "cloud.xyz" {
            lab.write(name, "1 2 3\n4 5\n");
        }
        lab.refuses("check scene.toml", &[name]);
    }
}

#[test]
fn a_scanned_trench_is_shown_where_it_was_scanned() {
    let lab = Lab::new();
    lab.road(640, 480);
    // Half a cylinder of 1 m, from x = -2 to 0.
    let trough = |share: DVec2| {
        let way = DVec2::from_angle(share.y * std::f64::consts::PI);
        dvec3(-2.0 * share.x, 10.0 + way.x, -way.y)
    };
    write_ply(&lab, &cloud(20_000, trough));
    import(&lab, "cloud.ply", "scan = true\n[site]\nground_level = 0");
    lab.ok("render scene.toml road.png -o out.png");
    let picture = lab.photo("out.png");
    let [red, green, _] = seen(&picture, [-1.0, 10.87, -0.5]);
    assert!(red > 100 && green < red / 2 && apart(seen(&picture, [3.0, 10.0, 0.0]), [120; 3]) < 4, "{red} {green}");
}
