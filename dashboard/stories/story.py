"""A story is a list of links, each with a name and a remark."""

from dataclasses import dataclass

from dashboard.viewmodel.link import Link


@dataclass(frozen=True)
class SavedView:
    #: The view's id; in a story, the id of its place there.
    id: str
    name: str
    remark: str
    link: str


@dataclass(frozen=True)
class Story:
    id: str
    name: str
    steps: tuple[SavedView, ...]

    def link(self, step: int = 1) -> Link:
        """The link that presents this step, counted from 1."""
        return Link.parse(self.steps[step - 1].link).changed(
            {"present": "yes", "story": self.id, "step": step}
        )
