use jiff::civil::Date;

/// A date, a time of day, or both, as written.
pub(super) struct Stamp {
    /// The date in each [`DateOrder`](super::DateOrder) that can read it. `None` without a date.
    pub(super) dates: Option<[Option<Date>; 3]>,
    /// Nanoseconds since midnight.
    pub(super) clock: Option<i128>,
    /// Nanoseconds east of Greenwich.
    pub(super) offset: Option<i128>,
}
