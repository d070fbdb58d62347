//! The base models, and the input that drives each.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use devs_core::Result;
use devs_core::blocks::{Batch, ByJob, Delay};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use serde::{Deserialize, Serialize};

/// When every run ends.
pub const END: u32 = 600;

/// Text that would break out of a literal, a comment or a line, or turn the source around.
pub const TEXTS: [&str; 5] = [
    "\"quoted\" 'twice' \\ \"# {0}",
    "two\nlines\r\ncompile_error!(\"escaped\");\r",
    "*/ /* // \0",
    "\u{202e}desrever\u{2066} \u{2028}é",
    "",
];
const LETTERS: [char; 5] = ['\n', '\'', '\r', '\u{202e}', '\\'];
const NUMBERS: [f64; 5] = [f64::NAN, f64::NEG_INFINITY, -0.0, 0.1 + 0.2, f64::MIN_POSITIVE];

/// A model that knows its input.
pub trait Fed: Model {
    /// Fills in the input with this number.
    fn feed(input: &mut Inputs<Self>, number: u32);
}

/// A run of a model with the ports of `B`, whose input comes in bursts of three.
///
/// # Errors
/// If the model does not start.
pub fn fed<B: Fed, M: Like<B>>(model: M, seed: u64) -> Result<Simulator<M>> {
    let mut simulator = Simulator::with_settings(model, Settings::new().seed(seed))?;
    for number in 0..END / 2 {
        simulator.inject(6 * (number / 3) + number % 3, |input| B::feed(input, number))?;
    }
    Ok(simulator)
}

/// Serves its jobs in turn, each for an exponential time.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(job: u32), output(done: u32))]
pub struct Server {
    #[devs(keep = |queue| VecDeque::len(queue).min(6))]
    queue: VecDeque<u32>,
}

/// The next event of a queue that now holds `jobs`, and whose first is new to the server or not.
fn serve(jobs: usize, first_is_new: bool, cx: &mut Context) -> Next {
    match (jobs, first_is_new) {
        (0, _) => Next::never(),
        (_, true) => Next::after(cx.sample::<f64>(Exp1)),
        (_, false) => Next::unchanged(),
    }
}

impl Behavior for Server {
    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.queue[0]);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        serve(self.queue.len(), true, cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.queue.extend(&input.job);
        serve(self.queue.len(), self.queue.len() == input.job.len(), cx)
    }
}

impl Fed for Server {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        input.job.send(number);
    }
}

/// Burns for a random time after it is switched on, and for 2 after a test.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(on: usize, test: ()), output(off: usize))]
pub struct Lamp(usize);

impl Behavior for Lamp {
    fn output(&self, out: &mut Outputs<Self>) {
        out.off.send(self.0);
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.0 = input.on.first().copied().unwrap_or(self.0);
        Next::after(if input.on.is_empty() { 2.0 } else { 9.0 * cx.sample::<f64>(Exp1) })
    }
}

/// Switches on the lamp with the given number, and tests all.
#[derive(Wiring, Debug)]
#[devs(member = Lamp, address(on = |lamp| *lamp))]
pub struct Switches;

/// A group of lamps.
pub type Lamps = Broadcast<Lamp, Switches>;

impl Fed for Lamps {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        if number % 7 == 6 { input.test.send(()) } else { input.on.send(number as usize % 4) }
    }
}

/// Text that prints as it is, so that states and classes are named with no escapes.
#[derive(Clone, Hash, Serialize, Deserialize)]
struct Raw(String);

impl fmt::Debug for Raw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.0)
    }
}

fn raw(number: usize) -> Raw {
    Raw(TEXTS[number % TEXTS.len()].to_owned())
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Whole(i64),
    Text(String),
    Point { x: f64, y: Option<u8> },
    List(Vec<Untagged>),
}

/// Sends one awkward message by each output for each text that it hears.
#[derive(Atomic, Clone, Debug)]
#[devs(input(hear: Raw), keep(hear, text))]
#[devs(output(text: Raw, letter: char, number: f64, unit: Option<()>, untagged: Untagged))]
#[devs(output(map: BTreeMap<(u8, bool), Option<Option<i128>>>))]
pub struct Babbler {
    #[devs(keep)]
    heard: Raw,
    is_erratic: bool,
}

impl Babbler {
    /// An erratic one takes a random time to answer, which the generator's report then quotes.
    pub fn new(is_erratic: bool) -> Self {
        Self { heard: raw(0), is_erratic }
    }
}

impl Behavior for Babbler {
    fn output(&self, out: &mut Outputs<Self>) {
        let index = TEXTS.iter().position(|text| *text == self.heard.0).unwrap_or(0);
        out.text.send(self.heard.clone());
        out.letter.send(LETTERS[index]);
        out.number.send(NUMBERS[index]);
        out.unit.extend([Some(()), None]);
        out.untagged.extend([
            Untagged::Text(self.heard.0.clone()),
            Untagged::Point { x: NUMBERS[index], y: index.is_multiple_of(2).then_some(7) },
            Untagged::List(vec![Untagged::Whole(-1), Untagged::List(Vec::new())]),
        ]);
        out.map
            .send(BTreeMap::from([((1, true), Some(None)), ((2, false), Some(Some(i128::MIN)))]));
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.heard = input.hear.first().unwrap_or(&self.heard).clone();
        Next::after(if self.is_erratic { 0.3 * cx.sample::<f64>(Exp1) } else { 0.5 })
    }
}

