//! Names a field's style through a chain of traits, so that a mistake is one clear error.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, Type};

use crate::bounds::Direction;
use crate::model::Field;
use crate::style::{self, Leaves};
use crate::{culprits, spans};

/// A type and a style, with the trait that checks them and the tokens to blame if that fails.
struct Check {
    name: &'static str,
    ty: TokenStream,
    style: TokenStream,
    blame: (Span, Span),
}

impl Check {
    fn new(name: &'static str, ty: &Type, style: TokenStream, blame: &impl ToTokens) -> Self {
        Self { name, ty: ty.to_token_stream(), style, blame: spans::ends(blame) }
    }

    fn natural(ty: &Type) -> Self {
        Self::new(culprits::check_for(ty), ty, Leaves::Natural.style(), ty)
    }

    fn part(part: &Type, whole: &Type) -> Self {
        let is_stored = quote!({
            use __schemer::diagnostics::Unstored as _;
            __schemer::diagnostics::Probe::<#whole>::IS_STORED
        });
        Self { ty: quote!(<#part as __schemer::diagnostics::Suspect<#is_stored>>::Type), ..Self::natural(part) }
    }
}

/// One check for the field's type or hook, then one for each other attribute.
fn checks(field: &Field<'_>) -> Vec<Check> {
    let ty = field.ty;
    let attributes = &field.attributes;
    if let Some(with_serde) = &attributes.with_serde {
        return vec![Check::new("TakesSerde", ty, style::with_serde(ty), &with_serde.key)];
    }
    let mut checks = Vec::new();
    let mut leaves = Leaves::Natural;
    if let Some(hook) = &attributes.hook {
        leaves = Leaves::of_hook(&hook.value);
        checks.push(Check::new("TakesHook", ty, leaves.whole(ty, false), &hook.value));
    } else {
        if !field.has_parameters {
            checks.extend(culprits::inside(ty).into_iter().map(|part| Check::part(part, ty)));
        }
        checks.push(Check { style: leaves.whole(ty, false), ..Check::natural(ty) });
    }
    if let Some(fixed) = &attributes.fixed {
        leaves = Leaves::Plain(quote!(__schemer::Fixed));
        checks.push(Check::new("TakesFixed", ty, leaves.whole(ty, false), &fixed.key));
    }
    if let Some(length) = &attributes.length {
        let value = &length.value;
        leaves = Leaves::Plain(quote!(__schemer::Length<{ #value }>));
        checks.push(Check::new("TakesLength", ty, leaves.whole(ty, false), &length.key));
    }
    if let Some(sorted) = &attributes.sorted {
        checks.push(Check::new("TakesSorted", ty, leaves.whole(ty, true), &sorted.key));
    }
    for (given, name, layout) in [
        (&attributes.blocks, "TakesBlocks", quote!(InBlocks)),
        (&attributes.columns, "TakesColumns", quote!(InColumns)),
    ] {
        if let Some(given) = given {
            checks.push(Check::new(name, ty, leaves.laid_out(ty, attributes.sorted.is_some(), &layout), &given.key));
        }
    }
    checks
}

/// Passes through each check, and names the associated type `result` of the last.
///
/// The compiler underlines what comes before the `as` of a check that fails, so that takes its blame.
fn chain(checks: &[Check], result: &str) -> TokenStream {
    let (first, last) = checks[0].blame;
    let start = Ident::new("Field", last);
    let mut chain = quote_spanned!(first=> __schemer::#start);
    for (index, check) in checks.iter().enumerate() {
        let next = checks.get(index + 1);
        let (first, last) = next.unwrap_or(check).blame;
        let Check { ty, style, .. } = check;
        let name = Ident::new(check.name, first);
        let result = Ident::new(next.map_or(result, |_| "Next"), last);
        chain = quote_spanned!(first=> <#chain as __schemer::diagnostics::#name<#ty, #style>>::#result);
    }
    chain
}

/// A field's style, for a `where` clause.
pub fn bare_style(field: &Field<'_>) -> TokenStream {
    checks(field).pop().map(|check| check.style).unwrap_or_default()
}

/// A field's style, named so that one which does not suit the field is a single, clear error.
pub fn style(field: &Field<'_>, direction: Direction) -> TokenStream {
    if field.is_generic && bare_style(field).to_string() == Leaves::Natural.style().to_string() {
        return natural_within_bounds(field.ty, direction);
    }
    let checks = checks(field);
    // The bounds on a generic field promise only its final style.
    let skipped = if field.is_generic { checks.len() - 1 } else { 0 };
    chain(&checks[skipped..], "Style")
}

/// The natural style, if `ty` has it. If not, the error suggests a `bound`, and names only public traits.
fn natural_within_bounds(ty: &Type, direction: Direction) -> TokenStream {
    let (first, last) = spans::ends(ty);
    let style = Ident::new("Style", last);
    let same_type = Ident::new("Type", last);
    let decode = quote!(__schemer::DecodeField<'__de>);
    match direction {
        Direction::Write => quote_spanned!(first=> <#ty as __schemer::EncodeField>::#style),
        Direction::Read => quote_spanned!(first=> < <#ty as __schemer::EncodeField>::#same_type as #decode>::#style),
    }
}

/// `ty` itself, named so that its having no encoding is a single, clear error.
pub fn stored(ty: &Type) -> TokenStream {
    chain(&[Check::natural(ty)], "Type")
}

/// `borrow` itself, with its type named as in [`flattened`]. From a plain `&ty`, the compiler would go on to a second error.
pub fn lend_flattened(ty: &Type, borrow: &TokenStream) -> TokenStream {
    let lend = chain(&[Check::new("TakesFlatten", ty, Leaves::Natural.style(), ty)], "lend");
    quote_spanned!(spans::ends(ty).1=> #lend(#borrow))
}

/// `ty` itself, named so that its being no derived struct is a clear error.
pub fn flattened(ty: &Type) -> TokenStream {
    chain(&[Check::new("TakesFlatten", ty, Leaves::Natural.style(), ty)], "Type")
}
