//! Evaluates a graph through a backend. Each operation starts as soon as its operands are known, and all
//! that are running share their network rounds.

use std::collections::{BTreeMap, HashMap};
use std::task::Poll;

use ampc_mpc::{Backend, Counter, Error, Meter};
use ampc_snark::{Curve, G1};

use crate::evaluate::{in_the_clear, store};
use crate::gadgets::{Bounded, Contest, Division, Gadgets, Running, advance};
use crate::graph::{Op, Wire, value_of};
use crate::order::Order;
use crate::{Assignment, Circuit, Givens, Screened};

/// What is known of the bits of operations that need not run, by their first wire. `None` is for a public operand.
type Shortcuts<'a, F> = HashMap<Wire, Option<&'a [F]>>;

/// Operations of one kind that start together run as one protocol, which ends with its slowest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Product,
    Bits { class: usize },
    IsZero { class: usize },
    Quotient { class: [usize; 2] },
    Top,
}

/// Some operations, and the protocol that gives each one's wires.
struct Batch<'a, F> {
    numbers: Vec<usize>,
    protocol: Running<'a, Vec<Vec<F>>>,
}

impl Circuit {
    /// Evaluates on shares. Nothing is revealed, not even the outputs. The givens must be within their ranges.
    pub fn evaluate<C: Curve>(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        givens: &Givens<C::Scalar>,
    ) -> Result<Assignment<C::Scalar>, Error> {
        self.run::<C>(backend, givens, &Shortcuts::new())
    }

    /// The same for less, given for each of the inputs what [`screen`](crate::screen) made of it, under the
    /// bound that the givens have. An empty slot's values have `None`, and must be zero in every share.
    pub fn evaluate_screened<C: Curve>(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        givens: &Givens<C::Scalar>,
        screened: &[Option<&Screened<C::Scalar>>],
    ) -> Result<Assignment<C::Scalar>, Error> {
        assert_eq!(screened.len(), self.inputs.len(), "one entry an input");
        let mut shortcuts = Shortcuts::new();
        for (range, screened) in self.ranges.iter().zip(screened) {
            shortcuts.extend(range.value_bits.map(|wire| (wire, screened.map(|screened| &screened.value_bits[..]))));
            shortcuts.extend(range.room_bits.map(|wire| (wire, screened.map(|screened| &screened.room_bits[..]))));
        }
        self.run::<C>(backend, givens, &shortcuts)
    }

    /// The material and the network rounds that [`Self::evaluate`] takes, whatever the values.
    pub fn cost<C: Curve>(&self) -> Counter {
        let mut counter = Counter::default();
        self.evaluate::<C>(&mut counter, &self.zeros()).expect("a dry run cannot fail");
        counter
    }

    /// The same for [`Self::evaluate_screened`].
    pub fn screened_cost<C: Curve>(&self) -> Meter {
        let mut meter = Meter::default();
        let empty = vec![None; self.inputs.len()];
        self.evaluate_screened::<C>(&mut meter, &self.zeros(), &empty).expect("a dry run cannot fail");
        meter
    }

    fn run<C: Curve>(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        givens: &Givens<C::Scalar>,
        shortcuts: &Shortcuts<'_, C::Scalar>,
    ) -> Result<Assignment<C::Scalar>, Error> {
        let gadgets = Gadgets::<C>::new(backend);
        let mut wires = self.start(givens);
        let mut order = Order::new(&self.nodes, self.wires);
        // The batches that can go on now, and those that wait for the next round.
        let mut runnable: Vec<Batch<'_, C::Scalar>> = Vec::new();
        let mut waiting = Vec::new();
        loop {
            for mut batch in runnable.drain(..) {
                let Poll::Ready(results) = advance(batch.protocol.as_mut()) else {
                    waiting.push(batch);
                    continue;
                };
                for (number, values) in batch.numbers.into_iter().zip(results?) {
                    store(&mut wires, &self.nodes[number], &values);
                    order.finish(number);
                }
            }
            for (kind, numbers) in self.take_ready::<C>(&mut order, &mut wires, shortcuts) {
                let operations = numbers.iter().map(|number| &self.nodes[*number].op);
                runnable.push(Batch { protocol: begin(&gadgets, &kind, operations, &wires), numbers });
            }
            if runnable.is_empty() {
                if waiting.is_empty() {
                    return Ok(self.assignment(&wires));
                }
                gadgets.exchange()?;
                runnable.append(&mut waiting);
            }
        }
    }

