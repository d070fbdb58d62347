mod grid;
mod neighborhood;

use std::collections::BTreeMap;

pub use grid::Grid;
pub use neighborhood::Neighborhood;

use super::{Group, MAX_MEMBERS, ill_formed, too_many_members};
use crate::support::error::Result;
use grid::{Space, position_in, shifted};

/// Cells in a space of any dimension, each influencing the cells of one [`Neighborhood`].
///
/// In a bounded or wrapped space, cells are numbered with the last axis changing fastest. In a
/// growing one they are numbered as they come into being.
pub type Cellular<M, W = ()> = Group<M, Grid<M>, W>;

impl<M: Clone, W> Cellular<M, W> {
    /// A box of cells, made from their positions. Messages that would leave the box are dropped.
    ///
    /// # Errors
    /// If there would be more than [`MAX_MEMBERS`] or more than 2<sup>30</sup> cells times
    /// offsets, or an offset is zero, repeated or of another dimension.
    pub fn bounded(
        extent: &[usize],
        pattern: Neighborhood,
        cell: impl FnMut(&[i64]) -> M,
    ) -> Result<Self> {
        Self::fixed(extent, false, pattern, cell)
    }

    /// A box of cells whose opposite faces are joined.
    ///
    /// # Errors
    /// As for [`Cellular::bounded`].
    pub fn wrapped(
        extent: &[usize],
        pattern: Neighborhood,
        cell: impl FnMut(&[i64]) -> M,
    ) -> Result<Self> {
        Self::fixed(extent, true, pattern, cell)
    }

    /// An endless, empty space. A cell comes into being as a clone of `template` when a neighbour
    /// first sends it a message. Put in the first cells with [`Cellular::place`].
    ///
    /// # Errors
    /// If an offset is zero, repeated or of another dimension than the first.
    pub fn growing(pattern: Neighborhood, template: M) -> Result<Self> {
        let first = pattern
            .0
            .first()
            .ok_or_else(|| ill_formed("a growing space needs at least one offset"))?;
        let space = Space::Growing { template, positions: Vec::new(), cells: BTreeMap::new() };
        Ok(Self::from_parts(Vec::new(), Grid::new(first.len(), pattern, space, 0)?))
    }

    fn fixed(
        extent: &[usize],
        wrapped: bool,
        pattern: Neighborhood,
        mut cell: impl FnMut(&[i64]) -> M,
    ) -> Result<Self> {
        let cells = volume(extent)?;
        let grid = Grid::new(
            extent.len(),
            pattern,
            Space::Fixed { extent: extent.to_vec(), wrapped },
            cells,
        )?;
        Ok(Self::from_parts(
            (0..cells).map(|index| cell(&position_in(extent, index))).collect(),
            grid,
        ))
    }

    /// Sets the cell at `position`, creating it if the space grows.
    ///
    /// # Errors
    /// If the position is outside the space.
    pub fn place(&mut self, position: &[i64], cell: M) -> Result<()> {
        self.require_room(position)?;
        match self.topology.cell_at(position) {
            Some(index) => self.members[index] = cell,
            None => {
                self.topology.create(position.to_vec());
                self.members.push(cell);
            }
        }
        Ok(())
    }

    /// Copies the box of this extent whose lowest corner is `from`, so that the corner lands at
    /// `to`. The two may overlap. Where a growing space has no cell to copy, the target stays.
    ///
    /// # Errors
    /// If either box reaches outside the space. Nothing is copied then.
    pub fn copy_region(&mut self, from: &[i64], extent: &[usize], to: &[i64]) -> Result<()> {
        let dimension = self.topology.dimension;
        if [from.len(), extent.len(), to.len()] != [dimension; 3] {
            return Err(ill_formed(format_args!(
                "a region of this space needs {dimension} coordinates"
            )));
        }
        let mut copies = Vec::new();
        for offset in (0..volume(extent)?).map(|index| position_in(extent, index)) {
            let (source, target) = (shifted(from, &offset, 1), shifted(to, &offset, 1));
            self.require_room(&source)?;
            self.require_room(&target)?;
            copies.extend(self.cell(&source).map(|cell| (target, cell.clone())));
        }
        copies.into_iter().try_for_each(|(target, cell)| self.place(&target, cell))
    }

    /// The cell at `position`, if there is one.
    pub fn cell(&self, position: &[i64]) -> Option<&M> {
        self.get(self.index_of(position)?)
    }

    /// The index of the cell at `position`: its address, and its number in a path.
    pub fn index_of(&self, position: &[i64]) -> Option<usize> {
        self.topology.cell_at(position)
    }

    /// Every cell with its position, by index.
    pub fn cells(&self) -> impl Iterator<Item = (Vec<i64>, &M)> {
        self.indexed().map(|(index, cell)| (self.topology.position(index), cell))
    }

    fn require_room(&self, position: &[i64]) -> Result<()> {
        let has_room = match self.topology.space {
            Space::Fixed { .. } => self.topology.cell_at(position).is_some(),
            Space::Growing { .. } => position.len() == self.topology.dimension,
        };
        if has_room {
            Ok(())
        } else {
            Err(ill_formed(format_args!("the position {position:?} is outside the cell space")))
        }
    }
}

fn volume(extent: &[usize]) -> Result<usize> {
    let volume = extent.iter().try_fold(1_usize, |volume, len| volume.checked_mul(*len));
    volume.filter(|volume| *volume <= MAX_MEMBERS).ok_or_else(too_many_members)
}
