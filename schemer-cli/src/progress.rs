//! A progress bar, which appears on a terminal once the work has proved long.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);

pub struct Progress {
    /// When the work began; none if no bar is to be shown.
    began: Option<Instant>,
    bar: Option<ProgressBar>,
    task: &'static str,
    total: Option<u64>,
    done: u64,
}

impl Progress {
    pub fn new(is_wanted: bool) -> Self {
        Self {
            began: (is_wanted && io::stderr().is_terminal()).then(Instant::now),
            bar: None,
            task: "reading",
            total: None,
            done: 0,
        }
    }

    pub fn disable(&mut self) {
        self.began = None;
        self.clear();
    }

    pub fn set_task(&mut self, task: &'static str) {
        self.task = task;
        self.clear();
    }

    /// Begins a pass over so many bytes, if that is known.
    pub fn restart(&mut self, total: Option<u64>) {
        self.total = total;
        self.done = 0;
        self.clear();
    }

    pub fn advance(&mut self, len: usize) {
        self.done += len as u64;
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        } else if self.began.is_some_and(|began| began.elapsed() > DELAY) {
            let template = match self.total {
                Some(_) => "{prefix} {wide_bar} {bytes}/{total_bytes}, {eta} left",
                None => "{prefix} {spinner} {bytes}",
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            let bar = ProgressBar::with_draw_target(self.total, ProgressDrawTarget::stderr());
            let bar = bar.with_style(style).with_prefix(self.task);
            self.bar = Some(bar.with_position(self.done));
        }
    }

    /// Takes the bar off the screen until there is more progress.
    pub fn clear(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
