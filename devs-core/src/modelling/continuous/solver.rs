//! The solver's steps, counted in ticks. Nothing here is generic, so the solver is compiled once.

use differential_equations::error::Error as Failure;
use differential_equations::linalg::Matrix;
use differential_equations::methods::{ExplicitRungeKutta, ImplicitRungeKutta};
use differential_equations::ode::{ODE, OrdinaryNumericalMethod};

use super::numbers::{LENGTH, Numbers};
use crate::support::time::Time;

/// The most steps, rejected ones included, in which the solver must get one tick further.
const MOST_STEPS_IN_A_TICK: usize = 20_000;
/// Stiffness is looked for after each so many steps, and must be seen so many times in a row.
const STIFFNESS_CHECKS: (u32, u32) = (16, 3);
/// DOP853 is stable while its step times the fastest rate is below about 6. Accuracy keeps it well below that.
const STIFF_ABOVE: f64 = 4.0;
/// The derivatives are read at this many times of each step, to see that the step can follow them.
const READINGS: usize = 17;
/// They bend too sharply if a second difference is this share of their range.
const SHARP_BEND: f64 = 0.1;
/// A change that moves the state by fewer tolerances than this is left to the solver's own control.
const SLIGHT: f64 = 100.0;
const STIFF: &str = "the equations are stiff";
const TICKS: f64 = Time::TICKS_PER_UNIT as f64;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Options {
    pub(super) relative: f64,
    pub(super) absolute: f64,
    pub(super) max_step: Option<f64>,
    pub(super) is_stiff: bool,
}

/// Writes the derivatives at a time and a state.
pub(super) type Derivatives<'a> = &'a dyn Fn(f64, &[f64], &mut [f64]);

/// The equations in the time since `start`, which keeps its precision late in a run.
struct Equations<'a> {
    derivatives: Derivatives<'a>,
    start: f64,
    /// Below this, a number's size says nothing of its scale.
    floor: f64,
}

impl ODE<f64, Numbers> for Equations<'_> {
    fn diff(&self, since: f64, state: &Numbers, rates: &mut Numbers) {
        (self.derivatives)(self.start + since, &state.0, &mut rates.0);
    }

    // The solver's own differences take every number to be at least one.
    fn jacobian(&self, since: f64, state: &Numbers, jacobian: &mut Matrix<f64>) {
        let (mut moved, mut rates, mut moved_rates) = (state.clone(), state.clone(), state.clone());
        self.diff(since, state, &mut rates);
        for (column, value) in state.0.iter().enumerate() {
            let shift = f64::EPSILON.sqrt() * value.abs().max(self.floor);
            moved.0[column] = value + shift;
            self.diff(since, &moved, &mut moved_rates);
            moved.0[column] = *value;
            (0..state.0.len()).for_each(|row| {
                jacobian[(row, column)] = (moved_rates.0[row] - rates.0[row]) / shift
            });
        }
    }
}

