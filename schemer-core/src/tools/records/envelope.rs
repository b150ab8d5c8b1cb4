//! Finding the records in an array that lies inside objects, without holding what is around them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::io::Read;

use super::text::Parser;
use crate::json::parser::RepeatedKeys;
use crate::{Error, ErrorKind, Result};

/// The path of the top-level value itself.
const ROOT: &str = ".";

/// How many of the keys that are left out are known by name.
const NAMED: usize = 8;

/// The paths of what lay beside the records.
#[derive(Default)]
pub struct LeftOut {
    pub paths: Vec<String>,
    pub has_more: bool,
}

/// Walks any number of top-level values, each of which must have an array at the path.
pub struct Envelope {
    /// Keys joined by dots. A key may hold dots too.
    path: String,
    open: Vec<OpenObject>,
    /// Inside the array, how many of its elements have been reached.
    reached: Option<usize>,
    /// The current top-level value has not shown its array yet.
    is_searching: bool,
    pub left_out: LeftOut,
}

struct OpenObject {
    /// How much of the path leads to it.
    matched: usize,
    is_at_start: bool,
}

impl Envelope {
    pub fn new(path: &str) -> Self {
        Self { path: path.into(), open: Vec::new(), reached: None, is_searching: false, left_out: LeftOut::default() }
    }

    /// Adds the latest record's path to an error.
    pub fn in_record(&self, error: Error) -> Error {
        let error = error.in_item(self.reached.unwrap_or(0).saturating_sub(1));
        if self.path == ROOT { error } else { error.in_field(&self.path) }
    }

    /// Moves to the next record, if there is one.
    pub fn next_element(&mut self, parser: &mut Parser<impl Read>) -> Result<bool> {
        loop {
            parser.discard_read_text();
            if let Some(reached) = self.reached.take() {
                if parser.next_in_array(reached == 0)? {
                    self.reached = Some(reached + 1);
                    return Ok(true);
                }
            } else if !self.open.is_empty() {
                self.next_member(parser)?;
            } else if self.is_searching {
                return Err(parser.at_position(self.not_found()));
            } else if !parser.next_top_level(false)? {
                return Ok(false);
            } else if self.path == ROOT {
                self.open_array(parser)?;
            } else if parser.take_token(b'{')? {
                self.is_searching = true;
                self.open.push(OpenObject { matched: 0, is_at_start: true });
            } else {
                return Err(wrong_kind(parser, "an object with the records inside it"));
            }
        }
    }

    fn open_array(&mut self, parser: &mut Parser<impl Read>) -> Result<()> {
        if !parser.take_token(b'[')? {
            return Err(wrong_kind(parser, "an array of records"));
        }
        self.is_searching = false;
        self.reached = Some(0);
        Ok(())
    }

    /// Enters or passes the next member of the innermost object, or closes that.
    fn next_member(&mut self, parser: &mut Parser<impl Read>) -> Result<()> {
        let Some(OpenObject { matched, is_at_start }) = self.open.pop() else {
            return Ok(());
        };
        if parser.take_token(b'}')? {
            return Ok(());
        }
        if !is_at_start && !parser.take_token(b',')? {
            return Err(parser.expected("`,` or `}`"));
        }
        self.open.push(OpenObject { matched, is_at_start: false });
        let key = parser.key()?;
        match self.rest_after(matched, &key).map(str::len) {
            Some(0) if self.is_searching => self.open_array(parser).map_err(|error| error.in_field(&self.path)),
            Some(0) if parser.repeated_keys == RepeatedKeys::First => skip_value(parser),
            Some(0) => {
                let message = "the key of the records is repeated, and only the first can be read";
                Err(parser.at_position(Error::new(ErrorKind::DuplicateKey, message).in_field(&self.path)))
            }
            Some(left) if parser.take_token(b'{')? => {
                self.open.push(OpenObject { matched: self.path.len() - left + 1, is_at_start: true });
                Ok(())
            }
            _ => {
                let path = format!("{}{key}", &self.path[..matched]);
                let skipped = skip_value(parser).map_err(|error| error.in_field(&path));
                self.left_out.add(path);
                skipped
            }
        }
    }

    /// What is left of the path after `key`, if that comes next: nothing, or a dot and more keys.
    fn rest_after(&self, matched: usize, key: &str) -> Option<&str> {
        let path = &self.path[matched..];
        // Users of jq begin a path with a dot.
        let without_dot = path.strip_prefix('.').filter(|_| matched == 0);
        let mut rests = [Some(path), without_dot].into_iter().flatten().filter_map(|path| path.strip_prefix(key));
        rests.find(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    #[cold]
    fn not_found(&self) -> Error {
        let seen: Vec<String> = self.left_out.paths.iter().map(|path| format!("`{path}`")).collect();
        let message = match (seen.is_empty(), self.left_out.has_more) {
            (true, _) => "no such key".into(),
            (false, false) => format!("no such key (there is {})", seen.join(", ")),
            (false, true) => format!("no such key (there is {}, and more)", seen.join(", ")),
        };
        Error::new(ErrorKind::MissingField, message).in_field(&self.path)
    }
}

impl LeftOut {
    fn add(&mut self, path: String) {
        if self.paths.contains(&path) {
            return;
        }
        if self.paths.len() < NAMED { self.paths.push(path) } else { self.has_more = true }
    }
}

/// The error for the value at the cursor, which is not what was `expected` or is not JSON at all.
#[cold]
fn wrong_kind(parser: &mut Parser<impl Read>, expected: &str) -> Error {
    let found = match parser.peek() {
        Ok(Some(b'{')) => "an object",
        Ok(Some(b'[')) => "an array",
        _ => match parser.value() {
            Ok(scalar) => scalar.noun(),
            Err(error) => return error,
        },
    };
    parser.at_position(Error::new(ErrorKind::Incompatible, format!("expected {expected}, found {found}")))
}

/// Checks a value's grammar, and holds none of it.
fn skip_value(parser: &mut Parser<impl Read>) -> Result<()> {
    let mut closers: Vec<u8> = Vec::new();
    loop {
        parser.discard_read_text();
        if closers.last() == Some(&b'}') {
            parser.key()?;
        }
        if let Some(opener @ (b'[' | b'{')) = parser.skip_space()? {
            if closers.len() == parser.depth.limit() {
                return Err(parser.at_position(parser.depth.error()));
            }
            parser.position += 1;
            let closer = if opener == b'[' { b']' } else { b'}' };
            if !parser.take_token(closer)? {
                closers.push(closer);
                continue;
            }
        } else {
            parser.value()?;
        }
        loop {
            let Some(&closer) = closers.last() else {
                return Ok(());
            };
            if parser.take_token(b',')? {
                break;
            }
            if !parser.take_token(closer)? {
                return Err(parser.expected(if closer == b']' { "`,` or `]`" } else { "`,` or `}`" }));
            }
            closers.pop();
        }
    }
}
