//! Runs many protocols at once, so that they share their network rounds.
//!
//! A protocol is an `async` function, and each `await` on [`Gadgets`] is one round. There is no runtime:
//! a driver polls every protocol once, and then has the backend answer all that they asked for together.

use std::cell::RefCell;
use std::future::poll_fn;
use std::ops::Range;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use ampc_mpc::{Backend, Error, Exchange, Exchanged};
use ampc_snark::{Curve, G1};

/// A protocol that has begun.
pub(crate) type Running<'a, T> = Pin<Box<dyn Future<Output = Result<T, Error>> + 'a>>;

/// What protocols on shares are methods of.
pub(crate) struct Gadgets<'a, C: Curve> {
    backend: RefCell<&'a mut dyn Backend<G1<C>>>,
    /// What has been asked for since the last round.
    asked: RefCell<Exchange<C::Scalar>>,
    /// The last round's answers.
    answers: RefCell<Exchanged<C::Scalar>>,
}

impl<'a, C: Curve> Gadgets<'a, C> {
    pub fn new(backend: &'a mut dyn Backend<G1<C>>) -> Self {
        Self { backend: RefCell::new(backend), asked: RefCell::default(), answers: RefCell::default() }
    }

    /// Runs one protocol to its end.
    pub fn run<T>(&self, protocol: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        let mut protocol = pin!(protocol);
        loop {
            match advance(protocol.as_mut()) {
                Poll::Ready(result) => return result,
                Poll::Pending => self.exchange()?,
            }
        }
    }

    /// One network round. Every running protocol must then [`advance`] exactly once before the next.
    pub fn exchange(&self) -> Result<(), Error> {
        let answers = self.backend.borrow_mut().exchange(&self.asked.take())?;
        self.answers.replace(answers);
        Ok(())
    }

    pub fn random(&self, count: usize) -> Result<Vec<C::Scalar>, Error> {
        self.backend.borrow_mut().random(count)
    }

    pub fn random_bits(&self, count: usize) -> Result<Vec<C::Scalar>, Error> {
        self.backend.borrow_mut().random_bits(count)
    }

    pub fn random_integer(&self, bits: usize) -> Result<C::Scalar, Error> {
        self.backend.borrow_mut().random_integer(bits)
    }

    pub async fn multiply(&self, pairs: impl IntoIterator<Item = (C::Scalar, C::Scalar)>) -> Vec<C::Scalar> {
        let first = self.asked.borrow().multiply.len();
        self.asked.borrow_mut().multiply.extend(pairs);
        let own = first..self.asked.borrow().multiply.len();
        self.answer(own, |answers| &answers.products).await
    }

    pub async fn open(&self, values: Vec<C::Scalar>) -> Vec<C::Scalar> {
        let first = self.asked.borrow().open.len();
        let own = first..first + values.len();
        self.asked.borrow_mut().open.extend(values);
        self.answer(own, |answers| &answers.opened).await
    }

    pub async fn open_products(&self, pairs: impl IntoIterator<Item = (C::Scalar, C::Scalar)>) -> Vec<C::Scalar> {
        let first = self.asked.borrow().open_products.len();
        self.asked.borrow_mut().open_products.extend(pairs);
        let own = first..self.asked.borrow().open_products.len();
        self.answer(own, |answers| &answers.opened_products).await
    }

    /// Waits for the next round, unless nothing was asked for. Gives the `own` part of one kind of answers.
    async fn answer(&self, own: Range<usize>, kind: fn(&Exchanged<C::Scalar>) -> &Vec<C::Scalar>) -> Vec<C::Scalar> {
        if own.is_empty() {
            return Vec::new();
        }
        let mut waited = false;
        poll_fn(|_| if std::mem::replace(&mut waited, true) { Poll::Ready(()) } else { Poll::Pending }).await;
        kind(&self.answers.borrow())[own].to_vec()
    }
}

/// Lets a protocol run until it needs the next round, or is done.
pub(crate) fn advance<F: Future + ?Sized>(protocol: Pin<&mut F>) -> Poll<F::Output> {
    protocol.poll(&mut Context::from_waker(Waker::noop()))
}

/// Runs two protocols side by side.
pub(crate) async fn both<A: Future, B: Future>(first: A, second: B) -> (A::Output, B::Output) {
    let mut first = pin!(first);
    let mut second = pin!(second);
    let mut first_result = Poll::Pending;
    let mut second_result = Poll::Pending;
    poll_fn(|_| {
        if first_result.is_pending() {
            first_result = advance(first.as_mut());
        }
        if second_result.is_pending() {
            second_result = advance(second.as_mut());
        }
        if first_result.is_ready() && second_result.is_ready() { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
    match (first_result, second_result) {
        (Poll::Ready(first), Poll::Ready(second)) => (first, second),
        _ => unreachable!("the wait ends once both are done"),
    }
}
