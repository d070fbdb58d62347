//! What an action does to the model.
//!
//! Only code that is sure to run, once and in order, gives values. Anywhere else, and wherever a
//! place may be borrowed mutably, the place just changes. The borrow checker does the rest: once
//! the place is used again, whatever borrowed it can no longer write to it.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{BinOp, Block, Expr, ExprMethodCall, ImplItemFn, Pat, Stmt, UnOp};

use super::read::{Scope, is_as_written, is_assignment, unwrapped};
use super::term::{Access, Code, Place, Term};
use crate::check::name;
use crate::check::world_view::words;

/// How many calls of the model's own functions are followed in one action.
const MAX_CALLS: usize = 64;

#[derive(Clone, Debug)]
pub(super) enum Effect {
    Assign(Place, Term),
    /// A method of this name is called on the place.
    Call(Place, String),
    Change(Place),
}

impl Effect {
    pub(super) fn place(&self) -> &Place {
        let (Self::Assign(place, _) | Self::Call(place, _) | Self::Change(place)) = self;
        place
    }
}

#[derive(Debug, Default)]
pub(super) struct Action {
    pub(super) effects: Vec<Effect>,
    pub(super) reads: BTreeSet<Place>,
    /// What it lends by `&`, and so may change if that contains a cell.
    pub(super) lent: Vec<Place>,
    /// The last segment of each alarm's path.
    pub(super) alarms: BTreeSet<String>,
    pub(super) may_set_any_alarm: bool,
}

pub(super) fn action(function: &ImplItemFn, scope: Scope) -> Action {
    let mut walk =
        Walk { action: Action::default(), scope, unsure: 0, may_have_left: false, calls: 0 };
    walk.block(&function.block);
    if !is_as_written(function) {
        walk.give_up();
    }
    walk.action
}

struct Walk<'a> {
    action: Action,
    scope: Scope<'a>,
    /// How many of the enclosing constructs may skip, repeat or postpone the code.
    unsure: usize,
    may_have_left: bool,
    calls: usize,
}

