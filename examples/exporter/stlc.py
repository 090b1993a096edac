"""A type checker and interpreter for the simply typed lambda calculus that shows its work.

It reads one program a line and writes one certificate a line, for Derivant to check:

    python3 stlc.py < programs.txt | derivant check -

Judgments and terms are written as constructor trees, so it needs no printer.
"""

from __future__ import annotations

import json
import re
import sys
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Arrow:
    argument: Type
    result: Type


@dataclass(frozen=True)
class Var:
    name: str


@dataclass(frozen=True)
class Lam:
    name: str
    annotation: Type
    body: Term


@dataclass(frozen=True)
class App:
    function: Term
    argument: Term


@dataclass(frozen=True)
class If:
    test: Term
    then: Term
    otherwise: Term


@dataclass(frozen=True)
class Bool:
    pass


Type: TypeAlias = Bool | Arrow
Term: TypeAlias = bool | Var | Lam | App | If
Context: TypeAlias = dict[str, Type]
Json: TypeAlias = "str | int | list[Json] | dict[str, Json]"

KEYWORDS = {"if", "then", "else", "true", "false", "Bool"}


class ProgramError(Exception):
    """The program does not parse, or has no type."""


class Parser:
    def __init__(self, line: str) -> None:
        self.tokens: list[str] = re.findall(r"\|-|->|[A-Za-z][\w']*|\S", line)[::-1]

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.tokens.pop())

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise ProgramError(f"expected {token!r}, found {self.peek()!r}")

    def at_name(self) -> bool:
        return self.peek()[:1].isalpha() and self.peek() not in KEYWORDS

    def name(self) -> str:
        if not self.at_name():
            raise ProgramError(f"expected a name, found {self.peek()!r}")
        return self.tokens.pop()

    def program(self) -> tuple[Context, Term]:
        context: Context = {}
        while "|-" in self.tokens and not self.accept("|-"):
            name, annotation = self.declaration()
            context[name] = annotation
            self.accept(",")
        term = self.term()
        if self.tokens:
            raise ProgramError(f"expected the end of the line, found {self.peek()!r}")
        return context, term

    def declaration(self) -> tuple[str, Type]:
        name = self.name()
        self.expect(":")
        return name, self.type()

    def type(self) -> Type:
        left: Type = Bool()
        if not self.accept("Bool"):
            self.expect("(")
            left = self.type()
            self.expect(")")
        return Arrow(left, self.type()) if self.accept("->") else left

    def term(self) -> Term:
        if self.accept("\\"):
            name, annotation = self.declaration()
            self.expect(".")
            return Lam(name, annotation, self.term())
        if self.accept("if"):
            test = self.term()
            self.expect("then")
            then = self.term()
            self.expect("else")
            return If(test, then, self.term())
        term = self.atom()
        while self.at_name() or self.peek() in ("(", "true", "false"):
            term = App(term, self.atom())
        return term

    def atom(self) -> Term:
        if self.peek() in ("true", "false"):
            return self.tokens.pop() == "true"
        if not self.accept("("):
            return Var(self.name())
        term = self.term()
        self.expect(")")
        return term


def tree(phrase: Type | Term) -> Json:
    """A type or term, with the constructor names that `derivant rules stlc-bool` shows."""
    match phrase:
        case Bool():
            return ["bool"]
        case Arrow(argument, result):
            return ["arrow", tree(argument), tree(result)]
        case bool():
            return ["true" if phrase else "false"]
        case Var(name):
            return ["var", name]
        case Lam(name, annotation, body):
            return ["abs", name, tree(annotation), tree(body)]
        case App(function, argument):
            return ["app", tree(function), tree(argument)]
        case If(test, then, otherwise):
            return ["if", tree(test), tree(then), tree(otherwise)]


