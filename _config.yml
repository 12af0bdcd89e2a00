title: Working memory, rerun
author: the wmrep contributors
copyright: "2026"
only_build_toc_files: false

execute:
  execute_notebooks: "off"  # wmrep runs them with papermill

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

html:
  favicon: book/_static/favicon.svg
  extra_footer: Text and figures CC-BY-4.0. Code BSD-3-Clause.

# The address of this book's repository. It gives the install cell of each download, and the links
# to Colab, Binder and Codespaces. WMREP_REPOSITORY takes its place, as in the Pages workflow.
repository:
  url: ""

launch_buttons:  # wmrep.publish.sphinx makes them
  notebook_interface: ""
  binderhub_url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - wmrep.publish.sphinx
  recursive_update: true
  config:
    html_theme_options:
      navbar_persistent: []  # else a second, hidden header takes the phone's menu button
    html_static_path: [book/_static]
    html_css_files: [wmrep.css]
    html_js_files: [wmrep.js]
    bibtex_reference_style: round_brackets
    myst_heading_anchors: 3
    nb_merge_streams: true
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_default_options:
      exclude-members: set_fit_request, set_predict_request, set_score_request, set_transform_request
    autosummary_generate: false
    add_module_names: false
    toc_object_entries_show_parents: hide
    napoleon_use_param: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    default_role: code
