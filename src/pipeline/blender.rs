//! The blend stage: it puts the overlays on each frame, and has them built again as the plate changes.

use super::compositor::Stack;
use crate::motion::Matte;
use crate::overlay::{Front, Refresh};
use crate::picture::{Frame, Rect};
use crossbeam_channel::{Receiver, Sender};
use std::sync::Arc;

/// Seconds between looks at the plate.
const PERIOD: f64 = 2.0;
/// Seconds after which a file takes up the answer. Tying it to the footage makes every run give the same output.
const LAG: f64 = 1.0;
/// Frames over which a refreshed overlay fades in.
const FADE: usize = 12;

/// Asks the builder for overlays.
pub(crate) struct Request {
    pub plate: Arc<Frame>,
    pub whole: bool,
}

/// The builder's answer.
pub(crate) enum Answer {
    Unchanged,
    /// The same scene on a later plate.
    Refreshed(Stack),
    /// To be shown at once.
    Replaced(Stack),
    /// The same, but of a new scene, and not asked for.
    Edited(Stack),
}

impl Answer {
    pub(crate) fn to(request: &Request, built: Option<Stack>) -> Self {
        built.map_or(Self::Unchanged, if request.whole { Self::Replaced } else { Self::Refreshed })
    }
}

pub(crate) struct Blender {
    region: Rect,
    refresh: Refresh,
    requests: Sender<Request>,
    answers: Receiver<Answer>,
    stack: Option<Stack>,
    fading: Option<(Stack, usize)>,
    /// The second of the last request, and whether its answer is still to come.
    asked: f64,
    waiting: bool,
}

impl Blender {
    /// `region` is that of the mattes.
    pub(crate) fn new(region: Rect, refresh: Refresh, requests: Sender<Request>, answers: Receiver<Answer>) -> Self {
        Self { region, refresh, requests, answers, stack: None, fading: None, asked: 0.0, waiting: false }
    }

    fn ask(&mut self, plate: Arc<Frame>, whole: bool, second: f64) {
        (self.asked, self.waiting) = (second, self.requests.send(Request { plate, whole }).is_ok());
    }

    fn take(&mut self, answer: Answer) {
        self.waiting &= matches!(answer, Answer::Edited(_));
        match answer {
            Answer::Unchanged => {}
            Answer::Refreshed(stack) => self.fading = Some((stack, FADE)),
            Answer::Replaced(stack) | Answer::Edited(stack) => (self.stack, self.fading) = (Some(stack), None),
        }
    }

    /// Talks to the builder as a file needs it. Gives nothing if the builder has failed.
    pub(crate) fn keep_step(&mut self, frame: &Frame, matte: &Matte) -> Option<()> {
        let whole = self.stack.is_none() || self.refresh == Refresh::EveryFrame;
        if self.refresh == Refresh::EveryFrame {
            self.ask(Arc::new(frame.crop(self.region)), true, frame.time);
        } else if whole || (!self.waiting && frame.time - self.asked >= PERIOD) {
            self.ask(matte.plate.clone(), whole, frame.time);
        }
        if whole || (self.waiting && frame.time - self.asked >= LAG) {
            self.take(self.answers.recv().ok()?);
        }
        Some(())
    }

    /// Talks to the builder without ever waiting for it. Says whether there is an overlay yet.
    pub(crate) fn keep_up(&mut self, frame: &Frame, matte: &Matte) -> bool {
        while let Ok(answer) = self.answers.try_recv() {
            self.take(answer);
        }
        match self.refresh {
            _ if self.waiting || self.stack.is_none() => {}
            Refresh::EveryFrame => self.ask(Arc::new(frame.clone()), true, frame.time),
            Refresh::Auto if frame.time - self.asked >= PERIOD => self.ask(matte.plate.clone(), false, frame.time),
            Refresh::Auto => {}
        }
        self.stack.is_some()
    }

    pub(crate) fn blend(&mut self, frame: &mut Frame, matte: &Matte) {
        match (self.fading.take(), &mut self.stack) {
            (Some((target, steps @ 2..)), Some(stack)) => {
                stack.approach(&target, steps);
                self.fading = Some((target, steps - 1));
            }
            (Some((target, _)), _) => self.stack = Some(target),
            (None, _) => {}
        }
        if let Some(stack) = &self.stack {
            stack.apply(frame, Some(Front { region: self.region, matte: &matte.alpha, plate: &matte.plate }));
        }
    }
}
