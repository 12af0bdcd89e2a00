"""A Sphinx extension for the buttons above a page: download, launch and repository.

The theme's own lead to a copy of each page's source, and to .ipynb files that git does not hold.
"""

from pathlib import Path
from typing import Any

from wmrep.publish._site.addresses import download_path, launch_links, repository

ICONS = {
    "Colab": "_static/images/logo_colab.png",
    "Binder": "_static/images/logo_binder.svg",
    "Codespaces": "fas fa-laptop-code",
}


def _link(url: str, text: str, tooltip: str, icon: str) -> dict[str, str]:
    return {"type": "link", "url": url, "text": text, "tooltip": tooltip, "icon": icon}


def _keep_no_sources(app: Any, config: Any) -> None:
    config.html_copy_source = False


def _set_buttons(app: Any, name: str, template: str, context: Any, doctree: Any) -> None:
    buttons, address = context.get("header_buttons", []), repository(Path(app.srcdir))
    notebook = name.removeprefix("notebooks/")
    file = download_path(notebook, f"{Path(notebook).name}.ipynb")
    has_download = Path(app.outdir, file).is_file()
    for group in [button for button in buttons if button.get("label") == "download-buttons"]:
        group["buttons"] = [b for b in group["buttons"] if "_sources" not in b.get("url", "")]
        if has_download:
            url = context["pathto"](file, 1)
            group["buttons"].insert(0, _link(url, ".ipynb", "Download the notebook", "fas fa-code"))
    if has_download and (services := launch_links(address, notebook)):
        links = [_link(url, on, f"Open on {on}", ICONS[on]) for on, url in services.items()]
        launch = {"tooltip": "Run this notebook online", "icon": "fas fa-rocket", "buttons": links}
        buttons.insert(0, {"type": "group", "label": "launch-buttons", **launch})
    if address:
        links = [
            _link(address, "Repository", "The book's source", "fas fa-code-branch"),
            _link(f"{address}/issues", "Report a problem", "Open an issue", "fas fa-lightbulb"),
        ]
        source = {"tooltip": "The book's repository", "icon": "fas fa-code-branch"}
        buttons.insert(0, {"type": "group", "label": "source-buttons", "buttons": links, **source})


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx, to run after the theme has made its buttons."""
    app.connect("config-inited", _keep_no_sources)
    app.connect("html-page-context", _set_buttons, priority=502)
    return {"parallel_read_safe": True}
