//! The values that flags take.

use std::fmt;

use clap::ValueEnum;
use schemer_formats::coda;

use crate::failure::{Failure, Outcome};
use crate::generate::is_type_name;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    File,
    Raw,
    Go,
    Display,
    Coda,
    CodaFlat,
    Orient,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum InferFormat {
    File,
    Raw,
    Go,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Compression {
    None,
    Lz4,
    Zstd,
    Brotli,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Layout {
    Rows,
    Columns,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Effort {
    Fast,
    Compact,
}

/// Which value of a repeated key is kept.
#[derive(Clone, Copy, ValueEnum)]
pub enum Winner {
    First,
    Last,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SchemaFormat {
    Schemer,
    Go,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Language {
    Rust,
    #[value(name = "ts", alias = "typescript")]
    TypeScript,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().unwrap_or_default().get_name())
    }
}

impl Format {
    pub fn coda_layout(self) -> coda::Layout {
        match self {
            Self::CodaFlat => coda::Layout::Flat,
            _ => coda::Layout::Nested,
        }
    }

    /// Refuses a flag that was given but is for other formats.
    pub fn allow(self, flags: &[(&str, bool, &[Self])]) -> Outcome {
        for &(flag, is_given, formats) in flags {
            if is_given && !formats.contains(&self) {
                let names: Vec<_> = formats.iter().map(Self::to_string).collect();
                return Err(Failure::usage(format!(
                    "{flag} does not apply to the {self} format, only to: {}",
                    names.join(", ")
                )));
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct Paths(pub Vec<String>);

/// Splits at commas, but not at `\,`.
pub fn paths(text: &str) -> Result<Paths, &'static str> {
    let mut paths: Vec<String> = Vec::new();
    for piece in text.split(',') {
        match paths.last_mut().filter(|last| last.ends_with('\\')) {
            Some(last) => last.replace_range(last.len() - 1.., &format!(",{piece}")),
            None => paths.push(piece.into()),
        }
    }
    if paths.iter().any(String::is_empty) {
        return Err("a field's name is empty");
    }
    Ok(Paths(paths))
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number, perhaps followed by K, M or G";
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: usize = match text[digits.len()..].to_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let number: usize = digits.trim_end().parse().map_err(|_| EXPECTED)?;
    number.checked_mul(unit).ok_or(EXPECTED)
}

pub fn type_name(text: &str) -> Result<String, &'static str> {
    if is_type_name(text) { Ok(text.into()) } else { Err("expected a name such as `LogLine` that Rust does not use") }
}
