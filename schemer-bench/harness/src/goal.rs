//! Ratios that a run should reach.

use crate::Id;
use crate::measure::Results;

/// Something measured of a case. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// The best time of one call.
    Time,
    /// The bytes written.
    Size,
    /// The bytes written, after zstd at its default level.
    ZstdSize,
    /// The most heap that one call holds. It needs the `memory` feature.
    Memory,
}

#[derive(Clone, Copy, Debug)]
enum Bound {
    TimesAsFast(f64),
    Faster,
    AtMost(f64, Metric),
}

/// A bound on the ratio between one case and the best of some others.
#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) text: String,
    pub(crate) subject: Id,
    rivals: Vec<Id>,
    bound: Bound,
}

/// What a run showed of a goal.
pub(crate) struct Outcome {
    pub measured: String,
    pub met: bool,
}

impl Goal {
    /// The goal that `subject` takes less time than each of `rivals`, which are other contenders for the
    /// same operation. The other methods change the bound.
    pub fn new(text: impl Into<String>, subject: Id, rivals: &[&'static str]) -> Self {
        let rivals = rivals.iter().map(|&contender| Id { contender, ..subject }).collect();
        Self { text: text.into(), subject, rivals, bound: Bound::Faster }
    }

    /// Takes the rivals from another operation.
    pub fn against_operation(mut self, operation: &'static str) -> Self {
        self.rivals.iter_mut().for_each(|rival| rival.operation = operation);
        self
    }

    /// The subject is at least `factor` times as fast.
    pub fn times_as_fast(self, factor: f64) -> Self {
        Self { bound: Bound::TimesAsFast(factor), ..self }
    }

    /// The subject's `metric` is at most `factor` times the rivals'.
    pub fn at_most(self, factor: f64, metric: Metric) -> Self {
        Self { bound: Bound::AtMost(factor, metric), ..self }
    }

    /// Every case that the goal needs.
    pub fn cases(&self) -> impl Iterator<Item = Id> {
        std::iter::once(self.subject).chain(self.rivals.iter().copied())
    }

    /// Nothing unless every case was measured: the best of some rivals is not the best of all.
    pub(crate) fn judge(&self, results: &Results) -> Option<Outcome> {
        let metric = match self.bound {
            Bound::AtMost(_, metric) => metric,
            Bound::TimesAsFast(_) | Bound::Faster => Metric::Time,
        };
        let ours = results.get(self.subject, metric)?;
        let rivals = self.rivals.iter().map(|&id| Some((results.get(id, metric)?, id.contender)));
        let (best, name) = rivals.collect::<Option<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (mut measured, met) = match self.bound {
            Bound::TimesAsFast(factor) => (format!("{:.2}× as fast", best / ours), best >= ours * factor),
            Bound::Faster => (format!("{:.2}× as fast", best / ours), ours < best),
            Bound::AtMost(factor, Metric::Time) => (format!("{:.2}× the time", ours / best), ours <= best * factor),
            Bound::AtMost(factor, _) => (format!("{:.3}× the size", ours / best), ours <= best * factor),
        };
        if self.rivals.len() > 1 {
            measured += &format!(" ({name})");
        }
        Some(Outcome { measured, met })
    }
}
