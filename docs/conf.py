"""Sphinx's settings for the manual, which `make docs` builds. The site loads nothing from the network."""

from spatial_redfish.version import __version__

project = html_title = "spatial-redfish"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
default_role = "code"
autodoc_default_options = {
    "members": True,
    "member-order": "bysource",
    "exclude-members": "model_config",
    "inherited-members": "MesaModel, Model, Agent, BaseModel, BaseException, object, tuple",
}
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # a browser cannot fetch the pages' text from disk
