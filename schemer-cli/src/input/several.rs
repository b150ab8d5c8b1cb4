//! The inputs of a command that takes any number.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Input, InputId, Interruption};
use crate::failure::{About, Outcome, name_of};
use crate::settings::Settings;

/// At least one.
pub struct Inputs {
    pub ids: Vec<InputId>,
    sources: Vec<Source>,
    interruption: Option<Interruption>,
}

enum Source {
    Open(Box<Input>),
    /// A file is open only while it is read, since there may be more than a process can hold.
    Closed(PathBuf),
}

impl Inputs {
    /// With no paths, the input is standard input.
    pub fn open(paths: &[PathBuf], settings: &Settings) -> Outcome<Self> {
        let mut inputs = Self { ids: Vec::new(), sources: Vec::new(), interruption: None };
        let standard_input = [PathBuf::from("-")];
        for path in if paths.is_empty() { &standard_input } else { paths } {
            if paths.len() > 1 && path != Path::new("-") {
                let name = name_of(path);
                let metadata = fs::metadata(path).about(&name)?;
                if metadata.is_file() {
                    inputs.ids.push(InputId { name, metadata });
                    inputs.sources.push(Source::Closed(path.clone()));
                    continue;
                }
            }
            let input = Input::open(Some(path), settings)?;
            inputs.ids.push(input.id());
            inputs.sources.push(Source::Open(Box::new(input)));
        }
        Ok(inputs)
    }

    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn has_pipe(&self) -> bool {
        self.ids.iter().any(|id| !id.metadata.is_file())
    }

    /// Makes the inputs heed the signals that are caught.
    pub fn heed(&mut self, interruption: Interruption) {
        for source in &mut self.sources {
            if let Source::Open(input) = source {
                input.heed(interruption.clone());
            }
        }
        self.interruption = Some(interruption);
    }

    /// Whether a signal has ended a pipe.
    pub fn is_cut(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Open(input) if input.is_cut))
    }

    /// Lends the input at `index`.
    pub fn with<T>(
        &mut self,
        index: usize,
        settings: &Settings,
        work: impl FnOnce(&mut Input) -> Outcome<T>,
    ) -> Outcome<T> {
        let mut opened;
        let input = match &mut self.sources[index] {
            Source::Open(input) => &mut **input,
            Source::Closed(path) => {
                opened = Input::open(Some(path), settings)?;
                if let Some(interruption) = &self.interruption {
                    opened.heed(interruption.clone());
                }
                &mut opened
            }
        };
        let outcome = work(input);
        input.progress.clear();
        outcome
    }

    /// Lends each in turn, until the first failure.
    pub fn each(&mut self, settings: &Settings, mut work: impl FnMut(&mut Input) -> Outcome) -> Outcome {
        (0..self.len()).try_for_each(|index| self.with(index, settings, &mut work))
    }
}
