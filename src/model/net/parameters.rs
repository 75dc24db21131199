//! Any burn module's parameters as named matrices, in the order of its fields.

use burn::module::{Module, ModuleMapper, ModuleVisitor, Param};
use burn::tensor::{Device, Tensor, TensorData};

use crate::model::weights::NamedMatrix;

/// Each is named by its path, as `encoder.new_gate.input_transform.weight`. Its last dimension gives the columns.
pub fn read(module: &impl Module) -> Vec<NamedMatrix> {
    let mut reader = Reader::default();
    module.visit(&mut reader);
    reader.matrices
}

/// The module on `device`, with other values. `matrices` are as [`read`] gives them.
pub fn replaced<M: Module>(module: &M, matrices: Vec<NamedMatrix>, device: &Device) -> M {
    module.clone().map(&mut Writer { matrices: matrices.into_iter(), device })
}

#[derive(Default)]
struct Reader {
    path: Vec<String>,
    matrices: Vec<NamedMatrix>,
}

impl ModuleVisitor for Reader {
    fn enter_module(&mut self, name: &str, _container: &str) {
        self.path.push(name.into());
    }

    fn exit_module(&mut self, _name: &str, _container: &str) {
        self.path.pop();
    }

    fn visit_float<const D: usize>(&mut self, parameter: &Param<Tensor<D>>) {
        let (values, columns) =
            (parameter.val().into_data().iter().collect::<Vec<f32>>(), parameter.val().dims()[D - 1]);
        // The outermost name is the architecture's, which a saved network states apart.
        let name = self.path.get(1..).unwrap_or_default().join(".");
        self.matrices.push(NamedMatrix { name, size: [values.len() / columns, columns], values });
    }
}

struct Writer<'a> {
    matrices: std::vec::IntoIter<NamedMatrix>,
    device: &'a Device,
}

impl ModuleMapper for Writer<'_> {
    fn map_float<const D: usize>(&mut self, parameter: Param<Tensor<D>>) -> Param<Tensor<D>> {
        let Some(matrix) = self.matrices.next() else { return parameter };
        Param::from_data(TensorData::new(matrix.values, parameter.val().dims()), self.device)
    }
}
