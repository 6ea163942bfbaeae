"""Commands that edit master data and declared lineage."""

from typing import Annotated, Any

import typer

from kg.cli import terminal
from kg.cli.app import Format, FormatOption, Ref, Zone, command, open_base, pairs

Slot = Annotated[
    str, typer.Argument(metavar="SLOT", help="The kind of link, such as DerivedFrom or SameAs.")
]


@command('kg add Series mRID=margin-0314 name="Margin" DerivedFrom=settlement-0314')
def add(
    class_: Annotated[str, typer.Argument(metavar="CLASS", help="A class of the model.")],
    slots: Annotated[
        list[str] | None,
        typer.Argument(metavar="SLOT=VALUE...", help="Separate several links by |."),
    ] = None,
    tz: Zone = None,
    format: FormatOption = Format.table,
) -> None:
    """Add an object, or change the one with that mRID.

    The mRID is your own id for the object; a missing one becomes a UUID. A slot is an attribute
    or a link of its class.
    """
    from kg.cli import output

    given: dict[str, list[str]] = {}
    for name, value in pairs(slots, "SLOT=VALUE"):
        given.setdefault(name, []).append(value)
    stated: dict[str, Any] = {name: own if own[1:] else own[0] for name, own in given.items()}
    with open_base() as base:
        added = base.add(class_, **{"tz": tz} | stated)
    if format is Format.json:
        output.print_json(added)
    elif format is Format.csv:
        output.print_csv([added])
    else:
        terminal.say(f"{added['class']} {added['mRID']} has the uid {added['uid']}.")


@command("kg link margin-0314 DerivedFrom energy-revenue-0314")
def link(
    ref: Ref,
    slot: Slot,
    target: Ref,
    role: Annotated[
        str | None, typer.Option(help="What the link means, such as Monitored.")
    ] = None,
    from_: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="An input is read only from this time."),
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="TIME", help="An input is read only up to this time.")
    ] = None,
) -> None:
    """Link two objects. Where only one link is allowed, it replaces the old one."""
    with open_base() as base:
        base.link(ref, slot, target, role=role, from_=from_, to=to)
    terminal.say(f"Linked {ref} {slot} {target}.")


@command("kg unlink margin-0314 DerivedFrom energy-revenue-0314")
def unlink(ref: Ref, slot: Slot, target: Ref) -> None:
    """Remove a declared link. History keeps it."""
    with open_base() as base:
        base.unlink(ref, slot, target)
    terminal.say(f"Unlinked {ref} {slot} {target}.")


@command("kg remove margin-0314")
def remove(ref: Ref) -> None:
    """Withdraw a declared object. History keeps it, and what read it becomes stale."""
    with open_base() as base:
        removed = base.remove(ref)
    print(terminal.printable(f"Removed {removed['class']} {removed['caption']}."))
    print(f"`kg history {removed['uid']}` still shows it.")
    print("`kg stale` lists the results that read it.")
