//! What a benchmark is, apart from the front end that times it.

use std::fmt;
use std::hint::black_box;

use crate::{Goal, Input};

/// The name of a case. Cases that differ only in `contender` share a row of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id {
    /// The group, such as `rows`.
    pub group: &'static str,
    /// The data set, such as `logs`.
    pub set: &'static str,
    /// What is done, such as `encode`.
    pub operation: &'static str,
    /// Who does it, such as `bitcode`.
    pub contender: &'static str,
}

impl Id {
    pub(crate) fn parts(&self) -> [&'static str; 4] {
        [self.group, self.set, self.operation, self.contender]
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.parts().join("/"))
    }
}

/// Cases that are reported together.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// The name that filters use.
    pub name: &'static str,
    /// A paragraph printed above the group's tables.
    pub about: &'static str,
    /// Adds the cases. Each table's ratios are to the contender that was added first.
    pub cases: fn(&mut Cases),
    /// What the cases should show.
    pub goals: fn() -> Vec<Goal>,
}

impl Group {
    /// Every case whose data is available. Nothing is loaded yet.
    pub fn list(&self) -> Vec<Case> {
        let mut cases = Cases { group: self.name, list: Vec::new() };
        (self.cases)(&mut cases);
        cases.list
    }
}

/// Collects the cases of one group.
pub struct Cases {
    group: &'static str,
    list: Vec<Case>,
}

impl Cases {
    /// Adds a case, unless its data is unavailable. `prepare` runs outside the timing, and only if the
    /// case is selected; it should check the result of the work that it returns.
    pub fn add<T: 'static>(
        &mut self,
        operation: &'static str,
        contender: &'static str,
        input: &Input<T>,
        prepare: impl FnOnce(T) -> Work + 'static,
    ) {
        if input.available {
            let id = Id { group: self.group, set: input.name, operation, contender };
            let input = input.clone();
            self.list.push(Case { id, prepare: Box::new(move || prepare(input.build())) });
        }
    }
}

/// A benchmark that has not been set up yet.
pub struct Case {
    /// Its name.
    pub id: Id,
    prepare: Box<dyn FnOnce() -> Work>,
}

impl Case {
    /// Loads the data and checks the result.
    ///
    /// # Panics
    ///
    /// If the contender fails or gives a wrong result.
    pub fn prepare(self) -> Work {
        let _named = NameOnPanic(self.id);
        (self.prepare)()
    }
}

struct NameOnPanic(Id);

impl Drop for NameOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the case that failed is {}", self.0);
        }
    }
}

/// The part of a case that is timed.
pub struct Work {
    repeat: Box<dyn FnMut(u64)>,
    pub(crate) output: Option<Vec<u8>>,
}

impl Work {
    /// Times `step`, and dropping what it returns.
    pub fn new<R>(mut step: impl FnMut() -> R + 'static) -> Self {
        let repeat = move |times| {
            for _ in 0..times {
                black_box(&step());
            }
        };
        Self { repeat: Box::new(repeat), output: None }
    }

    /// As [`Work::new`], once `step` has returned `expected` twice: the second call meets whatever
    /// state the first left behind, as the timed calls will.
    pub fn checked<R: PartialEq>(expected: &R, mut step: impl FnMut() -> R + 'static) -> Self {
        for _ in 0..2 {
            assert!(step() == *expected, "the result differs from the input");
        }
        Self::new(step)
    }

    /// Names the bytes that the work writes, for the tables of sizes.
    pub fn with_output(mut self, bytes: &[u8]) -> Self {
        self.output = Some(bytes.to_vec());
        self
    }

    /// Does the work `times` times.
    pub fn repeat(&mut self, times: u64) {
        (self.repeat)(times);
    }
}
