//! Turns the events of a run into steps of the tables.

use aleph_checker::Move;
use aleph_checker::plain_matching::compatible;
use aleph_eval::{Direction, Event, Host, Site};
use aleph_semantics::{Builder, Id, Tables, Way};
use aleph_syntax::{Context, DefId, Query, Span, Term};

use super::Refiner;
use super::building::Building;
use super::facts::{Facts, PartyFacts, RuleFacts};
use super::finding::{self, Finding, Going, Objection, bad_trace};

/// About what the tables hold for each rule that waits for a sub-rule.
const BYTES_PER_LEVEL: u64 = 1024;

pub(super) struct Follower<'a> {
    pub(super) builder: Builder<'a>,
    pub(super) tables: &'a Tables<'a>,
    pub(super) facts: &'a Facts<'a>,
    pub(super) query: &'a Query,
    /// The open runs and the rules being applied, outermost first. They nest in turn.
    pub(super) runs: Vec<Running>,
    pub(super) rules: Vec<Applying<'a>>,
    /// The bodies whose nested composites are running.
    pub(super) building: Vec<Building<'a>>,
    /// The terms that sub-rules have created and not yet consumed.
    slots: Vec<Slot<'a>>,
    pub(super) rules_begun: u64,
    max_depth: u64,
    /// The first fault that did not stand in the derivation's way.
    pub(super) fault: Option<Finding>,
    pub(super) ran_nested: bool,
}

pub(super) struct Running {
    pub(super) term: Id,
    /// The step that would undo the last one.
    pub(super) undo: Option<(DefId, Way)>,
    /// Kept where the pattern that created it may fit its other end too.
    origin: Option<Box<Origin>>,
}

struct Origin {
    pattern: Term,
    span: Span,
    began: Term,
}

pub(super) struct Applying<'a> {
    mediator: Id,
    pub(super) rule: &'a RuleFacts,
    pub(super) way: Way,
    /// How many moves of the plan have begun.
    pub(super) moves_made: usize,
}

struct Slot<'a> {
    owner: Id,
    context: &'a Context,
    term: Id,
    /// What it began as, where the party that consumes it may fit that too.
    began: Option<Term>,
}

impl<'a> Follower<'a> {
    pub(super) fn new(refiner: &'a Refiner<'a>, builder: Builder<'a>, query: &'a Query) -> Self {
        Follower {
            builder,
            tables: &refiner.tables,
            facts: &refiner.facts,
            query,
            runs: Vec::new(),
            rules: Vec::new(),
            building: vec![Building::query(&query.start)],
            slots: Vec::new(),
            rules_begun: 0,
            max_depth: refiner.options.memory_limit() / BYTES_PER_LEVEL,
            fault: None,
            ran_nested: false,
        }
    }

    #[inline(always)]
    pub(super) fn follow(&mut self, event: Event<'_>) -> Going {
        match (event, self.is_between_rules()) {
            (Event::Fire { rule, direction, .. }, true) => self.fire(rule, direction),
            (Event::Exit { .. }, true) => self.exit(),
            (Event::Enter { site, .. }, false) => self.enter(site),
            (Event::Consume { step, .. }, false) => self.consume(step),
            (Event::Fired { .. }, false) => self.fired(),
            _ => Err(bad_trace("reports events out of order")),
        }
    }

    /// Whether the innermost thing open is a run, and not a rule.
    pub(super) fn is_between_rules(&self) -> bool {
        self.runs.len() > self.rules.len()
    }

    /// Whether the innermost rule, or the query, has a body in the making.
    pub(super) fn is_building(&self) -> bool {
        self.building.last().is_some_and(|building| building.depth == self.rules.len())
    }

    fn enter(&mut self, site: Site<'_>) -> Going {
        let path = if site.is_nested() { site.path() } else { Vec::new() };
        let mut building = self.take_building(site.host).map_err(|objection| match objection {
            Objection::NotHalting { term, .. } => {
                Objection::NotHalting { term, excused: !path.is_empty() }
            }
            other => other,
        })?;
        building.arrive(&mut self.builder, self.facts, &path)?;
        let term = building.term;
        if !self.builder.mark(term)? {
            return Err(Objection::NotHalting { term: self.builder.body(term)?, excused: false });
        }
        let mut origin = None;
        if let Some(host) = building.party.filter(|host| host.overlaps_partner || !path.is_empty())
        {
            let (pattern, began) = (building.pattern_at(&path)?, self.builder.body(term)?);
            if let (true, Some(slot)) = (path.is_empty(), self.slots.last_mut()) {
                slot.began = Some(began.clone());
            }
            origin = Some(Box::new(Origin { pattern, span: host.party.span, began }));
        }
        if !path.is_empty() {
            building.run_nested(path);
            self.building.push(building);
            self.ran_nested = true;
        }
        self.runs.push(Running { term, undo: None, origin });
        Ok(())
    }

