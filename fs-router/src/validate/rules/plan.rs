//! The forms of each position merged into one, for the [fast road](crate::validate::read::stream).
//!
//! A plan may refuse more than its schema does: whatever it refuses takes the slow road.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use super::check::{Bound, Judge, Test};
use super::form::{Forms, Id, Ids, Kind};
use super::types::Types;

/// The position of a plan in the list that [`plans`] makes.
pub(crate) type PlanId = usize;

/// The plan that takes any value, and the plan of the whole input.
pub(crate) const ANY: PlanId = 0;
pub(crate) const ROOT: PlanId = 1;

#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) types: Types,
    pub(crate) bounds: Vec<Bound>,
    /// The whole numbers that are within all of `bounds`.
    integers: RangeInclusive<i128>,
    pub(crate) is_decimal: bool,
    pub(crate) length: RangeInclusive<usize>,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) text_judges: Vec<Judge>,
    /// These need the value as a whole, so it is parsed once more for them.
    pub(crate) judges: Vec<Judge>,
    pub(crate) items: RangeInclusive<usize>,
    pub(crate) prefix: Vec<PlanId>,
    pub(crate) item: PlanId,
    pub(crate) members: RangeInclusive<usize>,
    pub(crate) fields: Vec<(String, PlanId)>,
    /// A bit for each of `fields`.
    pub(crate) required: u128,
    pub(crate) others: Others,
    /// The field that names an object's variant. Without one, the first key does.
    pub(crate) tag: Option<String>,
    pub(crate) variants: Vec<(String, PlanId)>,
}

/// What becomes of a member that is not among the fields.
#[derive(Clone)]
pub(crate) enum Others {
    /// It passes, where serde shows that it has no field of that name.
    Ignored,
    Refused,
    /// It is an entry of a map, whose keys may have a pattern.
    Entries(Option<Judge>, PlanId),
}

impl Plan {
    fn of(types: Types) -> Self {
        Self {
            types,
            bounds: Vec::new(),
            integers: i128::MIN..=i128::MAX,
            is_decimal: false,
            length: 0..=usize::MAX,
            names: None,
            text_judges: Vec::new(),
            judges: Vec::new(),
            items: 0..=usize::MAX,
            prefix: Vec::new(),
            item: ANY,
            members: 0..=usize::MAX,
            fields: Vec::new(),
            required: 0,
            others: Others::Entries(None, ANY),
            tag: None,
            variants: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn admits_integer(&self, value: i128) -> bool {
        self.types.admits(Types::INTEGER) && self.integers.contains(&value)
    }

    #[inline]
    pub(crate) fn admits_string(&self, text: &str) -> bool {
        // A character has one to four bytes, which mostly settles it without counting.
        let has_length = self.length.contains(&text.len())
            && self.length.contains(&text.len().div_ceil(4))
            || self.length.contains(&text.chars().count());
        self.types.admits(Types::STRING)
            && has_length
            && self
                .names
                .as_ref()
                .is_none_or(|names| names.iter().any(|name| name == text))
            && self.text_judges.iter().all(|judge| judge.admits_text(text))
    }
}

/// With no `forms`, the root's plan refuses everything.
pub(super) fn plans(forms: Option<&Forms>) -> Vec<Plan> {
    let mut plans = vec![Plan::of(Types::ANY)];
    match forms {
        Some(forms) => {
            let known = HashMap::from_iter([(Ids::new(), ANY)]);
            Planner {
                forms,
                known,
                plans: &mut plans,
            }
            .plan(&[Forms::ROOT]);
        }
        None => plans.push(Plan::of(Types::NONE)),
    }
    plans
}

struct Planner<'a> {
    forms: &'a Forms,
    known: HashMap<Ids, PlanId>,
    plans: &'a mut Vec<Plan>,
}

impl Planner<'_> {
    fn plan(&mut self, starts: &[Id]) -> PlanId {
        let ids = self.forms.joined(starts);
        if let Some(id) = self.known.get(&ids) {
            return *id;
        }
        let id = self.push(Plan::of(Types::NONE));
        self.known.insert(ids.clone(), id);
        if let Some(plan) = self.choice(&ids, &[]) {
            self.plans[id] = plan;
        }
        id
    }

    fn push(&mut self, plan: Plan) -> PlanId {
        self.plans.push(plan);
        self.plans.len() - 1
    }