impl Walk<'_> {
    fn record(&mut self, effect: Effect) {
        let place = effect.place();
        // The empty place is all of `self`, which includes the agenda.
        if place.0.first().is_none_or(is_agenda) {
            self.action.may_set_any_alarm = true;
        }
        // A write that may not happen, or whose index is unknown, says only that the old value is
        // lost.
        let is_sure = self.unsure == 0 && !self.may_have_left && place.is_exact();
        let effect = if is_sure { effect } else { Effect::Change(place.clone()) };
        self.action.effects.push(effect);
    }

    /// For code that can do anything, also return, or give a new meaning to a name.
    fn give_up(&mut self) {
        self.record(Effect::Change(Place::default()));
        self.may_have_left = true;
    }

    fn unsurely(&mut self, walk: impl FnOnce(&mut Self)) {
        self.unsure += 1;
        walk(self);
        self.unsure -= 1;
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.stmts {
            // An attribute such as `cfg` may take the code out.
            if has_mark(statement.to_token_stream(), '#') {
                self.unsurely(|walk| walk.statement(statement));
            } else {
                self.statement(statement);
            }
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Local(local) => {
                if let Some(init) = &local.init {
                    self.matched(&init.expr, [&local.pat]);
                    self.unsurely(|walk| walk.values(init.diverge.iter().map(|(_, body)| &**body)));
                }
                self.scope.shadow(&local.pat);
            }
            Stmt::Expr(expr, _) => self.value(expr),
            _ => self.give_up(),
        }
    }

    fn matched<'p>(&mut self, expr: &Expr, patterns: impl IntoIterator<Item = &'p Pat>) {
        // `ref mut` borrows the matched place without any `&mut` in the expression, and a macro in
        // a pattern may expand to that.
        let may_borrow = |pattern: &Pat| {
            words(pattern).contains("ref") || has_mark(pattern.to_token_stream(), '!')
        };
        if patterns.into_iter().any(may_borrow) { self.borrow(expr) } else { self.value(expr) }
    }

    fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.value(expr));
    }

    /// Walks the indices on the way to a place, or else the value that the expression is a part of.
    /// Gives the part of the model that it is in.
    fn within(&mut self, expr: &Expr) -> Option<Place> {
        let outer = match unwrapped(expr) {
            Expr::Field(field) => self.within(&field.base),
            Expr::Index(index) => {
                let outer = self.within(&index.expr);
                self.value(&index.index);
                outer
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.within(&unary.expr),
            Expr::Path(_) => None,
            other => {
                self.value(other);
                None
            }
        };
        self.scope.place(expr).or(outer)
    }

    fn borrow(&mut self, expr: &Expr) {
        if let Some(place) = self.within(expr) {
            self.record(Effect::Change(place));
        }
    }

    fn read(&mut self, expr: &Expr) {
        let place = self.within(expr);
        self.action.reads.extend(place);
    }

    fn assign(&mut self, target: &Expr, value: Term) {
        match unwrapped(target) {
            Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) | Expr::Path(_) => {
                match (self.within(target), self.scope.place(target)) {
                    (_, Some(place)) => self.record(Effect::Assign(place, value)),
                    (Some(outer), None) => self.record(Effect::Change(outer)),
                    (None, None) => {}
                }
            }
            Expr::Tuple(tuple) => {
                tuple.elems.iter().for_each(|part| self.assign(part, Term::Unknown))
            }
            Expr::Infer(_) => {}
            _ => self.give_up(),
        }
    }

    /// Walks an expression whose value is used.
    fn value(&mut self, expr: &Expr) {
        match unwrapped(expr) {
            // `self` is a `&mut`, so whoever gets it can write.
            Expr::Path(_) => self.borrow(expr),
            Expr::Field(_) | Expr::Index(_) => self.read(expr),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.read(expr),
            Expr::Reference(reference) if reference.mutability.is_none() => {
                self.action.lent.extend(self.scope.place(&reference.expr));
                self.read(&reference.expr)
            }
            Expr::Reference(reference) => self.borrow(&reference.expr),
            Expr::Assign(assign) => {
                let value = self.evaluated(&assign.right);
                self.assign(&assign.left, value);
            }
            Expr::Binary(binary) if is_assignment(&binary.op) => {
                let operands = [self.scope.term(&binary.left), self.evaluated(&binary.right)];
                self.action.reads.extend(self.scope.place(&binary.left));
                self.assign(&binary.left, Term::apply(Code::new(binary.op).text(), operands));
            }
            Expr::Binary(binary) if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.value(&binary.left);
                // The right side may be short-circuited.
                self.unsurely(|walk| walk.value(&binary.right));
            }
            Expr::MethodCall(call) => self.call(call),
            Expr::Call(call) => {
                self.borrow(&call.func);
                self.values(&call.args);
            }
            Expr::Binary(binary) => self.values([&*binary.left, &*binary.right]),
            Expr::Unary(unary) => self.value(&unary.expr),
            Expr::Cast(cast) => self.value(&cast.expr),
            Expr::Array(array) => self.values(&array.elems),
            Expr::Tuple(tuple) => self.values(&tuple.elems),
            Expr::Repeat(repeat) => self.value(&repeat.expr),
            Expr::Range(range) => {
                self.values(range.start.iter().chain(&range.end).map(|end| &**end))
            }
            Expr::Struct(literal) => {
                self.values(
                    literal.fields.iter().map(|field| &field.expr).chain(literal.rest.as_deref()),
                );
            }
            Expr::Lit(_) | Expr::Continue(_) => {}
            other => self.control(other),
        }
    }

    /// The term of a value that is about to be assigned. It means nothing after a side effect.
    fn evaluated(&mut self, expr: &Expr) -> Term {
        let (term, effects) = (self.scope.term(expr), self.action.effects.len());
        self.value(expr);
        match term {
            _ if self.action.effects.len() == effects => term,
            Term::Some(_) => Term::Some(Box::new(Term::Unknown)),
            _ => Term::Unknown,
        }
    }

    fn control(&mut self, expr: &Expr) {
        match expr {
            Expr::Block(block) if block.label.is_none() => self.block(&block.block),
            Expr::Block(block) => self.unsurely(|walk| walk.block(&block.block)),
            Expr::Loop(body) => self.unsurely(|walk| walk.block(&body.body)),
            Expr::If(branch) => {
                self.value(&branch.cond);
                self.unsurely(|walk| {
                    walk.block(&branch.then_branch);
                    walk.values(branch.else_branch.iter().map(|(_, other)| &**other));
                });
            }
            Expr::Let(test) => {
                self.matched(&test.expr, [&*test.pat]);
                self.scope.shadow(&test.pat);
            }
            Expr::While(body) => self.unsurely(|walk| {
                walk.value(&body.cond);
                walk.block(&body.body);
            }),
            Expr::ForLoop(body) => {
                self.value(&body.expr);
                self.scope.shadow(&body.pat);
                self.unsurely(|walk| walk.block(&body.body));
            }
            Expr::Match(choice) => {
                self.matched(&choice.expr, choice.arms.iter().map(|arm| &arm.pat));
                for arm in &choice.arms {
                    self.scope.shadow(&arm.pat);
                    let guard =
                        if let Pat::Guard(guard) = &arm.pat { Some(&*guard.guard) } else { None };
                    self.unsurely(|walk| walk.values(guard.into_iter().chain([&*arm.body])));
                }
            }
            Expr::Closure(closure) => {
                // A closure may run any number of times, or never.
                self.scope.shadow(&closure.inputs);
                self.unsurely(|walk| walk.value(&closure.body));
            }
            Expr::Break(exit) => self.values(exit.expr.as_deref()),
            Expr::Return(exit) => self.leave(exit.expr.as_deref()),
            Expr::Try(exit) => self.leave(Some(&exit.expr)),
            _ => self.give_up(),
        }
    }

    fn leave(&mut self, value: Option<&Expr>) {
        self.values(value);
        self.may_have_left = true;
    }

    fn call(&mut self, call: &ExprMethodCall) {
        let (outer, receiver) = (self.within(&call.receiver), self.scope.place(&call.receiver));
        self.values(&call.args);
        match (receiver, outer) {
            (Some(model), _) if model.0.is_empty() => self.own_call(call),
            (Some(agenda), _) if matches!(&agenda.0[..], [only] if is_agenda(only)) => {
                self.agenda_call(call)
            }
            (Some(place), _) => {
                self.action.reads.insert(place.clone());
                self.record(Effect::Call(place, name(&call.method)));
            }
            (None, Some(outer)) => self.record(Effect::Change(outer)),
            (None, None) => {}
        }
    }

    fn own_call(&mut self, call: &ExprMethodCall) {
        self.calls += 1;
        match self.scope.callee(call).filter(|_| self.calls <= MAX_CALLS) {
            Some((_, false, _)) => self.action.lent.push(Place::default()),
            Some((function, true, scope)) => {
                // The callee's body is walked in place. A `return` in it leaves only the callee, so
                // the flag is restored afterwards.
                let (outer, may_have_left) =
                    (std::mem::replace(&mut self.scope, scope), self.may_have_left);
                self.block(&function.block);
                (self.scope, self.may_have_left) = (outer, may_have_left);
            }
            None => self.record(Effect::Change(Place::default())),
        }
    }

    /// No condition can see into the agenda, so only the alarms matter.
    fn agenda_call(&mut self, call: &ExprMethodCall) {
        let path = match call.args.first().map(unwrapped) {
            Some(Expr::Call(variant)) => match unwrapped(&variant.func) {
                Expr::Path(path) => Some(&path.path),
                _ => None,
            },
            Some(Expr::Path(path)) => Some(&path.path),
            Some(Expr::Struct(variant)) => Some(&variant.path),
            _ => None,
        };
        match (name(&call.method).as_str(), path.and_then(|path| path.segments.last())) {
            ("set", Some(last)) => _ = self.action.alarms.insert(name(&last.ident)),
            ("cancel" | "cancel_if" | "outputs", _) => {}
            _ => self.action.may_set_any_alarm = true,
        }
    }
}

fn is_agenda(step: &Access) -> bool {
    matches!(step, Access::Field(field) if field.text() == "agenda")
}

fn has_mark(tokens: TokenStream, mark: char) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Punct(punct) => punct.as_char() == mark,
        TokenTree::Group(group) => has_mark(group.stream(), mark),
        _ => false,
    })
}
