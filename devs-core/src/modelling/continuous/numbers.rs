//! A state of any length, as the solver takes it.

use std::cell::Cell;

use differential_equations::traits::State;

/// The solver's Radau method asks for zeros without saying how many, and so panics on a `Vec`.
#[derive(Clone, Debug)]
pub(super) struct Numbers(pub(super) Vec<f64>);

thread_local! {
    /// The length of the state that this thread is solving for.
    pub(super) static LENGTH: Cell<usize> = const { Cell::new(0) };
}

impl State<f64> for Numbers {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn get_component(&self, index: usize) -> f64 {
        self.0[index]
    }

    fn set_component(&mut self, index: usize, value: f64) {
        self.0[index] = value;
    }

    fn map_components_mut<F: FnMut(usize, &mut f64)>(&mut self, mut change: F) {
        self.0.iter_mut().enumerate().for_each(|(index, own)| change(index, own));
    }

    fn zeros_like(&self) -> Self {
        Self(vec![0.0; self.0.len()])
    }

    fn zeros() -> Self {
        Self(vec![0.0; LENGTH.get()])
    }

    fn mul_add_assign(&mut self, factor: f64, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own += factor * other);
    }

    fn scale_mut(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|own| *own *= factor);
    }
}
