/// The columns in use, by index.
#[derive(Default)]
pub(super) struct Roles {
    pub(super) arrival: usize,
    pub(super) departure: Option<usize>,
    pub(super) duration: Option<usize>,
    pub(super) wait: Option<usize>,
    pub(super) date: Option<usize>,
    /// The date of the departure, if it has a column of its own.
    pub(super) end_date: Option<usize>,
    pub(super) case: Option<usize>,
    pub(super) event: Option<usize>,
    pub(super) class: Option<usize>,
    pub(super) outcome: Option<usize>,
    pub(super) numbers: Vec<usize>,
}

impl Roles {
    pub(super) fn has_ends(&self) -> bool {
        self.departure.is_some() || self.duration.is_some()
    }
}