impl Fed for Babbler {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        input.hear.send(raw(number as usize));
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Secret {
    serial: u32,
    class: Raw,
    letter: char,
    number: f64,
}

/// A server whose jobs are awkward and of a private type.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(job: Secret), output(done: Secret), keep(job = |job| job.class.clone()))]
pub struct Vault {
    queue: VecDeque<Secret>,
}

impl Behavior for Vault {
    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.queue.front().cloned());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        serve(self.queue.len(), true, cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.queue.extend(input.job.iter().cloned());
        serve(self.queue.len(), self.queue.len() == input.job.len(), cx)
    }
}

impl Fed for Vault {
    fn feed(input: &mut Inputs<Self>, serial: u32) {
        let index = serial as usize % TEXTS.len();
        let (class, letter, number) = (raw(index), LETTERS[index], NUMBERS[index]);
        input.job.send(Secret { serial, class, letter, number });
    }
}

/// What a [`Desk`] is asked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    /// Counts the questions.
    pub number: u32,
    topic: String,
}

/// What it says.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// That of the question.
    pub number: u32,
    /// One of [`TEXTS`].
    pub text: String,
}

/// Answers in turn. The time depends on the topic, and the text on whether the number is odd.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(question: Question), output(answer: Answer))]
pub struct Desk {
    questions: VecDeque<Question>,
}

impl Desk {
    fn begin(&self) -> Next {
        self.questions
            .front()
            .map_or_else(Next::never, |first| Next::after(0.2 + first.topic.len() as f64 / 20.0))
    }
}

impl Behavior for Desk {
    fn output(&self, out: &mut Outputs<Self>) {
        let number = self.questions[0].number;
        out.answer.send(Answer { number, text: TEXTS[number as usize % 2].to_owned() });
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.questions.pop_front();
        self.begin()
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.questions.extend(input.question.iter().cloned());
        if self.questions.len() == input.question.len() { self.begin() } else { Next::unchanged() }
    }
}

impl Fed for Desk {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        input.question.send(Question { number, topic: TEXTS[number as usize % 5].to_owned() });
    }
}

/// Ships berth in turn, at a pace that is a level, and quickly if they come from the last port again. They
/// leave 2 later.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(ship: (u32, u8), pace: Option<f32>), output(berthed: (u32, u8), left: (u32, u8)))]
pub struct Dock {
    pace: f32,
    last: (u8, Time),
    due: BTreeMap<(Time, bool), (u32, u8)>,
}

impl Dock {
    fn next(&self) -> Next {
        self.due.keys().next().map_or(Next::never(), |(time, _)| Next::at(*time))
    }
}

impl Behavior for Dock {
    fn output(&self, out: &mut Outputs<Self>) {
        if let Some(((_, leaves), ship)) = self.due.first_key_value() {
            if *leaves { out.left.send(*ship) } else { out.berthed.send(*ship) }
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.due.pop_first();
        self.next()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.pace = input.pace.iter().flatten().last().copied().unwrap_or(self.pace);
        for ship in &input.ship {
            let work =
                (1.0 + cx.rng().random::<f64>()) * if ship.1 == self.last.0 { 0.1 } else { 1.0 };
            let berths = self.last.1.max(cx.now()).as_f64() + work / f64::from(self.pace);
            let [berths, leaves] =
                [berths, berths + 2.0].map(|time| Time::new(time).unwrap_or(Time::MAX));
            self.due.extend([((berths, false), *ship), ((leaves, true), *ship)]);
            self.last = (ship.1, berths);
        }
        self.next()
    }
}

impl Fed for Dock {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        if number.is_multiple_of(9) {
            input.pace.send(Some([1.0, 2.5][number as usize / 9 % 2]));
        } else {
            input.ship.send((number, (number * number / 7 % 3) as u8));
        }
    }
}

/// Its temperature follows the heat, and is read every 4.
#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(heat: u8), output(reading: (String, f64)))]
pub struct Boiler {
    heat: f64,
    degrees: f64,
}

impl Behavior for Boiler {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(4)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.reading.send((TEXTS[1].to_owned(), self.degrees));
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.degrees = 0.7 * self.degrees + self.heat + cx.rng().random::<f64>();
        Next::after(4)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.heat = input.heat.iter().last().map_or(self.heat, |heat| (*heat).into());
        Next::unchanged()
    }
}

impl Fed for Boiler {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        input.heat.send((number / 20 % 4) as u8);
    }
}

/// Pots dry for a time by their size, so that they overtake each other, and are then fired four at a time.
#[derive(Coupled, Clone, Debug)]
#[devs(input(pot: (u32, bool)), output(fired: Vec<(u32, bool)>))]
#[couple(self.pot -> dry.job, dry.done -> load.job, load.batch -> self.fired)]
pub struct Kiln {
    dry: Delay<(u32, bool), ByJob<(u32, bool)>>,
    load: Batch<(u32, bool)>,
}

impl Default for Kiln {
    fn default() -> Self {
        let drying = ByJob::new(|pot: &(u32, bool), cx| {
            8.0 * f64::from(pot.1) + cx.rng().random_range(0.1..6.0)
        });
        Self { dry: Delay::new(drying), load: Batch::of(4) }
    }
}

impl Fed for Kiln {
    fn feed(input: &mut Inputs<Self>, number: u32) {
        input.pot.extend(
            [2 * number, 2 * number + 1]
                .map(|pot| (pot, pot.wrapping_mul(2_654_435_761) >> 13 & 1 == 1)),
        );
    }
}
