use regex::RegexBuilder;
use schemer_core::prelude::*;
use schemer_core::{Columns, ErrorKind, Limits, Options};
use schemer_tests::random::Source;

use crate::{assert_not_written, pin, pin_schema, read_as, refusal};

#[derive(Schemer, Clone, Debug)]
struct Pattern(#[schemer(hook = schemer_hooks::Regex)] regex::Regex);

#[derive(Schemer, Clone, Debug)]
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
fn flags_in_the_pattern_are_kept() {
    let read: BytePattern = read_as(&pattern(r"(?i)^[\w.+-]{1,64}@[^@\s]+\.\pL+$")).unwrap();
    assert!(read.0.is_match(b"ADA@EXAMPLE.ORG"));
}

#[test]
fn a_builders_flag_that_changes_matches_is_refused() {
    type SetFlag = fn(&mut RegexBuilder) -> &mut RegexBuilder;
    let cases: [(SetFlag, &[&str]); 8] = [
        (|it| it.case_insensitive(true), &["error", "^[A-F0-9]{8}$", r"\d+ (?:k|mega)b", "привет", r"1\d|2\d|x\d"]),
        (|it| it.multi_line(true), &[r"^\d+", "end$", "^$"]),
        (|it| it.dot_matches_new_line(true), &["<p>.*</p>", "."]),
        (|it| it.swap_greed(true), &["a+", r"(\w*?)(\d*)"]),
        (|it| it.ignore_whitespace(true), &["a b", "a# (comment)"]),
        (|it| it.crlf(true), &["(?m)^a$", "a.b"]),
        (|it| it.line_terminator(0), &["(?m)^a$", "a.b"]),
        (|it| it.unicode(false), &[r"\w+", r"^\d$", r"a\sb", r"\bword\b"]),
    ];
    for (set_flag, patterns) in cases {
        for text in patterns {
            println!("{text}");
            let built = set_flag(&mut RegexBuilder::new(text)).build().unwrap();
            assert_not_written(&Pattern(built), "put the flag in the pattern");
            assert_eq!(read_as::<Pattern, _>(&pattern(text)).unwrap().0.as_str(), *text);
        }
    }
    let one_byte = regex::bytes::RegexBuilder::new(r"\xff").unicode(false).build().unwrap();
    assert_not_written(&BytePattern(one_byte), "put the flag in the pattern");
    #[allow(clippy::invalid_regex, reason = "the flag makes it valid")]
    let octal = RegexBuilder::new(r"\141").octal(true).build().unwrap();
    assert_not_written(&Pattern(octal), "invalid regular expression");
}

#[test]
fn a_builders_setting_that_changes_no_match_is_written() {
    let built = RegexBuilder::new("[0-9]+").case_insensitive(true).dfa_size_limit(0).size_limit(1 << 30).build();
    assert_eq!(read_as::<Pattern, _>(&Pattern(built.unwrap())).unwrap().0.as_str(), "[0-9]+");
}

#[test]
fn seeded_patterns_without_a_builder_are_all_written() {
    const PIECES: [&str; 22] = [
        "a", "É", ".", r"\d", r"\b", "^", "$", "[^a]", "[a&&b]", "|", "*", "+?", "{2,3}", "(", "(?:", ")", "(?i)",
        "(?m)", "(?s)", "(?R)", "(?x) ", "(?-u)",
    ];
    let mut source = Source::from_seed(1);
    let mut written = 0;
    for _ in 0..600 {
        let text: String = (0..source.below(8)).map(|_| source.pick(&PIECES)).collect();
        let Ok(regex) = text.parse() else { continue };
        assert_eq!(read_as::<BytePattern, _>(&BytePattern(regex)).unwrap().0.as_str(), text);
        written += 1;
    }
    assert!(written > 200, "{written}");

    // An example of this pattern with each repetition taken twice would have 2^60 characters.
    let nested = format!("{}a{}", "(?:".repeat(60), ")+".repeat(60));
    assert_eq!(read_as::<Pattern, _>(&pattern(&nested)).unwrap().0.as_str(), nested);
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
    let large = RegexBuilder::new(r"\w{400}").size_limit(64 << 20).build().unwrap();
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
