//! Pruning by questions and answers.

use std::io::{self, BufRead, Read, Write};

use super::{LOOK_AHEAD, Question, not_allowed};
use crate::modelling::entity::{EntityStructure, Pruning, bad_setting};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::Value;

const LONGEST_ANSWER: u64 = 4096;
const BACK: &str = "<";

impl EntityStructure {
    /// Prunes by asking for each choice and variable that `given` lacks. At a terminal, pass
    /// `stdin().lock()` and `stderr()`.
    ///
    /// Only the alternatives with which the design can be completed are offered, and a single one is
    /// taken without asking. An answer is a value or an alternative's number, or nothing for the
    /// default. After one that is not allowed, the question is put again. `<` goes back to
    /// the question before.
    ///
    /// # Errors
    /// If the input ends too early, reading or writing fails, or `given` is not allowed.
    pub fn ask(
        &self,
        given: &Pruning,
        mut input: impl BufRead,
        mut output: impl Write,
    ) -> Result<Pruning> {
        let (input, output) = (&mut input, &mut output);
        let mut dialogue = Dialogue { given, input, output, answers: Vec::new(), goes_back: false };
        loop {
            let mut earlier = dialogue.answers.clone().into_iter();
            let design = self.complete(given, &mut |question| {
                earlier.next().map_or_else(|| dialogue.ask(question), |(answer, _)| Ok(answer))
            });
            if !std::mem::take(&mut dialogue.goes_back) {
                return design;
            }
            let last_asked = dialogue.answers.iter().rposition(|(_, was_asked)| *was_asked);
            dialogue.answers.truncate(last_asked.unwrap_or(0));
        }
    }
}

struct Dialogue<'a> {
    given: &'a Pruning,
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    /// Each value so far, and whether the user was asked for it.
    answers: Vec<(Value, bool)>,
    goes_back: bool,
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
                self.answers.push((only.clone(), false));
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
            if line.trim() == BACK {
                self.goes_back = true;
                return Err(bad_setting("the question was taken back"));
            }
            let typed = Value::from(line.trim());
            let numbered =
                line.trim().parse().ok().and_then(|n: usize| menu.get(n.checked_sub(1)?));
            let answer = match &decision.default {
                Some(default) if line.trim().is_empty() => default,
                _ if decision.domain.admit(&typed).is_some() => &typed,
                _ => numbered.unwrap_or(&typed),
            };
            match self.judge(question, answer) {
                Ok(value) => {
                    self.answers.push((value.clone(), true));
                    return Ok(value);
                }
                Err(refusal) => self.say(format_args!("{refusal} (`{BACK}` goes back)\n"))?,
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