    fn exit(&mut self) -> Going {
        let Some(Running { term, undo, origin }) = self.runs.pop() else { return Ok(()) };
        if !self.builder.mark(term)? {
            return Err(bad_trace("halts at a term that no halting pattern matches"));
        }
        // Otherwise the last rule and a halting pattern both match it, and a third would be a triangle.
        if undo.is_none() || self.ran_nested {
            self.facts.must_rest(&self.builder.body(term)?, undo)?;
        }
        origin.map_or(Ok(()), |origin| self.note_ambiguity(&origin, term))
    }

    fn fire(&mut self, definition: DefId, direction: Direction) -> Going {
        let way = if direction == Direction::Forward { Way::Forward } else { Way::Backward };
        if self.rules.len() as u64 >= self.max_depth {
            let needs = format!("to check sub-rules nested over {} deep", self.max_depth);
            return Err(finding::out_of_memory(needs));
        }
        let (Some(rule), Some(run)) = (self.facts.rule(definition), self.runs.last_mut()) else {
            return Err(bad_trace("applies what is not a rule that rewrites one term"));
        };
        if run.undo.replace((definition, way.reversed())) == Some((definition, way)) {
            return Err(bad_trace("undoes its last step"));
        }
        let mediator = self.builder.begin(definition, way, &[run.term])?;
        self.rules_begun += 1;
        self.rules.push(Applying { mediator, rule, way, moves_made: 0 });
        Ok(())
    }

    fn fired(&mut self) -> Going {
        self.take_building(Host::Output)?.arrive(&mut self.builder, self.facts, &[])?;
        self.rules.pop();
        Ok(())
    }

    /// The body that an event is about. The tables build it whole, at its first event.
    #[inline(always)]
    pub(super) fn take_building(&mut self, host: Host) -> Going<Building<'a>> {
        let depth = self.rules.len();
        match (self.building.pop_if(|building| building.depth == depth), host) {
            (Some(building), _) => Ok(building),
            (None, Host::SubRule { step, .. }) => self.create(step),
            (None, Host::Output) => self.build_output(),
            (None, Host::Query) => Err(bad_trace("starts the query twice")),
        }
    }

    fn create(&mut self, step: usize) -> Going<Building<'a>> {
        let (mediator, made, facts) = self.make_move(step)?;
        for &variable in &made.duplicated {
            self.builder.copy(mediator, variable)?;
        }
        let term = self.builder.create(mediator, made.sub_rule)?;
        self.slots.push(Slot { owner: mediator, context: &facts.party.context, term, began: None });
        Ok(Building::party(self.rules.len(), term, facts))
    }

    pub(super) fn consume(&mut self, step: usize) -> Going {
        let (mediator, made, PartyFacts { party, .. }) = self.make_move(step)?;
        let is_own = |slot: &Slot| slot.owner == mediator && *slot.context == party.context;
        let Some(position) = self.slots.iter().rposition(is_own) else {
            return Err(bad_trace("consumes a term that it has not created"));
        };
        let Slot { term, began, .. } = self.slots.swap_remove(position);
        if let Some(began) = began {
            let origin = Origin { pattern: party.body.clone(), span: party.span, began };
            self.note_ambiguity(&origin, term)?;
        }
        self.builder.consume(mediator, made.sub_rule, term)?;
        for &variable in &made.duplicated {
            self.builder.elide(mediator, variable)?;
        }
        Ok(())
    }

    fn build_output(&mut self) -> Going<Building<'a>> {
        let (Some(applying), Some(run)) = (self.rules.last(), self.runs.last()) else {
            return Err(bad_trace("finishes a rule that it has not begun"));
        };
        self.builder.finish_with(applying.mediator, drop)?;
        Ok(Building::party(self.rules.len(), run.term, applying.rule.output(applying.way)))
    }

    #[inline(always)]
    fn make_move(&mut self, step: usize) -> Going<(Id, &'a Move, &'a PartyFacts)> {
        let made = self.rules.last_mut().and_then(|applying| {
            let made = applying.rule.moves(applying.way).get(step)?;
            applying.moves_made = step + 1;
            Some((applying.mediator, made, applying.rule.sub_rules.get(made.sub_rule)?))
        });
        made.ok_or_else(|| bad_trace("makes a move that is not in the plan"))
    }

    /// The paper asks that a pattern be clear about which end of a run it means.
    fn note_ambiguity(&mut self, Origin { pattern, span, began }: &Origin, term: Id) -> Going {
        if self.fault.is_none() && compatible(pattern, began) {
            let ended = self.builder.body(term)?;
            if ended != *began && compatible(pattern, &ended) {
                self.fault = Some(finding::ambiguous_ends([began, &ended], *span));
            }
        }
        Ok(())
    }
}
