//! The fields by which an export of Groundglass's says what ordinary records leave to be guessed.

use super::reading::Run;
use super::records::Fields;

/// What a feature is: `pipe`, `structure`, `dig` or `ground`. No other program writes this field, so it marks ours.
pub(crate) const KIND: &str = "groundglass";
/// The application that a DXF's extended data is filed under.
pub(crate) const APPLICATION: &str = "GROUNDGLASS";

/// The fields of a feature that has the mark.
#[derive(Clone, Copy)]
pub(super) struct Own<'a>(&'a Fields);

impl<'a> Own<'a> {
    pub fn of(fields: &'a Fields) -> Option<Self> {
        Some(Self(fields)).filter(|own| own.text(KIND).is_some())
    }

    pub fn text(self, name: &str) -> Option<&'a str> {
        self.0.iter().find(|(own, value)| &**own == name && !value.is_empty()).map(|(_, value)| &**value)
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.text(name)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// What was assumed before the export stays assumed, though it now has a number.
    pub fn assumes(self, what: &str) -> bool {
        self.text("assumed").is_some_and(|all| all.contains(what))
    }

    pub fn complete(self, run: &mut Run) {
        run.assumed_size |= self.assumes("size");
        run.assumed_depth = self.assumes("depth");
        run.shift += self.number("datum_shift_m").unwrap_or(0.0).clamp(0.0, 1000.0);
        run.scatter =
            ["fit_across_m", "fit_down_m"].map(|name| self.number(name).unwrap_or(0.0).clamp(0.0, 20.0)).into();
        run.color = self.text("color").and_then(|color| color.to_owned().try_into().ok());
        run.continues = self.text("continues").is_some();
    }
}
