//! UUIDs, URLs and patterns, whose representations are plain bytes or text.

use alloc::borrow::Cow;
use alloc::string::String;

use schemer_core::__internal::standard;

concept! {
    /// A UUID, as its 16 bytes in the order that they print in.
    ///
    /// It serves `uuid::Uuid`, and appears in JSON in the hyphenated form.
    Uuid = standard::UUID
}

concept! {
    /// An absolute URL, as its text. It serves `url::Url`.
    ///
    /// Writing refuses a URL whose text does not parse back to the same parts. `Url::from_file_path`
    /// makes one from a path that holds `..`, and some setters can too.
    Url = schemer_core::uuid!("8beee96f-69eb-4d47-a0bd-473556635014")
}

concept! {
    /// A regular expression, as its pattern. It serves `regex::Regex` and `regex::bytes::Regex`.
    ///
    /// **Flags set on a `RegexBuilder` cannot be stored**, since a `Regex` does not tell them. Write
    /// them in the pattern, as in `(?i)error`. Writing tries the expression on some texts, and
    /// refuses it if a flag changes a match. A flag that none of those texts shows is lost.
    ///
    /// Reading compiles the pattern. One that is over 64 KiB long, compiles to over 4 MiB, or has
    /// over 100 capture groups or very many large classes is refused, and writing compiles it again
    /// to refuse the same ones.
    ///
    /// Each pattern counts as 2 MiB against the allocation limit, so by default one value holds
    /// about 128. A `String` field reads any pattern without compiling it.
    Regex = schemer_core::uuid!("b8778ff9-4a97-4d27-99f8-e00d4ec7c1c2")
}

serve_standard!(Uuid for schemer_core::Uuid);

/// Stands for a URL or a pattern in a registry, which must not depend on features.
pub struct Text(String);

serve!(Url for Text as Cow<'a, str>, |text| Ok(Cow::from(&text.0)), |text| Ok(Text(text.into())));
serve!(Regex for Text as Cow<'a, str>, |text| Ok(Cow::from(&text.0)), |text| Ok(Text(text.into())));
