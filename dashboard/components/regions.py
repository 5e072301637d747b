"""A page is a tree of regions. The browser says which it has, and is sent only those that differ."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import orjson


@dataclass(frozen=True)
class Region:
    id: str | Mapping[str, str]
    #: Everything that its look depends on, apart from the regions inside it. Anything that JSON can hold.
    state: Any
    #: Builds the component that has this id. Called only if the browser needs it.
    make: Callable[[], Any]
    inner: Sequence["Region"] = ()
    #: The properties to send when the state has changed. With none, the state is itself those properties.
    live: tuple[str, ...] = ("children",)

    @property
    def key(self) -> str:
        return self.id if isinstance(self.id, str) else f"setting:{self.id['name']}"

    @cached_property
    def digest(self) -> str:
        content = dumps([self.state, [region.key for region in self.inner]])
        return hashlib.blake2b(content, digest_size=8).hexdigest()

    def walk(self) -> Iterator["Region"]:
        yield self
        for region in self.inner:
            yield from region.walk()

    def changes(self, have: Mapping[str, str]) -> Iterator[dict[str, Any]]:
        """The updates that bring a browser with these digests up to date."""
        if have.get(self.key) == self.digest:
            for region in self.inner:
                yield from region.changes(have)
        else:
            yield self.update()

    def update(self) -> dict[str, Any]:
        if not self.live:
            return {"id": self.id, "props": self.state}
        component = self.make()
        return {"id": self.id, "props": {name: getattr(component, name, None) for name in self.live}}

    def digests(self) -> dict[str, str]:
        return {region.key: region.digest for region in self.walk()}


def container(component: Callable[..., Any], id: str, inner: Sequence[Region], **props: Any) -> Region:
    """A region with nothing in it but other regions."""
    return Region(id, None, lambda: component([region.make() for region in inner], id=id, **props), inner)


def leaf(component: Callable[..., Any], id: Any, state: dict[str, Any], **props: Any) -> Region:
    """A region of which only the properties in `state` change."""
    return Region(id, state, lambda: component(id=id, **state, **props), live=())


def text_leaf(component: Callable[..., Any], id: str, text: str, **props: Any) -> Region:
    """A region with nothing in it but text."""
    return leaf(component, id, {"children": text}, **props)


def dumps(value: Any) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)


def _plain(value: Any) -> Any:
    return value.to_plotly_json() if hasattr(value, "to_plotly_json") else value.tolist()
