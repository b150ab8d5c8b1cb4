//! Words, numbers and strings.

use alloc::string::String;

use super::{JsonParser, TextSource};
use crate::Result;
use crate::json::encoding::{HIGH_SURROGATES, join_surrogates};
use crate::json::tree::Json;

impl<S: TextSource> JsonParser<S> {
    pub(super) fn word(&mut self, word: &[u8], json: Json) -> Result<Json> {
        let start = self.position;
        for &byte in word {
            if !self.take(byte)? {
                self.position = start;
                return Err(self.expected("a value"));
            }
        }
        Ok(json)
    }

    pub(super) fn number(&mut self) -> Result<Json> {
        let start = self.position;
        self.take(b'-')?;
        if !self.take(b'0')? {
            if self.takes_non_finite && self.peek()? == Some(b'I') {
                return self.word(b"Infinity", Json::Number("-Infinity".into()));
            }
            self.digits()?;
        } else if matches!(self.peek()?, Some(b'0'..=b'9')) {
            return Err(self.invalid("a number has a leading zero"));
        }
        if self.take(b'.')? {
            self.digits()?;
        }
        if self.take(b'e')? || self.take(b'E')? {
            if !self.take(b'+')? {
                self.take(b'-')?;
            }
            self.digits()?;
        }
        let text = &self.source.text()[start..self.position];
        Ok(Json::Number(text.into()))
    }

    fn digits(&mut self) -> Result<()> {
        let start = self.position;
        self.skip_while(|byte| byte.is_ascii_digit())?;
        if self.position == start {
            return Err(self.expected("a digit"));
        }
        Ok(())
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let mut text = String::new();
        self.position += 1;
        loop {
            let start = self.position;
            let stop = self.skip_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\')?;
            text.push_str(&self.source.text()[start..self.position]);
            match stop {
                Some(b'"') => {
                    self.position += 1;
                    return Ok(text);
                }
                Some(b'\\') => text.push(self.escape()?),
                Some(b'\n' | b'\r') | None => return Err(self.expected("a closing `\"`")),
                Some(_) => return Err(self.invalid("a control character must be escaped")),
            }
        }
    }

    fn escape(&mut self) -> Result<char> {
        let start = self.position;
        self.position += 1;
        let simple = match self.peek()? {
            Some(same @ (b'"' | b'\\' | b'/')) => Some(char::from(same)),
            Some(b'b') => Some('\x08'),
            Some(b'f') => Some('\x0c'),
            Some(b'n') => Some('\n'),
            Some(b'r') => Some('\r'),
            Some(b't') => Some('\t'),
            _ => None,
        };
        if let Some(simple) = simple {
            self.position += 1;
            return Ok(simple);
        }
        let unit = self.code_unit()?;
        let decoded = if HIGH_SURROGATES.contains(&unit) && self.take(b'\\')? {
            join_surrogates(unit, self.code_unit()?)
        } else {
            char::from_u32(unit)
        };
        decoded.ok_or_else(|| {
            self.position = start;
            self.invalid("a lone surrogate is not a character")
        })
    }

    fn code_unit(&mut self) -> Result<u32> {
        if !self.take(b'u')? {
            return Err(self.expected("an escape such as `\\n` or `\\u00e9`"));
        }
        let mut unit = 0;
        for _ in 0..4 {
            let digit = self.peek()?.and_then(|byte| char::from(byte).to_digit(16));
            unit = unit << 4 | digit.ok_or_else(|| self.expected("a hexadecimal digit"))?;
            self.position += 1;
        }
        Ok(unit)
    }
}
