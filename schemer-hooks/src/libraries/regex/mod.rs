//! Regular expressions, which are stored as their pattern and compiled when read.

mod cost;
mod probes;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use schemer_core::{Error, ErrorKind, Hook, Result, Uuid};

use crate::Regex;

const MAX_COMPILED_SIZE: usize = 4 << 20;

macro_rules! compiled {
    ($($regex:ty: $builder:ty),*) => {$(
        impl Hook<$regex> for Regex {
            const UUID: Uuid = Regex::UUID;
            const MEMORY: usize = MAX_COMPILED_SIZE / 2;
            type Repr<'a> = Cow<'a, str>;

            fn to_repr(regex: &$regex) -> Result<Cow<'_, str>> {
                // What could not be read back must not be written.
                let read = <Self as Hook<$regex>>::from_repr(regex.as_str().into())?;
                let groups_found = |regex: &$regex, text: &str| {
                    let captures = regex.captures(text.as_ref())?;
                    Some(captures.iter().map(|group| group.map(|group| group.range())).collect::<Vec<_>>())
                };
                let matches_alike = |text: &str| groups_found(regex, text) == groups_found(&read, text);
                if !probes::probes(regex.as_str()).iter().all(|text| matches_alike(text)) {
                    return Err(flags_would_be_lost());
                }
                Ok(regex.as_str().into())
            }

            fn from_repr(pattern: Cow<'_, str>) -> Result<$regex> {
                cost::check(&pattern)?;
                <$builder>::new(&pattern).size_limit(MAX_COMPILED_SIZE).build().map_err(refusal)
            }
        }
    )*};
}

compiled!(regex::Regex: regex::RegexBuilder, regex::bytes::Regex: regex::bytes::RegexBuilder);

/// The crate's own message quotes the pattern, which is the user's data.
fn refusal(cause: regex::Error) -> Error {
    match cause {
        regex::Error::CompiledTooBig(_) => cost::too_costly("compiles to over 4 MiB"),
        _ => Error::custom("invalid regular expression: it does not compile for this type"),
    }
}

fn flags_would_be_lost() -> Error {
    let message = "the regular expression would not read back: only its pattern is stored, and a flag from \
                   `RegexBuilder` changes what it matches; put the flag in the pattern, as in `(?i)`";
    Error::new(ErrorKind::OutOfRange, message)
}
