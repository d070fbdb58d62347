//! Pruning by questions and answers.

use std::io::{self, BufRead, Read, Write};

use super::{LOOK_AHEAD, Question, not_allowed};
use crate::entity::{EntityStructure, Pruning, bad_setting};
use crate::error::{Error, ErrorKind, Result};
use crate::parameters::Value;

const LONGEST_ANSWER: u64 = 4096;

impl EntityStructure {
    /// Prunes by asking for each choice and variable that `given` lacks. At a terminal, pass
    /// `stdin().lock()` and `stderr()`.
    ///
    /// Only the alternatives with which the design can be completed are offered, and a single one is
    /// taken without asking. An answer is a value or an alternative's number, or nothing for the
    /// default. After one that is not allowed, the question is put again.
    ///
    /// # Errors
    /// If the input ends too early, reading or writing fails, or `given` is not allowed.
    pub fn ask(
        &self,
        given: &Pruning,
        mut input: impl BufRead,
        mut output: impl Write,
    ) -> Result<Pruning> {
        let mut dialogue = Dialogue { given, input: &mut input, output: &mut output };
        self.complete(given, &mut |question| dialogue.ask(question))
    }
}

struct Dialogue<'a> {
    given: &'a Pruning,
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
}

impl Dialogue<'_> {
    fn ask(&mut self, question: &Question<'_>) -> Result<Value> {
        let (decision, allowed) = (question.decision, question.allowed(self.given));
        let path = &decision.path;
        let menu = match allowed.as_deref() {
            Some([]) => {
                return Err(bad_setting(format_args!(
                    "no value of `{path}` satisfies the constraints"
                )));
            }
            Some([only]) => {
                return self.say(format_args!("{path} = {only}\n")).map(|()| only.clone());
            }
            Some(values) if decision.is_choice() => values,
            _ => &[],
        };
        if !decision.help.is_empty() {
            self.say(format_args!("{}\n", decision.help))?;
        }
        let default = decision.default.as_ref().map(|it| format!(" [{it}]")).unwrap_or_default();
        let offer: Vec<String> = menu.iter().zip(1..).map(|(it, n)| format!("{n} {it}")).collect();
        let offer = if menu.is_empty() { decision.domain.to_string() } else { offer.join(", ") };
        loop {
            self.say(format_args!("{path} ({offer}){default}? "))?;
            let line = self.read_line(path)?;
            let typed = Value::from(line.trim());
            let numbered =
                line.trim().parse().ok().and_then(|n: usize| menu.get(n.checked_sub(1)?));
            let answer = match &decision.default {
                Some(default) if line.trim().is_empty() => default,
                _ if decision.domain.admit(&typed).is_some() => &typed,
                _ => numbered.unwrap_or(&typed),
            };
            match self.judge(question, answer) {
                Ok(value) => return Ok(value),
                Err(refusal) => self.say(format_args!("{refusal}\n"))?,
            }
        }
    }

    fn judge(&self, question: &Question<'_>, answer: &Value) -> Result<Value> {
        let value = question.admit(answer)?;
        question.after(&value)?;
        if question.may_go_on(&value, self.given, LOOK_AHEAD) {
            return Ok(value);
        }
        Err(not_allowed(
            &question.decision.path,
            &value,
            "no design with it satisfies the constraints",
        ))
    }

    fn read_line(&mut self, path: &str) -> Result<String> {
        let mut line = Vec::new();
        match (&mut self.input).take(LONGEST_ANSWER).read_until(b'\n', &mut line).map_err(broken)?
            as u64
        {
            0 => Err(bad_setting(format_args!("the input ended before `{path}` was answered"))),
            LONGEST_ANSWER => Err(Error::new(
                ErrorKind::Limit,
                format_args!("the answer for `{path}` must be shorter than {LONGEST_ANSWER} bytes"),
            )),
            _ => Ok(String::from_utf8_lossy(&line).into_owned()),
        }
    }

    fn say(&mut self, text: std::fmt::Arguments<'_>) -> Result<()> {
        self.output.write_fmt(text).and_then(|()| self.output.flush()).map_err(broken)
    }
}

fn broken(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format_args!("cannot ask: {error}"))
}
