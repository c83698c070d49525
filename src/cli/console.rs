//! The terminal: messages, the progress bar and signals.

use super::Status;
use crate::{Event, Report, Result};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use signal_hook::{consts, flag};
use std::fmt::Display;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub(super) fn start(verbose: bool) {
    if verbose {
        let timed = tracing_subscriber::fmt::format::FmtSpan::CLOSE;
        tracing_subscriber::fmt()
            .with_max_level(tracing::Level::DEBUG)
            .with_span_events(timed)
            .with_writer(std::io::stderr)
            .init();
    }
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::guard::GUARDED.get() {
            report(panic);
        }
    }));
    // With a handler, passing the limit on a file's size is an error and not the end of the process.
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default()).ok();
}

/// A flag that Ctrl-C and SIGTERM set. A second one ends the process at once.
pub(super) fn stop_flag() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [consts::SIGINT, consts::SIGTERM] {
        // Without the handlers a signal still ends the process, only less tidily.
        flag::register_conditional_shutdown(signal, 1, stop.clone())
            .and_then(|_| flag::register(signal, stop.clone()))
            .ok();
    }
    stop
}

/// Names from users' files must not be able to steer the terminal.
fn plain(text: impl Display) -> String {
    text.to_string().replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Prints a result. A closed pipe is no error.
pub(super) fn print(text: impl Display) {
    writeln!(std::io::stdout(), "{}", plain(text)).ok();
}

/// Prints a remark, apart from the results.
pub(super) fn note(text: impl Display) {
    writeln!(std::io::stderr(), "{}", plain(text)).ok();
}

pub(super) fn warn(warning: &str) {
    note(format_args!("warning: {}", super::flags::in_text(warning)));
}

/// Runs a job under a progress bar, which hides itself when not on a terminal.
pub(super) fn follow(job: impl FnOnce(&(dyn Fn(Event) + Sync)) -> Result<Report>) -> Result<Report> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {fps} fps, {eta} left");
    let rate =
        |state: &ProgressState, out: &mut dyn std::fmt::Write| write!(out, "{:.0}", state.per_sec()).unwrap_or(());
    let bar = ProgressBar::no_length()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).with_key("fps", rate));
    let report = job(&|event| match event {
        Event::Warning(warning) => bar.suspend(|| warn(&warning)),
        Event::Progress { done, total } => {
            bar.set_length(total.unwrap_or(0).max(done));
            bar.set_position(done);
        }
    });
    bar.finish_and_clear();
    report
}

/// Says why an output is not whole, if it is not.
pub(super) fn conclude(report: &Report) -> Status {
    let Some(why) = &report.incomplete else { return Status::Done };
    note(format_args!(
        "warning: {why}. The {} frames that were done are in {}",
        report.frames,
        report.output.display()
    ));
    Status::Failed
}

/// A value as indented JSON.
pub(super) fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default()
}
