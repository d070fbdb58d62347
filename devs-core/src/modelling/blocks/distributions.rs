//! Lets `?` turn a distribution's bad parameter into an [`Error`], as in `Exp::new(rate)?`.

use super::bad_setting;
use crate::support::error::Error;

macro_rules! settings {
    ($($error:ty => $name:literal,)*) => {$(
        impl From<$error> for Error {
            #[cold]
            fn from(error: $error) -> Self {
                bad_setting(format_args!("cannot make the {} distribution: {error}", $name))
            }
        }
    )*};
}

settings! {
    rand_distr::BernoulliError => "Bernoulli",
    rand_distr::BetaError => "beta",
    rand_distr::BinomialError => "binomial",
    rand_distr::CauchyError => "Cauchy",
    rand_distr::ChiSquaredError => "chi-squared",
    rand_distr::ExpError => "exponential",
    rand_distr::FisherFError => "F",
    rand_distr::FrechetError => "Fréchet",
    rand_distr::GammaError => "gamma",
    rand_distr::GeoError => "geometric",
    rand_distr::GumbelError => "Gumbel",
    rand_distr::HyperGeoError => "hypergeometric",
    rand_distr::InverseGaussianError => "inverse Gaussian",
    rand_distr::NormalError => "normal or log-normal",
    rand_distr::NormalInverseGaussianError => "normal-inverse Gaussian",
    rand_distr::ParetoError => "Pareto",
    rand_distr::PertError => "PERT",
    rand_distr::PoissonError => "Poisson",
    rand_distr::SkewNormalError => "skew normal",
    rand_distr::TriangularError => "triangular",
    rand_distr::WeibullError => "Weibull",
    rand_distr::ZetaError => "zeta",
    rand_distr::ZipfError => "Zipf",
    rand_distr::uniform::Error => "uniform",
    rand_distr::weighted::Error => "weighted",
}
