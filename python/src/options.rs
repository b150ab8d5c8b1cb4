//! Limits and weak rules.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use schemer_core::Limits;

/// Limits on what is read and written, and whether looser conversions are allowed.
#[pyclass(frozen, from_py_object, module = "pyschemer")]
#[derive(Clone, Default)]
pub struct Options {
    weak: bool,
    max_depth: Option<usize>,
    max_allocation: Option<usize>,
    max_empty_items: Option<usize>,
    max_frame: Option<usize>,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (*, weak = false, max_depth = None, max_allocation = None, max_empty_items = None, max_frame = None))]
    fn new(
        weak: bool,
        max_depth: Option<usize>,
        max_allocation: Option<usize>,
        max_empty_items: Option<usize>,
        max_frame: Option<usize>,
    ) -> Self {
        Self { weak, max_depth, max_allocation, max_empty_items, max_frame }
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyTuple>, Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        keywords.set_item("weak", self.weak)?;
        keywords.set_item("max_depth", self.max_depth)?;
        keywords.set_item("max_allocation", self.max_allocation)?;
        keywords.set_item("max_empty_items", self.max_empty_items)?;
        keywords.set_item("max_frame", self.max_frame)?;
        Ok((PyTuple::empty(py), keywords))
    }
}

pub fn core_options(options: Option<&Options>) -> schemer_core::Options {
    let Options { weak, max_depth, max_allocation, max_empty_items, max_frame } = options.cloned().unwrap_or_default();
    let mut limits = Limits::new();
    limits = max_depth.map_or(limits, |levels| limits.with_depth(levels));
    limits = max_allocation.map_or(limits, |bytes| limits.with_allocation(bytes));
    limits = max_empty_items.map_or(limits, |count| limits.with_empty_items(count));
    limits = max_frame.map_or(limits, |bytes| limits.with_frame(bytes));
    schemer_core::Options::new().with_weak(weak).with_limits(limits)
}
