//! The values that levels are given.

/// A range is explored in so many steps, between which a speed changes by a few percent.
pub(crate) const KNOTS: f64 = 16.0;
/// A range of whole numbers up to this wide is explored at each, since one server more matters.
pub(crate) const MOST_WHOLE_KNOTS: f64 = 32.0;
/// Of other messages, so many different ones are sent.
pub(crate) const MOST_SETTINGS: usize = 256;
/// A run's rate may exceed that of a setting's trial by this factor, as in the band of a frame.
pub(crate) const SETTING_SLACK: f64 = 1.05;
