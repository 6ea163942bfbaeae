"""The reference pages of the manual, generated from the commands, the model and `cypher/`."""

import inspect

from typer.main import get_command
from typer.testing import CliRunner

from kg.answers.prepared import all_prepared
from kg.cli import app
from kg.codes.identity import rules
from kg.model.schema import CLASSES


def commands(group=None, path=()):
    for name, command in (group or get_command(app)).commands.items():
        yield (*path, name)
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))


def help_of(path):
    return CliRunner().invoke(app, [*path, "--help"], prog_name="kg", terminal_width=80).stdout


def cli_page():
    return "".join(f"\n## kg {' '.join(path)}\n\n```\n{help_of(path)}```\n" for path in commands())


def schema_page():
    return "".join(_class_section(name, cls) for name, cls in CLASSES.items())


def _class_section(name, cls):
    parent = cls.__base__.__name__
    kind = f"A kind of [{parent}](#{parent.lower()}). " if parent in CLASSES else ""
    rows = [
        _row(
            slot + " †" * attribute.extension,
            _type(attribute),
            "1" if attribute.mandatory or attribute.required else "0..1",
            "",
        )
        for slot, attribute in cls.attributes().items()
        if slot in vars(cls) and not attribute.internal
    ]
    for slot, end in cls.associations().items():
        if slot in vars(cls):
            target = f"[{end.target.__name__}](#{end.target.__name__.lower()})"
            arrow = f"`-[:{end.type}]->`" if end.outgoing else f"`<-[:{end.type}]-`"
            rows.append(_row(slot + " †" * end.extension, target, end.cardinality, arrow))
    table = "\n| Slot | Type | Count | Relationship |\n|---|---|---|---|\n" + "".join(rows)
    return f"\n## {name}\n\n{kind}{inspect.getdoc(cls)}\n{table if rows else ''}"


def _row(*cells):
    return f"| {' | '.join(cells)} |\n"


def _type(attribute):
    if literals := getattr(attribute, "literals", ()):
        return ", ".join(literals) if len(literals) < 30 else attribute.enumeration
    if parts := getattr(attribute, "parts", ()):
        return f"Parts: {', '.join(parts)}"
    return type(attribute).__name__.replace("Key", "Text").replace("ListOf", "List")


def queries_page():
    rows = (
        _row(
            f"[{q.name}](../cypher/{q.name}.cypher)",
            q.question,
            "<br>".join(f"`{name}`: {p.description}" for name, p in q.parameters.items()),
        )
        for q in all_prepared().values()
    )
    return "\n| Query | Question | Parameters |\n|---|---|---|\n" + "".join(rows)


def identity_page():
    rows = (_row(", ".join(r.types) or "All", r.kind, _says(r), r.source) for r in rules())
    return "\n| Document types | Kind | Rule | Source |\n|---|---|---|---|\n" + "".join(rows)


def _says(rule):
    name, others = f"`{rule.attribute}`", ", ".join(f"`{other}`" for other in rule.others)
    says = {
        "spelling": f"{name} is also written {others}",
        "code": f"{name} {others} means `{rule.value}`",
        "default": f"{name} is `{rule.value}`",
        "sign": f"{name} {others} is negative",
        "side": f"The zone is positive in {name}, and negative in `{rule.value}`",
        "version": f"{name} rises through {', '.join(rule.order)}",
        "note": others,
        "identity": name,
    }[rule.kind]
    words = {"*": "stated", "": "absent"}
    conditions = [
        f"`{attribute}` is {' or '.join(words.get(code, code) for code in codes)}"
        for attribute, codes in rule.when.items()
    ]
    return f"{says}, if {' and '.join(conditions)}" if conditions else says


PAGES = {
    "cli.md": cli_page,
    "schema.md": schema_page,
    "queries.md": queries_page,
    "identity.md": identity_page,
}
