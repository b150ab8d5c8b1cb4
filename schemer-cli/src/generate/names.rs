//! Rust identifiers for names that may hold anything.

use std::collections::HashSet;

use heck::{ToSnakeCase, ToUpperCamelCase};

const MAX_LEN: usize = 60;

const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

/// What a type must not hide from the generated code, or from the program around it.
const PRELUDE: &str = "Box Clone Copy Debug Decode Default Encode Eq Err Hash None Ok Option Ord PartialEq PartialOrd \
    Result Schemer Some String Vec";

/// The identifiers of one scope.
pub struct Identifiers {
    taken: HashSet<String>,
}

impl Identifiers {
    pub fn of_members() -> Self {
        Self { taken: HashSet::new() }
    }

    pub fn of_types() -> Self {
        Self { taken: PRELUDE.split_whitespace().map(String::from).collect() }
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(&upper_camel(name, "Type"))
    }

    pub fn for_field(&mut self, name: &str) -> String {
        let mut base = letters_of(name, "field").to_snake_case();
        if is_keyword(&base) {
            base.push('_');
        }
        self.unique(&base, if base.ends_with('_') { "" } else { "_" })
    }

    /// For a type or a case. `noun` goes before a name that begins with no letter.
    pub fn for_type(&mut self, name: &str, noun: &str) -> String {
        self.unique(&upper_camel(name, noun), "")
    }

    /// Takes an identifier as it is.
    pub fn reserve(&mut self, identifier: &str) {
        self.taken.insert(identifier.into());
    }

    fn unique(&mut self, base: &str, separator: &str) -> String {
        let mut identifier = base.to_owned();
        let mut number = 1;
        while self.taken.contains(&identifier) {
            // Counting up from 2 each time would be quadratic where many names have no letters.
            number = if number < 9 { number + 1 } else { self.taken.len().max(number + 1) };
            identifier = format!("{base}{separator}{number}");
        }
        self.reserve(&identifier);
        identifier
    }
}

pub fn is_type_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && !is_keyword(name)
        && !PRELUDE.split_whitespace().any(|reserved| reserved == name)
}

fn is_keyword(word: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == word)
}

fn upper_camel(name: &str, noun: &str) -> String {
    let name = letters_of(name, noun).to_upper_camel_case();
    if is_keyword(&name) { name + noun } else { name }
}

/// The ASCII letters and digits of a name, as words that begin with a letter.
fn letters_of(name: &str, noun: &str) -> String {
    let words: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { ' ' }).take(MAX_LEN).collect();
    if words.trim_start().starts_with(|first: char| first.is_ascii_alphabetic()) {
        words
    } else {
        format!("{noun} {words}")
    }
}