    /// Does every operation that can start and takes no messages. Gives the others that can start.
    fn take_ready<C: Curve>(
        &self,
        order: &mut Order,
        wires: &mut [C::Scalar],
        shortcuts: &Shortcuts<'_, C::Scalar>,
    ) -> BTreeMap<Kind, Vec<usize>> {
        let mut interactive = BTreeMap::<Kind, Vec<usize>>::new();
        while let Some(number) = order.next_ready() {
            let node = &self.nodes[number];
            let shortcut = shortcuts.get(&node.wire).filter(|_| node.op.wires() > 0);
            match shortcut {
                Some(Some(bits)) => store(wires, node, bits),
                None if node.interactive => {
                    interactive.entry(kind_of(&node.op)).or_default().push(number);
                    continue;
                }
                _ => {
                    let values = in_the_clear(&node.op, wires);
                    store(wires, node, &values);
                }
            }
            order.finish(number);
        }
        interactive
    }
}

fn kind_of(op: &Op) -> Kind {
    match op {
        Op::Product(..) => Kind::Product,
        Op::Bits { width, .. } => Kind::Bits { class: width.next_power_of_two() },
        Op::IsZero { width, .. } => Kind::IsZero { class: width.next_power_of_two() },
        Op::Quotient { widths, .. } => Kind::Quotient { class: Division::<()>::class(*widths) },
        Op::Top { .. } => Kind::Top,
        Op::Sum(_) | Op::Zero(_) => unreachable!("linear operations take no messages"),
    }
}

/// Starts the protocol for `operations`, which are all of this `kind`.
fn begin<'g, 'o, C: Curve>(
    gadgets: &'g Gadgets<'_, C>,
    kind: &Kind,
    operations: impl Iterator<Item = &'o Op>,
    wires: &[C::Scalar],
) -> Running<'g, Vec<Vec<C::Scalar>>> {
    let value = |sum| value_of(sum, wires);
    let mut pairs = Vec::new();
    let mut values = Vec::new();
    let mut divisions = Vec::new();
    let mut contests = Vec::new();
    for op in operations {
        match op {
            Op::Product(a, b) => pairs.push((value(a), value(b))),
            Op::Bits { value: sum, width } | Op::IsZero { value: sum, width } => {
                values.push(Bounded { value: value(sum), width: *width });
            }
            Op::Quotient { dividend, divisor, widths } => {
                divisions.push(Division { dividend: value(dividend), divisor: value(divisor), widths: *widths });
            }
            Op::Top { items, width, count } => {
                let items = items.iter().map(|item| item.each_ref().map(value)).collect();
                contests.push(Contest { items, width: *width, count: *count });
            }
            Op::Sum(_) | Op::Zero(_) => unreachable!("linear operations take no messages"),
        }
    }
    let one_wire_each = |values: Vec<C::Scalar>| values.into_iter().map(|value| vec![value]).collect();
    match kind {
        Kind::Product => Box::pin(async move { Ok(one_wire_each(gadgets.multiply(pairs).await)) }),
        Kind::Bits { .. } => Box::pin(async move { gadgets.bits(&values).await }),
        Kind::IsZero { .. } => {
            Box::pin(async move { Ok(gadgets.zero_tests(&values).await?.into_iter().map(Vec::from).collect()) })
        }
        Kind::Quotient { .. } => Box::pin(async move { Ok(one_wire_each(gadgets.quotients(&divisions).await?)) }),
        Kind::Top => {
            Box::pin(
                async move { Ok(gadgets.tournaments(contests).await?.into_iter().map(Vec::into_flattened).collect()) },
            )
        }
    }
}