    /// The plan for `ids`, in which a variant of each union in `decided` is chosen already.
    fn choice(&mut self, ids: &Ids, decided: &[usize]) -> Option<Plan> {
        let forms = self.forms;
        let unions = forms.of(ids).flat_map(|form| form.unions.iter().copied());
        let (at, union) = match unions
            .filter(|at| !decided.contains(at))
            .collect::<Vec<_>>()[..]
        {
            [] => return self.merged(ids),
            [at] if !forms.unions[at].is_optional => (at, &forms.unions[at]),
            _ => return None,
        };
        let mut with = |variant: Id| {
            let mut ids = ids.clone();
            forms.join(&mut ids, variant);
            self.choice(&ids, &[decided, &[at]].concat())
        };
        let tag = match &union.kind {
            Kind::Nullable => {
                let null = with(union.variants[1].form)?;
                let mut plan = with(union.variants[0].form)?;
                plan.types = plan.types | null.types;
                return Some(plan);
            }
            Kind::Keyed => None,
            Kind::Tagged(tag) => Some(tag.clone()),
            Kind::Untagged | Kind::Plain { .. } => return None,
        };
        let variants: Vec<_> = union
            .variants
            .iter()
            .map(|own| (own, with(own.form)))
            .collect();
        let (mut plan, mut names) = (Plan::of(Types::STRING | Types::OBJECT), Vec::new());
        for (variant, own) in variants {
            // A choice within a variant is left to the slow road.
            let Some(mut own) = own.filter(|own| own.variants.is_empty() && own.judges.is_empty())
            else {
                continue;
            };
            if own.types == Types::OBJECT {
                if tag.is_none() {
                    own.others = Others::Refused;
                }
                plan.variants
                    .push((variant.names.first()?.clone(), self.push(own)));
            } else {
                names.extend(
                    variant
                        .names
                        .iter()
                        .filter(|name| own.admits_string(name))
                        .cloned(),
                );
            }
        }
        if plan.variants.is_empty() {
            plan.types = Types::STRING;
        }
        Some(Plan {
            tag,
            names: Some(names),
            ..plan
        })
    }

    fn merged(&mut self, ids: &[Id]) -> Option<Plan> {
        let forms = self.forms;
        let types = forms
            .of(ids)
            .fold(Types::ANY, |types, form| types & form.types);
        let mut plan = Plan::of(types);
        plan.is_decimal = forms.of(ids).any(|form| form.reach.is_decimal);
        for check in forms.of(ids).flat_map(|form| &form.checks) {
            match &check.test {
                Test::Bound(bound) => {
                    narrow(&mut plan.integers, &bound.integers());
                    plan.bounds.push(bound.clone());
                }
                Test::Length(range) => narrow(&mut plan.length, range),
                Test::Items(range) => narrow(&mut plan.items, range),
                Test::Members(range) => narrow(&mut plan.members, range),
                Test::Names(names, takes_null) => {
                    let null = if *takes_null {
                        Types::NULL
                    } else {
                        Types::NONE
                    };
                    plan.types = plan.types & (Types::STRING | null);
                    plan.names
                        .get_or_insert_with(|| names.clone())
                        .retain(|own| names.contains(own));
                }
                Test::Text(judge) => plan.text_judges.push(judge.clone()),
                Test::Number(_) if types.names(Types::STRING) => return None,
                Test::Number(judge) | Test::Whole(judge) => plan.judges.push(judge.clone()),
            }
        }
        let has_numeric_strings = forms.of(ids).any(|form| form.reach.has_numeric_strings());
        if has_numeric_strings && !plan.is_decimal && !plan.bounds.is_empty() {
            return None;
        }
        if !plan.judges.is_empty() && plan.types == Types::NULL {
            plan.types = Types::NONE;
        }

        let length = forms
            .of(ids)
            .map(|form| form.prefix.len())
            .max()
            .unwrap_or(0);
        plan.prefix = (0..length)
            .map(|at| self.plan(&forms.item(ids, at)))
            .collect();
        plan.item = self.plan(&forms.item(ids, length));
        self.members(ids, plan)
    }

    fn members(&mut self, ids: &[Id], mut plan: Plan) -> Option<Plan> {
        let forms = self.forms;
        for (name, _) in forms.of(ids).flat_map(|form| &form.fields) {
            if !plan.fields.iter().any(|(own, _)| own == name) {
                plan.fields
                    .push((name.clone(), self.plan(&forms.member(ids, name))));
            }
        }
        if plan.fields.len() > u128::BITS as usize {
            return None;
        }
        for name in forms.of(ids).flat_map(|form| &form.required) {
            plan.required |= 1 << plan.fields.iter().position(|(own, _)| own == name)?;
        }
        let patterned: Vec<_> = forms.of(ids).flat_map(|form| &form.patterned).collect();
        let open = forms
            .of(ids)
            .flat_map(|form| [form.additional, form.unevaluated]);
        let open: Ids = open.flatten().collect();
        plan.others = match (&plan.fields[..], &patterned[..], &open[..]) {
            ([], [], _) => Others::Entries(None, self.plan(&open)),
            ([], [(key, id)], [_])
                if forms
                    .of(ids)
                    .all(|form| form.additional.is_none() == form.patterned.is_empty()) =>
            {
                Others::Entries(Some(key.clone()), self.plan(&[*id]))
            }
            (_, [], []) => Others::Ignored,
            _ => Others::Refused,
        };
        Some(plan)
    }
}

fn narrow<T: Copy + Ord>(range: &mut RangeInclusive<T>, other: &RangeInclusive<T>) {
    *range = *range.start().max(other.start())..=*range.end().min(other.end());
}
