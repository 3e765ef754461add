"""Sphinx settings. Build with: sphinx-build -W doc doc/_build"""

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import skimage_linseg
from skimage_linseg.io._files.formats import FORMATS

project = "skimage-linseg"
copyright = "2026, the skimage-linseg developers"
version = release = skimage_linseg.__version__

extensions = [
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.intersphinx",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
default_role = "py:obj"
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

# The build needs no network. Add "-t online" for links into other manuals.
if tags.has("online"):  # noqa: F821
    intersphinx_mapping = {
        "dask": ("https://docs.dask.org/en/stable", None),
        "networkx": ("https://networkx.org/documentation/stable", None),
        "numpy": ("https://numpy.org/doc/stable", None),
        "python": ("https://docs.python.org/3", None),
        "skimage": ("https://scikit-image.org/docs/stable", None),
    }

sphinx_gallery_conf = {
    "examples_dirs": "../gallery",
    "gallery_dirs": "auto_examples",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "abort_on_example_error": True,
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_sourcelink = False
html_sidebars = {"*": []}
html_theme_options = {"header_links_before_dropdown": 4, "show_toc_level": 2}


class Formats(SphinxDirective):
    """The table of file formats, from the one that the reader follows."""

    def run(self) -> list[nodes.Node]:
        lines = [".. list-table::", "   :header-rows: 1", ""]
        rows = [("Format", "Suffixes", "Notes", "Extra")] + [
            (f.name, " ".join(f.suffixes), f.notes, f.extra.name if f.extra else "")
            for f in FORMATS
        ]
        for row in rows:
            lines += [f"   {' ' if i else '*'} - {cell}" for i, cell in enumerate(row)]
        return self.parse_text_to_nodes("\n".join(lines))


def setup(app) -> None:
    app.add_directive("formats", Formats)
