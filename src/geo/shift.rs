//! From one coordinate system to another, and how far that can be trusted.

use super::Crs;
use crate::gis::proj::{Object, Operation};
use glam::DVec2;
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// Metres that are assumed of a shift that states no accuracy. Published ones of three parameters have about this.
const UNSTATED: f64 = 5.0;
/// Metres by which a classical datum can miss the others if no shift is applied.
const UNSHIFTED: f64 = 200.0;

/// How two datums were joined.
#[derive(Clone, Debug)]
pub(crate) struct Shift {
    /// How far off it may leave a place, in metres.
    pub accuracy: f64,
    /// A sentence for the user, with the operation's name.
    pub account: String,
}

pub(super) struct Passage {
    pub operation: Operation,
    /// Nothing if both systems have one datum.
    pub shift: Option<Shift>,
}

type PassageKey = (Arc<str>, Arc<str>, [u64; 2]);

// A search of PROJ's registry takes up to 0.1 s, and the window lays the records again at every edit.
thread_local! {
    static PASSAGES: RefCell<HashMap<PassageKey, Option<Rc<Passage>>>> = RefCell::default();
    static INVERSES: RefCell<HashMap<Arc<str>, Option<Rc<Operation>>>> = RefCell::default();
}

/// The inverse of a system's projection, on its own datum.
pub(super) struct Inverse {
    operation: Option<Rc<Operation>>,
    /// Radians in a unit of its result.
    angle: f64,
}

impl Inverse {
    pub fn of(crs: &Crs) -> Option<Self> {
        let angle = crs.globe()?.angle;
        if crs.is_geographic() {
            return Some(Self { operation: None, angle });
        }
        let find = || {
            let system = crs.object()?.unbound();
            system.operation_to(&system.geodetic()?, DVec2::ZERO).map(Rc::new)
        };
        let operation =
            INVERSES.with_borrow_mut(|all| all.entry(crs.definition().clone()).or_insert_with(find).clone());
        Some(Self { operation: Some(operation?), angle })
    }

    /// Longitude and latitude, in radians.
    pub fn apply(&self, at: DVec2) -> Option<DVec2> {
        let angles = self.operation.as_ref().map_or(Some(at), |operation| operation.apply(at))? * self.angle;
        (angles.x.to_degrees().abs() <= 360.0 && angles.y.to_degrees().abs() <= 90.0).then_some(angles)
    }
}

/// Longitude and latitude on a system's own datum, in radians.
pub(super) fn on_globe(crs: &Crs, at: DVec2) -> Option<DVec2> {
    Inverse::of(crs)?.apply(at)
}

impl Passage {
    /// PROJ's best operation that can be done here, for the surroundings of a place in `from`.
    pub fn between(from: &Crs, to: &Crs, near: DVec2) -> Option<Rc<Self>> {
        let key = (from.definition().clone(), to.definition().clone(), near.to_array().map(f64::to_bits));
        PASSAGES
            .with_borrow_mut(|all| all.entry(key).or_insert_with(|| Self::find(from, to, near).map(Rc::new)).clone())
    }

    fn find(from: &Crs, to: &Crs, near: DVec2) -> Option<Self> {
        let (source, target) = (from.object()?, to.object()?);
        // A shift that is attached to a system may need a grid that is not installed.
        let bare = || from.object()?.unbound().operation_to(&to.object()?.unbound(), near);
        let operation = source.operation_to(&target, near).or_else(bare)?;
        let datum = |system: &Object| system.geodetic()?.datum();
        let one_datum = datum(&source)?.is_equivalent(&datum(&target)?) && !operation.ballpark;
        if one_datum && operation.accuracy.is_none_or(|metres| metres == 0.0) {
            return Some(Self { operation, shift: None });
        }
        let name = datum_steps(&operation.name);
        let alike = (from.globe()?.radii[0] - to.globe()?.radii[0]).abs() < 1.0;
        let geocentric = alike && (from.globe()?.radii[0] - 6_378_137.0).abs() < 1.0;
        let (accuracy, how) = match operation.accuracy {
            _ if operation.ballpark => {
                let metres = if geocentric { UNSTATED } else { UNSHIFTED };
                (metres, format!("with no datum shift, since none is known, and may be {metres} m off"))
            }
            Some(metres) => (metres, format!("by the datum shift \"{name}\", whose stated accuracy is {metres} m")),
            None => {
                (UNSTATED, format!("by the datum shift \"{name}\", which states no accuracy; {UNSTATED} m is assumed"))
            }
        };
        let better = source.missing_grid(&target, near).filter(|(_, metres)| *metres < accuracy);
        let remedy = match better {
            Some((grid, metres)) => format!(". With PROJ's grid {grid} installed it would be {metres} m"),
            None if operation.ballpark => ". Give both systems as EPSG codes".into(),
            None => String::new(),
        };
        let account = format!("it is brought from {} to {} {how}{remedy}", from.name(), to.name());
        Some(Self { operation, shift: Some(Shift { accuracy, account }) })
    }
}

/// An operation's name without its projections and its changes of axis order. Shifts are named "A to B".
fn datum_steps(name: &str) -> String {
    let steps: Vec<&str> = name.split(" + ").filter(|step| step.contains(" to ")).collect();
    if steps.is_empty() { name.into() } else { steps.join(" + ") }
}
