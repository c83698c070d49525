//! Labels on random sites, seen by random cameras.

use super::board::Board;
use super::labels::{self, Card};
use super::sheet::Sheet;
use crate::Scene;
use crate::cutaway::View;
use crate::geo::{Units, segment_distance};
use crate::picture::{Plane, Size};
use crate::text::TomlFile;
use glam::DVec2;

fn random_scene(random: &mut fastrand::Rng, kind: &str) -> Scene {
    let mut within = |low: f64, high: f64| low + random.f64() * (high - low);
    let height = within(1.5, 9.0);
    let (tilt, heading, fov) = (within(3.0, 4.5) * height, within(-15.0, 15.0), within(45.0, 75.0));
    let mut text = format!("[camera]\nposition = [0, 0, {height}]\ntilt = {tilt}\nheading = {heading}\nfov = {fov}\n");
    text += &format!("[cutaway]\nkind = '{kind}'\n");
    for number in 0..6 {
        let path = [(); 3].map(|()| [within(-7.0, 7.0), within(5.0, 24.0)]);
        let (diameter, cover) = (within(0.1, 0.5), within(0.4, 1.6));
        text += &format!("[[pipe]]\nname = 'Pipe {number}'\nutility = 'water'\n");
        text += &format!("diameter = {diameter}\ncover = {cover}\npath = {path:?}\n");
        if number < 2 {
            text += &format!("[[structure]]\nname = 'Manhole {number}'\nposition = {:?}\n", path[1]);
        }
    }
    Scene::read(TomlFile::parse("scene.toml".as_ref(), text).unwrap(), None).unwrap()
}

/// The name of the first thing that a pixel looks at, found in steps of 2 cm.
fn first_met<'a>(view: &'a View, pixel: DVec2) -> Option<&'a String> {
    let (eye, ray) = (view.camera.pose().position, view.camera.ray(pixel)?);
    (0..2000).map(|step| eye + ray * 0.02 * f64::from(step)).filter(|point| point.z <= 0.0).find_map(|point| {
        let chamber = view
            .site
            .structures
            .iter()
            .find(|own| point.z > own.floor && (point - own.lid).truncate().length() < own.size.x / 2.0);
        let pipe = view
            .site
            .pipes
            .iter()
            .find(|pipe| pipe.segments().any(|(a, b)| segment_distance(point, a, b) < pipe.diameter() / 2.0));
        chamber.map(|own| &own.name).or(pipe.map(|pipe| &pipe.name))
    })
}

#[test]
fn labels_never_overlap_and_each_ends_on_its_own_thing() {
    let (mut random, size, mut placed) = (fastrand::Rng::with_seed(5), Size::new(960, 540), 0);
    for (round, kind) in ["tunnel", "section"].into_iter().cycle().take(60).enumerate() {
        let scene = random_scene(&mut random, kind);
        let camera = scene.camera(size).unwrap();
        let (view, sheet, busy) = (scene.view(&camera), Sheet::new(size).unwrap(), Plane::new(size.reduced(8)));
        let cards =
            labels::place(&sheet, &mut Board::new(&sheet, &busy), &super::naming::labels(&sheet, &view, Units::Metric));
        for (index, Card { lines, low, high, leader: [end, start], .. }) in cards.iter().enumerate() {
            let name = &lines[0];
            assert_eq!(first_met(&view, *end), Some(name), "round {round}");
            assert!(sheet.holds(*low, 0.0) && sheet.holds(*high, 0.0), "round {round}: {name} is cut off");
            for other in cards[..index].iter().chain(&cards[index + 1..]) {
                assert!(low.cmpge(other.high).any() || high.cmple(other.low).any(), "round {round}: {name} overlaps");
                let mut leader = (0..=200).map(|step| end.lerp(*start, f64::from(step) / 200.0));
                let is_under = |at: DVec2| at.cmpgt(other.low).all() && at.cmplt(other.high).all();
                assert!(!leader.any(is_under), "round {round}: the leader of {name} is under a card");
            }
        }
        placed += cards.len();
    }
    assert!(placed > 60 * 6, "only {placed} labels, of 8 things in each of 60 sites");
}
