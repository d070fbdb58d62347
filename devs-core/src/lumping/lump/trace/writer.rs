use std::path::Path;

use serde::Serialize;

use super::{FORMAT, Header, Record, Stream, Summary};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::blocks::BlockWriter;

const BLOCK_SIZE: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct TraceWriter {
    blocks: BlockWriter,
    /// The block that each stream is filling.
    open: [Vec<u8>; 3],
}

impl TraceWriter {
    pub(crate) fn create(path: &Path, header: &Header) -> Result<Self> {
        let mut blocks = BlockWriter::create(path, &FORMAT)?;
        blocks.write(&appended(Vec::new(), header)?)?;
        Ok(Self { blocks, open: Stream::ALL.map(|stream| vec![stream as u8]) })
    }

    pub(crate) fn write(&mut self, record: Record<'_>) -> Result<()> {
        let block = &mut self.open[record.stream() as usize];
        *block = appended(std::mem::take(block), &record)?;
        if block.len() >= BLOCK_SIZE {
            self.blocks.write(block)?;
            block.truncate(1);
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, summary: &Summary) -> Result<()> {
        for block in self.open.iter().filter(|block| block.len() > 1) {
            self.blocks.write(block)?;
        }
        self.blocks
            .write(&appended(Vec::new(), &(summary, summary.effort.unwrap_or_default()))?)?;
        self.blocks.finish()
    }
}

fn appended(block: Vec<u8>, value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_extend(value, block).map_err(|error| Error::new(ErrorKind::Io, error))
}
