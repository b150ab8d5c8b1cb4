//! The bytes of JSON input, expanded if they are compressed.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use flate2::read::MultiGzDecoder;
use schemer_core::__internal::json::{ExpansionLimit, InputCut};
use schemer_core::Limits;

use crate::failure::{About, Outcome, is_named, named};
use crate::input::Input;
use crate::sniff::Binary;

/// How much is kept, to tell what the text was if it is not JSON.
const HEAD_LEN: usize = 8 << 10;

pub struct Text<'a> {
    pub head: Vec<u8>,
    name: String,
    compression: Option<Binary>,
    expanded: Box<dyn Read + 'a>,
}

impl<'a> Text<'a> {
    /// Also gives the limit that its records need, if it is compressed.
    pub fn open(input: &'a mut Input, limits: &Limits) -> Outcome<(Self, Option<ExpansionLimit>)> {
        let name = input.name.clone();
        let compression = Binary::of_input(input)?;
        let count = Rc::new(Cell::new(0));
        let stored = Stored { input, count: Rc::clone(&count) };
        let expanded: Box<dyn Read> = match compression {
            None => Box::new(stored),
            Some(Binary::Gzip) => Box::new(MultiGzDecoder::new(stored)),
            Some(Binary::Zstd) => {
                let mut decoder = zstd::Decoder::new(stored).about(&name)?;
                // The window is memory that the input asks for. The least bound is what the usual levels need.
                let most = if usize::BITS < 64 { 30 } else { 31 };
                decoder.window_log_max(limits.frame().max(1).ilog2().clamp(23, most)).about(&name)?;
                Box::new(decoder)
            }
            Some(other) => return Err(other.instead_of_json(&name)),
        };
        let limit = compression.map(|_| ExpansionLimit { limits: *limits, stored: count });
        Ok((Self { head: Vec::new(), name, compression, expanded }, limit))
    }

    /// Says that an error which is not the file's own comes from its compression.
    #[cold]
    fn explain(&self, error: io::Error) -> io::Result<usize> {
        let is_passed_on = error.kind() == io::ErrorKind::Interrupted
            || is_named(&error)
            || error.get_ref().is_some_and(|cause| cause.is::<InputCut>());
        let Some(compression) = self.compression.filter(|_| !is_passed_on) else {
            return Err(error);
        };
        let problem = match error.to_string() {
            _ if error.kind() == io::ErrorKind::UnexpectedEof => "is cut short".into(),
            cause if cause.contains("too much memory") => "needs a larger window than --max-block allows".into(),
            cause => format!("is damaged: {cause}"),
        };
        named(Err(io::Error::other(format!("{} that {problem}", compression.noun()))), &self.name)
    }
}

impl Read for Text<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.expanded.read(out).or_else(|error| self.explain(error))?;
        self.head.extend_from_slice(&out[..len.min(HEAD_LEN - self.head.len())]);
        Ok(len)
    }
}

/// The input as it is stored.
struct Stored<'a> {
    input: &'a mut Input,
    count: Rc<Cell<u64>>,
}

impl Read for Stored<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(out)?;
        if len == 0 && !out.is_empty() && self.input.is_cut {
            return Err(io::Error::other(InputCut));
        }
        self.count.update(|count| count + len as u64);
        Ok(len)
    }
}
