"""Small random state machines, and what trying every combination of their children says of them."""

import itertools
import random

STATES = ["S0", "S1", "S2", "S3"]
CHILD_STATES = ["A", "B", "DEAD"]
CLASSES = "".join(f"class: {kind} /associated\n  state: A\n  state: B\n" for kind in "XY")
SHARES = {"more_than": int.__gt__, "at_least": int.__ge__, "less_than": int.__lt__, "at_most": int.__le__}


def condition(chance, depth):
    """Its text, and a function of the children that gives True, False, or None for a ghost."""
    if depth > 0 and chance.random() < 0.6:
        (left, first), (right, second) = condition(chance, depth - 1), condition(chance, depth - 1)
        word = chance.choice(["and", "or", "not"])
        if word == "not":
            return f"not ( {left} )", lambda children: None if first(children) is None else not first(children)

        def both(children):
            known = [value for value in (first(children), second(children)) if value is not None]
            return (all if word == "and" else any)(known) if known else None

        return f"( {left} ) {word} ( {right} )", both
    kind, wanted = chance.choice(["X", "Y", "FwCHILDREN"]), chance.sample(CHILD_STATES, chance.randint(1, 2))
    inverted, quantifier = chance.random() < 0.3, chance.choice(["$ANY", "$ALL", "$ANY", "$ALL", *SHARES])
    amount, unit = chance.choice([(1, ""), (2, ""), (3, ""), (50, "%")])

    def test(children):
        hits = [(state in wanted) != inverted for own, state in children if kind in (own, "FwCHILDREN")]
        if not hits or quantifier not in SHARES:
            return (any if quantifier == "$ANY" else all)(hits) if hits else None
        return SHARES[quantifier](*((100 * sum(hits), amount * len(hits)) if unit else (sum(hits), amount)))

    subject = f"{quantifier} {amount}{unit} of ${kind}" if quantifier in SHARES else f"{quantifier}${kind}"
    return f"{subject} {'not_' * inverted}in_state {{{', '.join(wanted)}}}", test


class Machine:
    """Its lines go at the end of `lines`."""

    def __init__(self, seed, lines):
        chance = random.Random(seed)
        self.name = f"M{seed}"
        self.kinds = ["X"] * chance.randint(1, 3) + ["Y"] * chance.randint(0, 2)
        self.rules = {state: [] for state in STATES}
        self.lines = {}
        lines.append(f"class: {self.name}")
        for state in STATES:
            lines.append(f"  state: {state}")
            self.lines[state] = len(lines)
            for _ in range(chance.randint(0, 3)):
                text, holds = condition(chance, 2)
                target = chance.choice([None, *(other for other in STATES if other != state)])
                lines.append(f"    when ( {text} ) {f'move_to {target}' if target else 'stay_in_state'}")
                self.rules[state].append((holds, target, len(lines)))
        children = " ".join(f"node: C{index} is_of_class {kind}" for index, kind in enumerate(self.kinds))
        lines.append(f"node: {self.name} is_of_class {self.name} {{ {children} }}")

    def worlds(self, choices):
        for states in itertools.product(choices, repeat=len(self.kinds)):
            yield [(kind, state) for kind, state in zip(self.kinds, states) if state != "excluded"]

    def firing(self, state, children):
        return next((rule for rule in self.rules[state] if rule[0](children)), (None, None, None))

    def loops(self, state, children):
        for _ in STATES:
            state = state and self.firing(state, children)[1]
        return state is not None

    def verdict(self):
        """Whether it can loop, and the lines that deserve a warning."""
        worlds = list(self.worlds([*CHILD_STATES, "excluded"]))
        fired = {state: {self.firing(state, children) for children in worlds} for state in STATES}
        reached = {"S0"}
        for _ in STATES:
            reached |= {rule[1] for state in reached for rule in fired[state] if rule[1]}
        warnings = {(self.lines[state], "unreachable") for state in STATES if state not in reached}
        for state in reached:
            if len(reached) > 1 and not any(rule[1] for rule in fired[state]):
                warnings.add((self.lines[state], "no way out"))
            for rule in self.rules[state]:
                if rule not in fired[state] and any(rule[0](children) for children in worlds):
                    warnings.add((rule[2], "hidden"))
        return any(self.loops(state, children) for children in self.worlds(CHILD_STATES) for state in reached), warnings
