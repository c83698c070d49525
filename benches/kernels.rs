//! The per-frame kernels on a 1440x1080 frame, in bytes per second beside a plain copy.

use std::time::Instant;

fn main() {
    println!("{:<26} {:>9} {:>8} {:>14}", "kernel", "ms/frame", "GB/s", "against a copy");
    let mut kernels = groundglass::bench::kernels();
    // The kernels take turns, so that all see the same machine.
    let mut times = vec![Vec::new(); kernels.len()];
    for _ in 0..15 {
        for (kernel, times) in kernels.iter_mut().zip(&mut times) {
            let start = Instant::now();
            (0..30).for_each(|_| (kernel.run)());
            times.push(start.elapsed().as_secs_f64() / 30.0);
        }
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    for (kernel, own) in kernels.iter().zip(&times) {
        let (seconds, bytes) = (own[7], groundglass::bench::FRAME_BYTES as f64);
        println!(
            "{:<26} {:>9.3} {:>8.1} {:>14.1}",
            kernel.name,
            seconds * 1e3,
            bytes / seconds / 1e9,
            seconds / times[0][7]
        );
    }
}
