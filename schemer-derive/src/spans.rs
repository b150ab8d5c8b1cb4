//! Where the compiler's errors about generated code point.

use proc_macro2::Span;
use quote::ToTokens;
use syn::spanned::Spanned;

/// A span that errors show at `tokens`, but that still belongs to the derive: it sees the derive's
/// locals even when a `macro_rules` wrote the type, and the user's lints pass it by.
pub fn at(tokens: &impl Spanned) -> Span {
    Span::call_site().located_at(tokens.span())
}

/// The spans of the first and last token. Code that begins and ends with them underlines all.
pub fn ends(tokens: &impl ToTokens) -> (Span, Span) {
    let mut spans = tokens.to_token_stream().into_iter().map(|token| token.span());
    let first = spans.next().unwrap_or_else(Span::call_site);
    (first, spans.last().unwrap_or(first))
}
