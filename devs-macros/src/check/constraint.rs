//! From a constraint in Rust's syntax to the text that a structure holds.

use quote::ToTokens;
use syn::{BinOp, Error, Expr, Lit, Member, Stmt, UnOp};

use super::name;
use crate::errors::listed;

/// `starts` has the names that a path may start with, if they are known.
pub(super) fn text(expr: &Expr, starts: Option<&[&str]>) -> syn::Result<String> {
    let inner = |expr: &Expr| text(expr, starts);
    Ok(match expr {
        Expr::Binary(it) if is_operator(it.op) => {
            format!("{} {} {}", inner(&it.left)?, it.op.to_token_stream(), inner(&it.right)?)
        }
        Expr::Unary(it) if matches!(it.op, UnOp::Not(_) | UnOp::Neg(_)) => {
            format!("{}{}", it.op.to_token_stream(), inner(&it.expr)?)
        }
        Expr::Paren(it) => format!("({})", inner(&it.expr)?),
        Expr::Group(it) => format!("({})", inner(&it.expr)?),
        Expr::If(it) => match (&it.then_branch.stmts[..], &it.else_branch) {
            ([Stmt::Expr(then, None)], None) => {
                format!("if {} {{ {} }}", inner(&it.cond)?, inner(then)?)
            }
            _ => {
                return Err(Error::new_spanned(
                    expr,
                    "write `if a { b }`, with no `else` and no `;`",
                ));
            }
        },
        Expr::Lit(it) => match &it.lit {
            Lit::Int(number) => number.base10_digits().to_owned(),
            Lit::Float(number) => number.base10_digits().to_owned(),
            Lit::Bool(flag) => flag.value.to_string(),
            Lit::Str(word) if !word.value().contains('"') => format!("\"{}\"", word.value()),
            _ => return Err(unsupported(expr)),
        },
        Expr::Field(it) => match (&*it.base, &it.member) {
            (Expr::Field(_) | Expr::Path(_), Member::Named(last)) => {
                format!("{}.{}", inner(&it.base)?, name(last))
            }
            _ => return Err(unsupported(expr)),
        },
        Expr::Path(it) => {
            let first = name(it.path.get_ident().ok_or_else(|| unsupported(expr))?);
            if let Some(starts) =
                starts.filter(|starts| first != "none" && !starts.contains(&&*first))
            {
                let message = format!(
                    "there is no variable or component `{first}` to constrain; there are {}",
                    listed(starts)
                );
                return Err(Error::new_spanned(expr, message));
            }
            first
        }
        _ => return Err(unsupported(expr)),
    })
}

fn is_operator(operator: BinOp) -> bool {
    use BinOp::*;
    matches!(operator, Or(_) | And(_) | Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
        || matches!(operator, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_))
}

fn unsupported(expr: &Expr) -> Error {
    let message = "a constraint has only paths, literals, comparisons, `+ - * / %`, `! && ||` and \
                   `if a { b }`; an alternative is named in double quotes";
    Error::new_spanned(expr, message)
}
