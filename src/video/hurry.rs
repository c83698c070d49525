//! Keeping up with a camera that sends whole pictures faster than they can be decoded.
//!
//! Its frames carry no times, so a queue in the network's buffers would add delay that nothing shows. A queue gives
//! itself away by reads that do not have to wait.

use std::time::{Duration, Instant};

/// A read that takes less than this has found its picture waiting.
const AT_ONCE: Duration = Duration::from_millis(2);
/// So many such reads in a row are a queue, and not a burst of the network.
const QUEUE: usize = 3;
/// However long the queue, a picture is decoded this often.
const LONGEST_SKIP: Duration = Duration::from_millis(100);

pub(super) struct Hurry {
    waiting_reads: usize,
    decoded: Instant,
}

impl Hurry {
    pub fn new() -> Self {
        Self { waiting_reads: 0, decoded: Instant::now() }
    }

    /// Whether to leave out the picture whose read began at `asked` and ended at `arrived`.
    pub fn skips(&mut self, asked: Instant, arrived: Instant) -> bool {
        self.waiting_reads = if arrived - asked < AT_ONCE { self.waiting_reads + 1 } else { 0 };
        let skips = self.waiting_reads >= QUEUE && arrived - self.decoded < LONGEST_SKIP;
        if !skips {
            self.decoded = arrived;
        }
        skips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The longest delay, and the pictures shown, of a minute of a camera. Times are milliseconds.
    fn run(period: u32, decoding: u32) -> (u32, usize) {
        let mut hurry = Hurry::new();
        let start = Instant::now();
        let at = |time: u32| start + Duration::from_millis(time.into());
        let (mut now, mut worst, mut shown) = (0, 0, 0);
        for sent in (0..60_000).step_by(period as usize) {
            let asked = now;
            now = now.max(sent);
            if !hurry.skips(at(asked), at(now)) {
                (worst, shown, now) = (worst.max(now - sent), shown + 1, now + decoding);
            }
        }
        (worst, shown)
    }

    #[test]
    fn a_slow_decoder_stays_near_the_camera_and_a_fast_one_loses_nothing() {
        let (delay, shown) = run(16, 25);
        assert!(delay < 50 && shown > 1800, "{delay} ms, {shown} pictures");
        assert_eq!(run(20, 10), (0, 3000));
    }
}
