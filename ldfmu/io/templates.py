"""The Jinja set-up for every template: the pages, the IDF objects and the Modelica package."""

from pathlib import Path
from typing import Any

import jinja2

from ldfmu.core.cache import cache_folder


def template_environment(
    *folders: Path, html: bool, cached: bool = False, **syntax: Any
) -> jinja2.Environment:
    """Return an environment for the templates in `folders`, in which an undefined name is an error.

    With `html`, every value is escaped. Other languages have their own quoting, which the caller
    adds as filters. `cached` keeps the compiled templates on disk, for those that take longer to
    compile than to fill in. `syntax` is passed on to Jinja.
    """
    folder = cache_folder() if cached else None
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        bytecode_cache=jinja2.FileSystemBytecodeCache(str(folder)) if folder else None,
        autoescape=html,
        keep_trailing_newline=not html,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        **syntax,
    )
