"""How Sphinx builds the manual. Its source folder is the repository, so that links hold in both."""

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

from ldfmu import __version__

project, release = "ldfmu", __version__
root_doc = "docs/index"
include_patterns = ["docs/*.md", "fmus/README.md"]
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinxarg.ext",
    "sphinxcontrib.mermaid",
]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
myst_fence_as_directive = ["mermaid"]
autodoc_typehints = "none"  # the docstrings give the types in words
smartquotes = False  # it would turn the two hyphens of a flag into a dash

html_theme = "furo"
html_show_copyright = False


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
