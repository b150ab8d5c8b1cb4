//! Reading a line at a time, so that a bad one can be passed over.

use alloc::string::String;
use alloc::vec::Vec;
use std::io::Read;

use super::text::Parser;
use crate::json::parser::{JsonParser, LineAndColumn, TextSource};
use crate::json::tree::Json;
use crate::{Error, ErrorKind, Result};

/// How many of the skipped lines are known by number.
const NUMBERED: usize = 5;

#[derive(Default)]
pub struct SkippedLines {
    pub count: u64,
    /// The numbers of the first few.
    pub numbers: Vec<u64>,
    /// What was wrong with the first.
    pub first_cause: Option<Error>,
}

impl TextSource for String {
    fn text(&self) -> &str {
        self
    }

    fn grow(&mut self, _: usize) -> Result<bool> {
        Ok(false)
    }
}

/// A value that is printed with indentation counts as one line here, so that no part of it is taken for a record.
pub struct LineReader {
    /// It holds the current line.
    pub parser: JsonParser<String>,
    pub skipped: SkippedLines,
    is_counted: bool,
    /// Where the current line ends in the input.
    end: Option<LineAndColumn>,
}

impl LineReader {
    pub fn new() -> Self {
        Self { parser: JsonParser::new(String::new()), skipped: SkippedLines::default(), is_counted: false, end: None }
    }

    /// The next value of a line that is all JSON.
    pub fn next(&mut self, input: &mut Parser<impl Read>) -> Result<Option<Json>> {
        if self.parser.next_top_level(false)? {
            return self.parser.value().map(Some);
        }
        while self.load(input)? {
            match self.first_of_sound_line() {
                Err(error) if error.kind() == ErrorKind::InvalidJson => {
                    self.parser.position = self.parser.source.len();
                    if input.source.is_cut && input.source.has_run_out {
                        return Err(error);
                    }
                    self.skip(error);
                }
                first => return first.map(Some),
            }
        }
        Ok(None)
    }

    /// Counts the current line as skipped.
    pub fn skip(&mut self, cause: Error) {
        if core::mem::replace(&mut self.is_counted, true) {
            return;
        }
        let count = self.parser.source.lines().count() as u64;
        let first = self.parser.origin.line;
        let skipped = &mut self.skipped;
        skipped.count += count;
        skipped.numbers.extend((first..first + count).take(NUMBERED - skipped.numbers.len()));
        skipped.first_cause.get_or_insert(cause);
    }

    fn first_of_sound_line(&mut self) -> Result<Json> {
        let parser = &mut self.parser;
        let first = parser.value()?;
        if !parser.next_top_level(true)? {
            return Ok(first);
        }
        // Several strings and numbers are more likely a line of some other log.
        let mut is_container = matches!(first, Json::Array(_) | Json::Object(_));
        while parser.next_top_level(false)? {
            is_container &= matches!(parser.peek()?, Some(b'[' | b'{'));
            if !is_container {
                return Err(parser.expected("the end of the line"));
            }
            parser.value()?;
        }
        parser.position = 0;
        parser.value()
    }

    /// Takes the next line that is not blank, if there is one.
    fn load(&mut self, input: &mut Parser<impl Read>) -> Result<bool> {
        input.discard_read_text();
        let gap = input.position;
        let before = self.end.unwrap_or_else(|| input.origin.after(&input.source.text[..gap]));
        if !input.next_top_level(false)? {
            return Ok(false);
        }
        let start = input.position;
        if pass_line(input)?.bytes().all(|byte| matches!(byte, b'{' | b'[' | b' ')) {
            pass_indented_lines(input)?;
        }
        let line = &input.source.text[start..input.position];
        if input.source.limit.is_some() {
            input.source.check_held(memchr::memchr2_iter(b',', b'[', line.as_bytes()).count())?;
        }
        self.parser.take_settings_of(input);
        self.parser.origin = before.after(&input.source.text[gap..start]);
        self.parser.position = 0;
        self.parser.source.clear();
        self.parser.source.push_str(line);
        self.end = Some(self.parser.origin.after(line));
        self.is_counted = false;
        Ok(true)
    }
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Moves to the end of the line, and gives what it passed without trailing space.
fn pass_line<R: Read>(input: &mut Parser<R>) -> Result<&str> {
    let start = input.position;
    input.skip_while(|byte| !is_line_end(byte))?;
    Ok(input.source.text[start..input.position].trim_end())
}

/// Moves past the lines that are indented, and the one that closes them.
fn pass_indented_lines(input: &mut Parser<impl Read>) -> Result<()> {
    loop {
        let end = input.position;
        match input.skip_while(is_line_end)? {
            Some(b' ' | b'\t') => drop(pass_line(input)?),
            Some(b'}' | b']') => {
                if !pass_line(input)?.ends_with(['{', '[', ',']) {
                    return Ok(());
                }
            }
            _ => {
                input.position = end;
                return Ok(());
            }
        }
    }
}
