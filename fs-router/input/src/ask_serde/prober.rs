//! Running the type's `Deserialize` on one place of the input.

use crate::budget::Budget;
use crate::cost;
use crate::question::Question;
use crate::rules::node::Nodes;
use crate::to_serde::fault::{self, Trace};
use crate::value::{List, Member, Object, Role, Value};

/// Past it, a probe that fails could take serde exponentially long.
const MOST_APPROACHES: usize = 64;

pub(crate) struct Prober<'l, 'a> {
    pub(crate) nodes: &'l Nodes,
    /// The checked input.
    pub(crate) tree: &'l Value<'a>,
    /// Whether the type takes a value.
    pub(crate) read: &'l dyn Fn(&Value<'_>) -> bool,
    pub(crate) budget: &'l Budget,
    /// How many wrong values it is of use to find.
    pub(crate) most_errors: usize,
}

#[derive(Default)]
pub(super) struct Run {
    pub(super) is_ok: bool,
    pub(super) trace: Trace,
}

impl<'l, 'a> Prober<'l, 'a> {
    /// The value that is in question, if serde can be asked about it.
    pub(super) fn subject(&self, question: &Question<'_>) -> Option<&'l Value<'a>> {
        let can_ask = question.approaches <= MOST_APPROACHES && !self.budget.is_spent();
        self.tree.at(&question.route).filter(|_| can_ask)
    }

    /// Reads `probe` in the place of the value in question, within as little else as will lead there.
    pub(super) fn run(&self, question: &Question<'_>, probe: Value<'a>) -> Run {
        self.read(
            &self.around(self.tree, &question.route, probe, &mut false),
            question.approaches,
        )
    }

    /// Likewise, with a tripwire right after it, which marks where its events end.
    pub(super) fn run_until_stop(&self, question: &Question<'_>, probe: Value<'a>) -> Run {
        self.read(
            &self.around(self.tree, &question.route, probe, &mut true),
            question.approaches,
        )
    }

    pub(super) fn read(&self, input: &Value<'_>, approaches: usize) -> Run {
        let at_least = input.size().saturating_mul(approaches);
        if !self
            .budget
            .spend(at_least.max(cost::of(self.nodes, input, true)))
        {
            return Run::default();
        }
        let (is_ok, trace) = fault::traced(|| (self.read)(input));
        Run { is_ok, trace }
    }

    fn around(
        &self,
        value: &Value<'a>,
        route: &[usize],
        probe: Value<'a>,
        needs_stop: &mut bool,
    ) -> Value<'a> {
        let Some((&position, child)) = route.first().and_then(|at| Some((at, value.child(*at)?)))
        else {
            return probe;
        };
        let inner = self.around(child, &route[1..], probe, needs_stop);
        match value {
            Value::Object(object) => {
                let own = &object.members[position];
                let mut members = self.needed(object, Some(position));
                members.push(Member::new(own.name.clone(), inner));
                // An externally tagged enum takes one key alone, so its stop goes further out.
                if own.role != Role::Variant && std::mem::take(needs_stop) {
                    members.push(Member::new(own.name.clone(), Value::tripwire()));
                }
                Value::object(members, false)
            }
            Value::List(List { items, needed }) => {
                let needed = items.len().min(*needed as usize);
                let mut cut: Vec<_> = items[..needed]
                    .iter()
                    .map(|item| self.skeleton(item))
                    .collect();
                let at = position.min(needed);
                cut.splice(at..needed.min(at + 1), [inner]);
                // A tuple has no room after its last item.
                if at + 1 != needed && std::mem::take(needs_stop) {
                    cut.splice(at + 1..cut.len().min(at + 2), [Value::tripwire()]);
                }
                Value::list(cut)
            }
            _ => inner,
        }
    }

    /// The skeletons of the members that the type cannot do without.
    pub(super) fn needed(&self, object: &Object<'a>, except: Option<usize>) -> Vec<Member<'a>> {
        let all = object
            .members
            .iter()
            .enumerate()
            .take_while(|(at, _)| self.budget.spend(usize::from(at % 16 == 15)));
        let needed = all
            .filter(|(_, own)| own.role.is_needed())
            .take(object.needed as usize);
        let others = needed.filter(|(at, _)| Some(*at) != except);
        others
            .map(|(_, own)| Member {
                role: own.role,
                ..Member::new(own.name.clone(), self.skeleton(&own.value))
            })
            .collect()
    }

    /// As little of `value` as its type still takes.
    pub(super) fn skeleton(&self, value: &Value<'a>) -> Value<'a> {
        match value {
            Value::Object(object) => Value::object(self.needed(object, None), false),
            Value::List(List { items, needed }) => {
                let kept = items.iter().take((*needed).max(1) as usize);
                Value::list(kept.map(|item| self.skeleton(item)))
            }
            _ => value.clone(),
        }
    }
}
