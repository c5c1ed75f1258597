//! Outputs for single clients. Each mask hides one output in a whole job, or their difference would show.

use super::misuse;
use crate::builder::Built;
use crate::{Builder, Manifest, Recipient, SLACK, Value};

pub(super) struct Mask {
    /// The place of its field among the input's.
    pub field: usize,
    pub value: Value,
    pub owner: Recipient,
    /// 1 if its input counts, and no earlier round has used it.
    pub unspent: Value,
    /// Set once the script has named it in `reveal_to`: 1 if this round does use it.
    pub spent_now: Option<Value>,
}

/// What `reveal_to` is asked to do.
pub(super) struct Telling<'a> {
    pub name: &'a str,
    pub value: Value,
    pub mask: Value,
    /// Unless this is 1, the output is zero and the mask is left for a later round.
    pub when: Option<Value>,
}

/// The masks that a procedure has been shown.
#[derive(Default)]
pub(super) struct Masks(pub Vec<Mask>);

impl Masks {
    pub fn reveal_to(&mut self, builder: &mut Builder, manifest: &Manifest, telling: &Telling) -> Built<()> {
        let Some(mask) = self.0.iter_mut().find(|mask| mask.spent_now.is_none() && mask.value.same_as(&telling.mask))
        else {
            return misuse(
                "`reveal_to` needs an `input_mask` field straight from a slot or a kept input, \
                 and each mask hides one output only",
            );
        };
        if telling.value.width()? + SLACK > mask.value.width()? {
            return misuse("the value could be too large for its mask; raise the maximum in `input_mask`");
        }
        let spent = builder.and(&mask.unspent, telling.when.as_ref().unwrap_or(&1.into()))?;
        let masked = if matches!(mask.owner, Recipient::Slot(_)) && telling.when.is_none() {
            // An empty slot's mask is zero and hides nothing, so that slot is told nothing.
            let told = builder.mul(&telling.value, &mask.unspent)?;
            builder.add(&told, &mask.value)?
        } else {
            // A round that does not use the mask must not show it either.
            let hidden = builder.add(&telling.value, &mask.value)?;
            builder.mul(&spent, &hidden)?
        };
        mask.spent_now = Some(spent);
        builder.reveal_to(telling.name, masked, &manifest.inputs[mask.field].name, mask.owner)
    }

    pub fn of(&self, owner: Recipient) -> impl Iterator<Item = &Mask> {
        self.0.iter().filter(move |mask| mask.owner == owner)
    }
}
