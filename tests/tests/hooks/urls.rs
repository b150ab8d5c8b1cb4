//! URLs that did not come straight from the parser.

use schemer_core::prelude::*;
use schemer_tests::random::Source;
use url::Url;

use crate::addresses::Link;
use crate::{assert_not_written, round_trip};

fn edited(text: &str, edit: impl FnOnce(&mut Url)) -> Link {
    let mut url = text.parse().unwrap();
    edit(&mut url);
    Link(url)
}

#[test]
fn a_url_that_would_parse_differently_is_refused() {
    assert_not_written(&edited("data:text/plain,x", |url| url.set_path("why?")), "a different path");
    assert_not_written(&edited("tel:1", |url| url.set_path("2 ")), "a different path");
    assert_not_written(&edited("ssh://old//new/key", |url| url.set_host(None).unwrap()), "a different host");
    assert_not_written(&edited("amqp://queue:5672", |url| url.set_host(Some("")).unwrap()), "does not parse");
    assert_not_written(&edited("file://share/a", |url| url.set_host(Some("localhost")).unwrap()), "a different host");
}

#[test]
#[cfg(unix)]
fn a_file_path_is_refused_if_it_goes_up() {
    let link = |path| Link(Url::from_file_path(path).unwrap());
    assert_not_written(&link("/home/current/../notes"), "a different path");
    round_trip(&[link("/home/ada/a b?#%..txt"), link("/home/./..hidden")]);
}

#[test]
fn harmless_edits_are_written() {
    round_trip(&[
        edited("https://example.org/a", |url| url.set_path("b/../c d")),
        edited("redis://cache/0", |url| url.set_ip_host([192, 0, 2, 1].into()).unwrap()),
        edited("file://share/a", |url| url.set_host(None).unwrap()),
        edited("unix://host/run/socket", |url| url.set_host(None).unwrap()),
    ]);
}

const STARTS: [&str; 12] = [
    "https://example.org/a/b?q#f",
    "http://example.org/",
    "http://user:secret@example.org:443/",
    "ws://192.0.2.1/",
    "file:///c:/a",
    "file://share/a",
    "redis://host:6379/0",
    "git://host//a",
    "web+app:/.//a",
    "unix:/run/a",
    "mailto:a@example.org",
    "data:a ?q#f",
];

fn awkward_text(source: &mut Source<'_>) -> String {
    const PIECES: [&str; 22] = [
        "a",
        "B",
        "/",
        "/",
        ".",
        "..",
        "%2e",
        "%2E",
        "%",
        "?",
        "#",
        " ",
        "\t",
        "\\",
        ":",
        "@",
        "c|",
        "é",
        "1",
        "xn--",
        "localhost",
        "[::1]",
    ];
    let piece = |source: &mut Source<'_>| match source.one_in(5) {
        true => char::from(source.byte() % 128).to_string(),
        false => source.pick(&PIECES).to_owned(),
    };
    (0..source.below(4)).map(|_| piece(source)).collect()
}

/// Calls one setter. A setter that refuses leaves the URL as it was, which is as good a case.
fn edit(url: &mut Url, source: &mut Source<'_>) {
    let text = awkward_text(source);
    let optional = (!source.one_in(4)).then_some(text.as_str());
    match source.below(11) {
        0 => url.set_path(&text),
        1 => url.set_query(optional),
        2 => url.set_fragment(optional),
        // The guards avoid cases in which a setter fails an assertion of its own.
        3 if optional.is_some() || url.path().starts_with('/') => _ = url.set_host(optional),
        4 if url.has_authority() => _ = url.set_port(source.pick(&[None, Some(80), Some(443)])),
        5 if url.has_authority() => _ = url.set_username(&text),
        6 if url.has_authority() => _ = url.set_password(optional),
        7 => _ = url.set_scheme(source.pick(&["http", "https", "file", "git"])),
        8 => _ = url.path_segments_mut().map(|mut segments| _ = segments.push(&text)),
        9 => _ = url.query_pairs_mut().append_pair(&text, &text),
        _ => _ = url.set_ip_host([192, 0, 2, 1].into()),
    }
}

fn parts(url: &Url) -> [String; 8] {
    let texts = [url.as_str(), url.host_str().unwrap_or_default(), url.path(), url.username()];
    let [text, host, path, user] = texts.map(String::from);
    let [query, fragment, password] = [url.query(), url.fragment(), url.password()].map(|part| format!("{part:?}"));
    [text, host, path, user, query, fragment, password, format!("{:?}", url.port())]
}

#[test]
fn seeded_edits_are_written_exactly_when_they_parse_back() {
    let mut source = Source::from_seed(2);
    let (mut written, mut refused) = (0, 0);
    for _ in 0..30_000 {
        let mut link = Link(source.pick(&STARTS).parse().unwrap());
        for _ in 0..4 {
            edit(&mut link.0, &mut source);
            let parses_back = Url::parse(link.0.as_str()).is_ok_and(|read| parts(&read) == parts(&link.0));
            assert_eq!(link.encode_to_vec().is_ok(), parses_back, "{:?}", link.0.as_str());
            if !parses_back {
                refused += 1;
                // Setters may panic on a URL that is already inconsistent.
                break;
            }
            written += 1;
        }
    }
    assert!(written > 50_000 && refused > 500, "{written} written, {refused} refused");
}
