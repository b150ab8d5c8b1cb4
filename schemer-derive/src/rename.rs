//! The rules of `rename_all`.

use heck::{ToKebabCase, ToLowerCamelCase, ToShoutyKebabCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use syn::LitStr;

pub type Rule = fn(&str) -> String;

const RULES: [(&str, Rule); 8] = [
    ("lowercase", str::to_lowercase),
    ("UPPERCASE", str::to_uppercase),
    ("PascalCase", str::to_upper_camel_case),
    ("camelCase", str::to_lower_camel_case),
    ("snake_case", str::to_snake_case),
    ("SCREAMING_SNAKE_CASE", str::to_shouty_snake_case),
    ("kebab-case", str::to_kebab_case),
    ("SCREAMING-KEBAB-CASE", str::to_shouty_kebab_case),
];

pub fn rule(name: &LitStr) -> syn::Result<Rule> {
    RULES.iter().find(|(known, _)| *known == name.value()).map(|(_, rule)| *rule).ok_or_else(|| {
        let known = RULES.map(|(known, _)| format!("\"{known}\"")).join(", ");
        syn::Error::new_spanned(name, format!("unknown rule; expected one of {known}"))
    })
}
