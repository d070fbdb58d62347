//! Every number that steers the generator, with its reason. Sizes of bins and buffers, which change no
//! decision, stand beside their code.

pub(crate) mod arrivals;
pub(crate) mod automaton;
pub(crate) mod band;
pub(crate) mod batches;
pub(crate) mod calibration;
pub(crate) mod check;
pub(crate) mod clock;
pub(crate) mod derived;
#[cfg(feature = "records")]
pub(crate) mod distributions;
pub(crate) mod evidence;
pub(crate) mod explore;
pub(crate) mod forest;
pub(crate) mod judge;
pub(crate) mod levels;
#[cfg_attr(not(feature = "records"), expect(dead_code))]
pub(crate) mod logs;
pub(crate) mod order;
#[cfg(feature = "programs")]
pub(crate) mod program;
pub(crate) mod queues;
pub(crate) mod ranked;
pub(crate) mod recurrent;
pub(crate) mod servers;
pub(crate) mod sojourn;
pub(crate) mod speeds;
#[cfg(feature = "study")]
pub(crate) mod study;
pub(crate) mod survey;