impl Equations<'_> {
    /// Whether the derivatives jump or swing with the time within a step. The solver's own control can
    /// miss that: it reads few times, and on stiff equations it judges only the step's end.
    fn outrun(&self, (from, state): (f64, &Numbers), to: f64, options: Options) -> bool {
        let (span, length) = (to - from, state.0.len());
        let mut rates = vec![0.0; READINGS * length];
        for (reading, rates) in rates.chunks_mut(length).enumerate() {
            let since = from + span * reading as f64 / (READINGS - 1) as f64;
            (self.derivatives)(self.start + since, &state.0, rates);
        }
        state.0.iter().enumerate().any(|(index, value)| {
            let own: [f64; READINGS] = std::array::from_fn(|at| rates[at * length + index]);
            let range =
                own.into_iter().fold(f64::MIN, f64::max) - own.into_iter().fold(f64::MAX, f64::min);
            span * range > SLIGHT * (options.absolute + options.relative * value.abs())
                && own.windows(3).any(|it| (it[0] - 2.0 * it[1] + it[2]).abs() > SHARP_BEND * range)
        })
    }

    /// The size of the Jacobian's largest eigenvalue, by power iteration.
    fn fastest_rate(&self, since: f64, state: &Numbers) -> f64 {
        let scales: Vec<f64> =
            state.0.iter().map(|value| 1e-7 * value.abs().max(self.floor)).collect();
        let (mut moved, mut rates, mut moved_rates) = (state.clone(), state.clone(), state.clone());
        self.diff(since, state, &mut rates);
        let mut direction: Vec<f64> =
            (1..=scales.len()).map(|index| (index as f64).sin()).collect();
        let mut growths = [0.0; 6];
        for growth in &mut growths {
            (0..scales.len()).for_each(|it| moved.0[it] = state.0[it] + scales[it] * direction[it]);
            self.diff(since, &moved, &mut moved_rates);
            (0..scales.len())
                .for_each(|it| direction[it] = (moved_rates.0[it] - rates.0[it]) / scales[it]);
            *growth = direction.iter().fold(f64::MIN_POSITIVE, |most, part| part.abs().max(most));
            direction.iter_mut().for_each(|part| *part /= *growth);
        }
        // An oscillation grows the direction unevenly from one round to the next.
        (growths[4] * growths[5]).sqrt()
    }
}

type Outcome<T> = Result<T, Failure<f64, Numbers>>;

/// The solver's traits, as an object.
trait Method {
    fn advance(&mut self, equations: &Equations<'_>) -> Outcome<f64>;
    /// Where the last step ended, and the length of the next.
    fn after(&self) -> (f64, &Numbers, f64);
    /// Where the last step began.
    fn before(&self) -> (f64, &Numbers);
}

impl<S: OrdinaryNumericalMethod<f64, Numbers>> Method for S {
    fn advance(&mut self, equations: &Equations<'_>) -> Outcome<f64> {
        LENGTH.set(self.y().0.len());
        self.step(equations).map(|_| self.t())
    }

    fn after(&self) -> (f64, &Numbers, f64) {
        (self.t(), self.y(), self.h())
    }

