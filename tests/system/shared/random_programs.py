"""Writes programs whose values keep changing kind, size and sign, as no sensible one would."""

import random

NUMBERS = """0 1 2 3 7 -1 -2 -5 64 255 0.5 -0.25 2.75 1e-3 1e300 2147483647 2147483648 -2147483649 4294967296
17592186044416 4503599627370496 9007199254740991 9007199254740992 -9007199254740991 NAN INF -INF -0""".split()
UNARY = "ABS FLOOR CEIL TRUNC SQRT SIN EXP SIGN ROUND ISNAN ISFINITE".split()
BINARY = "MIN MAX ATAN2 HYPOT POW".split()
GLOBALS = ["a", "b", "c", "d"]


class Program:
    def __init__(self, seed, passes):
        self.random = random.Random(seed)
        self.passes = passes
        self.wildness = self.random.choice([0, 0.02, 0.2])
        self.functions = []
        self.variables = GLOBALS
        self.counters = 0

    def pick(self, *makers):
        return self.random.choice(makers)()

    def number(self):
        return self.random.choice(NUMBERS if self.random.random() < 0.1 + self.wildness else NUMBERS[:10])

    def variable(self):
        return self.random.choice(self.variables)

    def index(self, depth):
        return self.pick(lambda: self.random.randrange(4), lambda: f"{self.whole(depth)} % 4")

    def key(self):
        return self.random.choice(['"x"', '"y"', "1", '"k${pass % 20}"', "$pass % 3"])

    def whole(self, depth):
        if self.random.random() < self.wildness:
            return self.expression(depth - 1)
        return self.pick(lambda: "$pass", lambda: f"($pass * {self.random.randrange(-9, 99)})", lambda: "LEN($items)")

    def expression(self, depth=3):
        choose = self.random.choice
        if self.random.random() < self.wildness / 10:
            return choose(['"text"', "$items", "$table", "$late"])
        if depth <= 0:
            return self.pick(self.number, self.variable, self.variable, lambda: "$pass")

        def part():
            return self.expression(depth - self.random.randint(1, 2))

        return self.pick(
            *[lambda: f"({part()} {choose('++--**/%')} {part()})"] * 5,
            lambda: f"({part()} ^ {choose(['2', '3', part()])})",
            lambda: f"(-{part()})",
            lambda: f"({self.whole(depth)} {choose(['&', '|', 'XOR'])} {self.whole(depth)})",
            lambda: f"({self.whole(depth)} {choose(['<<', '>>'])} {choose(['1', '20', '$pass % 64'])})",
            lambda: f"({self.condition(depth - 1)})",
            lambda: f"{choose(UNARY)}({part()})",
            lambda: f"{choose(BINARY)}({part()}, {part()})",
            lambda: f"CLAMP({part()}, -100, {choose(['1e6', '1e6', part()])})",
            lambda: f"$items[{self.index(depth)}]",
            lambda: f"$table.{choose('xy')}",
            lambda: f"LOOKUP($table, {self.key()}, {part()})",
            lambda: f"HAS($table, {self.key()})",
            lambda: f"[{part()}, {part()}][$pass % 2]",
            lambda: f"{{x: {part()}, y: {part()}}}.{choose('xy')}",
            lambda: f"{choose(self.functions)}({part()}, {part()})" if self.functions else part(),
        )

    def condition(self, depth=2):
        def compared():
            return f"{self.expression(depth)} {self.random.choice('< <= == != > >='.split())} {self.expression(0)}"

        return self.pick(
            compared,
            compared,
            lambda: self.expression(depth),
            lambda: f"$pass % {self.random.randint(2, 40)} == 1",
            lambda: f"NOT {compared()}",
            lambda: f"{compared()} {self.random.choice(['AND', 'OR'])} {compared()}",
        )

    def loop(self, depth):
        self.counters += 1
        name = f"i{self.counters}"
        head = self.random.choice(
            [
                f"FOR ({name} = 0; ${name} < 3; {name} = ${name} + 1)",
                f"FOR ({name} = 1; ${name} <= 2; {name} = ${name} + 0.5)",
                f"FOR {name} IN [1, $pass, 0.5]",
            ]
        )
        leave = f"IF {self.condition()} THEN\n{self.random.choice(['BREAK', 'CONTINUE'])}\nENDIF"
        use = f"SET {self.variable()} = {self.expression(1)} + ${name}"
        return f"LOCAL {name} = 0\n{head}\n{use}\n{leave}\n{self.block(depth)}\nDONE"

    def guarded(self, body):
        return f'TRY\n{body}\nCATCH problem\nnote("${{problem.line}} ${{problem.message}}")\nENDTRY'

    def statement(self, depth):
        makers = [
            *[lambda: f"SET {self.variable()} = {self.expression()}"] * 4,
            lambda: f"SET {self.variable()} = {self.expression()} % 1000",
            lambda: f"SET items[{self.index(1)}] = {self.expression()}",
            lambda: f"SET table[{self.key()}] = {self.expression()}",
            lambda: f"APPEND($items, {self.expression(1)})\nPOP($items)",
            lambda: f"note({self.expression()})",
        ]
        if depth > 0:
            makers += [
                lambda: f"IF {self.condition()} THEN\n{self.block(depth - 1)}\nELSE\n{self.block(depth - 1)}\nENDIF",
                lambda: self.loop(depth - 1),
                lambda: self.guarded(self.block(depth - 1)),
                lambda: f"TRY\n{self.block(depth - 1)}\nFINALLY\nnote({self.variable()})\nENDTRY",
            ]
        return self.pick(*makers)

    def block(self, depth):
        return "\n".join(self.statement(depth) for _ in range(self.random.randint(1, 3)))

    def function(self, name):
        self.variables = ["p", "q", "r", "p", "q", "a"]
        head = f"FUNCTION {name}(p, q)\nLOCAL r = {self.number()}"
        recursion = f"IF $q >= 1 AND $q < 4 THEN\nSET r = {name}($p, $q - 1) + $r\nENDIF"
        body = self.pick(lambda: "", lambda: self.block(1), lambda: recursion)
        text = f"{head}\n{body}\nRETURN {self.expression()}\nENDFUNCTION\n"
        self.functions.append(name)
        self.variables = GLOBALS
        return text

    def text(self):
        """It notes its variables in every pass, and prints them now and then."""
        functions = "".join(self.function(f"f{n}") for n in range(self.random.randint(0, 3)))
        start = "".join(f"SET {name} = {self.number()}\n" for name in GLOBALS)
        body = "\n".join(self.guarded(self.block(2)) for _ in range(2))
        return f"""{functions}{start}
FUNCTION note(value)
  APPEND($notes, $value)
ENDFUNCTION
SET notes = []
SET items = [1, 2, 3, 4.5]
SET table = {{x: 1, y: 2}}
FOR (pass = 0; $pass < {self.passes}; pass = $pass + 1)
  {body}
  note("$a $b $c $d")
  IF $pass % 50 == 49 THEN
    SET late = $pass
    PRINT $notes, $items, $table
    SET notes = []
    SET items = [1, $pass, 3, 4.5]
    SET table = {{y: $pass, x: 1}}
    {start}
  ENDIF
DONE
"""
