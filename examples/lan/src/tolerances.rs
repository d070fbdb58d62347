//! How close a lumped network must come. Every measure that is shown decides.

use devs_core::validation::Validation;

/// For the network of the thesis's first experiment, lumped by `population`.
pub fn population() -> Validation {
    Validation::until_stopped().tolerance("delivered", 0.02).tolerance("collided", 0.04)
}

/// For the same, lumped by `phase`: the default of 5% on both.
pub fn phase() -> Validation {
    Validation::until_stopped()
}

/// For CSMA/CD: 5% on all but `dropped`, which is nearly always zero.
pub fn csma_cd() -> Validation {
    Validation::until_stopped().absolute_tolerance("dropped", 0.001)
}
