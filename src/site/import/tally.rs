//! What went wrong or was left out, with how often and where.

use std::collections::BTreeMap;

/// More would bury the message; `check --list` has them all.
const MOST_NAMED: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Tally(BTreeMap<String, Cases>);

#[derive(Clone, Debug, Default)]
struct Cases {
    count: usize,
    places: Vec<String>,
}

impl Tally {
    /// Counts a case, and keeps the first one's place. `what` reads on from a number: "pipes have no diameter".
    pub fn count(&mut self, what: &str, place: &str) {
        self.add(what, place, 1);
    }

    /// Counts a case that is grave enough for each to be named.
    pub fn name(&mut self, what: &str, place: &str) {
        self.add(what, place, MOST_NAMED);
    }

    fn add(&mut self, what: &str, place: &str, most_places: usize) {
        let cases = self.0.entry(what.into()).or_default();
        cases.count += 1;
        if cases.places.len() < most_places {
            cases.places.push(place.into());
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        for (what, more) in &other.0 {
            let cases = self.0.entry(what.clone()).or_insert_with(|| Cases { count: 0, ..more.clone() });
            cases.count += more.count;
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = String> + '_ {
        self.0.iter().map(|(what, cases)| format!("{} {what} (first: {})", cases.count, cases.places.join("; then ")))
    }
}
