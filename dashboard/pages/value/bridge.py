"""From another basis, or a saved view, to this one, step by step."""

from core.errors import InputError
from core.value import Valuation, bridge
from dashboard.pages import page_at
from dashboard.pages.value import settings, sources, words
from dashboard.pages.value.overview import write
from dashboard.stories.saved import all_views
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Links,
    Option,
    PageContext,
    Panel,
    Script,
    Table,
    colours,
    wording,
)
from dashboard.viewmodel.analysis import check_disclosure
from dashboard.viewmodel.link import Link

_PATH = "/value"
_PUBLISHED, _OPENING = "published", "opening"
_PRESETS = {_PUBLISHED: "The table alone, without improvement", _OPENING: "The basis that the page opens on"}
#: The settings that say who is valued, besides the groups, and those that a table alone leaves out.
_WHO = ("data", "sex", "valuation_year")
_FITTED = ("base", "graduation", "factor", "cuts", "scale", "improvement", "national", "model", "base_year")
_COLUMNS = {
    "step": Column("Step"),
    "change": Column("Change", "+,.0f"),
    "liability": Column("Value after it", ",.0f"),
}


def _basis_link(link: Link) -> str:
    """Without its own starting point, so that links do not nest."""
    return str(link.bare().changed({"from": None, "tab": None}))


def _saved(ctx: Context) -> dict[str, str]:
    """By link, the names of this page's saved views."""
    links = ((Link.parse(view.link), view.name) for view in reversed(all_views()))
    return {_basis_link(link): f"Saved: {name}" for link, name in links if link.path == _PATH}


def _offered(ctx: Context) -> list[Option]:
    return [Option(*pair) for pair in (_PRESETS | ctx.given(_saved)).items()]


def _named(ctx: Context, text: str) -> Option:
    if text in _PRESETS:
        return Option(text, _PRESETS[text])
    link = Link.parse(text)
    if link.path != _PATH:
        raise InputError("choose a saved view of this page, or paste a link to it")
    value = _basis_link(link)
    return Option(value, ctx.given(_saved).get(value, "The basis kept or pasted"))


def _find(ctx: Context, query: str) -> list[Option]:
    if f"{_PATH}?" in query:
        return [_named(ctx, query)]
    return [option for option in _offered(ctx) if query.strip().casefold() in option.label.casefold()]


START = sources.Lasting(
    "from",
    "Start from",
    "Choose a saved view, or paste a link.",
    _PUBLISHED,
    tabs=("bridge",),
    options=_offered,
    find=_find,
    look_up=_named,
)


def _start(ctx: Context) -> Context:
    query, chosen = Link.parse(_basis_link(ctx.link)).query, ctx[START]
    if chosen == _PUBLISHED:
        query = {name: text for name, text in query.items() if not name.startswith(_FITTED)}
        query = {name: text for name, text in query.items() if all(name != s.name for s in settings.TUNING)}
        query |= {"scale": "100", "improvement": sources.NONE, "data": ctx.dataset.id}
    elif chosen == _OPENING:
        query = {name: text for name, text in query.items() if name in (*_WHO, *ctx.selection.groups)}
    else:
        query = Link.parse(chosen).query
    files = [] if ctx.default_data == sources.EXAMPLE else [ctx.dataset_named(ctx.default_data)]
    other = PageContext(page_at(_PATH), Link(_PATH, query), files)
    if chosen not in _PRESETS:
        other.check_link()
    if problems := other.missing or other.problems:
        raise InputError(f"The starting point cannot be valued. {next(iter(problems.values()))}")
    check_disclosure(other)
    return other


def draw(ctx: Context) -> Panel:
    other, new = _start(ctx), ctx.given(settings.valuation)
    old = other.given(settings.valuation)
    steps = bridge(old, new)
    moves, change = steps.iloc[1:], new.liability - old.liability
    size, name = words.unit(moves["change"].abs().max() if len(moves) else 0)
    shades = [colours.ABOVE if amount > 0 else colours.BELOW for amount in moves["change"]]
    chart = Chart(
        "bridge",
        "What each step adds to the value",
        Axis(""),
        Axis(f"Change{f',{name}s' if name else ''}"),
        [Bars(moves["step"], moves["change"] / size, "Change", shades)],
        source=words.credit(ctx),
    )
    answer = "Nothing differs from the starting point yet. Move a setting."
    if len(moves):
        step, amount, _ = moves.loc[moves["change"].abs().idxmax()]
        answer = (
            f"The value goes from {words.money(old.liability)} to "
            f"{words.money(new.liability)} on {words.day(new.year)}. "
            f"The largest step is {step.lower()}, which "
            f"{'adds' if amount > 0 else 'takes off'} {words.money(abs(amount))}."
        )
    figures = [
        Figure("Starting value", words.money(old.liability), words.day(old.year)),
        Figure("Value now", words.money(new.liability), words.day(new.year)),
        Figure("Change", wording.formatted(change / old.liability, "+.1%"), words.money(change)),
    ]
    kept = _basis_link(Link.parse(ctx.link_with(data=ctx.dataset.id)))
    keep = Links(
        "To see what your next changes do:", {"Start from this basis": ctx.link_with(**{"from": kept})}
    )
    caption = f"Start: {_described(other, old)} Now: {_described(ctx, new)} Each step keeps those before it."
    blocks: list[Chart | Links | Table] = [
        *([chart] if len(moves) else []),
        keep,
        Table("steps", "Step by step", steps, _COLUMNS, caption),
    ]

    def code(script: Script) -> dict[str, Code]:
        start = write(script, other, "old_")
        script.call("steps", bridge, start, Code("valuation"))
        return {"liability_from": Code(f"{start}.liability")}

    return Panel(blocks, answer, figures, summary={"liability_from": old.liability}, code=code)


def _described(ctx: Context, result: Valuation) -> str:
    return f"{words.population(ctx)}, {words.basis(ctx, result)}, at {words.terms(result.basis.terms)}."
