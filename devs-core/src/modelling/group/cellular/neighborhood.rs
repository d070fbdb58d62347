/// The offsets from a cell to the cells that it influences. A wiring's `neighbor[k]` is the cell
/// at offset number `k`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Neighborhood(pub(super) Vec<Vec<i64>>);

impl Neighborhood {
    /// The neighbourhood with these offsets, in this order.
    pub fn new(offsets: impl IntoIterator<Item = impl AsRef<[i64]>>) -> Self {
        Self(offsets.into_iter().map(|offset| offset.as_ref().to_vec()).collect())
    }

    /// One step along each axis: back then forward on the first axis, then on the second, and so on.
    pub fn von_neumann(dimension: u8) -> Self {
        let along =
            |axis, step| (0..dimension).map(|other| if other == axis { step } else { 0 }).collect();
        Self((0..dimension).flat_map(|axis| [along(axis, -1), along(axis, 1)]).collect())
    }

    /// Every adjacent cell, diagonals included, with the last axis changing fastest. That is
    /// 3<sup>*d*</sup> - 1 offsets.
    ///
    /// # Errors
    /// If the dimension is above 10.
    pub fn moore(dimension: u8) -> crate::support::error::Result<Self> {
        if dimension > 10 {
            let cause =
                format!("a Moore neighbourhood can have at most 10 dimensions, not {dimension}");
            return Err(crate::support::error::Error::new(
                crate::support::error::ErrorKind::Limit,
                cause,
            ));
        }
        let count = 3_i64.pow(dimension.into());
        let offset = |number: i64| {
            (0..dimension.into()).rev().map(|axis| number / 3_i64.pow(axis) % 3 - 1).collect()
        };
        Ok(Self((0..count).filter(|number| *number != count / 2).map(offset).collect()))
    }

    /// The offsets, in order.
    pub fn offsets(&self) -> impl Iterator<Item = &[i64]> {
        self.0.iter().map(Vec::as_slice)
    }
}
