//! From the user's expressions to terms. What is not recognised becomes `Term::Unknown`.

use std::collections::BTreeMap;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{
    BinOp, Expr, ExprMethodCall, ImplItemFn, Lit, Macro, Pat, Path, ReceiverKind, Stmt, Token, UnOp,
};

use super::term::{Access, Code, Index, Place, Term};
use crate::check::name;
use crate::check::world_view::words;
use crate::parse::world_view::{WorldView, parameters};

/// How deep one function of the `impl` is followed into another.
const MAX_CALL_DEPTH: usize = 4;

/// What the names in some function stand for.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    model: &'a WorldView,
    pub(super) names: BTreeMap<String, Term>,
    depth: usize,
}

pub(super) fn unwrapped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => unwrapped(&inner.expr),
        Expr::Group(inner) => unwrapped(&inner.expr),
        _ => expr,
    }
}

/// Whether the function does what its text says. An unknown attribute may rewrite it.
pub(super) fn is_as_written(function: &ImplItemFn) -> bool {
    const INERT: [&str; 8] =
        ["doc", "inline", "cold", "must_use", "allow", "expect", "warn", "deny"];
    let is_inert = |path: &Path| INERT.iter().any(|inert| path.is_ident(inert));
    function.attrs.iter().all(|attribute| is_inert(attribute.path()))
}

impl<'a> Scope<'a> {
    pub(super) fn new(model: &'a WorldView) -> Self {
        Self { model, names: BTreeMap::new(), depth: 0 }
    }

    /// Forgets every name that this pattern may bind.
    pub(super) fn shadow(&mut self, pattern: impl ToTokens) {
        self.names.extend(words(pattern).into_iter().map(|word| (word, Term::Unknown)));
    }

    /// The function of this `impl` that a call on `self` runs, whether it takes `&mut self`, and
    /// the scope of its body.
    pub(super) fn callee(&self, call: &ExprMethodCall) -> Option<(&'a ImplItemFn, bool, Self)> {
        let function = self.model.functions().find(|own| own.sig.ident == call.method)?;
        let ReceiverKind::Reference(_, _, mutability) = &function.sig.receiver()?.kind else {
            return None;
        };
        let is_plain = function.sig.generics.params.is_empty() && function.sig.asyncness.is_none();
        if !is_plain || !is_as_written(function) || self.depth == MAX_CALL_DEPTH {
            return None;
        }
        let mut scope = Self { depth: self.depth + 1, ..Self::new(self.model) };
        scope.shadow(&function.sig.inputs);
        for (parameter, value) in parameters(function).iter().zip(&call.args) {
            // Only what cannot change while the function runs, and keeps its type on the way in.
            let value = match self.term(value) {
                Term::Argument(own) if own.ty == Code::new(&parameter.ty) => Term::Argument(own),
                number @ Term::Integer(_) => number,
                _ => continue,
            };
            if let Some(own) = parameter.name.as_ref().filter(|_| !parameter.is_mut) {
                scope.names.insert(name(own), value);
            }
        }
        Some((function, mutability.is_some(), scope))
    }

    /// The part of the model that the expression names.
    pub(super) fn place(&self, expr: &Expr) -> Option<Place> {
        match unwrapped(expr) {
            Expr::Path(path) if path.path.is_ident("self") => Some(Place::default()),
            Expr::Field(field) => {
                Some(self.place(&field.base)?.with(Access::Field(Code::field(&field.member))))
            }
            Expr::Index(index) => {
                let at = match self.term(&index.index) {
                    Term::Integer(position) if position >= 0 => Index::Literal(position),
                    Term::Argument(key) => Index::Argument(key),
                    _ => Index::Unknown,
                };
                Some(self.place(&index.expr)?.with(Access::At(at)))
            }
            _ => None,
        }
    }

    fn read(&self, expr: &Expr, aspect: Option<Access>) -> Term {
        match self.place(expr).filter(|place| place.is_exact() && !place.0.is_empty()) {
            Some(place) => Term::Read(Place(place.0.into_iter().chain(aspect).collect())),
            None => Term::Unknown,
        }
    }

