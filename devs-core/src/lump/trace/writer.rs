use std::path::Path;

use serde::Serialize;

use super::{FORMAT, Header, Record, Summary};
use crate::error::{Error, ErrorKind, Result};
use crate::file::blocks::BlockWriter;

const BLOCK_SIZE: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct TraceWriter {
    blocks: BlockWriter,
    block: Vec<u8>,
}

impl TraceWriter {
    pub(crate) fn create(path: &Path, header: &Header) -> Result<Self> {
        let mut writer = Self { blocks: BlockWriter::create(path, &FORMAT)?, block: Vec::new() };
        writer.append(header)?;
        writer.flush()?;
        Ok(writer)
    }

    pub(crate) fn write(&mut self, record: Record<'_>) -> Result<()> {
        self.append(&record)?;
        if self.block.len() >= BLOCK_SIZE { self.flush() } else { Ok(()) }
    }

    pub(crate) fn finish(mut self, summary: &Summary) -> Result<()> {
        self.flush()?;
        self.append(summary)?;
        self.flush()?;
        self.blocks.finish()
    }

    fn append(&mut self, value: &impl Serialize) -> Result<()> {
        let block = postcard::to_extend(value, std::mem::take(&mut self.block));
        self.block = block.map_err(|error| Error::new(ErrorKind::Io, error))?;
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.blocks.write(&self.block)?;
        self.block.clear();
        Ok(())
    }
}
