"""Hand the notebooks' typed outputs to Sphinx. MyST-NB finds this by an entry point."""

from typing import Any

from docutils import nodes


class Renderer:
    """Leaves each output's data, with its cell's options, in a node for the book's extension."""

    mime_priority_overrides = ()

    @staticmethod
    def handle_mime(renderer: object, data: Any, inline: bool) -> list[nodes.Element] | None:
        from bluecrab.outputs import MIME  # every build with MyST-NB loads this module

        if data.mime_type != MIME:
            return None
        return [nodes.comment(item=data.content, options=data.cell_metadata)]
