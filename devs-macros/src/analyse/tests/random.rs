//! Random clusters, each as Rust text and as a function that says what that text does.
//!
//! | Field | Type |
//! |---|---|
//! | `a`, `b` | Unsigned |
//! | `c` | Signed |
//! | `w` | A number that wraps around at 4 and compares with integers. `THREE` is one |
//! | `s` | An enum of `S::A`, `S::B` and `S::C`. The constant `FIRST` is `S::A` |
//! | `f` | `bool` |
//! | `q` | `VecDeque` |
//! | `o` | `Option<usize>` |
//! | `v` | A `Vec` of up to three structs, each with an unsigned `x` and an enum `t` |

use std::rc::Rc;

#[derive(Clone, Debug)]
pub(super) struct State {
    /// `a`, `b`, `c`, `w`, `s`, `f`, `q.len()`, `o` with -1 for `None`, then `x` and `t` three times.
    cells: [i64; 14],
    pub(super) members: usize,
}

/// Given the state and the key `i`. `None` stands for a panic.
type Run<T> = Rc<dyn Fn(&mut State, usize) -> Option<T>>;

#[derive(Clone)]
pub(super) struct Text<T> {
    pub(super) text: String,
    run: Run<T>,
}

impl<T> Text<T> {
    fn new(
        text: impl Into<String>,
        run: impl Fn(&mut State, usize) -> Option<T> + 'static,
    ) -> Self {
        Self { text: text.into(), run: Rc::new(run) }
    }

    pub(super) fn run(&self, state: &mut State, key: usize) -> Option<T> {
        (self.run)(state, key)
    }
}

pub(super) struct Random {
    pub(super) seed: u64,
    /// Whether `i` is in scope.
    pub(super) has_key: bool,
    /// Which kinds of field a specification uses. With few, its clusters meet often.
    pub(super) kinds: [u64; 2],
}