    pub(super) fn term(&self, expr: &Expr) -> Term {
        match unwrapped(expr) {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(number) if !number.suffix().starts_with('f') => number
                    .base10_parse::<u64>()
                    .map_or(Term::Unknown, |own| Term::Integer(own.into())),
                Lit::Bool(flag) => Term::Bool(flag.value),
                other => Term::Constant(Code::new(other)),
            },
            Expr::Path(path) if path.qself.is_none() => self.named(&path.path),
            Expr::Field(_) | Expr::Index(_) => self.read(expr, None),
            Expr::Unary(unary) => match (&unary.op, self.term(&unary.expr)) {
                (UnOp::Neg(_), Term::Integer(number)) => Term::Integer(-number),
                (UnOp::Neg(_), operand) => Term::apply("neg", [operand]),
                (UnOp::Not(_), operand) => operand.negated(),
                _ => Term::Unknown,
            },
            Expr::Binary(binary) => self.binary(&binary.op, &binary.left, &binary.right),
            Expr::Cast(cast) => {
                Term::apply(&format!("as {}", cast.ty.to_token_stream()), [self.term(&cast.expr)])
            }
            Expr::Call(call) if call.args.len() == 1 => match unwrapped(&call.func) {
                Expr::Path(path) if path.path.is_ident("Some") => {
                    Term::Some(Box::new(self.term(&call.args[0])))
                }
                _ => Term::Unknown,
            },
            Expr::MethodCall(call) => self.method(call),
            Expr::Macro(call) => self.matches(&call.mac).unwrap_or(Term::Unknown),
            _ => Term::Unknown,
        }
    }

    fn named(&self, path: &Path) -> Term {
        let last = path.segments.last().map(|last| name(&last.ident)).unwrap_or_default();
        match self.names.get(&last).filter(|_| path.get_ident().is_some()) {
            _ if path.is_ident("None") => Term::None,
            Some(value) => value.clone(),
            // A macro cannot resolve names, so it goes by Rust's naming convention.
            None if last.starts_with(char::is_uppercase) => Term::Constant(Code::new(path)),
            None => Term::Unknown,
        }
    }

    fn binary(&self, operator: &BinOp, left: &Expr, right: &Expr) -> Term {
        match operator {
            BinOp::Eq(_) => self.equal(left, right),
            BinOp::Ne(_) => self.equal(left, right).negated(),
            // Mirrored, not negated: with NaN, `a > b` is `b < a` but is not `!(a <= b)`.
            BinOp::Gt(_) => Term::apply("<", [self.term(right), self.term(left)]),
            BinOp::Ge(_) => Term::apply("<=", [self.term(right), self.term(left)]),
            _ if is_assignment(operator) => Term::Unknown,
            _ => Term::apply(Code::new(operator).text(), [self.term(left), self.term(right)]),
        }
    }

    fn equal(&self, left: &Expr, right: &Expr) -> Term {
        let operands = [self.term(left), self.term(right)];
        match &operands {
            // Stated through `is_some`, so that these relate to `take()` and to assignments of
            // `Some`.
            [Term::Read(place), Term::None] => Term::Read(place.with(Access::IsSome)).negated(),
            [Term::Read(place), Term::Some(_)] => Term::apply(
                "&&",
                [Term::Read(place.with(Access::IsSome)), Term::apply("==", operands)],
            ),
            _ => Term::apply("==", operands),
        }
    }

    fn method(&self, call: &ExprMethodCall) -> Term {
        if self.place(&call.receiver).is_some_and(|place| place.0.is_empty()) {
            return match self.callee(call) {
                // A `&self` helper whose body is one expression is inlined. Any other is unknown.
                Some((function, false, scope)) => match function.block.stmts.as_slice() {
                    [Stmt::Expr(body, None)] => scope.term(body),
                    _ => Term::Unknown,
                },
                _ => Term::Unknown,
            };
        }
        let aspect = |step| self.read(&call.receiver, Some(step));
        match call.method.to_string().as_str() {
            _ if !call.args.is_empty() => Term::Unknown,
            "len" => aspect(Access::Length),
            "is_empty" => Term::apply("==", [aspect(Access::Length), Term::Integer(0)]),
            "is_some" => aspect(Access::IsSome),
            "is_none" => aspect(Access::IsSome).negated(),
            _ => Term::Unknown,
        }
    }

    /// `matches!(place, pattern)`, without a guard.
    fn matches(&self, call: &Macro) -> Option<Term> {
        let parts = |input: ParseStream| {
            let (value, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
            Ok((value, Pat::parse_multi(input)?))
        };
        let (value, pattern) =
            call.parse_body_with(parts).ok().filter(|_| call.path.is_ident("matches"))?;
        let aspect = is_shallow(pattern.to_token_stream()).then_some(Access::Shape);
        Some(Term::Matches(Box::new(self.read(&value, aspect)), Code::new(pattern)))
    }
}

/// Whether a pattern sees the variant alone. A deeper one may look through a reference.
fn is_shallow(pattern: TokenStream) -> bool {
    pattern.into_iter().all(|tree| match tree {
        TokenTree::Group(fields) => {
            fields.stream().to_string().chars().all(|letter| "_., ".contains(letter))
        }
        _ => true,
    })
}

pub(super) fn is_assignment(operator: &BinOp) -> bool {
    let is_comparison =
        matches!(operator, BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Le(_) | BinOp::Ge(_));
    !is_comparison && Code::new(operator).text().ends_with('=')
}
