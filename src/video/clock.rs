//! Repairing timestamps, so that each is later than the one before.

/// Seconds between frames that carry the same time. Containers keep at least milliseconds.
const NUDGE: f64 = 0.001_1;

#[derive(Clone, Debug, Default)]
pub(super) struct Clock {
    last: Option<f64>,
    /// Added to all times since the recorder's clock last jumped back.
    shift: f64,
    repeats: u32,
}

impl Clock {
    /// The time of the next frame. `period` is how long the one before is thought to last.
    pub fn next(&mut self, stamp: Option<f64>, period: f64) -> f64 {
        let time = match (stamp.map(|stamp| stamp + self.shift), self.last) {
            (time, None) => time.unwrap_or(0.0),
            (None, Some(last)) => last + period,
            (Some(time), Some(last)) if time > last => {
                self.repeats = 0;
                time
            }
            (Some(time), Some(last)) if time > last - 0.5 && self.repeats < 4 => {
                self.repeats += 1;
                last + NUDGE
            }
            (Some(time), Some(last)) => {
                self.shift += last + period - time;
                last + period
            }
        };
        self.last = Some(time);
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repaired(stamps: &[Option<f64>]) -> Vec<i64> {
        let mut clock = Clock::default();
        stamps.iter().map(|&stamp| (clock.next(stamp, 0.04) * 1000.0).round() as i64).collect()
    }

    #[test]
    fn a_duplicate_does_not_delay_later_frames() {
        assert_eq!(repaired(&[0.0, 0.04, 0.04, 0.08].map(Some)), [0, 40, 41, 80]);
    }

    #[test]
    fn missing_times_follow_the_rate() {
        assert_eq!(repaired(&[None, None, Some(0.1), None]), [0, 40, 100, 140]);
    }

    #[test]
    fn a_clock_that_starts_again_carries_on() {
        assert_eq!(repaired(&[5.0, 5.04, 0.0, 0.1].map(Some)), [5000, 5040, 5080, 5180]);
    }
}
