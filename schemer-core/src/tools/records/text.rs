//! The text that records are read from, a piece at a time.

use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec;
use core::cell::Cell;
use std::io::{self, Read};

use super::shape::LOOKAHEAD;
use crate::json::encoding::Transcoder;
use crate::json::parser::{JsonParser, TextSource};
use crate::{Limits, Result};

pub const CHUNK_LEN: usize = 64 << 10;

/// This much of the text that has been parsed stays, since the token before a fault helps to explain it.
const KEPT_LEN: usize = 64;

/// About what each value of a tree takes, besides its text.
const VALUE_SIZE: u64 = 64;

/// The content of an I/O error which says that the input was stopped at an arbitrary byte. The records
/// before that are read, and one that it may have cut short is not.
#[derive(Debug, thiserror::Error)]
#[error("the input was stopped")]
pub struct InputCut;

/// What bounds the records of compressed input, where a few bytes can stand for any number.
pub struct ExpansionLimit {
    pub limits: Limits,
    /// How many compressed bytes have been read.
    pub stored: Rc<Cell<u64>>,
}

pub struct TextInput<R> {
    pub reader: R,
    pub transcoder: Transcoder,
    pub text: String,
    pub limit: Option<ExpansionLimit>,
    /// The input ended with an [`InputCut`].
    pub is_cut: bool,
    /// The parser has looked for text past the end, since this was last cleared.
    pub has_run_out: bool,
    chunk: Box<[u8]>,
    has_ended: bool,
}

impl<R> TextInput<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            transcoder: Transcoder::default(),
            text: String::new(),
            limit: None,
            is_cut: false,
            has_run_out: false,
            chunk: vec![0; CHUNK_LEN].into(),
            has_ended: false,
        }
    }

    /// Refuses to hold the text and a tree of so many values, if that passes the limit.
    pub fn check_held(&self, values: usize) -> Result<()> {
        let Some(ExpansionLimit { limits, stored }) = &self.limit else {
            return Ok(());
        };
        // Finding the shape takes this much, however small the records are.
        let text = self.text.len().saturating_sub(LOOKAHEAD + 2 * CHUNK_LEN) as u64;
        limits.check_frame(text)?;
        limits.check_allocation(text + values as u64 * VALUE_SIZE, stored.get())
    }
}

impl<R: Read> TextSource for TextInput<R> {
    fn text(&self) -> &str {
        &self.text
    }

    fn grow(&mut self, values: usize) -> Result<bool> {
        self.check_held(values)?;
        let before = self.text.len();
        while self.text.len() == before {
            if let Some(error) = self.transcoder.fault() {
                return Err(error);
            }
            if self.has_ended {
                self.has_run_out = true;
                return Ok(false);
            }
            let len = match self.reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if error.get_ref().is_some_and(|cause| cause.is::<InputCut>()) => {
                    self.is_cut = true;
                    0
                }
                other => other?,
            };
            self.has_ended = len == 0;
            self.transcoder.push(&self.chunk[..len], self.has_ended && !self.is_cut, &mut self.text);
        }
        Ok(true)
    }
}

pub type Parser<R> = JsonParser<TextInput<R>>;

impl<R> Parser<R> {
    /// Frees the text that has been parsed. It does nothing until that is half of the buffer, so that
    /// moving the rest down stays cheap.
    pub(super) fn discard_read_text(&mut self) {
        let read = self.position.saturating_sub(KEPT_LEN);
        if read >= self.source.text.len() / 2 {
            let read = self.source.text.floor_char_boundary(read);
            self.origin = self.origin.after(&self.source.text[..read]);
            self.source.text.drain(..read);
            self.position -= read;
        }
    }
}

impl<S: TextSource> JsonParser<S> {
    /// Moves to the next top-level value, if there is one.
    pub(super) fn next_top_level(&mut self, after_value: bool) -> Result<bool> {
        let start = self.position;
        self.skip_gap()?;
        if self.peek()?.is_none() {
            return Ok(false);
        }
        let (before, gap) = self.source.text()[..self.position].split_at(start);
        // A date or a row of a table is not several values.
        let is_unclear = match before.as_bytes().last() {
            Some(b'}' | b']') => false,
            Some(b'"') => gap.starts_with('\t'),
            _ => gap.is_empty() || gap.starts_with('\t'),
        };
        if after_value && is_unclear && !gap.contains(['\n', '\r']) {
            return Err(self.expected("the end of the line"));
        }
        Ok(true)
    }

    /// Moves to the next element of an open array, if it has one. Otherwise it closes the array.
    pub(super) fn next_in_array(&mut self, is_first: bool) -> Result<bool> {
        if self.take_token(b']')? {
            return Ok(false);
        }
        if !is_first && !self.take_token(b',')? {
            return Err(self.expected("`,` or `]`"));
        }
        Ok(true)
    }
}