    fn before(&self) -> (f64, &Numbers) {
        (self.t_prev(), self.y_prev())
    }
}

/// A method that sets out from this time and state. It chooses its own `first_step` if that is zero.
fn begin(
    equations: &Equations<'_>,
    (from, state): (f64, &Numbers),
    first_step: f64,
    Options { relative, absolute, max_step, is_stiff }: Options,
) -> Outcome<Box<dyn Method>> {
    // Twice the range of the clock, so that the solver never takes a step to be its last.
    let end = 2.0 * Time::MAX.as_f64();
    let longest = max_step.unwrap_or(end).min(end / 4.0);
    LENGTH.set(state.0.len());
    // The two builders share no trait.
    macro_rules! begun {
        ($method:expr) => {{
            let method = $method.rtol(relative).atol(absolute).max_steps(usize::MAX);
            let mut method = method.h_max(longest).h0(first_step.min(longest));
            method.init(equations, from, end, state).map(|_| Box::new(method) as _)
        }};
    }
    if is_stiff {
        begun!(ImplicitRungeKutta::radau5())
    } else {
        begun!(ExplicitRungeKutta::dop853())
    }
}

/// The state at a time within a step, by a shorter step. The methods' own interpolation is not held to
/// the tolerance.
fn step_to(
    equations: &Equations<'_>,
    (from, state): (f64, &Numbers),
    to: f64,
    options: Options,
) -> Outcome<Vec<f64>> {
    // Rounding may leave it short by a trifle, which is too short for a step.
    let is_there = |time: f64| to - time <= 64.0 * f64::EPSILON * to;
    if is_there(from) {
        return Ok(state.0.clone());
    }
    let mut method = begin(equations, (from, state), to - from, options)?;
    for _ in 0..MOST_STEPS_IN_A_TICK {
        method.advance(equations)?;
        match method.after() {
            (time, state, _) if is_there(time) => return Ok(state.0.clone()),
            (time, state, next) if next > to - time => {
                method = begin(equations, (time, state), to - time, options)?
            }
            _ => {}
        }
    }
    Err(Failure::StepSize { t: from, y: state.clone() })
}

pub(super) struct Solver<'a> {
    equations: Equations<'a>,
    method: Box<dyn Method>,
    options: Options,
    start: Time,
    reached: Time,
    steps: u32,
    /// The checks in a row at which stability limited the step.
    stiff_checks: u32,
    /// Whether the explicit method has given up because the equations are stiff.
    pub(super) has_met_stiffness: bool,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        derivatives: Derivatives<'a>,
        start: Time,
        state: &[f64],
        options: Options,
    ) -> Result<Self, String> {
        let floor = options.absolute / options.relative;
        let equations = Equations { derivatives, start: start.as_f64(), floor };
        let method = begin(&equations, (0.0, &Numbers(state.to_vec())), 0.0, options);
        Ok(Self {
            equations,
            method: method.map_err(in_words)?,
            options,
            start,
            reached: start,
            steps: 0,
            stiff_checks: 0,
            has_met_stiffness: false,
        })
    }

    /// Goes on until the last step holds a new tick, and gives the last tick in it.
    pub(super) fn step(&mut self) -> Result<Time, String> {
        for _ in 0..MOST_STEPS_IN_A_TICK {
            let before = self.method.after().0;
            let since = self
                .method
                .advance(&self.equations)
                .inspect_err(|failure| {
                    self.has_met_stiffness = matches!(failure, Failure::Stiffness { .. })
                })
                .map_err(in_words)?;
            if since == before {
                continue;
            }
            if (since - before) * TICKS > 1.0
                && self.equations.outrun(self.method.before(), since, self.options)
            {
                let half = (since - before) / 2.0;
                self.method = begin(&self.equations, self.method.before(), half, self.options)
                    .map_err(in_words)?;
                continue;
            }
            self.watch_stiffness(since)?;
            let reached = (self.start + Time::from_ticks((since * TICKS) as u64)).min(Time::MAX);
            if reached > self.reached {
                self.reached = reached;
                return Ok(reached);
            }
        }
        Err(format!("{MOST_STEPS_IN_A_TICK} steps did not move the time"))
    }

    /// The explicit method's own test of stiffness never fires.
    fn watch_stiffness(&mut self, reached: f64) -> Result<(), String> {
        self.steps = self.steps.wrapping_add(1);
        if !self.options.is_stiff && self.steps.is_multiple_of(STIFFNESS_CHECKS.0) {
            let (from, state) = self.method.before();
            let is_limited =
                (reached - from) * self.equations.fastest_rate(from, state) > STIFF_ABOVE;
            self.stiff_checks = if is_limited { self.stiff_checks + 1 } else { 0 };
            self.has_met_stiffness = self.stiff_checks >= STIFFNESS_CHECKS.1;
        }
        if self.has_met_stiffness { Err(STIFF.to_owned()) } else { Ok(()) }
    }

    /// The state at a time within the last step.
    pub(super) fn state_at(&mut self, time: Time) -> Result<Vec<f64>, String> {
        let since = (time - self.start).ticks() as f64 / TICKS;
        let state = step_to(&self.equations, self.method.before(), since, self.options)
            .map_err(in_words)?;
        if state.iter().all(|value| value.is_finite()) {
            Ok(state)
        } else {
            Err("the state is no longer finite".to_owned())
        }
    }
}

fn in_words(failure: Failure<f64, Numbers>) -> String {
    match failure {
        Failure::StepSize { .. } => "its step has become too small".to_owned(),
        Failure::Stiffness { .. } => STIFF.to_owned(),
        Failure::BadInput { msg } | Failure::LinearAlgebra { msg, .. } => msg,
        other => format!("{other:?}"),
    }
}
