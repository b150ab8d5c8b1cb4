//! Parses `#[schemer(...)]` and doc comments.

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprPath, Ident, Lit, LitStr, Meta, Path, Token, Type, WherePredicate};
use uuid::Uuid;

use crate::counterparts::serde_counterpart;
use crate::errors::Errors;
use crate::rename::{self, Rule};

/// An attribute's value, and its name for errors to point at.
pub struct Given<T> {
    pub key: Ident,
    pub value: T,
}

pub type Flag = Option<Given<()>>;

/// `default` alone has no path.
pub type DefaultFrom = Option<Given<Option<ExprPath>>>;

#[derive(Default)]
pub struct TypeAttributes {
    pub rename_all: Option<Given<Rule>>,
    pub krate: Option<Given<Path>>,
    pub bound: Option<Given<Punctuated<WherePredicate, Token![,]>>>,
    pub uuid: Option<Given<Uuid>>,
    pub from: Option<Given<Type>>,
    pub try_from: Option<Given<Type>>,
    pub into: Option<Given<Type>>,
    pub default: DefaultFrom,
    pub rename_all_fields: Option<Given<Rule>>,
    pub transparent: Flag,
    pub deny_unknown_fields: Flag,
}

#[derive(Default)]
pub struct NameAttributes {
    pub rename: Option<Given<LitStr>>,
    pub aliases: Vec<Given<LitStr>>,
}

#[derive(Default)]
pub struct FieldAttributes {
    pub names: NameAttributes,
    pub default: DefaultFrom,
    pub skip: Flag,
    pub fixed: Flag,
    pub length: Option<Given<Expr>>,
    pub sorted: Flag,
    pub weak: Flag,
    pub hook: Option<Given<Type>>,
    pub blocks: Flag,
    pub columns: Flag,
    pub unknown: Flag,
    pub keep: Flag,
    pub flatten: Flag,
    pub with_serde: Flag,
    /// Every name that was given, in order.
    pub keys: Vec<Ident>,
}

#[derive(Default)]
pub struct CaseAttributes {
    pub names: NameAttributes,
    pub other: Flag,
    pub skip: Flag,
    pub rename_all: Option<Given<Rule>>,
    pub keys: Vec<Ident>,
}

const ON_TYPES: &[&str] = &[
    "rename_all",
    "crate",
    "bound",
    "uuid",
    "from",
    "try_from",
    "into",
    "default",
    "rename_all_fields",
    "transparent",
    "deny_unknown_fields",
];
const ON_FIELDS: &[&str] = &[
    "rename",
    "alias",
    "default",
    "skip",
    "fixed",
    "length",
    "sorted",
    "weak",
    "hook",
    "blocks",
    "columns",
    "unknown",
    "keep",
    "flatten",
    "with_serde",
];
const ON_CASES: &[&str] = &["rename", "alias", "other", "skip", "rename_all"];

/// One `key` or `key = value`.
struct Item<'a> {
    key: &'a Ident,
    input: ParseStream<'a>,
}

impl Item<'_> {
    fn set<T>(&self, slot: &mut Option<Given<T>>, value: T) -> syn::Result<()> {
        match slot.replace(Given { key: self.key.clone(), value }) {
            Some(_) => Err(syn::Error::new_spanned(self.key, format!("`{}` is given twice", self.key))),
            None => Ok(()),
        }
    }

    fn flag(&self, slot: &mut Flag) -> syn::Result<()> {
        if self.input.is_empty() || self.input.peek(Token![,]) {
            return self.set(slot, ());
        }
        Err(self.input.error(format!("`{}` takes no value", self.key)))
    }

    fn equals(&self) -> syn::Result<()> {
        if self.input.peek(syn::token::Paren) {
            let message = format!(
                "`{0}` is the same for writing and reading, so write `{0} = ...`; a field or case reads other names through `alias`",
                self.key
            );
            return Err(syn::Error::new_spanned(self.key, message));
        }
        let missing =
            |_| syn::Error::new_spanned(self.key, format!("`{0}` needs a value, as in `{0} = ...`", self.key));
        self.input.parse::<Token![=]>().map(drop).map_err(missing)
    }

    fn string(&self) -> syn::Result<LitStr> {
        self.equals()?;
        let unquoted = self.input.error(format!("`{0}` takes a string, as in `{0} = \"...\"`", self.key));
        self.input.parse().map_err(|_| unquoted)
    }

    /// Rust syntax, bare or in the quotes that serde's attributes have.
    fn code<T: Parse>(&self) -> syn::Result<T> {
        self.equals()?;
        if self.input.peek(LitStr) { self.input.parse::<LitStr>()?.parse() } else { self.input.parse() }
    }

    fn default(&self, slot: &mut DefaultFrom) -> syn::Result<()> {
        let not_a_path = |error: syn::Error| {
            syn::Error::new(error.span(), "`default` takes the path of a function, as in `default = make`")
        };
        let path = self.input.peek(Token![=]).then(|| self.code());
        self.set(slot, path.transpose().map_err(not_a_path)?)
    }

    fn name(&self, names: &mut NameAttributes) -> syn::Result<()> {
        let value = self.string()?;
        if self.key == "rename" {
            return self.set(&mut names.rename, value);
        }
        names.aliases.push(Given { key: self.key.clone(), value });
        Ok(())
    }
}

