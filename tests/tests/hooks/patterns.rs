use schemer_core::prelude::*;
use schemer_core::{Columns, ErrorKind, Limits, Options};

use crate::{pin, pin_schema, read_as, refusal};

#[derive(Schemer, Clone, Debug)]
struct Pattern(#[schemer(hook = schemer_hooks::Regex)] regex::Regex);

#[derive(Schemer, Debug)]
struct BytePattern(#[schemer(hook = schemer_hooks::Regex)] regex::bytes::Regex);

fn pattern(text: &str) -> Pattern {
    Pattern(text.parse().unwrap())
}

#[test]
fn stored_form() {
    pin_schema::<Pattern>("b8778ff9-4a97-4d27-99f8-e00d4ec7c1c2", r#"{"type": "string"}"#);
    pin(&pattern("a+"), "02 612b");
}

#[test]
fn flags_in_the_pattern_are_kept_and_a_builders_are_not() {
    let read: BytePattern = read_as(&pattern(r"(?i)^[\w.+-]{1,64}@[^@\s]+\.\pL+$")).unwrap();
    assert!(read.0.is_match(b"ADA@EXAMPLE.ORG"));

    let built = regex::RegexBuilder::new("a").case_insensitive(true).build().unwrap();
    assert!(!read_as::<Pattern, _>(&Pattern(built)).unwrap().0.is_match("A"));
}

#[test]
fn a_bad_pattern_is_refused_unquoted() {
    assert_eq!(refusal::<Pattern>(&"(secret"), "invalid regular expression: unclosed group at byte 0");
    assert!(!refusal::<Pattern>(&r"\p{secret}").contains("secret"));
    let any_byte = BytePattern("(?-u).".parse().unwrap());
    assert!(refusal::<Pattern>(&any_byte).contains("does not compile for this type"));
}

#[test]
fn costly_patterns_are_refused() {
    let distinct: String = ('\u{4e00}'..'\u{d000}').step_by(2).collect();
    let nested = format!(r"(?i){}\S{}", "[a".repeat(50), "]".repeat(50));
    for (text, reason) in [
        ("((a{1000}){1000}){1000}".to_owned(), "compiles to over 4 MiB"),
        ("(a)".repeat(101), "over 100 capture groups"),
        ("a".repeat(70_000), "over 64 KiB"),
        (r"\pL".repeat(20_000), "character classes"),
        (format!("(?i){}", r"\p{Any}".repeat(100)), "character classes"),
        (format!("(?i:{})", "[\0-\u{10ffff}]".repeat(100)), "character classes"),
        (format!("[{distinct}]"), "character classes"),
        (nested, "character classes"),
        ("(".repeat(10_000) + &")".repeat(10_000), "nested"),
    ] {
        let error = refusal::<Pattern>(&text);
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn what_could_not_be_read_is_not_written() {
    let large = regex::RegexBuilder::new(r"\w{400}").size_limit(64 << 20).build().unwrap();
    let error = Pattern(large).encode_to_vec().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}

#[test]
fn many_patterns_meet_the_allocation_limit() {
    let many = vec![pattern("a"); 200];
    assert!(refusal::<Vec<Pattern>>(&vec!["a"; 200]).contains("Limits::with_allocation"));
    assert_eq!(many.encode_to_vec().unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(Columns(many.clone()).encode_to_vec().is_err());

    let (mut bytes, limits) = (Vec::new(), Limits::new().with_allocation(1 << 30));
    let options = Options::new().with_limits(limits);
    many.encode_to_with(&mut bytes, &options).unwrap();
    assert_eq!(Vec::<Pattern>::decode_with(&bytes, &options).unwrap().len(), 200);
}
