//! Actions that make a condition true, although their text suggests that they cannot.

#![allow(clippy::all, non_snake_case, unused, reason = "the code is odd on purpose")]

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::num::Wrapping;
use std::ops::{AddAssign, Deref, DerefMut, Index, IndexMut};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use devs_core::ErrorKind;
use devs_core::prelude::*;
use devs_core::world_view::{Agenda, ScanSettings, world_view};

use super::{all_settings, edge};

/// One input runs the action, after which `react` must fire.
macro_rules! cases {
    ($this:ident; $($name:ident {$($field:ident: $ty:ty = $value:expr),*} $action:block => ($($condition:tt)*) $(, with {$($item:tt)*})? $(; beside {$($other:tt)*} $(, reset $reset:block)?)?)*) => {$(
        #[test]
        fn $name() {
            #[derive(Atomic)]
            #[devs(input(poke: ()))]
            struct Case {
                agenda: Agenda<Self>,
                has_reacted: bool,
                $($field: $ty,)*
            }

            #[world_view(conditions)]
            impl Case {
                #[input(poke)]
                fn mislead(&mut $this) $action

                #[when(!$this.has_reacted && $($condition)*)]
                fn react(&mut $this) {
                    $this.has_reacted = true;
                }

                $($($item)*)?
            }

            $($($other)*)?

            assert_eq!(edge::<Case>("mislead", "react").pruned_by, None);
            for settings in all_settings() {
                $($($reset;)?)?
                let case = Case { agenda: Agenda::with_settings(settings), has_reacted: false, $($field: $value,)* };
                let mut sim = Simulator::new(case).unwrap();
                assert!(!sim.model().has_reacted);
                sim.inject(1, |input| input.poke.send(())).unwrap();
                sim.run().unwrap();
                assert!(sim.model().has_reacted, "{settings:?}");
            }
        }
    )*};
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Status {
    Idle,
    Busy,
}

impl Status {
    const RESTING: Self = Self::Idle;
}

/// `Warm` is equal to `Hot`.
#[derive(Clone, Copy)]
enum Heat {
    Cold,
    Warm,
    Hot,
}

impl PartialEq for Heat {
    fn eq(&self, other: &Self) -> bool {
        matches!(self, Self::Cold) == matches!(other, Self::Cold)
    }
}

/// Counts down, and compares with integers.
#[derive(Clone, Copy)]
struct Backwards(u32);

impl AddAssign<u32> for Backwards {
    fn add_assign(&mut self, step: u32) {
        self.0 -= step;
    }
}

impl PartialEq<u32> for Backwards {
    fn eq(&self, other: &u32) -> bool {
        self.0 == *other
    }
}

#[derive(Default)]
struct Inner {
    count: u32,
}

/// `outer.count` is `outer.inner.count`.
#[derive(Default)]
struct Outer {
    inner: Inner,
}

impl Deref for Outer {
    type Target = Inner;

    fn deref(&self) -> &Inner {
        &self.inner
    }
}

/// Every index gives the same member.
struct Ring(u32);

impl Index<usize> for Ring {
    type Output = u32;

    fn index(&self, _: usize) -> &u32 {
        &self.0
    }
}

impl IndexMut<usize> for Ring {
    fn index_mut(&mut self, _: usize) -> &mut u32 {
        &mut self.0
    }
}

/// Pushing empties it, and so does asking for its length.
struct Sieve(usize);

impl Sieve {
    fn push(&mut self, _: u32) {
        self.0 = 0;
    }

    fn len(&mut self) -> usize {
        std::mem::take(&mut self.0)
    }

    fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

trait Flush {
    fn push(&mut self, _: u32);
}

impl Flush for VecDeque<u32> {
    fn push(&mut self, _: u32) {
        self.clear();
    }
}

thread_local!(static SHARED: Rc<Cell<u32>> = Rc::default());

fn shared() -> Rc<Cell<u32>> {
    SHARED.with(|shared| shared.set(0));
    SHARED.with(Rc::clone)
}

fn raise(count: &mut u32) {
    *count += 1;
}

macro_rules! bump {
    ($place:expr) => {
        $place += 1
    };
}

macro_rules! leave {
    () => {
        return
    };
}

const OFF: u32 = 0;
const HOT: Heat = Heat::Hot;

cases! { self;
    a_borrow_handed_on { n: u32 = 0 } { self.n = 0; raise(&mut self.n) } => (self.n > 0)
    a_borrow_kept { n: u32 = 0 } { let n = &mut self.n; *n = 1; } => (self.n > 0)
    a_ref_pattern { n: u32 = 0 } { let ref mut n = self.n; *n = 1; } => (self.n > 0)
    a_ref_in_a_match { n: u32 = 0 } { match self.n { ref mut n => *n = 1 } } => (self.n > 0)
    self_taken_apart { n: u32 = 0 } { let Self { n, .. } = self; *n = 1; } => (self.n > 0)
    self_under_another_name { n: u32 = 0 } { let me = &mut *self; me.n = 1; } => (self.n > 0)
    self_in_brackets { n: u32 = 0 } { (*self).n = 1; } => (self.n > 0)
    a_raw_name { n: u32 = 0 } { self.r#n = 1; } => (self.n > 0)
    a_swap_by_assignment { n: u32 = 0, m: u32 = 1 } { (self.n, self.m) = (self.m, self.n); } => (self.n > 0)
    an_array_assigned { n: u32 = 0 } { [self.n, _] = [1, 2]; } => (self.n > 0)
    a_closure { n: u32 = 0 } { self.n = 0; let mut set = || self.n = 1; set(); } => (self.n > 0)
    a_closure_never_called { n: u32 = 0 } { self.n = 1; let _ = || self.n = 0; } => (self.n > 0)
    a_macro { n: u32 = 0 } { self.n = 0; bump!(self.n); } => (self.n > 0)
    a_macro_that_returns { n: u32 = 0 } { self.n = 1; leave!(); self.n = 0; } => (self.n > 0)
    an_early_return { n: u32 = 0 } { self.n = 1; if true { return; } self.n = 0; } => (self.n > 0)
    a_let_else { n: u32 = 0 } { self.n = 1; let Some(()) = None else { return }; self.n = 0; } => (self.n > 0)
    a_labelled_block { n: u32 = 0 } { self.n = 1; 'out: { break 'out; self.n = 0; } } => (self.n > 0)
    a_short_circuit { n: u32 = 0 } { self.n = 1; let _ = false && { self.n = 0; true }; } => (self.n > 0)
    a_guard { n: u32 = 0 } { match () { () if { self.n = 1; false } => {} _ => {} } } => (self.n > 0)
    a_statement_configured_out { n: u32 = 0 } { self.n = 1; #[cfg(any())] { self.n = 0; } } => (self.n > 0)
    an_effect_in_an_index { n: u32 = 0, v: [u32; 1] = [0] } { self.v[{ self.n = 1; 0 }] = 0; } => (self.n > 0)
    a_local_constant { n: u32 = 0 } { self.n = OFF; const OFF: u32 = 1; } => (self.n != OFF)
    a_local_named_like_a_constant { n: u32 = 0 } { let On = 1; self.n = On; } => (self.n == 1)
    a_value_read_before_it_changes { n: u32 = 0, m: u32 = 1 } { self.n = self.m; self.m = 0; } => (self.n > self.m)

    a_method_elsewhere { n: u32 = 0 } { self.n = 0; self.raise(); } => (self.n > 0);
        beside { impl Case { fn raise(&mut self) { self.n = 1; } } }
    a_method_that_lends { n: u32 = 0 } { self.n = 0; *self.lend() = 1; } => (self.n > 0),
        with { fn lend(&mut self) -> &mut u32 { &mut self.n } }
    a_method_that_fails { n: u32 = 0 } { self.n = 1; self.reset(); } => (self.n > 0),
        with { fn reset(&mut self) -> Option<()> { None::<()>?; self.n = 0; None } }
    a_method_that_recurses { n: u32 = 0 } { self.descend(9); } => (self.n > 0),
        with { fn descend(&mut self, depth: u32) { if depth > 0 { self.descend(depth - 1) } else { self.n = 1 } } }
    an_argument_shadowed { n: u32 = 0 } { self.store(0); } => (self.n > 0),
        with { fn store(&mut self, n: u32) { let n = n + 1; self.n = n; } }
    an_argument_changed { n: u32 = 0 } { self.store(0); } => (self.n > 0),
        with { fn store(&mut self, mut n: u32) { n += 1; self.n = n; } }
    a_method_in_the_condition { n: u32 = 0 } { self.n = 1; } => (self.is_raised());
        beside { impl Case { fn is_raised(&self) -> bool { self.n > 0 } } }

    a_cell { n: Cell<u32> = Cell::new(0) } { self.raise(); } => (self.n.get() > 0),
        with { fn raise(&self) { self.n.set(1); } }
    cells_compared { n: Cell<u32> = Cell::new(0), m: Cell<u32> = Cell::new(1) } { Cell::set(&self.n, 1); } => (self.n == self.m)
    a_cell_with_two_owners { n: Rc<Cell<u32>> = shared(), m: Rc<Cell<u32>> = shared(), one: Rc<Cell<u32>> = Rc::new(Cell::new(1)) }
        { self.m.set(1); } => (self.n == self.one)
    an_atomic { flag: Arc<AtomicBool> = Arc::default() } { AtomicBool::store(&self.flag, true, Relaxed); } => (self.flag.load(Relaxed))
    state_outside_the_model { n: Rc<Cell<u32>> = shared() } { SHARED.with(|n| n.set(1)); } => (SHARED.with(|n| n.get()) > 0)
    a_reference_reborrowed { n: &'static mut u32 = Box::leak(Box::new(0)) } { raise(self.n); } => (matches!(self.n, 1))
    a_field_behind_deref { outer: Outer = Outer::default() } { self.outer.inner.count = 1; } => (self.outer.count > 0)
    the_model_behind_deref { inner: Inner = Inner::default() } { self.inner.count = 1; } => (self.count > 0);
        beside { impl Deref for Case { type Target = Inner; fn deref(&self) -> &Inner { &self.inner } } }
    indices_that_meet { ring: Ring = Ring(0) } { self.ring[1] = 1; } => (self.ring[0] > 0)
    an_index_into_a_slice { v: [u32; 2] = [0; 2] } { self.v[1..][0] = 1; } => (self.v[1] > 0)

    a_signed_counter { n: i32 = -1 } { self.n += 1; } => (self.n == 0)
    a_counter_that_wraps { n: Wrapping<u8> = Wrapping(255), m: Wrapping<u8> = Wrapping(9) } { self.n += 1; } => (self.n < self.m)
    an_operator_that_lies { n: Backwards = Backwards(1) } { self.n += 1; } => (self.n == 0)
    floats_that_are_no_numbers { x: f64 = 0.0, y: f64 = 0.0 } { self.x = f64::NAN; } => (!(self.x < self.y) && !(self.x >= self.y))
    another_name_for_a_variant { status: Status = Status::Busy } { self.status = Status::RESTING; } => (self.status == Status::Idle)
    an_equality_that_lies { heat: Heat = Heat::Cold } { self.heat = Heat::Warm; } => (self.heat == Heat::Hot)
    two_variants_at_once { heat: Heat = Heat::Warm, n: u32 = 0 } { self.n = 1; } => (self.n > 0 && self.heat == Heat::Warm && self.heat == HOT)
    a_pattern_with_another_name { status: Status = Status::Busy } { self.status = Status::Idle; } => (matches!(self.status, Status::RESTING))
    a_push_that_empties { sieve: Sieve = Sieve(1) } { self.sieve.push(1); } => (self.sieve.is_empty())
    a_length_that_empties { sieve: Sieve = Sieve(1) } { self.sieve.len(); } => (self.sieve.0 == 0)
    a_push_from_a_trait { queue: VecDeque<u32> = [1].into() } { self.queue.push(1); } => (self.queue.is_empty())
}

/// What the analysis has to trust: a comparison of `Copy` values that looks at something else.
#[test]
fn the_check_names_an_edge_that_was_pruned_in_error() {
    #[derive(Clone, Copy)]
    struct Remote;

    impl PartialEq<u32> for Remote {
        fn eq(&self, other: &u32) -> bool {
            SHARED.with(|n| n.get()) == *other
        }
    }

    #[derive(Atomic)]
    #[devs(input(poke: ()))]
    struct Case {
        agenda: Agenda<Self>,
        remote: Remote,
    }

    #[world_view(conditions)]
    impl Case {
        #[input(poke)]
        fn mislead(&mut self) {
            SHARED.with(|n| n.set(1));
        }

        #[stop]
        #[when(self.remote == 1)]
        fn react(&mut self) {}
    }

    shared();
    let agenda = Agenda::with_settings(ScanSettings::new().checked());
    let mut sim = Simulator::new(Case { agenda, remote: Remote }).unwrap();
    sim.inject(2, |input| input.poke.send(())).unwrap();
    let error = sim.run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Model);
    assert!(
        error.to_string().contains("at time 2: the condition of `react` holds after `mislead`"),
        "{error}"
    );
}

/// A number that is no integer, although integers can be compared with it.
#[derive(Clone, Copy)]
struct Fraction(f64);

impl PartialEq<Fraction> for u32 {
    fn eq(&self, other: &Fraction) -> bool {
        f64::from(*self) == other.0
    }
}

impl PartialOrd<Fraction> for u32 {
    fn partial_cmp(&self, other: &Fraction) -> Option<std::cmp::Ordering> {
        f64::from(*self).partial_cmp(&other.0)
    }
}

cases! { self;
    a_limit_between_two_integers { n: u32 = 2, m: u32 = 0 } { self.m = self.n + 1; }
        => (self.n < LIMIT && self.m > LIMIT); beside { const LIMIT: Fraction = Fraction(2.5); }
    one_shift_of_two_signs { a: i32 = 0, b: u32 = 0 } { self.a = 1 << 31; self.b = 1 << 31; }
        => (self.b > 0 && !(self.a > 0))
    one_sum_of_two_widths { a: f32 = 0.0, b: f64 = 0.0 } { self.a = 0.1 + 0.2; self.b = 0.1 + 0.2; }
        => (self.b > 0.3 && !(self.a > 0.3))
    a_pattern_that_sees_through_a_reference
        { pair: (&'static mut u32, u8) = (Box::leak(Box::new(0)), 0) } { raise(self.pair.0); }
        => (matches!(self.pair, (&mut 1, _))); beside { fn raise(number: &mut u32) { *number += 1 } }
    a_static_that_changes { n: u8 = 0 } { SWITCH.0.store(true, Relaxed); }
        => (self.n == SWITCH); beside {
            struct Switch(AtomicBool);
            static SWITCH: Switch = Switch(AtomicBool::new(false));
            impl PartialEq<Switch> for u8 {
                fn eq(&self, other: &Switch) -> bool { other.0.load(Relaxed) }
            }
        }, reset { SWITCH.0.store(false, Relaxed) }
}

#[test]
fn odd_but_valid_models_compile_and_run() {
    #[derive(Clone, Copy)]
    struct Litres(u32);

    impl PartialEq<Fraction> for Litres {
        fn eq(&self, other: &Fraction) -> bool {
            self.0 == *other
        }
    }

    impl PartialOrd<Fraction> for Litres {
        fn partial_cmp(&self, other: &Fraction) -> Option<std::cmp::Ordering> {
            self.0.partial_cmp(other)
        }
    }

    struct Inbox(RefCell<Vec<u32>>);

    impl Inbox {
        fn is_empty(&self) -> bool {
            self.0.borrow().is_empty()
        }
    }

    fn take(inbox: &Inbox) -> u32 {
        inbox.0.borrow_mut().pop().unwrap()
    }

    const EMPTY: Litres = Litres(0);
    const BRIM: Fraction = Fraction(5.5);

    #[derive(Atomic)]
    struct Odd {
        agenda: Agenda<Self>,
        level: Litres,
        inbox: Inbox,
        stack: Vec<u32>,
        sum: u32,
    }

    #[world_view(conditions)]
    impl Odd {
        #[when(self.level > BRIM)]
        fn drain(&mut self) {
            self.level = EMPTY;
        }

        #[when(!self.inbox.is_empty())]
        fn read(&mut self) {
            self.sum += take(&self.inbox);
        }

        #[when(self.stack.is_empty())]
        fn refill(&mut self) {
            self.stack.push(0);
        }

        /// Relies on `refill`, which ranks before it.
        #[when(self.stack[0] > 0)]
        fn clear(&mut self) {
            self.stack.clear();
        }
    }

    for settings in all_settings() {
        let (agenda, inbox) = (Agenda::with_settings(settings), Inbox(vec![3, 4].into()));
        let sim = super::ran(Odd { agenda, level: Litres(6), inbox, stack: vec![1], sum: 0 });
        let odd = sim.model();
        assert_eq!((odd.level.0, odd.sum, &odd.stack[..]), (0, 7, &[0][..]));
    }
}