/// Calls `take` for each attribute that is `allowed` at this `place`, and returns their names.
fn each_item(
    attributes: &[Attribute],
    (place, allowed): (&str, &[&str]),
    errors: &mut Errors,
    mut take: impl FnMut(&str, &Item<'_>) -> syn::Result<()>,
) -> Vec<Ident> {
    let mut keys = Vec::new();
    let mut one = |input: ParseStream<'_>| {
        let key = Ident::parse_any(input)?;
        if !allowed.contains(&&*key.to_string()) {
            return Err(not_allowed(&key, place, allowed));
        }
        take(&key.to_string(), &Item { key: &key, input })?;
        keys.push(key);
        if input.peek(syn::token::Paren) {
            return Err(input.error("expected `,`; a function is named here, not called"));
        }
        if input.is_empty() { Ok(()) } else { input.parse::<Token![,]>().map(drop) }
    };
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("schemer")) {
        let tokens = attribute.meta.require_list().map(|list| list.tokens.clone());
        let all = |input: ParseStream<'_>| {
            while !input.is_empty() {
                if let Err(error) = one(input) {
                    errors.push(error);
                    skip_item(input)?;
                }
            }
            Ok(())
        };
        if let Err(error) = tokens.and_then(|tokens: TokenStream| all.parse2(tokens)) {
            errors.push(error);
        }
    }
    keys
}

/// Moves past the rest of a faulty item, so that the next one is checked too.
fn skip_item(input: ParseStream<'_>) -> syn::Result<()> {
    let mut open_angles = 0;
    while !input.is_empty() {
        match input.parse()? {
            TokenTree::Punct(punct) if punct.as_char() == '<' => open_angles += 1,
            TokenTree::Punct(punct) if punct.as_char() == '>' => open_angles -= 1,
            TokenTree::Punct(punct) if punct.as_char() == ',' && open_angles <= 0 => break,
            _ => {}
        }
    }
    Ok(())
}

fn not_allowed(key: &Ident, place: &str, allowed: &[&str]) -> syn::Error {
    let places = [("a type", ON_TYPES), ("a field", ON_FIELDS), ("a case", ON_CASES)];
    let name = key.to_string();
    let homes: Vec<_> = places.iter().filter(|(_, keys)| keys.contains(&&*name)).map(|(home, _)| *home).collect();
    let message = match serde_counterpart(&name) {
        Some(advice) => format!("`{key}` is an attribute of serde; {advice}"),
        None if !homes.is_empty() => format!("`{key}` belongs on {}, not on {place}", homes.join(" or ")),
        None => format!("unknown attribute `{key}`; {place} takes `{}`", allowed.join("`, `")),
    };
    syn::Error::new_spanned(key, message)
}

impl TypeAttributes {
    pub fn parse(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        each_item(attributes, ("a type", ON_TYPES), errors, |key, item| match key {
            "rename_all" => item.set(&mut this.rename_all, rename::rule(&item.string()?)?),
            "rename_all_fields" => item.set(&mut this.rename_all_fields, rename::rule(&item.string()?)?),
            "transparent" => item.flag(&mut this.transparent),
            "deny_unknown_fields" => item.flag(&mut this.deny_unknown_fields),
            "crate" => item.set(&mut this.krate, item.code()?),
            "bound" => item.set(&mut this.bound, item.string()?.parse_with(Punctuated::parse_terminated)?),
            "uuid" => {
                let text = item.string()?;
                let invalid = |_| {
                    syn::Error::new_spanned(&text, "expected a UUID, as in \"67e55044-10b1-426f-9247-bb680e5fe0c8\"")
                };
                item.set(&mut this.uuid, Uuid::try_parse(&text.value()).map_err(invalid)?)
            }
            "from" => item.set(&mut this.from, item.code()?),
            "try_from" => item.set(&mut this.try_from, item.code()?),
            "into" => item.set(&mut this.into, item.code()?),
            _ => item.default(&mut this.default),
        });
        this
    }
}

impl FieldAttributes {
    pub fn parse(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        this.keys = each_item(attributes, ("a field", ON_FIELDS), errors, |key, item| match key {
            "default" => item.default(&mut this.default),
            "skip" => item.flag(&mut this.skip),
            "fixed" => item.flag(&mut this.fixed),
            "length" => item.set(&mut this.length, item.code()?),
            "sorted" => item.flag(&mut this.sorted),
            "weak" => item.flag(&mut this.weak),
            "hook" => item.set(&mut this.hook, item.code()?),
            "blocks" => item.flag(&mut this.blocks),
            "columns" => item.flag(&mut this.columns),
            "unknown" => item.flag(&mut this.unknown),
            "keep" => item.flag(&mut this.keep),
            "flatten" => item.flag(&mut this.flatten),
            "with_serde" => item.flag(&mut this.with_serde),
            _ => item.name(&mut this.names),
        });
        this
    }
}

impl CaseAttributes {
    pub fn parse(attributes: &[Attribute], errors: &mut Errors) -> Self {
        let mut this = Self::default();
        this.keys = each_item(attributes, ("a case", ON_CASES), errors, |key, item| match key {
            "other" => item.flag(&mut this.other),
            "skip" => item.flag(&mut this.skip),
            "rename_all" => item.set(&mut this.rename_all, rename::rule(&item.string()?)?),
            _ => item.name(&mut this.names),
        });
        this
    }
}

/// The text of the doc comments.
pub fn doc(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
            _ => None,
        },
        _ => None,
    };
    let lines: Vec<String> = attributes.iter().filter_map(line).collect();
    let lines: Vec<&str> = lines.iter().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.join("\n").trim().to_owned()
}
