//! Row-major storage whose rows begin on cache lines.

/// Numbers in a cache line, and in the widest vector.
const LINE: usize = 16;

/// The least width at or above `columns` that whole vectors cover on any processor.
pub fn padded(columns: usize) -> usize {
    columns.next_multiple_of(LINE)
}

#[derive(Debug)]
pub struct Matrix {
    buffer: Vec<f32>,
    start: usize,
    stride: usize,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        // An odd number of lines keeps a column from crowding into a few cache sets.
        let stride = (columns.div_ceil(LINE) | 1) * LINE;
        let buffer = vec![0.0_f32; (rows + 1) * stride + LINE];
        let start = buffer.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        Self { buffer, start, stride }
    }

    /// A row with its padding.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.buffer[self.start + row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.buffer[self.start + row * self.stride..][..self.stride]
    }

    /// Everything below and to the right of a cell.
    pub fn at(&self, row: usize, column: usize) -> View<'_> {
        View { values: &self.buffer[self.start + row * self.stride + column..], stride: self.stride }
    }

    pub fn at_mut(&mut self, row: usize, column: usize) -> ViewMut<'_> {
        ViewMut { values: &mut self.buffer[self.start + row * self.stride + column..], stride: self.stride }
    }

    pub fn clear(&mut self) {
        self.buffer.fill(0.0);
    }
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub values: &'a [f32],
    pub stride: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn row(self, row: usize, columns: usize) -> &'a [f32] {
        &self.values[row * self.stride..][..columns]
    }
}

pub struct ViewMut<'a> {
    pub values: &'a mut [f32],
    pub stride: usize,
}

impl ViewMut<'_> {
    #[inline(always)]
    pub fn row(&mut self, row: usize, columns: usize) -> &mut [f32] {
        &mut self.values[row * self.stride..][..columns]
    }
}
