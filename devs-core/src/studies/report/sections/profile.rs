//! Where a run's time goes.

use crate::inspection::profile::Profile;
use crate::studies::report::{Report, Table};

impl Report {
    /// Adds a section with each component's cost, and what lumping it would gain.
    pub fn profile(self, profile: &Profile) -> Self {
        self.heading("Profile")
            .text(profile.advice())
            .table(Table::new(Profile::HEADER).rows(profile.rows()))
            .note("A speed-up is that of the whole model, with that component lumped. Times differ from run to run.")
    }
}
