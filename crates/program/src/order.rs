//! Which of a graph's operations can start: each as soon as all its operands are known.

use crate::graph::Node;

/// Stands for the maker of a wire that is given.
const GIVEN: u32 = u32::MAX;

pub(crate) struct Order {
    /// For each operation, how many others it still waits for.
    waits_for: Vec<u32>,
    /// For each operation, those that wait for it.
    dependents: Vec<Vec<u32>>,
    ready: Vec<u32>,
}

impl Order {
    pub fn new(nodes: &[Node], wires: usize) -> Self {
        let mut makers = vec![GIVEN; wires];
        let mut order =
            Self { waits_for: vec![0; nodes.len()], dependents: vec![Vec::new(); nodes.len()], ready: Vec::new() };
        for (number, node) in (0u32..).zip(nodes) {
            for (wire, _) in node.op.operands().into_iter().flatten() {
                let Some(dependents) = order.dependents.get_mut(makers[*wire as usize] as usize) else { continue };
                if dependents.last() != Some(&number) {
                    dependents.push(number);
                    order.waits_for[number as usize] += 1;
                }
            }
            if order.waits_for[number as usize] == 0 {
                order.ready.push(number);
            }
            makers[node.wire as usize..][..node.op.wires()].fill(number);
        }
        order
    }

    /// An operation that can start, by its number. Each is given once.
    pub fn next_ready(&mut self) -> Option<usize> {
        self.ready.pop().map(|number| number as usize)
    }

    /// Notes that an operation's wires are known.
    pub fn finish(&mut self, number: usize) {
        for dependent in std::mem::take(&mut self.dependents[number]) {
            self.waits_for[dependent as usize] -= 1;
            if self.waits_for[dependent as usize] == 0 {
                self.ready.push(dependent);
            }
        }
    }
}