def infer(context: Context, term: Term) -> tuple[Type, Json]:
    """The type of a term, and the derivation of that."""

    def by(rule: str, result: Type, *premises: Json) -> tuple[Type, Json]:
        entries: Json = ["empty"]
        for name, held in context.items():
            entries = ["extend", entries, name, tree(held)]
        conclusion: Json = ["typing", entries, tree(term), tree(result)]
        return result, {"rule": rule, "conclusion": conclusion, "premises": list(premises)}

    match term:
        case bool():
            return by("T_True" if term else "T_False", Bool())
        case Var(name):
            if name not in context:
                raise ProgramError(f"{name} is not declared")
            return by("T_Var", context[name])
        case Lam(name, annotation, body):
            result, inside = infer({**context, name: annotation}, body)
            return by("T_Abs", Arrow(annotation, result), inside)
        case App(function, argument):
            (callee, left), (given, right) = infer(context, function), infer(context, argument)
            if not isinstance(callee, Arrow) or callee.argument != given:
                raise ProgramError("an argument does not suit its function")
            return by("T_App", callee.result, left, right)
        case If(test, then, otherwise):
            types, premises = zip(*(infer(context, t) for t in (test, then, otherwise)))
            if types[0] != Bool() or types[1] != types[2]:
                raise ProgramError("an `if` needs a boolean, and two branches of one type")
            return by("T_If", types[1], *premises)


def free(term: Term) -> set[str]:
    match term:
        case bool():
            return set()
        case Var(name):
            return {name}
        case Lam(name, _, body):
            return free(body) - {name}
        case App(function, argument):
            return free(function) | free(argument)
        case If(test, then, otherwise):
            return free(test) | free(then) | free(otherwise)


def substitute(term: Term, target: str, value: Term) -> Term:
    def inside(part: Term) -> Term:
        return substitute(part, target, value)

    match term:
        case bool():
            return term
        case Var(name):
            return value if name == target else term
        case Lam(name, annotation, body):
            if name == target:
                return term
            if name in free(value):
                fresh = name
                while fresh in free(value) | free(body) | {target}:
                    fresh += "'"
                name, body = fresh, substitute(body, name, Var(fresh))
            return Lam(name, annotation, inside(body))
        case App(function, argument):
            return App(inside(function), inside(argument))
        case If(test, then, otherwise):
            return If(inside(test), inside(then), inside(otherwise))


def is_value(term: Term) -> bool:
    return isinstance(term, bool | Lam)


def step(term: Term) -> tuple[Term, str] | None:
    """The next term under call by value, and the rule that does the work."""
    match term:
        case App(Lam(name, _, body), argument) if is_value(argument):
            return substitute(body, name, argument), "ST_AppAbs"
        case App(function, argument) if is_value(function):
            inner = step(argument)
            return inner and (App(function, inner[0]), inner[1])
        case App(function, argument):
            inner = step(function)
            return inner and (App(inner[0], argument), inner[1])
        case If(bool(test), then, otherwise):
            return (then, "ST_IfTrue") if test else (otherwise, "ST_IfFalse")
        case If(test, then, otherwise):
            inner = step(test)
            return inner and (If(inner[0], then, otherwise), inner[1])
        case _:
            return None


def certificate(name: str, line: str) -> Json:
    context, term = Parser(line).program()
    _, derivation = infer(context, term)
    trace: list[Json] = [{"term": tree(term)}]
    while taken := step(term):
        term, rule = taken
        trace.append({"term": tree(term), "rule": rule})
    items: list[Json] = [
        {"name": f"{name}-type", "derivation": derivation},
        {"name": f"{name}-run", "trace": trace, "ends": "value" if is_value(term) else "stuck"},
    ]
    return {"version": 1, "calculus": "stlc-bool", "items": items}


def main() -> int:
    status = 0
    for number, line in enumerate(sys.stdin, start=1):
        if line.strip() and not line.startswith("#"):
            try:
                print(json.dumps(certificate(f"line{number}", line)))
            except (ProgramError, RecursionError) as error:
                print(f"line {number}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