impl Random {
    pub(super) fn below(&mut self, end: u64) -> u64 {
        self.seed = self
            .seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) % end
    }

    fn kind(&mut self) -> u64 {
        self.kinds[self.below(2) as usize]
    }

    pub(super) fn state(&mut self) -> State {
        let ranges = [(0, 4), (0, 4), (-2, 5), (0, 4), (0, 3), (0, 2), (0, 3), (-1, 4)];
        let cells = std::array::from_fn(|cell| {
            let (low, values) = ranges.get(cell).copied().unwrap_or((0, 3));
            low + self.below(values) as i64
        });
        State { cells, members: 1 + self.below(3) as usize }
    }

    fn field(name: &str, cell: usize) -> Text<usize> {
        Text::new(format!("self.{name}"), move |_, _| Some(cell))
    }

    fn member(&mut self, name: &str, offset: usize) -> Text<usize> {
        let literal = Some(self.below(2) as usize).filter(|_| !self.has_key || self.below(5) == 0);
        let index = literal.map_or("i".to_owned(), |literal| literal.to_string());
        Text::new(format!("self.v[{index}].{name}"), move |state, key| {
            Some(literal.unwrap_or(key))
                .filter(|at| *at < state.members)
                .map(|at| 8 + 2 * at + offset)
        })
    }

    fn counter(&mut self, kind: u64) -> Text<usize> {
        let cell = self.below(3) as usize;
        if kind == 0 { Self::field(["a", "b", "c"][cell], cell) } else { self.member("x", 0) }
    }

    fn number(&mut self, kind: u64, depth: u32) -> Text<i64> {
        match self.below(if depth == 0 { 3 } else { 4 }) {
            0 => {
                let literal = self.below(3) as i64;
                Text::new(literal.to_string(), move |_, _| Some(literal))
            }
            1 | 2 => read(self.counter(kind)),
            _ => {
                let (left, right) = (self.number(kind, depth - 1), self.number(kind, depth - 1));
                let operator = ["+", "+", "-", "*"][self.below(4) as usize];
                Text::new(
                    format!("({} {operator} {})", left.text, right.text),
                    move |state, key| {
                        let (left, right) = (left.run(state, key)?, right.run(state, key)?);
                        Some(match operator {
                            "+" => left + right,
                            "-" => left - right,
                            _ => left * right,
                        })
                    },
                )
            }
        }
    }

    /// A place of kind 2 or above, and a constant of its type.
    fn with_constant(&mut self, kind: u64) -> (Text<usize>, Text<i64>) {
        let variants = [("S::A", 0), ("S::B", 1), ("S::C", 2), ("FIRST", 0)];
        let (place, constants) = match kind {
            2 => (Self::field("w", 3), [("0", 0), ("1", 1), ("2", 2), ("3", 3)]),
            3 => (Self::field("s", 4), variants),
            4 => (self.member("t", 1), variants),
            5 => (Self::field("f", 5), [("false", 0), ("true", 1), ("false", 0), ("true", 1)]),
            _ if self.has_key && self.below(2) == 0 => {
                return (Self::field("o", 7), Text::new("Some(i)", |_, key| Some(key as i64)));
            }
            _ => {
                (Self::field("o", 7), [("None", -1), ("None", -1), ("Some(0)", 0), ("Some(1)", 1)])
            }
        };
        let (text, value) = constants[self.below(4) as usize];
        (place, Text::new(text, move |_, _| Some(value)))
    }

    pub(super) fn condition(&mut self, depth: u32) -> Text<bool> {
        let shape = if depth == 0 { 9 } else { self.below(6) };
        if shape > 3 {
            return self.atom();
        }
        let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
        let (operator, settles) = if shape == 0 { ("||", true) } else { ("&&", false) };
        let is_negated = self.below(8) == 0;
        let text = format!(
            "{}({} {operator} {})",
            if is_negated { "!" } else { "" },
            left.text,
            right.text
        );
        Text::new(text, move |state, key| {
            let value =
                if left.run(state, key)? == settles { settles } else { right.run(state, key)? };
            Some(value != is_negated)
        })
    }

    fn atom(&mut self) -> Text<bool> {
        let kind = self.kind();
        let (left, right) = match (kind, self.below(4)) {
            (0 | 1, _) => (self.number(kind, 1), self.number(kind, 0)),
            (3, 0) => {
                return Text::new("matches!(self.s, S::A | S::C)", |state, _| {
                    Some(state.cells[4] != 1)
                });
            }
            (5, 0 | 1) => return Text::new("self.f", |state, _| Some(state.cells[5] == 1)),
            (5, 2) => return Text::new("is_odd(self.a)", |state, _| Some(state.cells[0] % 2 == 1)),
            (6, 0) => return Text::new("self.o.is_none()", |state, _| Some(state.cells[7] < 0)),
            (7, 0 | 1) => {
                return Text::new("self.q.is_empty()", |state, _| Some(state.cells[6] == 0));
            }
            (7, _) => (read(Self::field("q.len()", 6)), self.number(0, 0)),
            _ => {
                let (place, constant) = self.with_constant(kind);
                (read(place), constant)
            }
        };
        let operator = ["==", "!=", "==", "<", "<=", ">", ">="]
            [self.below(if kind < 5 || kind == 7 { 7 } else { 3 }) as usize];
        Text::new(format!("{} {operator} {}", left.text, right.text), move |state, key| {
            let order = left.run(state, key)?.cmp(&right.run(state, key)?);
            Some(match operator {
                "!=" => order.is_ne(),
                _ => operator.contains(['<', '=', '>'][(order as i8 + 1) as usize]),
            })
        })
    }

    /// Each statement gives whether the action goes on.
    pub(super) fn statements(&mut self, depth: u32) -> Text<bool> {
        let all: Vec<_> = (0..=self.below(3)).map(|_| self.statement(depth)).collect();
        let text: String = all.iter().map(|statement| statement.text.as_str()).collect();
        Text::new(text, move |state, key| {
            all.iter()
                .try_fold(true, |goes_on, statement| Some(goes_on && statement.run(state, key)?))
        })
    }

    fn statement(&mut self, depth: u32) -> Text<bool> {
        let shape = if depth == 0 { 9 } else { self.below(14) };
        if shape > 1 {
            return self.change();
        }
        let body = if shape == 0 {
            self.statements(depth - 1)
        } else {
            Text::new("return;", |_, _| Some(false))
        };
        let test = self.atom();
        Text::new(format!("if {} {{ {} }}", test.text, body.text), move |state, key| {
            if test.run(state, key)? { body.run(state, key) } else { Some(true) }
        })
    }

    fn change(&mut self) -> Text<bool> {
        let simple = |text: &str, change: fn(&mut State)| {
            Text::new(text, move |state, _| {
                change(state);
                Some(true)
            })
        };
        let (kind, shape) = (self.kind(), self.below(8));
        let (place, value) = match (kind, shape) {
            (0, 0) => {
                return simple("swap(&mut self.a, &mut self.b);", |state| state.cells.swap(0, 1));
            }
            (1 | 4, 0) => return simple("self.v.grow();", |state| state.members = 3),
            (0 | 1, _) => (self.counter(kind), self.number(kind, u32::from(shape < 3))),
            (2, 0..4) => {
                return simple("self.w += 1;", |state| state.cells[3] = (state.cells[3] + 1) % 4);
            }
            (2, _) => return simple("self.w = THREE;", |state| state.cells[3] = 3),
            (6, 0) => return simple("self.o.take();", |state| state.cells[7] = -1),
            (7, 0..4) => return simple("self.q.push_back(0);", |state| state.cells[6] += 1),
            (7, _) => {
                return simple("self.q.pop_front();", |state| {
                    state.cells[6] = (state.cells[6] - 1).max(0)
                });
            }
            _ => self.with_constant(kind),
        };
        let (operator, sign) =
            [("=", 0), ("+=", 1), ("-=", -1)][if kind < 2 { self.below(3) as usize } else { 0 }];
        Text::new(format!("{} {operator} {};", place.text, value.text), move |state, key| {
            let (value, cell) = (value.run(state, key)?, place.run(state, key)?);
            state.cells[cell] = if sign == 0 { value } else { state.cells[cell] + sign * value };
            (state.cells[cell] >= 0 || matches!(cell, 2 | 7)).then_some(true)
        })
    }
}

fn read(place: Text<usize>) -> Text<i64> {
    Text::new(place.text.clone(), move |state, key| {
        place.run(state, key).map(|cell| state.cells[cell])
    })
}
