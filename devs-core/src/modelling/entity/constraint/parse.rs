//! The text of a constraint: Rust's operators and precedence, and `if a { b }` for implication.

use std::sync::Arc;

use super::{Operator, Term};

/// Together these bound the depth of a term.
const MAX_LENGTH: usize = 2_000;
const MAX_NESTING: usize = 32;

/// From the loosest to the tightest. A symbol comes before any that it starts with.
const LEVELS: [&[(&str, Operator)]; 5] = {
    use Operator::*;
    [
        &[("||", Or)],
        &[("&&", And)],
        &[
            ("==", Equal),
            ("!=", Unequal),
            ("<=", AtMost),
            (">=", AtLeast),
            ("<", Less),
            (">", Greater),
        ],
        &[("+", Add), ("-", Subtract)],
        &[("*", Multiply), ("/", Divide), ("%", Remainder)],
    ]
};

/// Parses a constraint. `key` numbers each path that it names.
pub(in crate::modelling::entity) fn parse(
    text: &str,
    key: &mut dyn FnMut(&str) -> usize,
) -> Result<Term, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("a constraint can have at most {MAX_LENGTH} bytes"));
    }
    let mut parser = Parser { rest: text, key, nesting: 0 };
    let term = parser.binary(0)?;
    if !parser.rest.trim().is_empty() {
        Err(parser.expected("an operator"))
    } else if !term.any_key(&mut |_| true) {
        Err("a constraint must name a choice or a variable".to_owned())
    } else {
        Ok(term)
    }
}

struct Parser<'a> {
    rest: &'a str,
    key: &'a mut dyn FnMut(&str) -> usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn binary(&mut self, level: usize) -> Result<Term, String> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut term = self.binary(level + 1)?;
        while let Some((_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            term = Term::Binary(*operator, Arc::new([term, self.binary(level + 1)?]));
        }
        Ok(term)
    }

    fn operand(&mut self) -> Result<Term, String> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("a constraint can nest at most {MAX_NESTING} deep"));
        }
        let term = if self.eat("!") {
            Term::Not(Arc::new(self.operand()?))
        } else if self.eat("-") {
            Term::Binary(Operator::Subtract, Arc::new([Term::Integer(0), self.operand()?]))
        } else if self.eat("(") {
            self.closed_by(")")?
        } else if self.eat("\"") {
            let text = self.take_while(|_, letter| letter != '"');
            self.eat("\"").then(|| Term::Text(text.into())).ok_or_else(|| self.expected("`\"`"))?
        } else if self.rest.starts_with(|letter: char| letter.is_ascii_digit()) {
            self.number()?
        } else {
            self.word()?
        };
        self.nesting -= 1;
        Ok(term)
    }

    fn word(&mut self) -> Result<Term, String> {
        Ok(match self.take_while(|_, letter| letter.is_alphanumeric() || "_.".contains(letter)) {
            "" => return Err(self.expected("a path, a number or a text in double quotes")),
            "none" => Term::None,
            "true" => Term::Bool(true),
            "false" => Term::Bool(false),
            "if" => {
                let condition = Term::Not(Arc::new(self.closed_by("{")?));
                Term::Binary(Operator::Or, Arc::new([condition, self.closed_by("}")?]))
            }
            path => Term::Key((self.key)(path)),
        })
    }

    fn number(&mut self) -> Result<Term, String> {
        let text = self.take_while(|before, letter| match letter {
            '+' | '-' => before.ends_with(['e', 'E']),
            _ => letter.is_alphanumeric() || "_.".contains(letter),
        });
        let digits = text.replace('_', "");
        let float = || digits.parse().map(|value: f64| Term::Float(value.to_bits()));
        let number = digits.parse().map(Term::Integer).or_else(|_| float());
        number.map_err(|_| format!("`{text}` is not a number"))
    }

    fn closed_by(&mut self, symbol: &str) -> Result<Term, String> {
        let term = self.binary(0)?;
        self.eat(symbol).then_some(term).ok_or_else(|| self.expected(&format!("`{symbol}`")))
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(&str, char) -> bool) -> &'a str {
        let text = self.rest;
        let end = text.char_indices().find(|(at, letter)| !belongs(&text[..*at], *letter));
        let taken;
        (taken, self.rest) = text.split_at(end.map_or(text.len(), |(at, _)| at));
        taken
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} at `{rest}`"),
        }
    }
}
