use alloc::borrow::Cow;

use schemer_core::{Error, ErrorKind, Result};

use crate::Url;

serve! {
    Url for url::Url as Cow<'a, str>,
    |url| {
        if !is_plain_web_address(url) {
            check_by_parsing(url)?;
        }
        Ok(url.as_str().into())
    },
    |text| url::Url::parse(&text).map_err(|cause| Error::custom(format_args!("invalid URL: {cause}"))),
}

/// `from_file_path` and the setters can make a URL whose text does not parse, or parses as another.
fn check_by_parsing(url: &url::Url) -> Result<()> {
    let refusal = |reason: core::fmt::Arguments<'_>| {
        Error::new(ErrorKind::OutOfRange, alloc::format!("the URL would not read back: its text {reason}"))
    };
    let read = url::Url::parse(url.as_str()).map_err(|cause| refusal(format_args!("does not parse ({cause})")))?;
    match changed_part(url, &read) {
        Some(part) => Err(refusal(format_args!("parses with a different {part}"))),
        None => Ok(()),
    }
}

/// `==` compares only the text, and one text can be divided into parts in more than one way.
fn changed_part(written: &url::Url, read: &url::Url) -> Option<&'static str> {
    // A host that was removed is `Some("")`, and parses as `None`.
    if written.host_str().unwrap_or_default() != read.host_str().unwrap_or_default() {
        Some("host")
    } else if written.port() != read.port() {
        Some("port")
    } else if written.path() != read.path() {
        Some("path")
    } else if written.query() != read.query() {
        Some("query")
    } else if written.fragment() != read.fragment() {
        Some("fragment")
    } else if written != read {
        Some("spelling")
    } else {
        None
    }
}

/// Recognises the commonest URLs, which the parser would leave as they are. Parsing takes many
/// times as long as writing, and allocates.
fn is_plain_web_address(url: &url::Url) -> bool {
    // For these schemes, every setter has put the domain through the parser already.
    let Some(domain) = url.domain().filter(|_| matches!(url.scheme(), "http" | "https")) else {
        return false;
    };
    let path = url.path();
    !domain.is_empty()
        && url.authority() == domain
        && !has_pair(domain, |pair| pair == b"--")
        && path.starts_with('/')
        // The parser resolves the segments `.` and `..`, also when a dot is spelled `%2e`.
        && !has_pair(path, |pair| matches!(pair, b"/." | b"/%"))
        && [Some(path), url.query(), url.fragment()].into_iter().flatten().all(needs_no_escapes)
}

fn has_pair(text: &str, is_wanted: impl Fn(&[u8]) -> bool) -> bool {
    text.as_bytes().windows(2).any(is_wanted)
}

/// Whether each character stands for itself, in a path, a query and a fragment alike.
fn needs_no_escapes(text: &str) -> bool {
    text.bytes().all(|byte| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'!' | b'$'..=b'&' | b'('..=b'/' | b':' | b';' | b'=' | b'@' | b'_' | b'~')
    })
}
